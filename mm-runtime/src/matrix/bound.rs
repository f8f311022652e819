//! How large the entries of an integer product can be.

use num_traits::PrimInt;

use super::MatRef;

/// A bound on the magnitude of every entry of `a` times `b`, and of every partial sum of one.
pub(crate) fn entry_bound<T: PrimInt>(a: MatRef<T>, b: MatRef<T>) -> f64 {
    // The margin covers the rounding of this estimate.
    1.001 * a.cols() as f64 * largest(a) * largest(b)
}

fn largest<T: PrimInt>(matrix: MatRef<T>) -> f64 {
    let (least, most) = matrix.fold_entries((T::zero(), T::zero()), |(least, most), &x| {
        (least.min(x), most.max(x))
    });
    [least, most]
        .map(|x| x.to_f64().map_or(f64::INFINITY, f64::abs))
        .into_iter()
        .fold(0.0, f64::max)
}
