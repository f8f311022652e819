//! Schemes for disjoint products that are right only as lambda goes to 0.

use super::disjoint::pair;
use super::terms::{Grid, Terms};
use crate::{Coeff, Error, Form, Scheme, Shape};

/// An m x k x n product and a k x n x m one, in border rank mkn + mk + kn. The third kind of
/// correction is left out, since it is a multiple of lambda.
pub(crate) fn two(shape @ Shape { m, k, n }: Shape) -> Result<Scheme, Error> {
    let mut terms = Terms::new(&pair(shape))?;
    let lambda = Coeff::lambda;
    let [[a, b, d], [u, v, w]] = [0, 1].map(|product| terms.matrices(product));
    let y = |i, j, h| b.at(j, h) + v.at(h, i) * lambda(1);
    let z = |i, j, h| d.at(h, i) + w.at(i, j) * lambda(-2);
    for [i, j, h] in shape.triples() {
        terms.push([a.at(i, j) + u.at(j, h) * lambda(1), y(i, j, h), z(i, j, h)]);
    }
    for j in 0..k {
        for i in 0..m {
            terms.push([
                a.at(i, j),
                (0..n).map(|h| y(i, j, h)).sum(),
                -w.at(i, j) * lambda(-2),
            ]);
        }
        for h in 0..n {
            terms.push([
                u.at(j, h),
                b.at(j, h),
                -(0..m).map(|i| z(i, j, h)).sum::<Form>() * lambda(1),
            ]);
        }
    }
    terms.finish()
}

/// A. Schönhage's outer product of m by n entries, with an inner product of (m - 1)(n - 1) terms
/// for one more multiplication.
pub(crate) fn schonhage(m: usize, n: usize) -> Result<Scheme, Error> {
    if m.min(n) < 2 {
        return Err(Error::unreadable(format!(
            "this family needs m and n from 2 up, and they are {m} and {n}"
        )));
    }
    let rows = m - 1;
    let cols = n - 1;
    let lambda = Coeff::lambda;
    let mut terms = Terms::new(&[Shape::new(m, 1, n), Shape::new(1, rows * cols, 1)])?;
    let [[a, b, d], [u, v, w]] = [0, 1].map(|product| terms.matrices(product));
    // The columns of the first and the rows of the second sum to zero, which cancels their cross
    // terms.
    let u = Grid::from_fn(m, n, |i, h| match (i < rows, h < cols) {
        (true, true) => u.at(0, i * cols + h),
        (false, true) => -(0..rows).map(|i| u.at(0, i * cols + h)).sum::<Form>(),
        (_, false) => Form::default(),
    });
    let v = Grid::from_fn(m, n, |i, h| match (i < rows, h < cols) {
        (true, true) => v.at(i * cols + h, 0),
        (true, false) => -(0..cols).map(|h| v.at(i * cols + h, 0)).sum::<Form>(),
        (false, _) => Form::default(),
    });
    let w = w.at(0, 0) * lambda(-2);
    for (i, h) in (0..m * n).map(|at| (at / n, at % n)) {
        terms.push([
            a.at(i, 0) + u.at(i, h) * lambda(1),
            b.at(0, h) + v.at(i, h) * lambda(1),
            d.at(h, i) + w.clone(),
        ]);
    }
    terms.push([
        (0..m).map(|i| a.at(i, 0)).sum(),
        (0..n).map(|h| b.at(0, h)).sum(),
        -w,
    ]);
    terms.finish()
}
