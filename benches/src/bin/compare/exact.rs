//! Residues, bits and big integers, against what people use for each.

#![allow(unsafe_code)]

use std::iter::zip;

use anyhow::Result;
use mm_benches::shim::{Product, Words};
use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::{Matrix, matmul, modular};
use mm_timing::Size;
use num_bigint::{BigInt, BigUint};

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
    contest.enter_yardstick();
    contest.enter_matrix("matmul", Role::Ours, |c| {
        modular::matmul(modulus, a.view(), b.view(), c.view_mut())
    });
    contest.run(Matrix::eq)
}

pub fn words(x: &BitMatrix) -> Matrix<u64> {
    Matrix::from_fn(x.rows(), x.cols().div_ceil(64), |i, j| x.word(i, j))
}

pub fn bits(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let [a, b] = operands(setting.size, 64, |random| random.u64(..));
    let [a, b] = &[(a, m, k), (b, k, n)]
        .map(|(words, rows, cols)| BitMatrix::from_words(rows, cols, |i, j| words[(i, j)]));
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
    let Size([m, _, n]) = setting.size;
    let bits = setting.element.parameter;
    let [a, b] = &operands(setting.size, 1, |random| {
        let digits = (0..bits.div_ceil(32)).map(|_| random.u32(..)).collect();
        BigInt::from(BigUint::new(digits) >> (bits.next_multiple_of(32) - bits))
            * if random.bool() { 1 } else { -1 }
    });
    let mut contest = Contest::new(setting);
    let len = (bits as usize + 1).div_ceil(64);
    let [x, y] = &[a, b].map(|x| in_words(x, len));
    enter_shim(
        &mut contest,
        setting,
        "fmpz",
        Words::Integers(len),
        [x, y],
        Product::multiply,
    )?;
    contest.enter(
        "matmul",
        Role::Ours,
        Matrix::zeros(m, n),
        |c| matmul(a, b, c),
        move |c| Some(in_words(c, 2 * len + 1)),
    );
    contest.run(Matrix::eq)
}

/// As [`Words::Integers`] has them.
fn in_words(x: &Matrix<BigInt>, len: usize) -> Matrix<u64> {
    let whole = BigInt::from(1) << (64 * len);
    let mut words = Matrix::zeros(x.rows(), x.cols() * len);
    for (places, entry) in zip(words.as_mut_slice().chunks_mut(len), x.as_slice()) {
        let positive = entry + &whole;
        zip(places, positive.iter_u64_digits()).for_each(|(place, word)| *place = word);
    }
    words
}
