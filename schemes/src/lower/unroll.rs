//! A product of fixed size, unrolled through its levels with the padding folded away.

use std::collections::HashMap;

use super::commutative::{self, Leaf};
use super::steps::{Builder, Op, Signed, StraightLine};
use crate::{Form, Shape, Stage, Verified};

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
    /// The sides of its product, padding included.
    pub shape: Shape,
    /// The inputs are the entries of A and then of B that are not padding, row by row. The outputs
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
    /// Unrolls `scheme` over matrices of the given `size`.
    ///
    /// # Panics
    ///
    /// If the scheme is not for a single matrix product, or a side of `size` is 0.
    pub fn new(scheme: &Verified, size: Shape, depth: Depth, leaf: Leaf) -> Self {
        assert!(size.volume() > 0, "an empty product has nothing to unroll");
        let split = scheme.map().shape().expect("only a matrix product recurses on blocks");
        let mut unroller = Unroller { scheme, split, leaf, known: HashMap::new(), routines: Vec::new() };
        let present = Stage::ALL.map(|stage| vec![true; size.entries(stage)]);
        unroller.routine(Problem { shape: size, present, depth });
        Self { routines: unroller.routines }
    }
}

/// A product in which only some entries of A and B are nonzero, and only some of C are wanted.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Problem {
    shape: Shape,
    present: [Vec<bool>; 3],
    depth: Depth,
}

impl Problem {
    /// Whether neither operand has padding.
    fn is_whole(&self) -> bool {
        !self.present[..2].concat().contains(&false)
    }

    /// The terms `a[i][j] * b[j][h]` that count, as (i, j, h) and as places in A, B and C.
    fn terms(&self) -> impl Iterator<Item = ([usize; 3], [usize; 3])> {
        let Shape { k, n, .. } = self.shape;
        let terms = self.shape.triples().map(move |[i, j, h]| ([i, j, h], [i * k + j, j * n + h, i * n + h]));
        terms.filter(|(_, places)| (0..3).all(|side| self.present[side][places[side]]))
    }

    /// The same product without the entries that no term touches, and where the rest were.
    fn trimmed(&self) -> Option<(Self, [Vec<usize>; 3])> {
        let [m, k, n] = [0, 1, 2].map(|side| self.terms().map(|(triple, _)| triple[side] + 1).max());
        let shape = Shape::new(m?, k?, n?);
        let mut present = Stage::ALL.map(|stage| vec![false; shape.entries(stage)]);
        for ([i, j, h], _) in self.terms() {
            let places = [i * shape.k + j, j * shape.n + h, i * shape.n + h];
            (0..3).for_each(|side| present[side][places[side]] = true);
        }
        let places = Stage::ALL.map(|stage| {
            let (cols, old_cols) = (shape.matrix(stage).1, self.shape.matrix(stage).1);
            let kept = (0..shape.entries(stage)).filter(|&at| present[stage as usize][at]);
            kept.map(|at| at / cols * old_cols + at % cols).collect()
        });
        Some((Self { shape, present, depth: self.depth }, places))
    }
}

/// The entries of a matrix, row by row; `None` is zero.
type Entries = Vec<Option<Signed>>;

struct Unroller<'a> {
    scheme: &'a Verified,
    split: Shape,
    leaf: Leaf,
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
        let results = if self.recurses(&problem) {
            self.level(&mut builder, &problem, &operands)
        } else if self.leaf != Leaf::Classical
            && problem.is_whole()
            && problem.shape.sides().iter().all(|&side| side > 1)
        {
            let [a, b] =
                operands.each_ref().map(|entries| entries.iter().flatten().copied().collect::<Vec<_>>());
            commutative::product(&mut builder, self.leaf, problem.shape, &a, &b)
                .into_iter()
                .map(Some)
                .collect()
        } else {
            classical(&mut builder, &problem, &operands)
        };
        let wanted = results.into_iter().zip(&problem.present[2]).filter(|(_, wanted)| **wanted);
        let outputs = wanted.map(|(result, _)| result.map(|x| builder.unsigned(x))).collect();
        self.routines.push(Routine { shape: problem.shape, program: builder.finish(outputs), left_inputs });
        self.known.insert(problem, self.routines.len() - 1);
        self.routines.len() - 1
    }

    fn recurses(&self, problem: &Problem) -> bool {
        let sides = problem.shape.sides();
        let splittable =
            self.split.volume() > 1 && (0..3).all(|side| self.split.sides()[side] == 1 || sides[side] > 1);
        splittable
            && match problem.depth {
                Depth::Levels(levels) => levels > 0,
                Depth::Cutoff(cutoff) => sides.iter().all(|&side| side > cutoff),
                Depth::Full => true,
            }
    }

    /// Applies the scheme once, to blocks that only just cover the matrices.
    fn level(&mut self, builder: &mut Builder, problem: &Problem, operands: &[Entries; 2]) -> Entries {
        let (scheme, split, shape) = (self.scheme, self.split, problem.shape);
        let block =
            Shape::new(shape.m.div_ceil(split.m), shape.k.div_ceil(split.k), shape.n.div_ceil(split.n));
        // Where one entry of each block stands in the whole matrix, unless it is padding.
        let across_blocks = move |stage: Stage, at: usize| {
            let ((rows, cols), (height, width)) = (shape.matrix(stage), block.matrix(stage));
            let grid_cols = split.matrix(stage).1;
            (0..split.entries(stage)).map(move |index| {
                let (row, col) =
                    (index / grid_cols * height + at / width, index % grid_cols * width + at % width);
                (row < rows && col < cols).then_some(row * cols + col)
            })
        };
        let factors_by_entry = [Stage::Left, Stage::Right].map(|stage| {
            let factors = |at| {
                let values: Entries =
                    across_blocks(stage, at).map(|place| operands[stage as usize][place?]).collect();
                // Where shared sums cancel, only the expanded factor shows that it is all padding.
                let counts = |form: &Form| form.terms().iter().any(|(block, _)| values[*block].is_some());
                let factors = builder.linear(scheme.program(stage), values.clone()).into_iter();
                factors
                    .zip(scheme.factors(stage))
                    .map(|(value, form)| value.filter(|_| counts(form)))
                    .collect::<Entries>()
            };
            (0..block.entries(stage)).map(factors).collect::<Vec<_>>()
        });
        let wanted_by_entry: Vec<Vec<bool>> = (0..block.entries(Stage::Output))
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
            let [left, right] = factors.each_ref().map(|factor| factor.iter().map(Option::is_some).collect());
            let wanted =
                wanted_by_entry.iter().map(|blocks| spread.terms().iter().any(|(c, _)| blocks[*c])).collect();
            products.push(self.product(
                builder,
                &Problem { shape: block, present: [left, right, wanted], depth },
                &factors,
            ));
        }

        let mut results = vec![None; shape.entries(Stage::Output)];
        for at in 0..block.entries(Stage::Output) {
            let sums = builder
                .linear(scheme.program(Stage::Output), products.iter().map(|product| product[at]).collect());
            for (place, sum) in across_blocks(Stage::Output, at).zip(sums) {
                if let Some(place) = place {
                    results[place] = sum;
                }
            }
        }
        results
    }

    /// One product of blocks: nothing if a factor is zero, in line if classical, or else a call.
    fn product(&mut self, builder: &mut Builder, problem: &Problem, factors: &[Entries; 2]) -> Entries {
        let mut results = vec![None; problem.shape.entries(Stage::Output)];
        let Some((trimmed, places)) = problem.trimmed() else { return results };
        if trimmed.shape.volume() <= 2 && !self.recurses(&trimmed) {
            return classical(builder, problem, factors);
        }
        let (mut arguments, mut negative) = (Vec::new(), false);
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
    let mut results: Entries = vec![None; problem.shape.entries(Stage::Output)];
    for (_, [a, b, c]) in problem.terms() {
        if let (Some(x), Some(y)) = (left[a], right[b]) {
            let product = builder.multiply(x, y);
            results[c] = Some(results[c].map_or(product, |sum| builder.add(sum, product)));
        }
    }
    results
}
