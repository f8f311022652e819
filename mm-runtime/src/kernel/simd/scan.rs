//! The largest magnitude in each row and column of a matrix, in one reading.

use pulp::Simd;

use super::transfer::{group_len, load, load_group, store_group};
use super::vector::{Lane, Vector};
use crate::MatRef;
use crate::float::larger;
use crate::kernel::Scales;

/// Sets `rows` and raises `cols`, for a matrix with contiguous rows.
#[inline(always)]
pub(super) fn scan<T: Lane, S: Simd>(
    simd: S,
    matrix: MatRef<T>,
    scales: Option<Scales<T>>,
    rows: &mut [T],
    cols: &mut [T],
) {
    // Several rows share each visit to `cols`.
    const BAND: usize = 4;
    for (band, largest) in rows.chunks_mut(BAND).enumerate() {
        let mut by_row = [Vector::zero(simd); BAND];
        for col in (0..matrix.cols()).step_by(group_len::<T, S>()) {
            let mut by_col = load_group(simd, cols, col);
            for (row, along) in (band * BAND..).zip(&mut by_row) {
                for (down, value) in by_col.iter_mut().zip(load(simd, &matrix, scales, row, col)) {
                    (*along, *down) = (along.bound(value), down.bound(value));
                }
            }
            store_group(&by_col, &mut cols[col..]);
        }
        for (largest, along) in largest.iter_mut().zip(by_row) {
            *largest = along.lanes().iter().copied().fold(T::zero(), larger);
        }
    }
}
