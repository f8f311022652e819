//! Sizes and strides, and the arithmetic that shows them to fit a slice.

use core::fmt;
use core::ops::{Bound, Range, RangeBounds};

/// Entry (i, j) lies `i * row_stride + j * col_stride` elements from entry (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub rows: usize,
    pub cols: usize,
    pub row_stride: isize,
    pub col_stride: isize,
}

/// Sizes and strides that do not describe a view of the given slice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayoutError {
    layout: Layout,
    fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Fault {
    TooShort { needed: u128, len: usize },
    Overlap,
}

impl Layout {
    #[inline]
    pub fn new(rows: usize, cols: usize, row_stride: isize, col_stride: isize) -> Self {
        Self {
            rows,
            cols,
            row_stride,
            col_stride,
        }
    }

    /// Rows one after another, filling a slice of `len` elements exactly.
    #[inline]
    #[track_caller]
    pub fn dense(rows: usize, cols: usize, len: usize) -> Self {
        assert!(
            rows.checked_mul(cols) == Some(len),
            "{len} elements cannot fill {rows} lines of {cols}"
        );
        Self::new(rows, cols, cols as isize, 1)
    }

    #[inline]
    pub fn transposed(self) -> Self {
        Self::new(self.cols, self.rows, self.col_stride, self.row_stride)
    }

    /// Wraps only for positions outside the view, or for elements of no size.
    #[inline]
    pub fn offset(&self, row: usize, col: usize) -> isize {
        let down = (row as isize).wrapping_mul(self.row_stride);
        down.wrapping_add((col as isize).wrapping_mul(self.col_stride))
    }

    #[inline]
    #[track_caller]
    pub fn checked_offset(&self, (row, col): (usize, usize)) -> isize {
        let Self { rows, cols, .. } = *self;
        assert!(
            row < rows && col < cols,
            "the index ({row}, {col}) is outside a {rows}x{cols} matrix"
        );
        self.offset(row, col)
    }

    #[inline]
    pub fn has_contiguous_rows(&self) -> bool {
        self.col_stride == 1 || self.cols <= 1
    }

    /// The ranges of a sub-block, once they are known to lie inside.
    #[inline]
    #[track_caller]
    pub fn ranges(
        &self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> [Range<usize>; 2] {
        let rows = resolve(rows, self.rows);
        let cols = resolve(cols, self.cols);
        let is_inside = |range: &Range<usize>, len| range.start <= range.end && range.end <= len;
        assert!(
            is_inside(&rows, self.rows) && is_inside(&cols, self.cols),
            "rows {rows:?} and columns {cols:?} are not a block of a {}x{} matrix",
            self.rows,
            self.cols
        );
        [rows, cols]
    }

    /// Where entry (0, 0) is when the entry with the lowest address starts a slice of `len`
    /// elements.
    pub fn origin(self, len: usize) -> Result<usize, LayoutError> {
        if self.rows == 0 || self.cols == 0 {
            return Ok(0);
        }
        let axes = [(self.rows, self.row_stride), (self.cols, self.col_stride)];
        let reach =
            |(count, stride): (usize, isize)| (count - 1) as u128 * stride.unsigned_abs() as u128;
        let needed = axes.into_iter().map(reach).sum::<u128>() + 1;
        if needed > len as u128 {
            return Err(self.error(Fault::TooShort { needed, len }));
        }
        let reversed = axes.into_iter().filter(|(_, stride)| *stride < 0);
        Ok(reversed.map(reach).sum::<u128>() as usize)
    }

    /// Refuses strides under which two entries share an element.
    #[inline]
    pub fn distinct(self) -> Result<Self, LayoutError> {
        let down = self.row_stride.unsigned_abs();
        let across = self.col_stride.unsigned_abs();
        // Dense lines, the usual case, need no division.
        if across == 1 && down >= self.cols || down == 1 && across >= self.rows {
            return Ok(self);
        }
        let mut divisor = down;
        let mut rest = across;
        while rest != 0 {
            divisor %= rest;
            core::mem::swap(&mut divisor, &mut rest);
        }
        // The shortest move that returns to its element is `across / gcd` rows and `down / gcd`
        // columns.
        let overlaps = match divisor {
            0 => self.rows.saturating_mul(self.cols) > 1,
            _ => across / divisor < self.rows && down / divisor < self.cols,
        };
        if overlaps {
            return Err(self.error(Fault::Overlap));
        }
        Ok(self)
    }

    fn error(self, fault: Fault) -> LayoutError {
        let layout = self;
        LayoutError { layout, fault }
    }
}

#[inline]
fn resolve(range: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    match range.end_bound() {
        Bound::Included(&last) => start..last.saturating_add(1),
        Bound::Excluded(&end) => start..end,
        Bound::Unbounded => start..len,
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Layout {
            rows,
            cols,
            row_stride,
            col_stride,
        } = self.layout;
        write!(
            f,
            "a {rows}x{cols} view with strides {row_stride} and {col_stride} "
        )?;
        match self.fault {
            Fault::TooShort { needed, len } => {
                write!(f, "needs {needed} elements, and the slice has {len}")
            }
            Fault::Overlap => {
                f.write_str("has entries that share an element, so it cannot be mutable")
            }
        }
    }
}

impl core::error::Error for LayoutError {}
