//! What an annotated function of fixed size calls, around its unrolled code.

use std::any::Any;

use num_complex::Complex;

use crate::float::{Headroom, Real, is_safe_unscaled, larger};
use crate::kernel::Leaf;
use crate::ring::{self, Ring};
use crate::scheme::{Constant, Domain, Scalars};

/// Runs `code` on the operands, unless they are floats that a fast scheme cannot be trusted with.
///
/// `growth` bounds the factor by which the code enlarges a value; `None` is for classical code.
#[inline]
pub fn unrolled<
    D: Domain<T>,
    T: Ring,
    const M: usize,
    const K: usize,
    const N: usize,
    const CONSTANTS: usize,
>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    constants: [Constant; CONSTANTS],
    leaf: Leaf<T>,
    growth: Option<f64>,
    code: impl FnOnce(&Scalars<T>, [[T; K]; M], [[T; N]; K]) -> [[T; N]; M],
) -> [[T; N]; M] {
    if let Some(headroom) = growth.map(|growth| Headroom(growth * K as f64))
        && (is_risky::<f64, M, K, N>(a, b, headroom) || is_risky::<f32, M, K, N>(a, b, headroom))
    {
        let term = |i: usize, p: usize, j: usize| ring::mul(a[i][p].clone(), b[p][j].clone());
        return std::array::from_fn(|i| {
            std::array::from_fn(|j| (0..K).map(|p| term(i, p, j)).fold(T::zero(), ring::add))
        });
    }
    code(&Scalars { constants: &constants.map(D::evaluate), leaf }, a.clone(), b.clone())
}

/// The code of a product with a side of 0.
pub fn empty_product<T: Ring, const M: usize, const K: usize, const N: usize>(
    _: &Scalars<T>,
    _: [[T; K]; M],
    _: [[T; N]; K],
) -> [[T; N]; M] {
    std::array::from_fn(|_| std::array::from_fn(|_| T::zero()))
}

/// Whether the operands are arrays of `F` or of its complex numbers that fail the tests.
#[inline]
fn is_risky<F: Real, const M: usize, const K: usize, const N: usize>(
    a: &dyn Any,
    b: &dyn Any,
    headroom: Headroom,
) -> bool {
    if let (Some(a), Some(b)) =
        (a.downcast_ref::<[[Complex<F>; K]; M]>(), b.downcast_ref::<[[Complex<F>; N]; K]>())
    {
        let size = |z: Complex<F>| larger(z.re.abs(), z.im.abs());
        return !is_safe_unscaled(
            &a.map(|row| row.map(size)),
            &b.map(|row| row.map(size)),
            Headroom(2.0 * headroom.0),
        );
    }
    a.downcast_ref()
        .zip(b.downcast_ref())
        .is_some_and(|(a, b)| !is_safe_unscaled::<F, M, K, N>(a, b, headroom))
}
