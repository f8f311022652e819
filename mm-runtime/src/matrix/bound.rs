//! How large the entries of an integer product can be.

use num_traits::PrimInt;

use super::MatRef;

/// A bound on the magnitude of every entry of `a` times `b`, and of every partial sum of one.
pub(crate) fn entry_bound<T: PrimInt>(a: MatRef<T>, b: MatRef<T>) -> f64 {
    // The margin covers the rounding of this estimate.
    1.001 * a.cols() as f64 * largest_magnitude(a) as f64 * largest_magnitude(b) as f64
}

#[inline(always)]
fn largest_magnitude<T: PrimInt>(matrix: MatRef<T>) -> u128 {
    let widen = |(least, most): (T, T), &x: &T| (least.min(x), most.max(x));
    let (least, most) = matrix.fold_entries((T::zero(), T::zero()), widen);
    let below = least.to_i128().map_or(u128::MAX, i128::unsigned_abs);
    below.max(most.to_u128().unwrap_or(u128::MAX))
}
