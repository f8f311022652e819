//! Inner products of integers of 8 and 16 bits.

use std::iter::zip;

use pulp::Simd;

use super::{MOST_LANES, Shorts, load, narrowed, update_each};
use crate::element::ring;
use crate::kernel::simd::algebra::{Algebra, Factors};
use crate::kernel::simd::{Lane, Plain, Vector, totals};
use crate::kernel::{Panels, Target};
use crate::machine::isa::vectorised;
use crate::matrix::cuts;
use crate::tuning::{DOT_ROWS, SHORT_DOT_BAND, STACK_BLOCK_BYTES};
use crate::{MatMut, MatRef};

/// As [`Kernel::inner_products`](crate::kernel::Kernel::inner_products).
#[inline(never)]
pub(crate) fn inner_products<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    columns: MatRef<T>,
    Target { mut c, update }: Target<T>,
) {
    let (k, lanes) = (a.cols(), Shorts::<S>::LANES);
    let a = a.band(0..c.rows());
    let factors = Plain.factors(update);
    if k >= lanes {
        return by_bands(simd, a, columns, c, factors);
    }
    // A vector may run on into the next rows, if none lies apart. Those terms meet zeros.
    let entries = a.as_one_row().unwrap_or_default();
    let mut done = 0;
    if entries.len() >= DOT_ROWS * lanes {
        done = (entries.len() - lanes) / k + 1;
        let overlapping = MatRef::from_strides(entries, done, lanes, k as isize, 1);
        let overlapping = overlapping.expect("rows that end within the entries");
        let mut c = c.take_rows(done);
        for j in 0..c.cols() {
            let mut column = [T::zero(); MOST_LANES];
            column[..k].copy_from_slice(columns.row(j));
            let column = MatRef::from_row_major(&column[..lanes], 1, lanes);
            by_bands(simd, overlapping, column, c.take_cols(1), factors);
        }
    }
    let (a, b) = (a.band(done..a.rows()), Panels::InPlace(columns.t()));
    super::by_tiles(simd, a, b, Target { c, update });
}

/// The rows must be a vector long at least.
#[inline(never)]
fn by_bands<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    columns: MatRef<T>,
    mut c: MatMut<T>,
    factors: Factors<T>,
) {
    let (k, lanes) = (a.cols(), Shorts::<S>::LANES);
    // The last vector ends with the line. This cancels the terms that it shares with the one before.
    let mut is_new = Shorts::splat(simd, 1);
    is_new.lanes_mut()[..k.next_multiple_of(lanes) - k].fill(0);
    // A band stays in L1 while the columns pass.
    let tiles = (STACK_BLOCK_BYTES / (DOT_ROWS * size_of::<T>()) / k).max(1);
    let height = SHORT_DOT_BAND.min(tiles * DOT_ROWS);
    let mut sums = [0; SHORT_DOT_BAND];
    vectorised!(simd => for rows in cuts(a.rows(), height) {
        let (a, mut c) = (a.band(rows), c.take_rows(height).t());
        for j in 0..c.rows() {
            let column = &columns.row(j)[..k];
            let end = load(simd, column, k - lanes) * is_new;
            let (tiles, rest) = sums[..a.rows()].as_chunks_mut();
            for (tile, sums) in tiles.iter_mut().enumerate() {
                *sums = dots::<T, S, DOT_ROWS>(a, tile * DOT_ROWS, column, end);
            }
            for (row, sum) in zip(tiles.len() * DOT_ROWS.., rest) {
                *sum = dots::<T, S, 1>(a, row, column, end)[0];
            }
            let values = sums.iter().map(|&sum| ring::mul(factors.alpha, narrowed(sum as u16)));
            if c.has_contiguous_rows() {
                update_each(c.row_mut(j).iter_mut(), values, factors.beta);
            } else {
                update_each(c.along_row_mut(j), values, factors.beta);
            }
        }
    });
}

/// Of the rows from `top` on with the column, in the low bits. `end` stands for its last vector.
#[inline(always)]
fn dots<T: Lane, S: Simd, const ROWS: usize>(
    a: MatRef<T>,
    top: usize,
    column: &[T],
    end: Shorts<S>,
) -> [u32; DOT_ROWS] {
    let (simd, lanes) = (end.simd(), Shorts::<S>::LANES);
    // This spares the loops their checks.
    assert!(a.has_contiguous_rows() && a.cols() == column.len() && a.cols() >= lanes);
    assert!(top < a.rows() && ROWS <= a.rows() - top);
    let last = column.len() - lanes;
    let mut sums = [end; ROWS];
    for i in 0..ROWS {
        sums[i] = end * load(simd, a.row(top + i), last);
    }
    let mut first = 0;
    while first < last {
        let of_b = load(simd, column, first);
        for i in 0..ROWS {
            sums[i] = of_b.mul_add(load(simd, a.row(top + i), first), sums[i]);
        }
        first += lanes;
    }
    let mut pairs = [Vector::<u32, S>::zero(simd); DOT_ROWS];
    for i in 0..ROWS {
        let both = sums[i].as_lanes_of::<u32>();
        let high = simd.wrapping_dyn_shr_u32s(both.cast(), simd.splat_u32s(16));
        pairs[i] = both + both.of_bits(high);
    }
    totals(pairs)
}
