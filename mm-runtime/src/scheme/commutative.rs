//! Leaves that halve the multiplications, for elements that commute.
//!
//! Both rest on `(a + b')(a' + b) = ab + a'b' + aa' + bb'`, where the last two terms depend only on
//! the row and only on the column. They mix entries of A and B, so they cannot work on blocks.

use super::Leaf;
use crate::element::ring::{self, Ring};
use crate::matrix::Shape;

/// Hands each entry of the product to `store`, for a shape with no side below 2. `lines` is scratch
/// of m + n elements.
#[inline]
pub(crate) fn multiply<T: Ring>(
    leaf: Leaf<T>,
    Shape { m, k, n }: Shape,
    a: impl Fn(usize, usize) -> T,
    b: impl Fn(usize, usize) -> T,
    mut store: impl FnMut(usize, usize, T),
    lines: &mut [T],
) {
    let mixed = |i: usize, j: usize, mix: fn(T, T) -> T| {
        over_pairs(k, |p, q| {
            ring::mul(mix(a(i, p), b(q, j)), mix(a(i, q), b(p, j)))
        })
    };
    let mut finish = |i: usize, j: usize, paired: T| {
        let odd = (k % 2 == 1).then(|| ring::mul(a(i, k - 1), b(k - 1, j)));
        store(i, j, odd.into_iter().fold(paired, ring::add));
    };

    // What each row and each column adds to its mixed products.
    let (by_row, by_col) = lines[..m + n].split_at_mut(m);
    if let Leaf::Waksman(half) = leaf {
        // Along the first row and column, mixing with both signs parts an entry from its excess.
        let mut excess = |i, j| {
            let plus = mixed(i, j, ring::add);
            let excess = half(ring::add(plus.clone(), mixed(i, j, ring::sub)));
            finish(i, j, ring::sub(plus, excess.clone()));
            excess
        };
        (0..m).for_each(|i| by_row[i] = excess(i, 0));
        (1..n).for_each(|j| by_col[j] = ring::sub(excess(0, j), by_row[0].clone()));
    } else {
        (0..m).for_each(|i| by_row[i] = over_pairs(k, |p, q| ring::mul(a(i, p), a(i, q))));
        (0..n).for_each(|j| by_col[j] = over_pairs(k, |p, q| ring::mul(b(p, j), b(q, j))));
    }
    let done = usize::from(matches!(leaf, Leaf::Waksman(_)));
    for (i, row) in by_row.iter().enumerate().skip(done) {
        for (j, col) in by_col.iter().enumerate().skip(done) {
            let less_row = ring::sub(mixed(i, j, ring::add), row.clone());
            finish(i, j, ring::sub(less_row, col.clone()));
        }
    }
}

/// The sum of a term for each two places of `k`.
#[inline]
fn over_pairs<T: Ring>(k: usize, term: impl Fn(usize, usize) -> T) -> T {
    let terms = (0..k / 2).map(|pair| term(2 * pair, 2 * pair + 1));
    terms.reduce(ring::add).unwrap_or_else(T::zero)
}
