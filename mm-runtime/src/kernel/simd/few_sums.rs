//! Products whose C is a vector or two, such as a weighted sum of short rows. In a micro-tile each
//! multiply-add would wait for the last, so here several sums take the terms in turn.

#![allow(unsafe_code)]

use pulp::Simd;

use super::algebra::Factors;
use super::vector::Leading;
use super::{Lane, Vector};
use crate::machine::isa::vectorised;
use crate::matrix::cuts;
use crate::{MatMut, MatRef};

/// The cycles that a multiply-add takes. Each needs two loads, so more sums would gain nothing.
const WAYS: usize = 4;

/// As [`Kernel::inner_products`](crate::kernel::Kernel::inner_products).
///
/// # Panics
///
/// Unless B and C have contiguous rows, and the product covers C.
#[inline(never)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &MatRef<T>,
    columns: &MatRef<T>,
    c: &mut MatMut<T>,
    Factors { alpha, beta }: Factors<T>,
) {
    let (a, b) = (*a, columns.t());
    assert!(c.rows() <= a.rows() && c.cols() <= b.cols() && a.cols() == b.rows());
    vectorised!(simd => for row in 0..c.rows() {
        for cols in cuts(c.cols(), Vector::<T, S>::LANES) {
            let places = &mut c.row_mut(row)[cols.clone()];
            let sums = row_times_strip(simd, a.band(row..row + 1), b.columns(cols));
            // SAFETY: these are the places.
            unsafe { sums.update_first(places.as_mut_ptr(), places.len(), alpha, beta) };
        }
    });
}

/// For a strip that is at most a vector wide.
#[inline(always)]
fn row_times_strip<T: Lane, S: Simd>(simd: S, row: MatRef<T>, strip: MatRef<T>) -> Vector<T, S> {
    assert!(strip.has_contiguous_rows() && row.size() == (1, strip.rows()));
    let leading = Leading::new(simd, strip.cols());
    let (mut a, _, a_step) = row.raw();
    let (mut b, b_step, _) = strip.raw();
    let mut sums = [Vector::zero(simd); WAYS];
    macro_rules! add_term {
        ($sum:expr) => {{
            // SAFETY: both have as many terms as are added, and the mask keeps to the columns.
            $sum = unsafe { Vector::splat(simd, *a).mul_add(leading.read(b), $sum) };
            (a, b) = (a.wrapping_offset(a_step), b.wrapping_offset(b_step));
        }};
    }
    for _ in 0..row.cols() / WAYS {
        for sum in &mut sums {
            add_term!(*sum);
        }
    }
    for _ in 0..row.cols() % WAYS {
        add_term!(sums[0]);
    }
    let [w, x, y, z] = sums;
    (w + x) + (y + z)
}
