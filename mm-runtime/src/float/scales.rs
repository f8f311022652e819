//! Scales on the rows and columns of a matrix, and the magnitudes of its entries under them.

use super::Real;
use crate::MatRef;

/// Entry (i, j) counts `rows[i] * cols[j]` times.
pub(crate) struct Scales<'a, T> {
    pub rows: &'a [T],
    pub cols: &'a [T],
}

impl<T> Copy for Scales<'_, T> {}

impl<T> Clone for Scales<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Scales<'_, T> {
    pub fn t(self) -> Self {
        Self { rows: self.cols, cols: self.rows }
    }

    /// The scales of the block that starts at this entry.
    pub fn from(self, (row, col): (usize, usize)) -> Self {
        Self { rows: self.rows.get(row..).unwrap_or(&[]), cols: self.cols.get(col..).unwrap_or(&[]) }
    }
}

/// The larger of two magnitudes, or a NaN if either is one.
#[inline(always)]
pub(crate) fn larger<T: Real>(x: T, y: T) -> T {
    if y > x || y.is_nan() { y } else { x }
}

/// Raises `rows` and `cols`, for any strides.
#[inline]
pub(super) fn scan_by_entry<T: Real>(
    matrix: MatRef<T>,
    scales: Option<Scales<T>>,
    rows: &mut [T],
    cols: &mut [T],
) {
    for (i, along) in rows.iter_mut().enumerate() {
        for (j, down) in cols.iter_mut().enumerate() {
            let size =
                scales.map_or(T::one(), |scales| scales.rows[i] * scales.cols[j]) * matrix[(i, j)].abs();
            (*along, *down) = (larger(*along, size), larger(*down, size));
        }
    }
}
