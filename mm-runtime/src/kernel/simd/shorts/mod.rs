//! The micro-kernels for integers of 8 and 16 bits, on any layout.
//!
//! Both are multiplied in lanes of 16 bits, whose low bytes are the wrapped product of bytes. Few
//! instruction sets can mask such lanes, so these kernels read only whole vectors.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

mod dots;
mod shuffled;

use std::iter::zip;

use bytemuck::{cast, cast_slice_mut};
use pulp::Simd;

use super::algebra::{Algebra, Factors};
use super::rearrange::Block;
use super::{Lane, Plain, Vector, is_fallback, unrolled};
use crate::element::ring;
use crate::kernel::{Panels, Target, scalar};
use crate::machine::isa::vectorised;
use crate::matrix::cuts;
use crate::tuning::{SHORT_KC, SHORT_MIN_WORK, SHORT_ROWS, Tuning};
use crate::{MatMut, MatRef};
pub(super) use dots::inner_products;

type Shorts<S> = Vector<u16, S>;

/// In the widest of those.
const MOST_LANES: usize = 32;

/// As [`Kernel::multiply`](crate::kernel::Kernel::multiply), for one target.
#[inline(always)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    tuning: &Tuning,
    a: MatRef<T>,
    b: Panels<T>,
    Target { mut c, update }: Target<T>,
) {
    let (m, n) = c.view().size();
    let a = a.band(0..m);
    if const { !is_fallback::<S>() }
        && tuning.goes_by_shuffles([m, a.cols(), n])
        && let (Some(of_a), Some(of_c)) = (a.as_one_row(), c.as_one_row_mut())
    {
        return shuffled::multiply(simd, of_a, b.panel(0, n), of_c, Plain.factors(update));
    }
    by_tiles(simd, a, b, Target { c, update });
}

/// A and C must have as many rows.
#[inline(always)]
fn by_tiles<T: Lane, S: Simd>(simd: S, a: MatRef<T>, b: Panels<T>, target: Target<T>) {
    let Target { mut c, update } = target;
    let factors = Plain.factors(update);
    let lanes = Shorts::<S>::LANES;
    let panel_cols = match b {
        Panels::InPlace(b) if b.has_contiguous_rows() && c.cols() >= lanes => {
            return by_strips(simd, a, b, c, factors);
        }
        Panels::InPlace(_) if a.cols().saturating_mul(c.rows() * c.cols()) < SHORT_MIN_WORK => {
            return scalar::multiply(a, b, &mut Target::new(c, update));
        }
        Panels::InPlace(b) => return by_copies(simd, a, b, c, factors),
        Panels::Packed(_, packing) => packing.panel_cols,
    };
    for cols in cuts(c.cols(), panel_cols) {
        let panel = b.panel(cols.start, panel_cols);
        by_strips(simd, a, panel, c.take_cols(panel_cols), factors);
    }
}

/// For a B whose rows are too short for a vector, or are not contiguous. The general packing has no
/// masks for short rows of these types, and would make a small product two to five times slower.
#[inline(never)]
fn by_copies<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: MatRef<T>,
    mut c: MatMut<T>,
    factors: Factors<T>,
) {
    let lanes = Shorts::<S>::LANES;
    let width = c.cols().clamp(lanes, 2 * lanes);
    let mut block = Block::UNUSED;
    let buffer = block.zeros(b.rows().min(SHORT_KC) * width);
    for cols in cuts(c.cols(), 2 * lanes) {
        let mut c = c.take_cols(2 * lanes);
        let mut factors = factors;
        for terms in cuts(b.rows(), SHORT_KC) {
            let part = b.clipped(terms.clone(), cols.clone());
            let buffer = &mut buffer[..terms.len() * width];
            let mut copy = MatMut::from_row_major(buffer, terms.len(), width);
            for row in 0..part.rows() {
                let line = copy.row_mut(row);
                if part.has_contiguous_rows() {
                    copy_few(part.row(row), line);
                } else {
                    zip(line, part.along_row(row)).for_each(|(place, &x)| *place = x);
                }
            }
            by_strips(simd, a.columns(terms), copy.view(), c.view_mut(), factors);
            factors.beta = Some(T::one());
        }
    }
}

/// The rows of B must be contiguous, and a vector long at least.
#[inline(never)]
fn by_strips<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    mut b: MatRef<T>,
    mut c: MatMut<T>,
    factors: Factors<T>,
) {
    let lanes = Shorts::<S>::LANES;
    vectorised!(simd => while c.cols() > 0 {
        // Less than a vector must not be left over.
        let is_single = c.cols() <= lanes || (2 * lanes + 1..3 * lanes).contains(&c.cols());
        let c = c.take_cols(if is_single { lanes } else { 2 * lanes });
        let width = c.cols();
        if is_single {
            strip::<T, S, 1>(simd, a, b.columns(0..lanes), c, factors);
        } else {
            strip::<T, S, 2>(simd, a, b.columns(0..width), c, factors);
        }
        b = b.columns(width..b.cols());
    });
}

#[inline(always)]
fn strip<T: Lane, S: Simd, const VECTORS: usize>(
    simd: S,
    a: MatRef<T>,
    b: MatRef<T>,
    mut c: MatMut<T>,
    factors: Factors<T>,
) {
    let mut top = 0;
    while a.rows() - top >= SHORT_ROWS {
        tile::<T, S, SHORT_ROWS, VECTORS>(simd, a, b, &mut c, top, factors);
        top += SHORT_ROWS;
    }
    for top in top..a.rows() {
        tile::<T, S, 1, VECTORS>(simd, a, b, &mut c, top, factors);
    }
}

/// The second vector ends with the row, so the two may share columns.
#[inline(always)]
fn tile<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    a: MatRef<T>,
    b: MatRef<T>,
    c: &mut MatMut<T>,
    top: usize,
    factors: Factors<T>,
) {
    let lanes = Shorts::<S>::LANES;
    // This spares the loop below its checks.
    assert!(a.cols() == b.rows() && b.has_contiguous_rows() && b.cols() >= lanes);
    let starts = [0, b.cols() - lanes];
    let mut sums = [[Shorts::zero(simd); VECTORS]; ROWS];
    for term in 0..b.rows() {
        let mut row_of_b = [Shorts::zero(simd); VECTORS];
        for j in 0..VECTORS {
            row_of_b[j] = load(simd, b.row(term), starts[j]);
        }
        for i in 0..ROWS {
            splat(simd, a[(top + i, term)]).mul_add_row(row_of_b, &mut sums[i]);
        }
    }
    let alpha = splat(simd, factors.alpha);
    let is_whole = c.has_contiguous_rows() && c.cols() == b.cols();
    unrolled!(i < ROWS => if is_whole {
        let line = c.row_mut(top + i);
        // Both are read before either is written.
        let mut values = sums[i];
        for j in 0..VECTORS {
            values[j] = values[j] * alpha;
            if let Some(beta) = factors.beta {
                values[j] = load(simd, line, starts[j]).mul_add(splat(simd, beta), values[j]);
            }
        }
        for j in 0..VECTORS {
            store(values[j], &mut line[starts[j]..]);
        }
    } else {
        let mut values = [T::zero(); 2 * MOST_LANES];
        for j in 0..VECTORS {
            store(sums[i][j] * alpha, &mut values[starts[j]..]);
        }
        update_row(c, top + i, &values, factors.beta);
    });
}

/// A whole vector, from `start` on.
#[inline(always)]
fn load<T: Lane, S: Simd>(simd: S, line: &[T], start: usize) -> Shorts<S> {
    let mut vector = Shorts::zero(simd);
    let entries = &line[start..start + Shorts::<S>::LANES];
    for (lane, &x) in zip(vector.lanes_mut(), entries) {
        *lane = widened(x);
    }
    vector
}

/// A byte fills the high half of each lane too, which changes no low byte of a product.
#[inline(always)]
fn splat<T: Lane, S: Simd>(simd: S, x: T) -> Shorts<S> {
    Vector::splat(simd, x).as_lanes_of()
}

/// A whole vector, at the start of the line.
#[inline(always)]
fn store<T: Lane, S: Simd>(values: Shorts<S>, line: &mut [T]) {
    let line = &mut line[..Shorts::<S>::LANES];
    match size_of::<T>() {
        1 => values.store_low_bytes(cast_slice_mut(line)),
        _ => values.store(cast_slice_mut(line), 0),
    }
}

/// For a row of any stride, and no longer than two vectors.
#[inline(always)]
fn update_row<T: Lane>(c: &mut MatMut<T>, row: usize, values: &[T], beta: Option<T>) {
    if beta.is_none() && c.has_contiguous_rows() && c.cols() < MOST_LANES {
        return copy_few(&values[..c.cols()], c.row_mut(row));
    }
    update_each(c.along_row_mut(row), values.iter().copied(), beta);
}

#[inline(always)]
fn update_each<'a, T: Lane>(
    places: impl Iterator<Item = &'a mut T>,
    values: impl Iterator<Item = T>,
    beta: Option<T>,
) {
    let beta = beta.unwrap_or(T::zero());
    for (place, value) in zip(places, values) {
        *place = ring::add(value, ring::mul(beta, *place));
    }
}

/// Up to [`MOST_LANES`] entries, as two runs that may overlap. A call of `memcpy` would cost more.
#[inline(always)]
fn copy_few<T: Copy>(from: &[T], to: &mut [T]) {
    let len = from.len();
    let to = &mut to[..len];
    macro_rules! by_runs {
        ($($run:literal)*) => {$(
            if len >= $run {
                to[..$run].copy_from_slice(&from[..$run]);
                return to[len - $run..].copy_from_slice(&from[len - $run..]);
            }
        )*};
    }
    by_runs!(16 8 4 2 1);
}

#[inline(always)]
fn widened<T: Lane>(x: T) -> u16 {
    match size_of::<T>() {
        1 => cast::<T, u8>(x).into(),
        _ => cast(x),
    }
}

#[inline(always)]
fn narrowed<T: Lane>(x: u16) -> T {
    match size_of::<T>() {
        1 => cast(x as u8),
        _ => cast(x),
    }
}
