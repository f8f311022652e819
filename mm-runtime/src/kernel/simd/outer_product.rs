//! A column times a row. Starting a micro-tile would cost more than its one step.

use pulp::Simd;

use super::algebra::Factors;
use super::{Lane, Vector};
use crate::machine::isa::vectorised;
use crate::{MatMut, MatRef};

/// It rounds as the micro-kernel does. The rows of C must be contiguous, and a vector long at least.
#[inline(never)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    column: MatRef<T>,
    row: &[T],
    c: MatMut<T>,
    update: Factors<T>,
) {
    vectorised!(simd => by_rows(simd, column, row, c, update));
}

#[inline(always)]
fn by_rows<T: Lane, S: Simd>(
    simd: S,
    column: MatRef<T>,
    row: &[T],
    mut c: MatMut<T>,
    Factors { alpha, beta }: Factors<T>,
) {
    let lanes = Vector::<T, S>::LANES;
    let zero = Vector::zero(simd);
    let alpha = Vector::splat(simd, alpha);
    let row = &row[..c.cols()];
    let last = row.len() - lanes;
    for i in 0..c.rows() {
        let entry = Vector::splat(simd, column[(i, 0)]);
        let line = c.row_mut(i);
        // A store that crosses a cache line costs as much as two.
        let aligned = (line.as_ptr().addr() / size_of::<T>()).wrapping_neg() % lanes;
        macro_rules! update {
            ($sum:ident, $old:ident => $new:expr) => {{
                // The first and last vectors overlap the others, so they are computed first.
                let mut ends = [zero; 2];
                for (end, start) in ends.iter_mut().zip([0, last]) {
                    let $sum = entry.mul_add(Vector::load(simd, &row[start..][..lanes], 0), zero);
                    let $old = &line[start..][..lanes];
                    *end = $new;
                }
                let values = row[aligned..].chunks_exact(lanes);
                for (places, values) in line[aligned..].chunks_exact_mut(lanes).zip(values) {
                    let $sum = entry.mul_add(Vector::load(simd, values, 0), zero);
                    let $old = &*places;
                    $new.store(places, 0);
                }
                ends[0].store(&mut line[..lanes], 0);
                ends[1].store(&mut line[last..][..lanes], 0);
            }};
        }
        match beta {
            Some(beta) => {
                update!(sum, old => sum.mul_add(alpha, zero.filled(beta) * Vector::load(simd, old, 0)))
            }
            None => update!(sum, _old => sum * alpha),
        }
    }
}
