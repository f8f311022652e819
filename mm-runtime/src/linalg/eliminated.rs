//! What an [`Echelon`](super::Echelon) needs of its factors, whether of elements or of bits.

use super::Error;
use crate::matrix::Size;

pub trait Eliminated<M> {
    fn size(&self) -> Size;
    fn rank(&self) -> usize;
    /// For each column, where it came from. Those of the pivots are first, in rising order.
    fn columns(&self) -> &[usize];
    /// The other columns of the reduced form, with a row for each pivot.
    fn free_part(&self, placing: &Placing) -> M;
    /// For a square matrix of full rank.
    fn inverse(&self) -> Result<M, Error>;
}

/// Where the rows and columns of a block go in a matrix of zeros.
pub struct Placing {
    pub size: Size,
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    pub is_negated: bool,
    /// Entries outside the block that are 1.
    pub ones: Vec<(usize, usize)>,
}
