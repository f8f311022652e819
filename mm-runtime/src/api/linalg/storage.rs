//! Working copies of matrices, and moves within them.

use crate::machine::memory::CACHE_LINE;
use crate::{MatMut, MatRef, Matrix, Ring};

/// Zeros in rows that start on cache lines, an odd number of them apart so that a column spreads over the cache.
pub(super) struct Padded<T> {
    entries: Matrix<T>,
    columns: std::ops::Range<usize>,
}

impl<T: Ring> Padded<T> {
    pub fn zeros(rows: usize, cols: usize) -> Self {
        let line = (CACHE_LINE / size_of::<T>().max(1)).max(1);
        if cols < 4 * line {
            return Self { entries: Matrix::zeros(rows, cols), columns: 0..cols };
        }
        let entries = Matrix::<T>::zeros(rows, ((cols.div_ceil(line) + 1) | 1) * line);
        let first = entries.as_slice().as_ptr().align_offset(CACHE_LINE).min(line);
        Self { entries, columns: first..first + cols }
    }

    pub fn view(&self) -> MatRef<'_, T> {
        self.entries.view().block(.., self.columns.clone())
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        self.entries.view_mut().block(.., self.columns.clone())
    }
}

/// Goes by squares, so that a transposition stays in the cache.
pub(super) fn copy<T>(from: MatRef<T>, mut to: MatMut<T>, convert: impl Fn(&T) -> T) {
    let side =
        if from.has_contiguous_rows() && to.view().has_contiguous_rows() { from.cols().max(1) } else { 8 };
    for top in (0..from.rows()).step_by(side) {
        for left in (0..from.cols()).step_by(side) {
            let (rows, cols) = (top..top + side, left..left + side);
            let (from, mut to) =
                (from.clipped(rows.clone(), cols.clone()), to.view_mut().clipped(rows, cols));
            for row in 0..from.rows() {
                to.along_row_mut(row).zip(from.along_row(row)).for_each(|(place, x)| *place = convert(x));
            }
        }
    }
}

/// Exchanges each row in turn with the one that `swaps` names for it, which is not above it.
pub(super) fn swap_rows<T>(mut matrix: MatMut<T>, swaps: &[usize]) {
    for (row, &other) in swaps.iter().enumerate().filter(|(row, other)| row != *other) {
        let (mut upper, mut lower) = matrix.view_mut().split_at_row(other);
        if upper.view().has_contiguous_rows() {
            upper.row_mut(row).swap_with_slice(lower.row_mut(0));
        } else {
            upper.along_row_mut(row).zip(lower.along_row_mut(0)).for_each(|(x, y)| std::mem::swap(x, y));
        }
    }
}
