//! Sums of a few terms. A strip of B, one or two vectors wide, stays in registers while the rows of A
//! pass. Starting a micro-tile would cost more than its steps.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::ops::Range;

use pulp::Simd;

use super::algebra::Factors;
use super::transpose::transposed;
use super::vector::{Leading, MAX_LANES, unrolled};
use super::{Lane, Vector};
use crate::machine::isa::compiled_for;
use crate::tuning::FEW_TERMS;
use crate::{MatMut, MatRef};

/// Whether B can be read into registers.
#[inline(always)]
pub(super) fn takes<T: Lane, S: Simd>(b: &MatRef<T>) -> bool {
    let fits_a_square = b.rows() <= Vector::<T, S>::LANES && b.t().has_contiguous_rows();
    (1..=FEW_TERMS).contains(&b.rows()) && (b.has_contiguous_rows() || fits_a_square)
}

/// It rounds as the micro-kernel does.
///
/// # Panics
///
/// Unless it [`takes`] B, C has contiguous rows, and the product covers C.
#[inline(always)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    update: Factors<T>,
) {
    assert!(takes::<T, S>(b) && c.has_contiguous_rows());
    assert!(c.rows() <= a.rows() && c.cols() <= b.cols() && a.cols() == b.rows());
    let lanes = Vector::<T, S>::LANES;
    let cols = c.cols();
    // The columns that go two vectors at a time, which need no masks.
    let paired = match cols % (2 * lanes) {
        _ if !b.has_contiguous_rows() => 0,
        rest if rest <= lanes => cols - rest,
        _ => cols,
    };
    macro_rules! by_terms {
        ($($terms:literal)*) => {
            match b.rows() {
                // SAFETY: as asserted, and more than a vector is left for the last pair.
                $($terms => unsafe {
                    if paired > 0 {
                        by_strips::<T, S, $terms, 2>(simd, a, b, c, 0..paired, update);
                    }
                    if paired < cols {
                        by_strips::<T, S, $terms, 1>(simd, a, b, c, paired..cols, update);
                    }
                },)*
                _ => unreachable!("each count has its arm"),
            }
        };
    }
    const { assert!(FEW_TERMS == 8) };
    by_terms!(1 2 3 4 5 6 7 8);
}

/// The last of two vectors ends with the columns, so the two may share some.
///
/// # Safety
///
/// What [`multiply`] asserts must hold, with this many terms, and C must have these columns. With
/// two vectors, the last strip must have more columns than one of them holds.
#[inline(never)]
unsafe fn by_strips<T: Lane, S: Simd, const TERMS: usize, const VECTORS: usize>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    cols: Range<usize>,
    Factors { alpha, beta }: Factors<T>,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let lanes = Vector::<T, S>::LANES;
            // This spares pairs the code that transposes.
            assert!(VECTORS == 1 || b.has_contiguous_rows());
            let rows = c.rows();
            let (a, a_row_stride, a_col_stride) = a.raw();
            let (c, c_row_stride) = c.raw_mut();
            let alpha = Vector::splat(simd, alpha);
            let mut col = cols.start;
            while col < cols.end {
                // A constant width needs no masks.
                let width = if VECTORS == 1 {
                    lanes.min(cols.end - col)
                } else {
                    lanes
                };
                let starts = [col, usize::min(col + lanes, cols.end - width)];
                let leading = Leading::new(simd, width);
                let mut strips = [[Vector::zero(simd); TERMS]; VECTORS];
                for j in 0..VECTORS {
                    // SAFETY: B has these columns.
                    strips[j] = unsafe { read_strip(simd, b, starts[j], width, leading) };
                }
                let mut row_of_a = a;
                let mut line = c;
                for _ in 0..rows {
                    let mut sums = [Vector::zero(simd); VECTORS];
                    // SAFETY: A and C have this row, and the mask keeps to the columns. Both vectors
                    // are read before either is written.
                    unsafe {
                        for term in 0..TERMS {
                            let entry = *row_of_a.offset(term as isize * a_col_stride);
                            let entry = Vector::splat(simd, entry);
                            for j in 0..VECTORS {
                                sums[j] = entry.mul_add(strips[j][term], sums[j]);
                            }
                        }
                        for j in 0..VECTORS {
                            sums[j] = match beta {
                                Some(beta) => {
                                    let old = leading.read(line.add(starts[j]));
                                    sums[j].mul_add(alpha, old.filled(beta) * old)
                                }
                                None => sums[j] * alpha,
                            };
                        }
                        for j in 0..VECTORS {
                            sums[j].write_first(line.add(starts[j]), width, leading.mask);
                        }
                    }
                    row_of_a = row_of_a.wrapping_offset(a_row_stride);
                    line = line.wrapping_offset(c_row_stride);
                }
                col += VECTORS * lanes;
            }
        },
    );
}

/// The rows of B from this column on, padded as `leading` does.
///
/// # Safety
///
/// B must be one that it [`takes`], with this many rows, and `width` columns from there. `leading`
/// must be for that many lanes.
#[inline(always)]
unsafe fn read_strip<T: Lane, S: Simd, const TERMS: usize>(
    simd: S,
    b: &MatRef<T>,
    col: usize,
    width: usize,
    leading: Leading<T, S>,
) -> [Vector<T, S>; TERMS] {
    let (origin, row_stride, col_stride) = b.raw();
    let corner = origin.wrapping_offset(col as isize * col_stride);
    let mut strip = [Vector::zero(simd); TERMS];
    if const { TERMS > Vector::<T, S>::LANES } || b.has_contiguous_rows() {
        for term in 0..TERMS {
            // SAFETY: the caller's promise.
            strip[term] =
                unsafe { leading.read(corner.wrapping_offset(term as isize * row_stride)) };
        }
        return strip;
    }
    let mask = T::mask(simd, TERMS);
    let mut square = [Vector::zero(simd); MAX_LANES];
    unrolled!(lane < Vector::<T, S>::LANES => if lane < width {
        let column = corner.wrapping_offset(lane as isize * col_stride);
        // SAFETY: the caller's promise.
        square[lane] = unsafe { Vector::read(simd, column, Some(mask)) };
    });
    square = transposed(square);
    for term in 0..TERMS {
        strip[term] = leading.padded(square[term]);
    }
    strip
}
