//! Gaussian elimination by halves of the columns, as in Toledo (1997), for any shape and rank, and
//! for any storage.

use std::ops::Range;

use super::Error;

/// A matrix that is eliminated in place. Pivot number t moves to row t and column t. In those first
/// columns L then lies below the diagonal, and U lies on and above it in those first rows.
pub(super) trait Table {
    fn rows(&self) -> usize;

    /// The pivots so far.
    fn rank(&self) -> usize;

    /// Where to halve these columns, unless they make a panel.
    fn middle(&self, cols: &Range<usize>) -> Option<usize>;

    /// Eliminates within a panel, and moves the columns of its pivots to their places.
    fn panel(&mut self, cols: Range<usize>) -> Result<(), Error>;

    /// Exchanges rows within these columns, as was done to find these pivots.
    fn exchange(&mut self, pivots: Range<usize>, cols: Range<usize>);

    /// Eliminates with these pivots in columns to their right: a triangular solve for their own
    /// rows, and a product for the rows below.
    fn update(&mut self, pivots: Range<usize>, cols: Range<usize>);
}

pub(super) fn eliminate(table: &mut dyn Table, cols: Range<usize>) -> Result<(), Error> {
    let first = table.rank();
    if first == table.rows() || cols.is_empty() {
        return Ok(());
    }
    let Some(middle) = table.middle(&cols) else {
        return table.panel(cols);
    };
    eliminate(table, cols.start..middle)?;
    let left = first..table.rank();
    if !left.is_empty() {
        table.exchange(left.clone(), middle..cols.end);
        table.update(left.clone(), middle..cols.end);
    }
    eliminate(table, middle..cols.end)?;
    table.exchange(left.end..table.rank(), left);
    Ok(())
}
