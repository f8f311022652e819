//! Leaves that halve the multiplications, for elements that commute.
//!
//! Both rest on `(a + b')(a' + b) = ab + a'b' + aa' + bb'`, where the last two terms depend only on the row
//! and only on the column. They mix entries of A and B, so they cannot work on blocks.

use super::{Panels, Update};
use crate::element::ring::{self, Ring};
use crate::scheme::Leaf;
use crate::{MatMut, MatRef};

/// Whether pairing the terms saves any multiplication.
pub(super) fn saves(rows: usize, depth: usize, cols: usize) -> bool {
    depth >= 2 && rows >= 2 && cols >= 2
}

pub(super) fn multiply<T: Ring>(
    leaf: Leaf<T>,
    a: MatRef<T>,
    b: Panels<T>,
    mut c: MatMut<T>,
    update: Update<T>,
) {
    let (rows, depth, cols) = (c.rows(), a.cols(), c.cols());
    let over_pairs = |term: &dyn Fn(usize, usize) -> T| {
        (0..depth / 2)
            .map(|pair| term(2 * pair, 2 * pair + 1))
            .reduce(ring::add)
            .unwrap_or_else(T::zero)
    };
    let mixed = |i: usize, j: usize, mix: fn(T, T) -> T| {
        let factor = |p, q| mix(a[(i, p)].clone(), b.get(q, j).clone());
        over_pairs(&|p, q| ring::mul(factor(p, q), factor(q, p)))
    };
    let mut finish = |i: usize, j: usize, paired: T| {
        let odd = (depth % 2 == 1)
            .then(|| ring::mul(a[(i, depth - 1)].clone(), b.get(depth - 1, j).clone()));
        update.apply(&mut c[(i, j)], odd.into_iter().fold(paired, ring::add));
    };

    // What each row and each column adds to its mixed products, and how many of them are done already.
    let (by_row, by_col, done): (Vec<T>, Vec<T>, _) = if let Leaf::Waksman(half) = leaf {
        // Along the first row and column, mixing with both signs parts an entry from its excess.
        let mut excess = |i, j| {
            let plus = mixed(i, j, ring::add);
            let excess = half(ring::add(plus.clone(), mixed(i, j, ring::sub)));
            finish(i, j, ring::sub(plus, excess.clone()));
            excess
        };
        let by_row: Vec<T> = (0..rows).map(|i| excess(i, 0)).collect();
        let by_col = (1..cols).map(|j| ring::sub(excess(0, j), by_row[0].clone()));
        let by_col = std::iter::once(T::zero()).chain(by_col).collect();
        (by_row, by_col, 1)
    } else {
        let by_row =
            (0..rows).map(|i| over_pairs(&|p, q| ring::mul(a[(i, p)].clone(), a[(i, q)].clone())));
        let by_col = (0..cols)
            .map(|j| over_pairs(&|p, q| ring::mul(b.get(p, j).clone(), b.get(q, j).clone())));
        (by_row.collect(), by_col.collect(), 0)
    };
    for (i, row) in by_row.iter().enumerate().skip(done) {
        for (j, col) in by_col.iter().enumerate().skip(done) {
            finish(
                i,
                j,
                ring::sub(ring::sub(mixed(i, j, ring::add), row.clone()), col.clone()),
            );
        }
    }
}
