//! Integers, residues, bits and big integers, against what people use for each.

#![allow(unsafe_code)]

use anyhow::Result;
use mm_benches::inputs::Float;
use mm_benches::shim::{Product, Words};
use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::{Matrix, Ring, modular};
use mm_timing::Size;
use nalgebra::{ClosedAddAssign, ClosedMulAssign, DMatrix, Scalar};
use num_bigint::{BigInt, BigUint};
use num_traits::AsPrimitive;

use crate::contest::{Contest, Role, Score, Setting};

/// A and B, with `per_word` columns in each entry.
pub fn operands<T>(
    Size([m, k, n]): Size,
    per_word: usize,
    entry: impl Fn(&mut fastrand::Rng) -> T,
) -> [Matrix<T>; 2] {
    let mut random = fastrand::Rng::with_seed(1);
    [(m, k), (k, n)].map(|(rows, cols)| {
        Matrix::from_fn(rows, cols.div_ceil(per_word), |_, _| entry(&mut random))
    })
}

/// Entries fill their type unless the setting says otherwise, so that segmentation cannot help.
pub fn integers<T: Ring + Copy + Scalar + ClosedAddAssign + ClosedMulAssign>(
    setting: &Setting,
) -> Result<Vec<Score>>
where
    i64: AsPrimitive<T>,
{
    let Size([m, k, n]) = setting.size;
    let [a, b] = &operands::<T>(setting.size, 1, |random| {
        (random.i64(..) >> (64 - setting.element.parameter)).as_()
    });
    let [x, y] = [a, b]
        .map(|matrix| DMatrix::from_row_slice(matrix.rows(), matrix.cols(), matrix.as_slice()));
    let mut contest = Contest::new(setting);
    let by_rows = |c: &DMatrix<T>| Some(Matrix::from_fn(c.nrows(), c.ncols(), |i, j| c[(i, j)]));
    contest.enter(
        "nalgebra",
        Role::Peer,
        DMatrix::zeros(m, n),
        move |c| x.mul_to(&y, c),
        by_rows,
    );
    match setting
        .openblas
        .map(|openblas| openblas.multiplier(setting.threads, [false; 2]))
        .transpose()?
    {
        Some(mut multiply) => {
            let floats = [
                f64::random(m, k, 1),
                f64::random(k, n, 2),
                f64::random(m, n, 3),
            ];
            contest.enter(
                "OpenBLAS",
                Role::Yardstick,
                floats,
                move |[a, b, c]| multiply(a, b, c),
                |_| None,
            );
        }
        None => contest.skip("OpenBLAS", "not installed"),
    }
    contest.enter_ours(a, b);
    contest.run(Matrix::eq)
}

pub fn enter_shim(
    contest: &mut Contest<Matrix<u64>>,
    setting: &Setting,
    name: &str,
    words: Words,
    operands: [&Matrix<u64>; 2],
    act: fn(&mut Product),
) -> Result<()> {
    let path = setting
        .arguments
        .peers
        .join(format!("{}.so", name.to_lowercase()));
    if !path.exists() {
        contest.skip(name, "not installed");
        return Ok(());
    }
    // SAFETY: the folder holds the shims under these names.
    match unsafe { Product::new(&path, setting.size, words, setting.threads, operands) }? {
        Some(product) => contest.enter(name, Role::Peer, product, act, |product| {
            Some(product.result())
        }),
        None => contest.skip(name, "it does not take this modulus"),
    }
    Ok(())
}

pub fn residues(setting: &Setting) -> Result<Vec<Score>> {
    let modulus = setting.element.parameter;
    let [a, b] = &operands(setting.size, 1, |random| random.u64(..modulus));
    let mut contest = Contest::new(setting);
    for name in ["FLINT", "FFLAS"] {
        enter_shim(
            &mut contest,
            setting,
            name,
            Words::Modulo(modulus),
            [a, b],
            Product::multiply,
        )?;
    }
    contest.enter_matrix("matmul", Role::Ours, |c| {
        modular::matmul(modulus, a.view(), b.view(), c.view_mut())
    });
    contest.run(Matrix::eq)
}

pub fn bits(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let [a, b] = operands(setting.size, 64, |random| random.u64(..));
    let [a, b] = &[(a, m, k), (b, k, n)]
        .map(|(words, rows, cols)| BitMatrix::from_words(rows, cols, |i, j| words[(i, j)]));
    let words =
        |x: &BitMatrix| Matrix::from_fn(x.rows(), x.cols().div_ceil(64), |i, j| x.word(i, j));
    let mut contest = Contest::new(setting);
    enter_shim(
        &mut contest,
        setting,
        "M4RI",
        Words::Bits,
        [&words(a), &words(b)],
        Product::multiply,
    )?;
    contest.enter(
        "matmul",
        Role::Ours,
        a.clone(),
        |c| *c = bits::matmul(a, b),
        move |c| Some(words(c)),
    );
    contest.enter(
        "boolean",
        Role::Ours,
        a.clone(),
        |c| *c = bits::boolean_matmul(a, b),
        |_| None,
    );
    contest.run(Matrix::eq)
}

pub fn big_integers(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let bits = setting.element.parameter;
    let [a, b] = &operands(setting.size, 1, |random| {
        let digits = (0..bits.div_ceil(32)).map(|_| random.u32(..)).collect();
        BigInt::from(BigUint::new(digits) >> (bits.next_multiple_of(32) - bits))
            * if random.bool() { 1 } else { -1 }
    });
    let mut contest = Contest::new(setting);
    // By reference, so it clones nothing.
    let entry = move |i, j| (0..k).map(|p| &a[(i, p)] * &b[(p, j)]).sum();
    contest.enter_matrix("naive", Role::Peer, move |c| {
        *c = Matrix::from_fn(m, n, entry)
    });
    contest.enter_ours(a, b);
    contest.run(Matrix::eq)
}
