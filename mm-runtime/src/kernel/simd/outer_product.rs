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
        macro_rules! update {
            ($sum:ident, $old:ident => $new:expr) => {{
                // The last vector overlaps the one before it, so it is computed first.
                let $sum = entry.mul_add(Vector::load(simd, &row[last..], 0), zero);
                let $old = &line[last..];
                let end = $new;
                for (places, values) in line.chunks_exact_mut(lanes).zip(row.chunks_exact(lanes)) {
                    let $sum = entry.mul_add(Vector::load(simd, values, 0), zero);
                    let $old = &*places;
                    $new.store(places, 0);
                }
                end.store(&mut line[last..], 0);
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
