//! Products of integers with every side so short that a vector kernel would not repay its call.

use super::{Beta, Target};
use crate::MatRef;
use crate::element::ring::{self, Ring};
use crate::tuning::TINY_INTEGER_SIDE;

/// It is inlined, since even handing the matrices to a function would halve its speed at 2 x 2.
///
/// # Panics
///
/// If there are no terms, or more than [`TINY_INTEGER_SIDE`].
#[inline(always)]
pub(crate) fn multiply<T: Ring + Copy>(a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
    const { assert!(TINY_INTEGER_SIDE == 6) };
    match a.cols() {
        1 => by_columns::<T, 1>(a, b, target),
        2 => by_columns::<T, 2>(a, b, target),
        3 => by_columns::<T, 3>(a, b, target),
        4 => by_columns::<T, 4>(a, b, target),
        5 => by_columns::<T, 5>(a, b, target),
        _ => by_columns::<T, 6>(a, b, target),
    }
}

/// A column of B stays in registers while the rows of A pass.
#[inline(always)]
fn by_columns<T: Ring + Copy, const TERMS: usize>(a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
    let Target { mut c, update } = target;
    // This spares the loops their checks.
    assert!(a.size() == (c.rows(), TERMS) && b.size() == (TERMS, c.cols()));
    // Tests for 0 and 1 would take longer than multiplying by them.
    let alpha = update.alpha.add_to(None, T::one());
    let beta = match update.beta {
        Beta::Zero => T::zero(),
        Beta::One => T::one(),
        Beta::Other(&beta) => beta,
    };
    // Closures would not always be inlined into a large caller.
    for j in 0..c.cols() {
        let mut column = [alpha; TERMS];
        for (p, entry) in column.iter_mut().enumerate() {
            *entry = ring::mul(alpha, b[(p, j)]);
        }
        for i in 0..c.rows() {
            let mut sum = ring::mul(beta, c[(i, j)]);
            for (p, &entry) in column.iter().enumerate() {
                sum = ring::add(sum, ring::mul(a[(i, p)], entry));
            }
            c[(i, j)] = sum;
        }
    }
}
