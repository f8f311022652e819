//! A randomised check, for schemes whose Brent equations are too many: run the scheme on random
//! vectors modulo a random prime, and compare with its map.
//!
//! A wrong scheme passes with a probability below 2^-50. The seed is never fixed, so no file can be
//! made to suit it.

use std::collections::HashMap;
use std::ops::Range;

use fastrand::Rng;

use crate::algebra::Residues;
use crate::{Coeff, Form, Scheme, Stage};

/// The entries of a, b and c in an equation that fails, if there is one.
pub(super) fn failure(scheme: &Scheme) -> Option<[usize; 3]> {
    let mut sampler = Sampler::new(scheme);
    let mut ranges = [Stage::Left, Stage::Right].map(|stage| 0..scheme.map().length(stage));
    let mut c = sampler.wrong_entry(&ranges)?;
    // The error is bilinear, so it persists in one half of each operand.
    for side in 0..2 {
        while let Range { start, end } = ranges[side]
            && end - start > 1
        {
            ranges[side].end = start.midpoint(end);
            if sampler.wrong_entry(&ranges).is_none() {
                ranges[side] = ranges[side].end..end;
            }
        }
        c = sampler.wrong_entry(&ranges).unwrap_or(c);
    }
    Some([ranges[0].start, ranges[1].start, c])
}

type Terms = Vec<(usize, u64)>;

struct Sampler {
    field: Residues,
    random: Rng,
    /// The sums and then the outputs of each stage, and the number of its outputs.
    stages: [(Vec<Terms>, usize); 3],
    lengths: [usize; 3],
    target: Vec<([usize; 3], u64)>,
}

impl Sampler {
    fn new(scheme: &Scheme) -> Self {
        let mut random = Rng::new();
        let field = Residues::new(scheme.is_modulo_2(), &mut random);
        let mut fractions = HashMap::new();
        let mut residue = |coeff: &Coeff| match coeff.to_i64() {
            Some(_) => field.of(coeff),
            None => *fractions
                .entry(coeff.clone())
                .or_insert_with(|| field.of(coeff)),
        };
        let stages = Stage::ALL
            .map(|stage| scheme.program(stage))
            .map(|program| {
                let terms = |form: &Form| {
                    form.terms()
                        .iter()
                        .map(|(at, coeff)| (*at, residue(coeff)))
                        .collect()
                };
                (
                    program.forms().map(terms).collect(),
                    program.outputs().len(),
                )
            });
        let tensor = scheme.map().tensor();
        let target = tensor
            .entries
            .iter()
            .map(|(at, coeff)| (*at, residue(coeff)))
            .collect();
        Self {
            field,
            random,
            stages,
            lengths: tensor.lengths,
            target,
        }
    }

    fn run(&self, stage: usize, mut values: Vec<u64>) -> Vec<u64> {
        let (forms, outputs) = &self.stages[stage];
        let field = self.field;
        for terms in forms {
            values.push(terms.iter().fold(0, |sum, &(at, coeff)| {
                field.add(sum, field.mul(coeff, values[at]))
            }));
        }
        values.split_off(values.len() - outputs)
    }

    /// An entry of the result that is wrong for operands that are zero outside these ranges.
    fn wrong_entry(&mut self, ranges: &[Range<usize>; 2]) -> Option<usize> {
        let field = self.field;
        // Modulo 2, each of the 64 lanes finds an error at least one time in four.
        (0..if field == Residues::Bits { 3 } else { 1 }).find_map(|_| {
            let [a, b] = [0, 1].map(|side| -> Vec<u64> {
                let entry = |at| {
                    if ranges[side].contains(&at) {
                        field.random(&mut self.random)
                    } else {
                        0
                    }
                };
                (0..self.lengths[side]).map(entry).collect()
            });
            let mut expected = vec![0; self.lengths[2]];
            for &([i, j, h], coeff) in self
                .target
                .iter()
                .filter(|([i, j, _], _)| a[*i] != 0 && b[*j] != 0)
            {
                expected[h] = field.add(expected[h], field.mul(coeff, field.mul(a[i], b[j])));
            }
            let products = self
                .run(0, a)
                .into_iter()
                .zip(self.run(1, b))
                .map(|(x, y)| field.mul(x, y));
            self.run(2, products.collect())
                .iter()
                .zip(&expected)
                .position(|(found, expected)| found != expected)
        })
    }
}
