//! An oracle that shares nothing with the verifier: run a scheme on random 2 x 2 blocks modulo a
//! prime, and compare with the schoolbook product.

#![allow(dead_code, reason = "each test file uses a part of this")]

use mm_schemes::{BilinearMap, Coeff, Form, LinearProgram, Scheme, Shape, Stage};
use num_traits::ToPrimitive;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const PRIME: i64 = 1_000_000_007;

/// A 2 x 2 matrix of residues. These do not commute, so the order of factors is tested too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Block([i64; 4]);

impl Block {
    pub fn plus(self, other: Self) -> Self {
        Self([0, 1, 2, 3].map(|at| (self.0[at] + other.0[at]) % PRIME))
    }

    pub fn times(self, other: Self) -> Self {
        let x = self.0;
        let y = other.0;
        Self([0, 1, 2, 3].map(|at| (x[at & 2] * y[at & 1] + x[at | 1] * y[at | 2]) % PRIME))
    }

    pub fn scaled(self, coeff: &Coeff) -> Self {
        let value = coeff.to_rational().expect("an exact scheme");
        let [numerator, denominator] =
            [value.numer(), value.denom()].map(|x| (x % PRIME).to_i64().unwrap().rem_euclid(PRIME));
        let inverse = (0..30).rev().fold(1, |power, bit| {
            let square = power * power % PRIME;
            if (PRIME - 2) >> bit & 1 == 1 {
                square * denominator % PRIME
            } else {
                square
            }
        });
        Self(
            self.0
                .map(|entry| entry * numerator % PRIME * inverse % PRIME),
        )
    }
}

pub fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn blocks(count: usize, seed: u64) -> Vec<Block> {
    let mut random = random(seed);
    (0..count)
        .map(|_| Block([0; 4].map(|_| random.random_range(0..PRIME))))
        .collect()
}

/// Random A and B, and their product, each row by row.
pub fn problem(Shape { m, k, n }: Shape) -> [Vec<Block>; 3] {
    problem_from(Shape { m, k, n }, 0)
}

fn problem_from(Shape { m, k, n }: Shape, seed: u64) -> [Vec<Block>; 3] {
    let a = blocks(m * k, 2 * seed);
    let b = blocks(k * n, 2 * seed + 1);
    let entry = |at: usize| {
        (0..k).fold(Block::default(), |sum, j| {
            sum.plus(a[at / n * k + j].times(b[j * n + at % n]))
        })
    };
    let c = (0..m * n).map(entry).collect();
    [a, b, c]
}

/// The polynomial product if the result is the long vector, and otherwise the long one filtered by
/// the short.
pub fn convolution(long: Stage, a: &[Block], b: &[Block]) -> Vec<Block> {
    let mut c = vec![
        Block::default();
        if long == Stage::Output {
            a.len() + b.len() - 1
        } else {
            a.len().abs_diff(b.len()) + 1
        }
    ];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        let place = [i.checked_sub(j), j.checked_sub(i), Some(i + j)][long as usize];
        if let Some(sum) = place.and_then(|place| c.get_mut(place)) {
            *sum = sum.plus(a[i].times(b[j]));
        }
    }
    c
}

fn run(program: &LinearProgram, mut values: Vec<Block>) -> Vec<Block> {
    let value = |form: &Form, values: &[Block]| {
        form.terms()
            .iter()
            .fold(Block::default(), |sum, (variable, coeff)| {
                sum.plus(values[*variable].scaled(coeff))
            })
    };
    for sum in program.sums() {
        values.push(value(sum, &values));
    }
    program
        .outputs()
        .iter()
        .map(|form| value(form, &values))
        .collect()
}

pub fn apply(scheme: &Scheme, a: Vec<Block>, b: Vec<Block>) -> Vec<Block> {
    let left = run(scheme.program(Stage::Left), a);
    let right = run(scheme.program(Stage::Right), b);
    run(
        scheme.program(Stage::Output),
        left.iter().zip(right).map(|(x, y)| x.times(y)).collect(),
    )
}

/// Whether the scheme's programs give the products of random matrices.
pub fn multiplies(scheme: &Scheme) -> bool {
    let BilinearMap::Matrices(shapes) = scheme.map() else {
        return false;
    };
    let problems: Vec<_> = shapes
        .iter()
        .zip(0..)
        .map(|(&shape, seed)| problem_from(shape, seed))
        .collect();
    let [a, b, c] = [0, 1, 2].map(|side| {
        problems
            .iter()
            .flat_map(|problem| problem[side].clone())
            .collect()
    });
    apply(scheme, a, b) == c
}

/// Strassen's scheme with some products rescaled, so that it needs fractions.
pub const FRACTIONAL: &str = "
    p1 = (a11 + a22)/2 * (b11 + b22)
    p2 = (a21 + a22) * (3*b11)
    p3 = a11 * (b12 - b22)
    p4 = (-a22) * (b21 - b11)
    p5 = (a11 + a12) * b22
    p6 = (a21 - a11) * (b11 + b12)
    p7 = (0.25*a12 - 0.25*a22) * (b21 + b22)
    c11 = 2*p1 - p4 - p5 + 4*p7
    c12 = p3 + p5
    c21 = p2/3 - p4
    c22 = 2*p1 - 1/3*p2 + p3 + p6";
