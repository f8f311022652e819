//! The largest magnitude in each row and column of a matrix, in one reading.

use pulp::Simd;

use super::Lane;
use super::transfer::{group_len, load, load_group, store_group};
use super::vector::Vector;
use crate::MatRef;
use crate::float::{self, Headroom, Real, Scales, Verdict, larger};
use crate::machine::isa::compiled_for;
use crate::machine::team::Team;

pub(super) fn inspect<T: Lane + Real, S: Simd>(
    simd: S,
    operands: [MatRef<T>; 2],
    alpha: Option<T>,
    headroom: Headroom,
    team: Team,
) -> Verdict<T> {
    let scan: float::Scan<T> = &|matrix, scales, rows, cols| {
        compiled_for(
            simd,
            #[inline(always)]
            || scan(simd, matrix, scales, rows, cols),
        )
    };
    float::inspect(operands, alpha, headroom, scan, team)
}

/// Sets `rows` and raises `cols`, for a matrix with contiguous rows.
#[inline(always)]
fn scan<T: Lane + Real, S: Simd>(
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
