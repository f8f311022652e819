//! The classical product of arrays or of their blocks, by the best kernel for the element and the
//! shape. Each matrix is stored by rows, with no gaps.

#[cfg(feature = "std")]
use super::tuned;
use crate::element::known;
use crate::element::ring::{self, Ring};
use crate::matrix::{Shape, Sides};
use crate::tuning::arrays::LOOP_MIN_SIDE;

#[inline(always)]
pub(super) fn classical<T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) {
    #[cfg(feature = "std")]
    if tuned::multiply::<T, Z>(a, b, c) {
        return;
    }
    if const { prefers_row_sums(Z::SHAPE, size_of::<T>()) } && is_number::<T>() {
        return row_sums::<T, Z>(a, b, c);
    }
    inner_products::<T, Z>(a, b, c);
}

/// Whether the i-k-j loop beats i-j-k on numbers of this size that no kernel has taken.
const fn prefers_row_sums(shape: Shape, bytes: usize) -> bool {
    // Long inner products of bytes or words are vectorised at a loss, and those of wider integers
    // walk down columns that leave the cache.
    let has_long_sums =
        matches!(bytes, 1 | 8..) && shape.k > LOOP_MIN_SIDE && 4 * shape.k > shape.n;
    has_long_sums || !cfg!(feature = "std") && shape.n >= LOOP_MIN_SIDE
}

#[inline(always)]
fn is_number<T: Ring>() -> bool {
    known::is_float::<T>() || known::is_machine_integer::<T>()
}

/// The i-j-k loop.
#[inline(always)]
fn inner_products<T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) {
    let Shape { m, k, n } = Z::SHAPE;
    let a = &a[..m * k];
    let b = &b[..k * n];
    let c = &mut c[..m * n];
    for i in 0..m {
        for j in 0..n {
            c[i * n + j] = inner_product::<T, Z>(a, b, i, j);
        }
    }
}

/// One entry of the product.
#[inline(always)]
pub(super) fn inner_product<T: Ring, Z: Sides>(a: &[T], b: &[T], i: usize, j: usize) -> T {
    let Shape { k, n, .. } = Z::SHAPE;
    let term = |p: usize| ring::mul(a[i * k + p].clone(), b[p * n + j].clone());
    // Numbers start from zero as the plain loop does, which clears the sign of -0. Other types are
    // spared that sum.
    let first = usize::from(k > 0 && !is_number::<T>());
    let mut sum = if first == 0 { T::zero() } else { term(0) };
    for p in first..k {
        sum = ring::add(sum, term(p));
    }
    sum
}

/// The i-k-j loop.
#[inline(always)]
fn row_sums<T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) {
    let Shape { m, k, n } = Z::SHAPE;
    for i in 0..m {
        let sums = &mut c[i * n..][..n];
        sums.fill(T::zero());
        for p in 0..k {
            let factor = a[i * k + p].clone();
            for (sum, entry) in sums.iter_mut().zip(&b[p * n..][..n]) {
                *sum = ring::add(sum.clone(), ring::mul(factor.clone(), entry.clone()));
            }
        }
    }
}
