//! A column times a row. Starting a micro-tile would cost more than its one step.

#![allow(unsafe_code)]

use pulp::Simd;

use super::algebra::Factors;
use super::{Lane, Vector, unrolled};
use crate::machine::isa::vectorised;
use crate::tuning::OUTER_ALIGNED_VECTORS;
use crate::{MatMut, MatRef};

/// Vectors in a round of the loop along a row.
const UNROLL: usize = 4;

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
    let (rows, cols) = c.view().size();
    assert!(c.has_contiguous_rows() && (lanes..=row.len()).contains(&cols));
    let (corner, stride) = c.raw_mut();
    let zero = Vector::zero(simd);
    let last = cols - lanes;
    let aligns = cols >= OUTER_ALIGNED_VECTORS * lanes;
    macro_rules! each_row {
        ($sum:ident, $old:ident => $new:expr) => {
            for i in 0..rows {
                let entry = Vector::splat(simd, column[(i, 0)]);
                let line = corner.wrapping_offset(i as isize * stride);
                macro_rules! at {
                    ($col:expr) => {{
                        let $sum = entry.mul_add(Vector::read(simd, row.as_ptr().add($col), None), zero);
                        let $old = line.add($col);
                        $new
                    }};
                }
                // A store that crosses a cache line costs as much as two.
                let offset = line.addr() / size_of::<T>() % lanes;
                let mut col = lanes - if aligns { offset } else { 0 };
                // SAFETY: as asserted, both rows have a vector at each column up to `last`.
                unsafe {
                    // These two may overlap the others, so they are computed first.
                    let ends = [at!(0), at!(last)];
                    while col + (UNROLL - 1) * lanes < last {
                        unrolled!(j < UNROLL => at!(col + j * lanes).write(line.add(col + j * lanes)); 0 1 2 3);
                        col += UNROLL * lanes;
                    }
                    unrolled!(j < UNROLL - 1 => if col + j * lanes < last {
                        at!(col + j * lanes).write(line.add(col + j * lanes));
                    }; 0 1 2);
                    ends[0].write(line);
                    ends[1].write(line.add(last));
                }
            }
        };
    }
    let scale = Vector::splat(simd, alpha);
    match beta.map(|beta| Vector::splat(simd, beta)) {
        Some(beta) => {
            each_row!(sum, old => sum.mul_add(scale, beta * Vector::read(simd, old, None)))
        }
        None if alpha == T::one() => each_row!(sum, _old => sum),
        None => each_row!(sum, _old => sum * scale),
    }
}
