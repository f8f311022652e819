//! Leaves that halve the multiplications, for elements that commute.
//!
//! Both rest on `(a + b')(a' + b) = ab + a'b' + aa' + bb'`, where the last two terms depend only on
//! the row and only on the column. They mix entries of A and B, so they cannot work on blocks.

use super::{Panels, Target};
use crate::MatRef;
use crate::element::ring::{self, Ring};
use crate::scheme::Leaf;

pub(super) fn multiply<T: Ring>(leaf: Leaf<T>, a: MatRef<T>, b: Panels<T>, target: Target<T>) {
    let Target { mut c, update } = target;
    let m = c.rows();
    let k = a.cols();
    let n = c.cols();
    let a = |i: usize, p: usize| a[(i, p)].clone();
    let b = |p: usize, j: usize| b.get(p, j).clone();
    let over_pairs = |term: &dyn Fn(usize, usize) -> T| {
        let terms = (0..k / 2).map(|pair| term(2 * pair, 2 * pair + 1));
        terms.reduce(ring::add).unwrap_or_else(T::zero)
    };
    let mixed = |i: usize, j: usize, mix: fn(T, T) -> T| {
        over_pairs(&|p, q| ring::mul(mix(a(i, p), b(q, j)), mix(a(i, q), b(p, j))))
    };
    let mut finish = |i: usize, j: usize, paired: T| {
        let odd = (k % 2 == 1).then(|| ring::mul(a(i, k - 1), b(k - 1, j)));
        update.apply(&mut c[(i, j)], odd.into_iter().fold(paired, ring::add));
    };

    // What each row and each column adds to its mixed products.
    let mut by_row = Vec::new();
    let mut by_col = Vec::new();
    if let Leaf::Waksman(half) = leaf {
        // Along the first row and column, mixing with both signs parts an entry from its excess.
        let mut excess = |i, j| {
            let plus = mixed(i, j, ring::add);
            let excess = half(ring::add(plus.clone(), mixed(i, j, ring::sub)));
            finish(i, j, ring::sub(plus, excess.clone()));
            excess
        };
        by_row.extend((0..m).map(|i| excess(i, 0)));
        by_col.push(T::zero());
        by_col.extend((1..n).map(|j| ring::sub(excess(0, j), by_row[0].clone())));
    } else {
        by_row.extend((0..m).map(|i| over_pairs(&|p, q| ring::mul(a(i, p), a(i, q)))));
        by_col.extend((0..n).map(|j| over_pairs(&|p, q| ring::mul(b(p, j), b(q, j)))));
    }
    let done = usize::from(matches!(leaf, Leaf::Waksman(_)));
    for (i, row) in by_row.iter().enumerate().skip(done) {
        for (j, col) in by_col.iter().enumerate().skip(done) {
            let less_row = ring::sub(mixed(i, j, ring::add), row.clone());
            finish(i, j, ring::sub(less_row, col.clone()));
        }
    }
}
