//! Trilinear aggregation with integer coefficients: O(n^3) products that each hold several terms of
//! the trace, and O(n^2) that take away what else they hold.

use super::blocks::{Aggregate, Quarters, aggregates, crossing, indices, quarters, sign};
use super::disjoint::aggregate_pair;
use super::terms::{Grid, Terms};
use crate::{Coeff, Error, Form, Scheme, Shape};

/// Rank n^3/2 + 3n^2. The terms whose indices have an odd sum are taken as a second, disjoint
/// product.
pub(crate) fn pan1972(n: usize) -> Result<Scheme, Error> {
    let mut terms = Terms::even(1, n)?;
    let even = terms.matrices(0);
    let odd = even
        .each_ref()
        .map(|x| Grid::from_fn(n, n, |i, j| x.at((i + 1) % n, (j + 1) % n)));
    aggregate_pair(
        &mut terms,
        Shape::new(n, n, n),
        [&even, &odd],
        |[i, j, h]| (i + j + h) % 2 == 0,
    );
    terms.finish()
}

/// Rank (n^3 - 4n)/3 + 6n^2.
pub(crate) fn pan1978(n: usize) -> Result<Scheme, Error> {
    let mut terms = Terms::even(1, n)?;
    let m = n / 2;
    let matrices = quarters(&mut terms, 0, m);
    aggregates(&mut terms, &matrices, m, |kind, _, [i, j, k]| {
        kind == Aggregate::Cyclic || i != j || j != k
    });
    for turn in 0..3 {
        let [x, y, z] = turned(&matrices, turn);
        for (blocks @ [p, q, r], at @ [i, j]) in
            indices(2).flat_map(|pqr| indices(m).map(move |at| (pqr, at)))
        {
            let z_at = |p: usize, q: usize| z[p][q].at(i, j);
            let mut excess =
                crossing(z, blocks, at) + z_at(q, r) * count(m * usize::from(turn == 0));
            if i == j {
                excess = excess
                    - z_at(p, q) * sign(q + r)
                    - z_at(r, p) * sign(p + r)
                    - z_at(p, p) * count(usize::from(q == r && q != p))
                    - z_at(q, r)
                        * count(usize::from(turn == 0) * (1 + usize::from(p == q && q == r)));
            }
            terms.push(turned_back(
                [x[p][q].at(i, j), y[r][p].at(i, j), -excess],
                turn,
            ));
        }
    }
    terms.finish()
}

/// Rank n^3/3 + 9n^2/2 - n/3: the corrections go three at a time where they went four.
pub(crate) fn pan1980(n: usize) -> Result<Scheme, Error> {
    let mut terms = Terms::even(1, n)?;
    let m = n / 2;
    let matrices = quarters(&mut terms, 0, m);
    aggregates(&mut terms, &matrices, m, |_, _, _| true);
    for (turn, p) in (0..3).flat_map(|turn| [(turn, 0), (turn, 1)]) {
        let [x, y, z] = turned(&matrices, turn);
        let t = 1 - p;
        for [i, j] in indices(m) {
            let x0 = x[p][p].at(i, j);
            let y0 = y[p][p].at(i, j);
            let x1 = x0.clone() + x[p][t].at(i, j);
            let y1 = y0.clone() - y[t][p].at(i, j);
            let corrections = [
                (x0, y1.clone(), z[p][p].row(j) + z[p][t].row(j)),
                (x1.clone(), y0, z[p][p].col(i) - z[t][p].col(i)),
                (x1, y1, z[t][p].col(i) - z[p][t].row(j)),
            ];
            for ((x, y, lines), [everywhere, on_diagonal]) in
                corrections.into_iter().zip(WEIGHTS[turn][p])
            {
                let weighted = |weights: [i64; 4]| -> Form {
                    indices(2)
                        .zip(weights)
                        .map(|([p, q], weight)| z[p][q].at(i, j) * weight.into())
                        .sum()
                };
                let excess = lines + weighted(everywhere) * count(m)
                    - weighted(on_diagonal) * count(9 * usize::from(i == j));
                terms.push(turned_back([x, y, -excess], turn));
            }
        }
    }
    terms.finish()
}

/// For each turn, half and correction of `pan1980`: the weights of the four blocks of the third
/// matrix, at every entry and on the diagonal.
#[rustfmt::skip]
const WEIGHTS: [[[[[i64; 4]; 2]; 3]; 2]; 3] = {
    const NONE: [i64; 4] = [0; 4];
    [
        [[[NONE,          NONE],         [[0, 1, 1, 0], NONE],          [[0, -1, 0, 0], NONE]],
         [[NONE,          [0, 1, 0, 0]], [[0, 1, 1, 0], [0, 1, 0, 0]],  [[0, 0, -1, 0], [0, -1, 0, 0]]]],
        [[[[1, 0, -1, 0], NONE],         [NONE,         [0, 0, 1, 0]],  [[0, 0, 1, 0],  NONE]],
         [[[0, -1, 0, 1], [0, 0, 0, 1]], [NONE,         NONE],          [[0, 1, 0, 0],  NONE]]],
        [[[NONE,          [1, 0, 0, 0]], [NONE,         [0, -1, 0, 0]], [NONE,          [0, 1, 0, 0]]],
         [[NONE,          NONE],         [NONE,         NONE],          [NONE,          NONE]]],
    ]
};

fn count(value: usize) -> Coeff {
    (value as i64).into()
}

/// The trace is the same for ABD, BDA and DAB, and the corrections come in those three turns.
fn turned(matrices: &[Quarters; 3], turn: usize) -> [&Quarters; 3] {
    [0, 1, 2].map(|place| &matrices[(place + turn) % 3])
}

fn turned_back(mut term: [Form; 3], turn: usize) -> [Form; 3] {
    term.rotate_right(turn);
    term
}
