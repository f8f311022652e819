//! Matrices as text.

use core::fmt::{self, Write};

use super::{MatMut, MatRef};

/// Prints a list of rows.
impl<T: fmt::Debug> fmt::Debug for MatRef<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct List<Entries>(Entries);

        impl<Entries: Iterator<Item: fmt::Debug> + Clone> fmt::Debug for List<Entries> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.0.clone()).finish()
            }
        }
        List((0..self.rows()).map(|i| List(self.along_row(i)))).fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for MatMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}

/// Prints a line for each row, with the columns aligned on the right. A precision applies to each
/// entry, and a width is the least of each column.
impl<T: fmt::Display> fmt::Display for MatRef<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = f.precision();
        let print = |to: &mut dyn Write, entry: &T| match precision {
            Some(precision) => write!(to, "{entry:.precision$}"),
            None => write!(to, "{entry}"),
        };
        // An element's own `Display` need not obey a width.
        let width = |entry: &T| {
            let mut counter = Characters(0);
            print(&mut counter, entry).map_or(0, |()| counter.0)
        };
        let widest = self.each_entry().map(width).chain(f.width()).max();
        for row in 0..self.rows() {
            f.write_str(if row == 0 { "[" } else { "\n[" })?;
            for (col, entry) in self.along_row(row).enumerate() {
                let spaces =
                    widest.unwrap_or(0).saturating_sub(width(entry)) + usize::from(col > 0);
                (0..spaces).try_for_each(|_| f.write_char(' '))?;
                print(f, entry)?;
            }
            f.write_char(']')?;
        }
        Ok(())
    }
}

impl<T: fmt::Display> fmt::Display for MatMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}

/// Counts what is written to it.
struct Characters(usize);

impl Write for Characters {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.chars().count();
        Ok(())
    }
}
