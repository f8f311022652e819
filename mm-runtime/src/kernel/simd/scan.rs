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
    let lanes = Vector::<T, S>::LANES;
    for (band, largest) in rows.chunks_mut(BAND).enumerate() {
        let mut by_row = [Vector::zero(simd); BAND];
        // Without scales, whole vectors need no test. A missing row repeats the last.
        let whole = if scales.is_none() { matrix.cols() / lanes * lanes } else { 0 };
        let mut lines = [&[][..]; BAND];
        for (row, line) in (band * BAND..).zip(&mut lines) {
            *line = &matrix.row(row.min(matrix.rows() - 1))[..whole];
        }
        for (index, place) in cols[..whole].chunks_exact_mut(lanes).enumerate() {
            let mut down = Vector::load(simd, place, 0);
            for (along, line) in by_row.iter_mut().zip(lines) {
                let value = Vector::load(simd, &line[index * lanes..(index + 1) * lanes], 0);
                (*along, down) = (along.bound(value), down.bound(value));
            }
            down.store(place, 0);
        }
        for col in (whole..matrix.cols()).step_by(group_len::<T, S>()) {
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
