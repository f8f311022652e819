//! The tests that keep a scheme's error relative to each row of A and column of B.

use super::{Real, larger};

/// How much smaller than the largest a row of A or a column of B may be.
pub(super) const SPREAD: f64 = 8.0;

/// The largest of these magnitudes, unless one is a NaN or an infinity.
#[inline]
pub(super) fn largest<T: Real>(magnitudes: impl IntoIterator<Item = T>) -> Option<f64> {
    let largest = magnitudes.into_iter().fold(T::zero(), larger);
    largest.is_within(T::max_value()).then(|| largest.into())
}

/// Whether these rows of A or columns of B are all of one size. Zero is not of any size.
#[inline]
pub(super) fn is_even<T: Real>(mut lines: impl Iterator<Item = T>, largest: f64) -> bool {
    lines.all(|size| size > T::zero() && size.into() >= largest / SPREAD)
}

/// Whether the large columns of A meet the large rows of B, so that the terms of the product are
/// about as large as the error bound supposes. `a` and `b` are the largest of each, and not 0.
#[inline]
pub(super) fn is_matched<T: Real>(cols_of_a: &[T], rows_of_b: &[T], [a, b]: [f64; 2]) -> bool {
    let pairs = cols_of_a.iter().zip(rows_of_b);
    let terms = pairs.map(|(&x, &y)| x.into() / a * (y.into() / b));
    terms.sum::<f64>() * SPREAD * SPREAD >= cols_of_a.len() as f64
}

/// Whether the product of these magnitudes, and of any few of them, is clear of overflow.
///
/// It must stay below the rounding unit of the largest number, so that it cannot tip over an entry
/// of C that it is added to.
#[inline]
pub(super) fn is_clear_of_overflow<T: Real>(factors: impl IntoIterator<Item = f64>) -> bool {
    let limit = T::max_value().into() * (T::epsilon().into() / 4.0);
    let divided =
        |room: f64, factor: f64| factor.is_within(room).then(|| room / larger(factor, 1.0));
    factors.into_iter().try_fold(limit, divided).is_some()
}

/// The same for underflow: even the rounding error of the product must be a normal number.
#[inline]
pub(super) fn is_clear_of_underflow<T: Real>(factors: impl IntoIterator<Item = f64>) -> bool {
    let limit = T::min_positive_value().into() / (T::epsilon().into() / 4.0);
    let divided = |least: f64, factor: f64| (factor > least).then(|| least / factor.min(1.0));
    factors.into_iter().try_fold(limit, divided).is_some()
}
