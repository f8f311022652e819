//! Micro-tiles for a C with contiguous columns. Each is transposed in registers as it is stored.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::algebra::Factors;
use super::micro_kernel::MicroTile;
use super::vector::{Leading, unrolled};
use super::{Lane, Vector};
use crate::machine::isa::compiled_for;
use crate::tuning::{TURNED_ROWS as ROWS, has_turned_tiles};
use crate::{MatMut, MatRef};

pub(super) const fn exist<T: Lane, S: Simd>() -> bool {
    has_turned_tiles(T::NUMBER, size_of::<T::Register<S>>())
}

/// # Panics
///
/// Unless B has contiguous rows, C has contiguous columns, and the product covers C.
#[inline(always)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: MatRef<T>,
    mut c: MatMut<T>,
    update: Factors<T>,
) {
    assert!(b.has_contiguous_rows() && c.view().t().has_contiguous_rows());
    assert!(c.rows() <= a.rows() && c.cols() <= b.cols() && a.cols() == b.rows());
    let lanes = Vector::<T, S>::LANES;
    let mut b = b.raw();
    while c.cols() > 0 {
        // Two and two are quicker than three and one.
        let vectors = match c.cols().div_ceil(lanes) {
            4 => 2,
            vectors => vectors.min(3),
        };
        let panel = &mut c.take_cols(vectors * lanes);
        // SAFETY: as asserted, and the panel needs this many vectors.
        unsafe {
            match vectors {
                1 => down_a_panel::<T, S, 1, true>(simd, &a, (b.0, b.1), panel, update),
                2 => down_a_panel::<T, S, 2, false>(simd, &a, (b.0, b.1), panel, update),
                _ => down_a_panel::<T, S, 3, false>(simd, &a, (b.0, b.1), panel, update),
            }
        }
        b.0 = b.0.wrapping_add(panel.cols());
    }
}

/// B is given by its first entry and its row stride.
///
/// # Safety
///
/// What [`multiply`] asserts must hold. The columns of C must need `VECTORS` vectors, and `MASKED`
/// tells that this is one.
#[inline(never)]
unsafe fn down_a_panel<T: Lane, S: Simd, const VECTORS: usize, const MASKED: bool>(
    simd: S,
    a: &MatRef<T>,
    (b, b_row_stride): (*const T, isize),
    c: &mut MatMut<T>,
    Factors { alpha, beta }: Factors<T>,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let lanes = Vector::<T, S>::LANES;
            let (rows, width) = c.view().size();
            let (c, c_col_stride) = c.view_mut().t().raw_mut();
            let (first_of_a, a_row_stride, a_col_stride) = a.raw();
            let alpha = Vector::splat(simd, alpha);
            for top in (0..rows).step_by(ROWS) {
                // A missing row repeats the last, and is not stored.
                let mut a_rows = [first_of_a; ROWS];
                for i in 0..ROWS {
                    let row = (rows - 1).min(top + i);
                    a_rows[i] = first_of_a.wrapping_offset(row as isize * a_row_stride);
                }
                let mut tile = MicroTile::<T, S, ROWS, VECTORS, MASKED>::new(
                    simd,
                    a_rows,
                    b,
                    b_row_stride,
                    width,
                );
                // SAFETY: these are the terms of those rows, and of B.
                let sums = unsafe { tile.take_steps(a.cols(), a_col_stride) };
                let height = ROWS.min(rows - top);
                let leading = Leading::new(simd, height);
                let mut line = c.wrapping_add(top);
                unrolled!(j < VECTORS => {
                    let turned = turned::<T, S, VECTORS>(sums, j);
                    // The last of several vectors ends with the row.
                    let repeated = if j > 0 && j + 1 == VECTORS { VECTORS * lanes - width } else { 0 };
                    unrolled!(lane < Vector::<T, S>::LANES => if lane >= repeated && (!MASKED || lane < width) {
                        let column = column(&turned, lane);
                        // SAFETY: C has this column, and the mask keeps to the tile's rows.
                        unsafe {
                            let column = match beta {
                                Some(beta) => column.mul_add(alpha, alpha.filled(beta) * leading.read(line)),
                                None => column * alpha,
                            };
                            column.write_first(line, height, leading.mask);
                        }
                        line = line.wrapping_offset(c_col_stride);
                    });
                    let _ = line;
                }; 0 1 2);
            }
        },
    );
}

/// One vector of each row, rearranged column by column.
#[inline(always)]
fn turned<T: Lane, S: Simd, const VECTORS: usize>(
    sums: &[[Vector<T, S>; VECTORS]; ROWS],
    vector: usize,
) -> [Vector<T, S>; ROWS] {
    let mut turned = [sums[0][vector]; ROWS];
    for i in 0..ROWS {
        turned[i] = sums[i][vector];
    }
    // Each perfect shuffle rotates the bits of an entry's index by one.
    unrolled!(_round < 3 => {
        let before = turned;
        for i in 0..ROWS / 2 {
            [turned[2 * i], turned[2 * i + 1]] = before[i].zip(before[i + ROWS / 2]);
        }
    }; 0 1 2);
    turned
}

/// It starts with that column, and has only entries of the tile.
#[inline(always)]
fn column<T: Lane, S: Simd>(turned: &[Vector<T, S>; ROWS], col: usize) -> Vector<T, S> {
    let per_vector = Vector::<T, S>::LANES.div_ceil(ROWS);
    let vector = turned[col / per_vector];
    if col.is_multiple_of(per_vector) {
        return vector;
    }
    let halves = vector.as_lanes_of::<f64>();
    halves.exchange::<4>(halves)[1].as_lanes_of()
}
