//! Several independent products at once, for fewer multiplications than they take apart.

use super::blocks::{Block, indices, quarters, sign};
use super::terms::{Grid, Terms};
use crate::{Coeff, Error, Form, Scheme, Shape};

/// The shapes of the two products.
pub(super) fn pair(shape @ Shape { m, k, n }: Shape) -> [Shape; 2] {
    [shape, Shape::new(k, n, m)]
}

/// An m x k x n product and a k x n x m one, in rank mkn + mk + kn + nm.
pub(crate) fn two(shape: Shape) -> Result<Scheme, Error> {
    let mut terms = Terms::new(&pair(shape))?;
    let [first, second] = [0, 1].map(|product| terms.matrices(product));
    aggregate_pair(&mut terms, shape, [&first, &second], |_| true);
    terms.finish()
}

/// Adds the terms `a[i][j] b[j][h] d[h][i] + u[j][h] v[h][i] w[i][j]` for each (i, j, h) that
/// `keep` takes.
pub(super) fn aggregate_pair(
    terms: &mut Terms,
    shape @ Shape { m, k, n }: Shape,
    [[a, b, d], [u, v, w]]: [&[Grid; 3]; 2],
    keep: impl Fn([usize; 3]) -> bool,
) {
    for [i, j, h] in shape.triples().filter(|&triple| keep(triple)) {
        terms.push([
            a.at(i, j) + u.at(j, h),
            b.at(j, h) + v.at(h, i),
            d.at(h, i) + w.at(i, j),
        ]);
    }
    // Each correction sums a line of each of two matrices, and many take the same line.
    let mut known = std::collections::BTreeMap::new();
    let mut lines = |terms: &mut Terms, side: usize, entries: Vec<[Form; 2]>| -> Form {
        let line = |matrix: usize| {
            entries
                .iter()
                .map(|pair| pair[matrix].clone())
                .sum::<Form>()
        };
        let shared = |line: Form| {
            known
                .entry((side, line.clone()))
                .or_insert_with(|| terms.share(side, line))
                .clone()
        };
        [line(0), line(1)].map(shared).into_iter().sum()
    };
    let pairs = |rows: usize, cols: usize| (0..rows * cols).map(move |at| (at / cols, at % cols));
    for (i, j) in pairs(m, k) {
        let y = lines(
            terms,
            1,
            (0..n)
                .filter(|&h| keep([i, j, h]))
                .map(|h| [b.at(j, h), v.at(h, i)])
                .collect(),
        );
        terms.push([-a.at(i, j), y, w.at(i, j)]);
    }
    for (j, h) in pairs(k, n) {
        let z = lines(
            terms,
            2,
            (0..m)
                .filter(|&i| keep([i, j, h]))
                .map(|i| [d.at(h, i), w.at(i, j)])
                .collect(),
        );
        terms.push([-u.at(j, h), b.at(j, h), z]);
    }
    for (h, i) in pairs(n, m) {
        let x = lines(
            terms,
            0,
            (0..k)
                .filter(|&j| keep([i, j, h]))
                .map(|j| [a.at(i, j), u.at(j, h)])
                .collect(),
        );
        terms.push([-x, v.at(h, i), d.at(h, i)]);
    }
}

/// A block with a sign.
type Signed<'a> = (&'a Block, Coeff);

/// Three n x n products, in rank n^3 + 18n^2. The aggregates also hold three whole products that
/// are not wanted, and the signs on the blocks cancel those in pairs.
pub(crate) fn three(n: usize) -> Result<Scheme, Error> {
    let mut terms = Terms::even(3, n)?;
    let m = n / 2;
    let [[a, b, d], [u, v, w], [x, y, z]] =
        [0, 1, 2].map(|product| quarters(&mut terms, product, m));
    for [p, q, r] in indices(2) {
        let plain = |block| (block, Coeff::ONE);
        let sides: [[Signed; 3]; 3] = [
            [(&a[p][q], sign(q + r)), plain(&u[r][p]), plain(&x[q][r])],
            [plain(&y[r][p]), (&b[q][r], sign(r + p)), plain(&v[p][q])],
            [plain(&w[q][r]), plain(&z[p][q]), (&d[r][p], sign(p + q))],
        ];
        let at = |(block, sign): &Signed, i, j| block.at(i, j) * sign.clone();
        for [i, j, k] in indices(m) {
            terms.push(
                sides
                    .each_ref()
                    .map(|[f, g, h]| at(f, i, j) + at(g, j, k) + at(h, k, i)),
            );
        }
        for (t, [i, j]) in (0..3).flat_map(|t| indices(m).map(move |at| (t, at))) {
            let [x, y, z] = sides.each_ref().map(|side| at(&side[t], i, j));
            let [x_lines, y_lines, z_lines] = sides.each_ref().map(|side| {
                let [(next, next_sign), (last, last_sign)] =
                    [1, 2].map(|step| side[(t + step) % 3].clone());
                next.row(j) * next_sign + last.col(i) * last_sign
            });
            terms.push([
                x.clone(),
                y.clone(),
                -(z.clone() * (m as i64).into() + z_lines),
            ]);
            terms.push([x, y_lines, -z.clone()]);
            terms.push([x_lines, y, -z]);
        }
    }
    terms.finish()
}
