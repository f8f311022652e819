//! The magnitudes of a matrix's rows and columns.

use super::scales::scan_by_entry;
use super::{Real, Scales, larger};
use crate::MatRef;
use crate::machine::team::Team;

/// Sets the largest magnitude in each row and raises that of each column, given contiguous rows.
pub(crate) type Scan<'a, T> = &'a (dyn Fn(MatRef<T>, Option<Scales<T>>, &mut [T], &mut [T]) + Sync);

/// The largest magnitude in each row and in each column. A NaN counts as larger than any number.
pub(super) struct Profile<T> {
    pub rows: Vec<T>,
    pub cols: Vec<T>,
}

impl<T: Real> Profile<T> {
    pub fn of(matrix: MatRef<T>, scales: Option<Scales<T>>, scan: Scan<T>, team: Team) -> Self {
        if matrix.is_by_columns() {
            let Self { rows, cols } = Self::of(matrix.t(), scales.map(Scales::t), scan, team);
            return Self { rows: cols, cols: rows };
        }
        const BAND: usize = 64;
        let team = team.at_most(matrix.rows().saturating_mul(matrix.cols()) >> 16);
        let mut rows = vec![T::zero(); matrix.rows()];
        let mut by_thread = vec![vec![T::zero(); matrix.cols()]; team.size()];
        team.for_each_with(by_thread.iter_mut(), rows.chunks_mut(BAND).enumerate(), |cols, (index, rows)| {
            let band = matrix.block(index * BAND..index * BAND + rows.len(), ..);
            let scales = scales.map(|scales| scales.from((index * BAND, 0)));
            if band.has_contiguous_rows() {
                scan(band, scales, rows, cols)
            } else {
                scan_by_entry(band, scales, rows, cols)
            }
        });
        let merge = |x: Vec<T>, y: Vec<T>| x.into_iter().zip(y).map(|(x, y)| larger(x, y)).collect();
        Self { rows, cols: by_thread.into_iter().reduce(merge).unwrap_or_default() }
    }
}
