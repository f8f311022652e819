//! A matrix of even side as four blocks, and the aggregates that Pan forms from them.

use super::terms::{Grid, Terms};
use crate::{Coeff, Form};

/// A square matrix, with the sums of its rows and columns.
#[derive(Clone)]
pub(super) struct Block {
    entries: Grid,
    rows: Vec<Form>,
    cols: Vec<Form>,
}

impl Block {
    /// The sums are shared on one side of the terms. Those that are never used cost nothing.
    pub fn new(terms: &mut Terms, side: usize, len: usize, entries: Grid) -> Self {
        let rows = (0..len)
            .map(|i| terms.share(side, (0..len).map(|j| entries.at(i, j)).sum()))
            .collect();
        let cols = (0..len)
            .map(|j| terms.share(side, (0..len).map(|i| entries.at(i, j)).sum()))
            .collect();
        Self {
            entries,
            rows,
            cols,
        }
    }

    pub fn at(&self, row: usize, col: usize) -> Form {
        self.entries.at(row, col)
    }

    pub fn row(&self, row: usize) -> Form {
        self.rows[row].clone()
    }

    pub fn col(&self, col: usize) -> Form {
        self.cols[col].clone()
    }
}

/// By block row and block column.
pub(super) type Quarters = [[Block; 2]; 2];

/// The blocks of A, B and D of one of the products, each `m` x `m`.
pub(super) fn quarters(terms: &mut Terms, product: usize, m: usize) -> [Quarters; 3] {
    let matrices = terms.matrices(product);
    [0, 1, 2].map(|side| {
        let block = |p: usize, q: usize| {
            Grid::from_fn(m, m, |i, j| matrices[side].at(p * m + i, q * m + j))
        };
        [0, 1].map(|p| [0, 1].map(|q| Block::new(terms, side, m, block(p, q))))
    })
}

/// -1 to this power.
pub(super) fn sign(power: usize) -> Coeff {
    if power.is_multiple_of(2) {
        Coeff::ONE
    } else {
        Coeff::MINUS_ONE
    }
}

/// Every index of `N` places, each below `len`.
pub(super) fn indices<const N: usize>(len: usize) -> impl Iterator<Item = [usize; N]> {
    (0..len.pow(N as u32))
        .map(move |at| std::array::from_fn(|place| at / len.pow((N - 1 - place) as u32) % len))
}

/// The sign-weighted sums of a row and a column that the aggregates leave beside `[i][j]` of block
/// (p, q).
pub(super) fn crossing(z: &Quarters, [p, q, r]: [usize; 3], [i, j]: [usize; 2]) -> Form {
    z[p][q].row(j) * sign(q + r) + z[r][p].col(i) * sign(p + r)
}

/// One of the two kinds of aggregate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aggregate {
    /// Three entries of one diagonal block. It is the same for each rotation of its indices.
    Cyclic,
    /// One entry from each of three blocks.
    Mixed,
}

/// Adds the aggregates of blocks of side `len` that `keep` takes, given their kind, half and
/// indices. Each is one product that holds three terms of the trace.
pub(super) fn aggregates(
    terms: &mut Terms,
    matrices @ [a, b, d]: &[Quarters; 3],
    len: usize,
    keep: impl Fn(Aggregate, usize, [usize; 3]) -> bool,
) {
    for (s, t) in [(0, 1), (1, 0)] {
        let cyclic = |x: &Quarters, [i, j, k]: [usize; 3]| -> Form {
            [x[s][s].at(i, j), x[s][s].at(j, k), x[s][s].at(k, i)]
                .into_iter()
                .sum()
        };
        let mixed = |x: &Quarters, [i, j, k]: [usize; 3]| -> Form {
            [x[s][t].at(k, i), -x[s][s].at(i, j), -x[t][s].at(j, k)]
                .into_iter()
                .sum()
        };
        for triple @ [i, j, k] in indices(len) {
            let is_first_rotation = i <= j && j < k || k < j && j <= i;
            if is_first_rotation && keep(Aggregate::Cyclic, s, triple) {
                terms.push(matrices.each_ref().map(|x| cyclic(x, triple)));
            }
            if keep(Aggregate::Mixed, s, triple) {
                terms.push([mixed(a, triple), mixed(b, [k, i, j]), mixed(d, [j, k, i])]);
            }
        }
    }
}
