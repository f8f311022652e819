//! Sums of a few terms. A strip of B, one or two vectors wide, stays in registers while the rows of A
//! pass. Starting a micro-tile would cost more than its steps.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::algebra::Factors;
use super::micro_kernel::has_wide_tiles;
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
    let is_wide = b.has_contiguous_rows() && (lanes + 1..=2 * lanes).contains(&c.cols());
    macro_rules! by_terms {
        ($($terms:literal)*) => {
            match b.rows() {
                // SAFETY: as asserted.
                $($terms => unsafe {
                    if const { has_wide_tiles::<T, S>() } && is_wide {
                        by_one_wide_strip::<T, S, $terms>(simd, a, b, c, update)
                    } else {
                        by_strips::<T, S, $terms>(simd, a, b, c, update)
                    }
                },)*
                _ => unreachable!("each count has its arm"),
            }
        };
    }
    const { assert!(FEW_TERMS == 8) };
    by_terms!(1 2 3 4 5 6 7 8);
}

/// # Safety
///
/// What [`multiply`] asserts must hold, with this many terms.
#[inline(never)]
unsafe fn by_strips<T: Lane, S: Simd, const TERMS: usize>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    Factors { alpha, beta }: Factors<T>,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let lanes = Vector::<T, S>::LANES;
            let (rows, cols) = c.view().size();
            let (a, a_row_stride, a_col_stride) = a.raw();
            let (c, c_row_stride) = c.raw_mut();
            let alpha = Vector::splat(simd, alpha);
            let mut col = 0;
            while col < cols {
                let width = lanes.min(cols - col);
                let leading = Leading::new(simd, width);
                // SAFETY: B has these columns.
                let strip = unsafe { read_strip::<T, S, TERMS>(simd, b, col, width, leading) };
                let mut row_of_a = a;
                let mut line = c.wrapping_add(col);
                for _ in 0..rows {
                    let mut sum = Vector::zero(simd);
                    // SAFETY: A and C have this row, and the mask keeps to the columns.
                    unsafe {
                        for term in 0..TERMS {
                            let entry = *row_of_a.offset(term as isize * a_col_stride);
                            sum = Vector::splat(simd, entry).mul_add(strip[term], sum);
                        }
                        sum = match beta {
                            Some(beta) => sum.mul_add(alpha, sum.filled(beta) * leading.read(line)),
                            None => sum * alpha,
                        };
                        sum.write_first(line, width, leading.mask);
                    }
                    row_of_a = row_of_a.wrapping_offset(a_row_stride);
                    line = line.wrapping_offset(c_row_stride);
                }
                col += lanes;
            }
        },
    );
}

/// The second vector ends with the row, so the two may share columns.
///
/// # Safety
///
/// As for [`by_strips`]. B must have contiguous rows, and those of C must need two vectors.
#[inline(never)]
unsafe fn by_one_wide_strip<T: Lane, S: Simd, const TERMS: usize>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    Factors { alpha, beta }: Factors<T>,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let (rows, cols) = c.view().size();
            let starts = [0, cols - Vector::<T, S>::LANES];
            let (mut row_of_a, a_row_stride, a_col_stride) = a.raw();
            let (b, b_row_stride, _) = b.raw();
            let (mut line, c_row_stride) = c.raw_mut();
            let alpha = Vector::splat(simd, alpha);
            let mut strip = [[Vector::zero(simd); 2]; TERMS];
            for term in 0..TERMS {
                let row = b.wrapping_offset(term as isize * b_row_stride);
                for j in 0..2 {
                    // SAFETY: the caller's promise.
                    strip[term][j] = unsafe { Vector::read(simd, row.add(starts[j]), None) };
                }
            }
            for _ in 0..rows {
                let mut sums = [Vector::zero(simd); 2];
                // SAFETY: A and C have this row. Both vectors are read before either is written.
                unsafe {
                    for term in 0..TERMS {
                        let entry = *row_of_a.offset(term as isize * a_col_stride);
                        Vector::splat(simd, entry).mul_add_row(strip[term], &mut sums);
                    }
                    for j in 0..2 {
                        sums[j] = match beta {
                            Some(beta) => {
                                let old = Vector::read(simd, line.add(starts[j]), None);
                                sums[j].mul_add(alpha, old.filled(beta) * old)
                            }
                            None => sums[j] * alpha,
                        };
                    }
                    for j in 0..2 {
                        sums[j].write(line.add(starts[j]));
                    }
                }
                row_of_a = row_of_a.wrapping_offset(a_row_stride);
                line = line.wrapping_offset(c_row_stride);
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
