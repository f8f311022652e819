//! Working copies of matrices, and moves within them.

use std::iter::zip;

use crate::machine::memory::CACHE_LINE;
use crate::machine::team::Team;
use crate::select::Options;
use crate::tuning::BAND_ROWS;
use crate::tuning::linalg::BYTES_PER_THREAD;
use crate::{MatMut, MatRef, Matrix, Ring};

/// Zeros in rows that start on cache lines, an odd number of them apart so that a column spreads
/// over the cache.
pub(super) struct Padded<T> {
    entries: Matrix<T>,
    columns: std::ops::Range<usize>,
}

impl<T: Ring> Padded<T> {
    pub fn zeros(rows: usize, cols: usize) -> Self {
        let line = (CACHE_LINE / size_of::<T>().max(1)).max(1);
        if cols < 4 * line {
            return Self {
                entries: Matrix::zeros(rows, cols),
                columns: 0..cols,
            };
        }
        let entries = Matrix::<T>::zeros(rows, ((cols.div_ceil(line) + 1) | 1) * line);
        let start = entries.as_slice().as_ptr();
        let first = start.align_offset(CACHE_LINE).min(line);
        Self {
            entries,
            columns: first..first + cols,
        }
    }

    pub fn view(&self) -> MatRef<'_, T> {
        self.entries.view().block(.., self.columns.clone())
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        self.entries.view_mut().block(.., self.columns.clone())
    }
}

fn team<T>(entries: usize) -> Team {
    Options::DEFAULT.team(entries.saturating_mul(size_of::<T>()) / BYTES_PER_THREAD)
}

pub(super) fn copy<T: Ring>(from: MatRef<T>, to: MatMut<T>, convert: impl Fn(&T) -> T + Sync) {
    copy_and_inspect(from, to, convert, |_| {});
}

/// Shows each band of rows to `inspect` once it is copied, while it is still in the cache.
pub(super) fn copy_and_inspect<T: Ring>(
    from: MatRef<T>,
    to: MatMut<T>,
    convert: impl Fn(&T) -> T + Sync,
    inspect: impl Fn(MatRef<T>) + Sync,
) {
    // A transposition goes by squares, so as to stay in the cache.
    let is_straight = from.has_contiguous_rows() && to.has_contiguous_rows();
    let width = if is_straight {
        from.cols().max(1)
    } else {
        BAND_ROWS
    };
    let team = team::<T>(from.rows() * from.cols());
    team.for_each(to.bands(), |(first, mut band)| {
        let mut rest = band.view_mut();
        for left in (0..from.cols()).step_by(width) {
            let from = from.clipped(first..from.rows(), left..left + width);
            let mut to = rest.take_cols(width);
            for row in 0..to.rows() {
                let put = |(place, x): (&mut T, &T)| *place = convert(x);
                if is_straight {
                    zip(to.row_mut(row), from.row(row)).for_each(put);
                } else {
                    zip(to.along_row_mut(row), from.along_row(row)).for_each(put);
                }
            }
        }
        inspect(band.view());
    });
}

/// Exchanges each row from `first` on with the one that `swaps` names for it, which is not above it.
pub(super) fn swap_rows<T: Ring>(mut matrix: MatMut<T>, first: usize, swaps: &[usize]) {
    let cols = matrix.cols();
    let team = team::<T>(swaps.len() * matrix.cols());
    let parts = (0..team.size).map(|_| matrix.take_cols(cols.div_ceil(team.size)));
    team.for_each(parts, |mut part| {
        for (row, &other) in zip(first.., swaps).filter(|(row, other)| row != *other) {
            let (mut upper, mut lower) = part.view_mut().split_at_row(other);
            if upper.has_contiguous_rows() {
                upper.row_mut(row).swap_with_slice(lower.row_mut(0));
            } else {
                let pairs = zip(upper.along_row_mut(row), lower.along_row_mut(0));
                pairs.for_each(|(x, y)| std::mem::swap(x, y));
            }
        }
    });
}
