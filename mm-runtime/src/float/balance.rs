//! The tests that keep a scheme's error relative to each row of A and column of B.

use super::{Real, larger};

/// How much smaller than the largest a row of A or a column of B may be.
const SPREAD: f64 = 8.0;

/// The largest of these magnitudes, unless one is a NaN or an infinity.
#[inline]
pub(super) fn largest<T: Real>(magnitudes: impl IntoIterator<Item = T>) -> Option<f64> {
    let largest = magnitudes.into_iter().fold(T::zero(), larger);
    largest.is_within(T::max_value()).then(|| largest.into())
}

/// Whether these rows of A or columns of B are all of one size. Zero is not of any size.
#[inline]
pub(crate) fn is_even<T: Real>(mut lines: impl Iterator<Item = T>, largest: f64) -> bool {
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

/// The same tests for small arrays, with no allocation and no rescaling. If they pass, the largest
/// entries.
///
/// `growth` bounds every value within the scheme, over the product of those.
#[inline]
pub(crate) fn safe_sizes<T: Real, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    growth: f64,
) -> Option<[f64; 2]> {
    let (rows_of_a, cols_of_a) = by_lines(a);
    let (rows_of_b, cols_of_b) = by_lines(b);
    let sizes @ [x, y] = [largest(rows_of_a)?, largest(cols_of_b)?];
    let is_safe = is_clear_of_overflow::<T>([x, y, growth])
        && is_clear_of_underflow::<T>(sizes)
        && is_even(rows_of_a.into_iter(), x)
        && is_even(cols_of_b.into_iter(), y)
        && is_matched(&cols_of_a, &rows_of_b, sizes);
    is_safe.then_some(sizes)
}

/// The largest magnitude in each row and in each column.
#[inline]
fn by_lines<T: Real, const ROWS: usize, const COLS: usize>(
    matrix: &[[T; COLS]; ROWS],
) -> ([T; ROWS], [T; COLS]) {
    let mut rows = [T::zero(); ROWS];
    let mut cols = [T::zero(); COLS];
    for (along, row) in rows.iter_mut().zip(matrix) {
        for (down, entry) in cols.iter_mut().zip(row) {
            *along = larger(*along, entry.abs());
            *down = larger(*down, entry.abs());
        }
    }
    (rows, cols)
}
