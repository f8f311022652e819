//! The tests that operands must pass before a fast scheme runs on them.

use super::scales::scan_by_entry;
use super::{Real, larger};
use crate::MatRef;

/// How much smaller than the largest a row of A or a column of B may be.
const SPREAD: f64 = 8.0;

/// What a scheme asks of the sizes of its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Headroom {
    /// How much larger than the products of the entries a value can grow within the scheme.
    pub growth: f64,
    /// Whether they must be scaled to about 1, since they are to be added to those of other products.
    pub near_one: bool,
}

impl Headroom {
    #[inline]
    pub fn of(growth: f64) -> Self {
        Self { growth, near_one: false }
    }
}

#[inline]
pub(super) fn largest<T: Real>(magnitudes: &[T]) -> f64 {
    magnitudes.iter().copied().fold(T::zero(), larger).into()
}

/// Whether these rows of A or columns of B are all of one size. Zero is not of any size.
#[inline]
pub(crate) fn is_even<T: Real>(mut lines: impl Iterator<Item = T>, largest: f64) -> bool {
    lines.all(|size| size > T::zero() && size.into() * SPREAD >= largest)
}

/// Whether the large columns of A meet the large rows of B, so that the terms of the product are
/// about as large as the error bound supposes.
#[inline]
pub(super) fn is_matched<T: Real>(cols_of_a: &[T], rows_of_b: &[T], [a, b]: [f64; 2]) -> bool {
    let terms = cols_of_a.iter().zip(rows_of_b).map(|(&x, &y)| x.into() / a * (y.into() / b));
    terms.sum::<f64>() * SPREAD * SPREAD >= cols_of_a.len() as f64
}

/// Whether operands with these largest entries keep every value clear of overflow and underflow.
///
/// Values stay below the rounding unit of the largest number, so they cannot tip over an entry of C
/// that they are added to.
#[inline]
pub(super) fn is_in_range<T: Real>([a, b]: [f64; 2], headroom: Headroom) -> bool {
    let unit: f64 = T::epsilon().into() / 4.0;
    let highest = larger(a, 1.0) * larger(b, 1.0) * headroom.growth;
    highest < T::max_value().into() * unit && a.min(1.0) * b.min(1.0) > T::min_positive_value().into() / unit
}

/// The same tests for small arrays, with no allocation and no rescaling. If they pass, the largest entries.
#[inline]
pub(crate) fn safe_sizes<T: Real, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    headroom: Headroom,
) -> Option<[f64; 2]> {
    let zero = T::zero();
    let (mut rows_of_a, mut cols_of_a, mut rows_of_b, mut cols_of_b) =
        ([zero; M], [zero; K], [zero; K], [zero; N]);
    scan_by_entry(MatRef::from_row_major(a.as_flattened(), M, K), None, &mut rows_of_a, &mut cols_of_a);
    scan_by_entry(MatRef::from_row_major(b.as_flattened(), K, N), None, &mut rows_of_b, &mut cols_of_b);
    let sizes = [largest(&rows_of_a), largest(&cols_of_b)];
    let is_safe = is_in_range::<T>(sizes, headroom)
        && is_even(rows_of_a.into_iter(), sizes[0])
        && is_even(cols_of_b.into_iter(), sizes[1])
        && is_matched(&cols_of_a, &rows_of_b, sizes);
    is_safe.then_some(sizes)
}
