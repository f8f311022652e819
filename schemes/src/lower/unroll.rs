//! A product of vectors, unrolled through its levels with the padding folded away.

use std::collections::HashMap;

use super::steps::{Builder, Op, Signed, StraightLine};
use crate::{Convolution, Form, Stage, Verified};

/// How far to recurse. No choice splits a side that is already 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Depth {
    /// This many levels.
    Levels(u32),
    /// While the smallest side exceeds this.
    Cutoff(usize),
    /// Down to single entries.
    Full,
}

/// A straight-line function for one size and one pattern of padding.
#[derive(Clone, Debug)]
pub struct Routine {
    /// Its product, padding included. `None` for a map that does not recurse.
    pub size: Option<Convolution>,
    /// The inputs are the entries of A and then of B that are not padding. The outputs
    /// are the entries of C that the caller needs.
    pub program: StraightLine,
    /// How many of the inputs come from A.
    pub left_inputs: usize,
}

/// A whole fixed-size product. Equal sub-products share a routine, which keeps the code short.
#[derive(Clone, Debug)]
pub struct Unrolled {
    /// Each calls only earlier ones. The last takes all of A and B, and returns all of C.
    pub routines: Vec<Routine>,
}

impl Unrolled {
    /// Unrolls `scheme` over operands of the given `size`.
    ///
    /// # Panics
    ///
    /// If the scheme is dense, or for another kind of product.
    pub fn new(scheme: &Verified, size: Convolution, depth: Depth) -> Self {
        let split = scheme
            .map()
            .convolution()
            .filter(|split| split.long == size.long);
        let split = split.expect("a scheme for this kind of product");
        let mut unroller = Unroller {
            scheme,
            split,
            known: HashMap::new(),
            routines: Vec::new(),
        };
        let present = Stage::ALL.map(|stage| vec![true; size.length(stage)]);
        unroller.routine(Problem {
            size,
            present,
            depth,
        });
        Self {
            routines: unroller.routines,
        }
    }

    /// Applies a scheme for any map once, to single entries.
    pub fn once(scheme: &Verified) -> Self {
        let [a, b] = [Stage::Left, Stage::Right].map(|stage| scheme.map().length(stage));
        let mut builder = Builder::new(a + b);
        let [left, right] =
            [(Stage::Left, 0..a), (Stage::Right, a..a + b)].map(|(stage, inputs)| {
                builder.linear(
                    scheme.program(stage),
                    inputs.map(Signed::plus).map(Some).collect(),
                )
            });
        let products = left
            .into_iter()
            .zip(right)
            .map(|(x, y)| Some(builder.multiply(x?, y?)))
            .collect();
        let results = builder.linear(scheme.program(Stage::Output), products);
        let outputs = results
            .into_iter()
            .map(|result| result.map(|x| builder.unsigned(x)))
            .collect();
        Self {
            routines: vec![Routine {
                size: None,
                program: builder.finish(outputs),
                left_inputs: a,
            }],
        }
    }
}

/// A product in which only some entries of A and B are nonzero, and only some of C are wanted.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Problem {
    size: Convolution,
    present: [Vec<bool>; 3],
    depth: Depth,
}

impl Problem {
    /// The terms that count, by their coordinates and by their places in A, B and C.
    fn terms(&self) -> impl Iterator<Item = ([usize; 2], [usize; 3])> {
        let [x, y] = self.size.short;
        let pairs = (0..x * y).map(move |at| [at / y, at % y]);
        let terms = pairs.map(|pair| (pair, self.size.places(pair)));
        terms.filter(|(_, [a, b, c])| {
            self.present[0][*a] && self.present[1][*b] && self.present[2][*c]
        })
    }

    /// The same product without the entries that no term touches, and where the rest were.
    fn trimmed(&self) -> Option<(Self, [Vec<usize>; 3])> {
        let pairs: Vec<_> = self.terms().map(|(pair, _)| pair).collect();
        let [x, y] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side] + 1).max());
        let size = Convolution {
            short: [x?, y?],
            ..self.size
        };
        let mut present = Stage::ALL.map(|stage| vec![false; size.length(stage)]);
        for places in pairs.into_iter().map(|pair| size.places(pair)) {
            for (present, place) in present.iter_mut().zip(places) {
                present[place] = true;
            }
        }
        let places = Stage::ALL.map(|stage| {
            let kept = (0..size.length(stage)).filter(|&at| present[stage as usize][at]);
            kept.collect()
        });
        Some((
            Self {
                size,
                present,
                depth: self.depth,
            },
            places,
        ))
    }
}

/// The entries of a vector; `None` is zero.
type Entries = Vec<Option<Signed>>;

struct Unroller<'a> {
    scheme: &'a Verified,
    split: Convolution,
    known: HashMap<Problem, usize>,
    routines: Vec<Routine>,
}

impl Unroller<'_> {
    fn routine(&mut self, problem: Problem) -> usize {
        if let Some(&number) = self.known.get(&problem) {
            return number;
        }
        let mut inputs = 0..;
        let mut entries = |side: usize| -> Entries {
            problem.present[side]
                .iter()
                .map(|&present| present.then(|| inputs.next().map(Signed::plus)).flatten())
                .collect()
        };
        let operands = [entries(0), entries(1)];
        let left_inputs = operands[0].iter().flatten().count();
        let mut builder = Builder::new(inputs.start);
        let results = if let Some(block) = self.block(&problem) {
            self.level(&mut builder, &problem, block, &operands)
        } else {
            classical(&mut builder, &problem, &operands)
        };
        let wanted = results
            .into_iter()
            .zip(&problem.present[2])
            .filter(|(_, wanted)| **wanted);
        let outputs = wanted
            .map(|(result, _)| result.map(|x| builder.unsigned(x)))
            .collect();
        self.routines.push(Routine {
            size: Some(problem.size),
            program: builder.finish(outputs),
            left_inputs,
        });
        self.known.insert(problem, self.routines.len() - 1);
        self.routines.len() - 1
    }

    /// The blocks of the next level, if there is one.
    fn block(&self, problem: &Problem) -> Option<Convolution> {
        let [x, y] = problem.size.short;
        let [x_parts, y_parts] = self.split.short;
        // The blocks of the long vector line up only if those of both short ones have one length.
        let len = x.div_ceil(x_parts).max(y.div_ceil(y_parts));
        let can_cut = len < x.max(y) && (x_parts == 1 || x > 1) && (y_parts == 1 || y > 1);
        let is_wanted = match problem.depth {
            Depth::Levels(levels) => levels > 0,
            Depth::Cutoff(cutoff) => x.min(y) > cutoff,
            Depth::Full => true,
        };
        (can_cut && is_wanted).then_some(Convolution {
            short: [len; 2],
            ..problem.size
        })
    }

    /// Applies the scheme once.
    fn level(
        &mut self,
        builder: &mut Builder,
        problem: &Problem,
        block: Convolution,
        operands: &[Entries; 2],
    ) -> Entries {
        let scheme = self.scheme;
        let split = self.split;
        let size = problem.size;
        // Where one entry of each block stands in the whole, unless it is padding.
        let across_blocks = move |stage: Stage, at: usize| {
            let places = (0..split.length(stage)).map(move |index| index * block.short[0] + at);
            places.map(move |place| (place < size.length(stage)).then_some(place))
        };
        let factors_by_entry = [Stage::Left, Stage::Right].map(|stage| {
            let factors = |at| {
                let values: Entries = across_blocks(stage, at)
                    .map(|place| operands[stage as usize][place?])
                    .collect();
                // Where shared sums cancel, only the expanded factor shows that it is all padding.
                let counts = |form: &Form| {
                    form.terms()
                        .iter()
                        .any(|(block, _)| values[*block].is_some())
                };
                let factors = builder
                    .linear(scheme.program(stage), values.clone())
                    .into_iter();
                factors
                    .zip(scheme.factors(stage))
                    .map(|(value, form)| value.filter(|_| counts(form)))
                    .collect::<Entries>()
            };
            (0..block.length(stage)).map(factors).collect::<Vec<_>>()
        });
        let wanted_by_entry: Vec<Vec<bool>> = (0..block.length(Stage::Output))
            .map(|at| {
                across_blocks(Stage::Output, at)
                    .map(|place| place.is_some_and(|p| problem.present[2][p]))
                    .collect()
            })
            .collect();
        let depth = match problem.depth {
            Depth::Levels(levels) => Depth::Levels(levels - 1),
            other => other,
        };

        let mut products = Vec::new();
        for (r, spread) in scheme.factors(Stage::Output).iter().enumerate() {
            let factors = factors_by_entry
                .each_ref()
                .map(|by_entry| by_entry.iter().map(|all| all[r]).collect::<Entries>());
            let [left, right] = factors
                .each_ref()
                .map(|factor| factor.iter().map(Option::is_some).collect());
            let wanted = wanted_by_entry
                .iter()
                .map(|blocks| spread.terms().iter().any(|(c, _)| blocks[*c]))
                .collect();
            products.push(self.product(
                builder,
                &Problem {
                    size: block,
                    present: [left, right, wanted],
                    depth,
                },
                &factors,
            ));
        }

        let mut results: Entries = vec![None; size.length(Stage::Output)];
        for at in 0..block.length(Stage::Output) {
            let sums = builder.linear(
                scheme.program(Stage::Output),
                products.iter().map(|product| product[at]).collect(),
            );
            for (place, sum) in across_blocks(Stage::Output, at).zip(sums) {
                // The blocks of a polynomial product overlap.
                if let (Some(place), Some(sum)) = (place, sum) {
                    results[place] =
                        Some(results[place].map_or(sum, |earlier| builder.add(earlier, sum)));
                }
            }
        }
        results
    }

    /// One product of blocks: nothing if a factor is zero, in line if classical, or else a call.
    fn product(
        &mut self,
        builder: &mut Builder,
        problem: &Problem,
        factors: &[Entries; 2],
    ) -> Entries {
        let mut results = vec![None; problem.size.length(Stage::Output)];
        let Some((trimmed, places)) = problem.trimmed() else {
            return results;
        };
        if trimmed.size.short.iter().product::<usize>() <= 2 && self.block(&trimmed).is_none() {
            return classical(builder, problem, factors);
        }
        let mut arguments = Vec::new();
        let mut negative = false;
        for (factor, places) in factors.iter().zip(&places) {
            let entries = || places.iter().filter_map(|&place| factor[place]);
            // The commoner sign passes through the product for free.
            let flip = 2 * entries().filter(|entry| entry.negative).count() > places.len();
            arguments.extend(entries().map(|entry| builder.unsigned(entry.negated_if(flip))));
            negative ^= flip;
        }
        let first = builder.push(Op::Call(self.routine(trimmed), arguments), places[2].len());
        for (value, &place) in (first..).zip(&places[2]) {
            results[place] = Some(Signed { value, negative });
        }
        results
    }
}

fn classical(builder: &mut Builder, problem: &Problem, [left, right]: &[Entries; 2]) -> Entries {
    let mut results: Entries = vec![None; problem.size.length(Stage::Output)];
    for (_, [a, b, c]) in problem.terms() {
        if let (Some(x), Some(y)) = (left[a], right[b]) {
            let product = builder.multiply(x, y);
            results[c] = Some(results[c].map_or(product, |sum| builder.add(sum, product)));
        }
    }
    results
}
