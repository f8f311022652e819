//! A scheme modulo 2, with each factor in one word.

use anyhow::Result;
use fastrand::Rng;
use mm_schemes::{Coeff, Form, Scheme, Shape, Stage, Verified};

/// A factor is an 8 x 8 matrix of bits, a byte for each row.
pub const LONGEST_SIDE: usize = 8;

const FIRST_ROW: u64 = 0xff;
const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;

/// Trilinear terms, in A (m x k), B (k x n) and D (n x m), so that the three factors are alike.
#[derive(Clone)]
pub struct Terms {
    pub shape: Shape,
    pub factors: [Vec<u64>; 3],
}

impl Terms {
    pub fn unit() -> Self {
        Self {
            shape: Shape::new(1, 1, 1),
            factors: [vec![1], vec![1], vec![1]],
        }
    }

    pub fn of(scheme: &Verified, shape: Shape) -> Result<Self> {
        let scheme = scheme.reduced_modulo_2()?.verify()?;
        let mut terms = Self {
            shape,
            factors: Default::default(),
        };
        for stage in Stage::ALL {
            let side = stage as usize;
            let bits = terms.bits(stage);
            let odd = |form: &Form| {
                form.terms()
                    .iter()
                    .filter(|(_, coeff)| coeff.modulo_2() == Some(Coeff::ONE))
                    .map(|(entry, _)| 1 << bits[*entry])
                    .sum::<u64>()
            };
            terms.factors[side] = scheme.factors(stage).iter().map(odd).collect();
        }
        Ok(terms)
    }

    pub fn rank(&self) -> usize {
        self.factors[0].len()
    }

    /// The rank, and then the number of coefficients that are 1.
    pub fn size(&self) -> (usize, u32) {
        (
            self.rank(),
            self.factors
                .iter()
                .flatten()
                .map(|factor| factor.count_ones())
                .sum(),
        )
    }

    /// The bit of each entry of A, B or C, row by row.
    pub fn bits(&self, stage: Stage) -> Vec<usize> {
        let (rows, cols) = self.shape.matrix(stage);
        let bit = |(row, col)| {
            if stage == Stage::Output {
                col * LONGEST_SIDE + row
            } else {
                row * LONGEST_SIDE + col
            }
        };
        (0..rows * cols)
            .map(|at| bit((at / cols, at % cols)))
            .collect()
    }

    /// A larger product, with the classical terms for what is new.
    pub fn grown(mut self, shape: Shape) -> Self {
        let old = std::mem::replace(&mut self.shape, shape);
        for [i, j, h] in shape
            .triples()
            .filter(|&[i, j, h]| i >= old.m || j >= old.k || h >= old.n)
        {
            for (factors, (row, col)) in self.factors.iter_mut().zip([(i, j), (j, h), (h, i)]) {
                factors.push(1 << (row * LONGEST_SIDE + col));
            }
        }
        self
    }

    /// Tries random changes of basis, and keeps those that add no coefficient.
    pub fn thin(&mut self, tries: usize, random: &mut Rng) {
        let mut size = self.size();
        for _ in 0..tries {
            let side = random.usize(..3);
            let length = self.shape.sides()[(side + 1) % 3];
            let from = random.usize(..length);
            let to = random.usize(..length);
            if from != to {
                self.shear(side, from, to);
                match self.size() {
                    new if new <= size => size = new,
                    _ => self.shear(side, from, to),
                }
            }
        }
    }

    /// Adds a column to another in one factor, and undoes that on the rows of the next. It is its
    /// own inverse.
    fn shear(&mut self, side: usize, from: usize, to: usize) {
        self.factors[side]
            .iter_mut()
            .for_each(|x| *x ^= (*x >> from & FIRST_COLUMN) << to);
        self.factors[(side + 1) % 3]
            .iter_mut()
            .for_each(|y| *y ^= (*y >> (8 * to) & FIRST_ROW) << (8 * from));
    }

    /// The verified scheme modulo 2.
    pub fn scheme(&self) -> Result<Verified> {
        let bits = Stage::ALL.map(|stage| self.bits(stage));
        let form = |side: usize, factor: u64| {
            (0..)
                .zip(&bits[side])
                .filter(|(_, bit)| factor >> **bit & 1 == 1)
                .map(|(entry, _)| (entry, Coeff::ONE))
                .collect()
        };
        let terms =
            (0..self.rank()).map(|term| [0, 1, 2].map(|side| form(side, self.factors[side][term])));
        Ok(Scheme::from_terms(self.shape.into(), terms)?
            .reduced_modulo_2()?
            .verify()?)
    }
}
