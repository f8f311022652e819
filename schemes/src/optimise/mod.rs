//! Fewer additions for the same factors.
//!
//! Each stage is a linear map of its own. [`pairs`] shares the commonest pairs of terms, and
//! [`circuit`] then rewires the result at random, which also finds sums that cancel. A program for
//! the transposed map transposes back, so both work on each side in turn.

mod circuit;
mod pairs;

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::limits::FRACTION_WEIGHT;
use crate::{Coeff, Form, LinearProgram, Stage, Verified};
use circuit::Circuit;

/// How long to search. It counts steps and not seconds, so the result is the same on any machine.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The most steps for each stage.
    pub steps: usize,
    /// For the random choices.
    pub seed: u64,
}

impl Effort {
    /// What a macro spends: under a second, even though cargo builds macros unoptimised.
    pub const QUICK: Self = Self {
        steps: 1_000_000,
        seed: 1,
    };

    /// Enough for this scheme to be worked through several times.
    pub fn thorough(scheme: &Verified, seed: u64) -> Self {
        let pairs: usize = Stage::ALL
            .iter()
            .filter(|_| !scheme.is_dense())
            .flat_map(|&stage| scheme.factors(stage))
            .map(|form| form.terms().len().pow(2))
            .sum();
        Self {
            steps: (PAIR_STEPS * pairs).max(8 * Self::QUICK.steps),
            seed,
        }
    }
}

/// What one pair of terms costs [`pairs`], and one term a change of form, in steps of a circuit.
const PAIR_STEPS: usize = 12;
const TERM_STEPS: usize = 60;
/// For each addition in a circuit, a walk takes this fraction of the effort.
const WALK_SHARE: usize = 1000;

impl Verified {
    /// The same products with as few additions as the search finds, and never with more than now.
    /// Each new program is checked against the verified factors, so a dense scheme stays as it is.
    /// So does a numerical one, whose factors have nothing in common.
    #[must_use]
    pub fn optimised(mut self, effort: Effort) -> Self {
        if self.is_dense() || self.is_numerical() {
            return self;
        }
        for stage in Stage::ALL {
            let mut search = Search {
                scheme: &self,
                stage,
                random: Rng::with_seed(effort.seed),
                steps_left: effort.steps,
                steps: effort.steps,
            };
            if let Some(program) = search.run() {
                self.replace_program(stage, program);
            }
        }
        self
    }
}

struct Search<'a> {
    scheme: &'a Verified,
    stage: Stage,
    random: Rng,
    steps: usize,
    steps_left: usize,
}

/// Additions, and then multiplications by constants.
fn cost(program: &LinearProgram) -> (usize, usize) {
    (
        program.additions(),
        program
            .coefficients()
            .filter(|coeff| !coeff.is_sign())
            .count(),
    )
}

/// The terms of a program, weighted by the time that they take.
fn size(program: &LinearProgram) -> usize {
    program
        .coefficients()
        .map(|coeff| {
            if coeff.to_i64().is_some() {
                1
            } else {
                FRACTION_WEIGHT
            }
        })
        .sum()
}

impl Search<'_> {
    /// A better program than the stage's own. The search itself is on the map from entries to
    /// products, which for the output stage is the transpose.
    fn run(&mut self) -> Option<LinearProgram> {
        let factors = self.scheme.factors(self.stage);
        let entries = self.scheme.map().length(self.stage);
        self.spend(TERM_STEPS / 4 * size(self.scheme.program(self.stage)))?;
        let written = self.turned_if_output(self.scheme.program(self.stage));
        let mut best = written.clone();
        let floor = fewest_additions(factors);
        let flat = [factors.to_vec(), Form::transposed(factors, entries)];
        let pairs = flat.each_ref().map(|rows| {
            rows.iter()
                .map(|row| row.terms().len().pow(2) / 2)
                .sum::<usize>()
        });
        // Each new ratio of two coefficients takes exact arithmetic. The first few go unnoticed.
        let distinct: BTreeSet<_> = factors
            .iter()
            .flat_map(Form::terms)
            .map(|(_, coeff)| coeff)
            .collect();
        let ratios = distinct.len().pow(2).saturating_sub(64);
        // Sums that cancel would lose the small terms of an approximate scheme, and a root has no
        // residue for a circuit to know it by. With no rewiring, more attempts would find little.
        let is_symbolic = self.scheme.is_symbolic();
        for attempt in 0..if is_symbolic { 8 } else { usize::MAX } {
            if best.additions() <= floor || self.spend(TERM_STEPS / 4 * size(&best)).is_none() {
                break;
            }
            // Short rows make the cheaper start.
            let side = usize::from((pairs[1] < pairs[0]) == (attempt % 4 == 0));
            let mut found = if attempt % 2 == 1
                || self
                    .spend(PAIR_STEPS * (pairs[side] + FRACTION_WEIGHT * ratios.min(pairs[side])))
                    .is_none()
            {
                best.clone()
            } else {
                let shared = pairs::share(
                    [entries, factors.len()][side],
                    &flat[side],
                    &mut self.random,
                );
                if side == 0 {
                    shared
                } else {
                    self.turned(&shared)
                }
            };
            if !is_symbolic {
                found = self.rewired(found);
            }
            if cost(&found) <= cost(&best) {
                best = found;
            }
        }
        let best = self.turned_if_output(&best);
        (cost(&best) < cost(self.scheme.program(self.stage))).then_some(best)
    }

    /// Rewires the program and its transpose in turn, for as long as that helps.
    fn rewired(&mut self, mut program: LinearProgram) -> LinearProgram {
        let mut idle = 0;
        let mut turned = false;
        while idle < 2 && self.spend(TERM_STEPS * size(&program)).is_some() {
            let steps = (self.steps / WALK_SHARE * program.additions())
                .min(self.steps / 4)
                .min(self.steps_left);
            self.steps_left -= steps;
            let start = if turned {
                self.turned(&program)
            } else {
                program.clone()
            };
            let circuit = Circuit::new(&start, self.scheme.is_modulo_2(), &mut self.random);
            let found = circuit.anneal(steps, &mut self.random);
            let found = if turned {
                self.turned(&found)
            } else {
                self.reduced(found)
            };
            idle = if found.additions() < program.additions() {
                0
            } else {
                idle + 1
            };
            program = found;
            turned = !turned;
        }
        program
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    fn turned_if_output(&self, program: &LinearProgram) -> LinearProgram {
        if self.stage == Stage::Output {
            self.turned(program)
        } else {
            program.clone()
        }
    }

    fn turned(&self, program: &LinearProgram) -> LinearProgram {
        self.reduced(program.transposed())
    }

    fn reduced(&self, program: LinearProgram) -> LinearProgram {
        let reduced = self
            .scheme
            .is_modulo_2()
            .then(|| program.map_coefficients(Coeff::modulo_2));
        reduced.flatten().unwrap_or(program)
    }
}

/// Each form with several terms takes an addition, unless it is a multiple of another.
fn fewest_additions(forms: &[Form]) -> usize {
    let support = |form: &Form| {
        form.terms()
            .iter()
            .map(|(variable, _)| *variable)
            .collect::<Vec<_>>()
    };
    forms
        .iter()
        .filter(|form| form.additions() > 0)
        .map(support)
        .collect::<BTreeSet<_>>()
        .len()
}
