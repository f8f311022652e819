//! Aggregation on blocks with one more row and column, chosen so that every line sums to zero. Most
//! corrections then vanish, at the price of dividing by N = n/2 + 1.
//!
//! The padding is a stage of shared sums. Expanded into the entries, the factors are dense.

use super::blocks::{Aggregate, Block, Quarters, aggregates, crossing, indices, quarters, sign};
use super::terms::{Grid, Terms};
use crate::{Coeff, Error, Form, Scheme, Stage, Verified};

/// Rank n^3/3 + 15n^2/4 + 32n/3 + 9, and 2496 at n = 16.
pub(crate) fn pan1982(n: usize, strassen: &Verified) -> Result<Scheme, Error> {
    with_strassen_corrections(n, strassen, false)
}

/// Rank n^3/3 + 15n^2/4 + 61n/6 + 8, by O. Schwartz and E. Zwecher (2025): on the diagonal, one
/// correction takes an aggregate in with it.
pub(crate) fn schwartz_zwecher(n: usize, strassen: &Verified) -> Result<Scheme, Error> {
    if n == 16 {
        return Err(Error::unreadable(
            "this family divides by n/2 - 8, so n cannot be 16; use `pan1982(16)`",
        ));
    }
    with_strassen_corrections(n, strassen, true)
}

/// A 2 x 2 matrix of forms.
type Square = [[Form; 2]; 2];

/// The corrections at each place of the blocks make a 2 x 2 product, which takes seven terms.
fn with_strassen_corrections(n: usize, strassen: &Verified, merges: bool) -> Result<Scheme, Error> {
    let mut terms = Terms::even(1, n)?;
    let len = n / 2 + 1;
    let plain = quarters(&mut terms, 0, len - 1);
    let matrices =
        [0, 1, 2].map(|side| padded(&mut terms, side, &plain[side], len - 1, Padding::Centred));
    aggregates(&mut terms, &matrices, len, |kind, half, [i, j, k]| {
        !(merges && kind == Aggregate::Mixed && half == 0 && i == j && j == k)
    });
    let minus_len = Coeff::from(-(len as i64));
    for [i, j] in indices(len) {
        let [a, b, d]: [Square; 3] = matrices.each_ref().map(|x| {
            x.each_ref()
                .map(|row| row.each_ref().map(|block| block.at(i, j)))
        });
        let g = if i == j {
            Coeff::fraction(len as i64 - 9, len as i64)
        } else {
            Coeff::ONE
        };
        let Some(over_g) = g.recip() else {
            for [p, q, r] in indices(2).filter(|[p, q, r]| p != q || q != r) {
                terms.push([
                    a[p][q].clone(),
                    b[r][p].clone(),
                    d[q][r].clone() * minus_len.clone(),
                ]);
            }
            continue;
        };
        let absorbed = d[0][1].clone() - d[0][0].clone() - d[1][0].clone();
        let [[a00, a01], [a10, a11]] = a;
        let [[b00, b01], [b10, b11]] = b;
        let [[d00, d01], [d10, d11]] = d;
        let mut x = [[a00, a10 * over_g.clone()], [a01, a11]];
        let mut y = [[b00, b10], [b01, b11 * g.clone()]];
        let mut z = [[d00 * g.clone(), d10], [d01, d11]];
        let mut absorbed = Some(absorbed).filter(|_| merges && i == j);
        if absorbed.is_some() {
            // In these bases, Strassen's first product has the factors of the aggregate that was
            // left out.
            let basis = |g: &Coeff| [[Coeff::MINUS_ONE, Coeff::ONE], [-g, Coeff::ZERO]];
            let inverse = |over_g: &Coeff| [[Coeff::ZERO, -over_g], [Coeff::ONE, -over_g]];
            x = times_left(&basis(&g), &x);
            y = times_right(&y, &basis(&Coeff::ONE));
            z = times_left(&inverse(&Coeff::ONE), &times_right(&z, &inverse(&over_g)));
        }
        let entries = [x.concat(), y.concat(), transposed(&z).concat()];
        for product in 0..strassen.rank() {
            let [x, y, z] = Stage::ALL.map(|stage| {
                strassen.factors(stage)[product].substituted(&entries[stage as usize])
            });
            terms.push([
                x,
                y,
                z * minus_len.clone() + absorbed.take().unwrap_or_default(),
            ]);
        }
    }
    terms.finish()
}

fn transposed<T: Clone>(square: &[[T; 2]; 2]) -> [[T; 2]; 2] {
    [0, 1].map(|row| [0, 1].map(|col| square[col][row].clone()))
}

fn times_left(left: &[[Coeff; 2]; 2], right: &Square) -> Square {
    left.each_ref()
        .map(|[x, y]| [0, 1].map(|col| right[0][col].scaled(x) + right[1][col].scaled(y)))
}

fn times_right(left: &Square, right: &[[Coeff; 2]; 2]) -> Square {
    transposed(&times_left(&transposed(right), &transposed(left)))
}

/// Rank (n^3 + 12n^2 + 11n)/3, by C.-E. Drevet, M. N. Islam and E. Schost. Only A needs a division.
pub(crate) fn drevet_islam_schost(n: usize) -> Result<Scheme, Error> {
    let mut terms = Terms::even(1, n)?;
    let m = n / 2;
    let plain = quarters(&mut terms, 0, m);
    let paddings = [Padding::Centred, Padding::Bordered, Padding::Zeros];
    let matrices = [0, 1, 2].map(|side| padded(&mut terms, side, &plain[side], m, paddings[side]));
    aggregates(&mut terms, &matrices, m + 1, |_, _, triple| {
        triple.iter().filter(|&&index| index == m).count() < 2
    });
    let [a, b, _] = &matrices;
    let d = &plain[2];
    for (blocks @ [p, q, r], at @ [i, j]) in
        indices(2).flat_map(|pqr| indices(m).map(move |at| (pqr, at)))
    {
        let weight = m as i64 + 1 - 9 * i64::from(i == j && p == q && q == r);
        let excess = crossing(d, blocks, at) + d[q][r].at(i, j) * weight.into();
        terms.push([a[p][q].at(i, j), b[r][p].at(i, j), -excess]);
    }
    for ([p, q], i) in indices(2).flat_map(|pq| (0..m).map(move |i| (pq, i))) {
        terms.push([
            a[p][0].at(i, m) + a[p][1].at(i, m),
            b[q][p].at(i, m),
            -d[q][p].col(i) * sign(p + q),
        ]);
        terms.push([
            a[p][q].at(m, i),
            b[0][p].at(m, i) - b[1][p].at(m, i),
            -d[p][q].row(i) * sign(q),
        ]);
    }
    terms.finish()
}

/// How a block gets its last column. Its last row then makes the columns sum to zero, except for
/// `Zeros`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Padding {
    /// A zero, and then each row has its mean taken away.
    Centred,
    /// Minus the sum of the row.
    Bordered,
    Zeros,
}

fn padded(
    terms: &mut Terms,
    side: usize,
    matrix: &Quarters,
    m: usize,
    padding: Padding,
) -> Quarters {
    let mut pad = |block: &Block| {
        let mut rows: Vec<Vec<Form>> = Vec::new();
        for i in 0..m {
            let (last, shift) = match padding {
                Padding::Centred => {
                    let shift = terms.share(side, block.row(i) * Coeff::fraction(-1, m as i64 + 1));
                    (shift.clone(), shift)
                }
                Padding::Bordered => (-block.row(i), Form::default()),
                Padding::Zeros => Default::default(),
            };
            rows.push(
                (0..m)
                    .map(|j| terms.share(side, block.at(i, j) + shift.clone()))
                    .chain([last])
                    .collect(),
            );
        }
        let above = if padding == Padding::Zeros {
            &[]
        } else {
            &rows[..]
        };
        let last = (0..=m)
            .map(|j| -terms.share(side, above.iter().map(|row| row[j].clone()).sum()))
            .collect();
        rows.push(last);
        Block::new(
            terms,
            side,
            m + 1,
            Grid::from_fn(m + 1, m + 1, |i, j| rows[i][j].clone()),
        )
    };
    matrix.each_ref().map(|row| row.each_ref().map(&mut pad))
}
