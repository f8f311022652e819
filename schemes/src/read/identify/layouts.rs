//! Whether each of A, B and C was flattened by rows or by columns.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;
use num_complex::Complex64;

use crate::read::draft::{Draft, Third};
use crate::{Error, Form, LinearProgram, Scheme, Shape, Stage};

/// Terms of the product by which layouts are compared.
const SAMPLES: usize = 24;

/// For each of A, B and C, whether it goes by columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Layout([bool; 3]);

impl Layout {
    /// Those that the draft allows, with its format's custom first.
    pub fn all(draft: &Draft) -> Vec<Self> {
        let count = match draft.third {
            Third::Named => 1,
            _ if draft.has_indices => 2,
            _ => 8,
        };
        let custom = draft.third == Third::Columns;
        let layout = |bits: usize| Self([bits & 2 > 0, bits & 4 > 0, custom != (bits & 1 > 0)]);
        (0..count).map(layout).collect()
    }

    fn place(self, shape: Shape, stage: Stage, (row, col): (usize, usize)) -> usize {
        let (rows, cols) = shape.matrix(stage);
        if self.0[stage as usize] {
            col * rows + row
        } else {
            row * cols + col
        }
    }

    /// With all three by rows.
    pub fn scheme(self, draft: &Draft, shape: Shape) -> Result<Scheme, Error> {
        let programs = Stage::ALL.map(|stage| {
            let program = &draft.programs[stage as usize];
            let (rows, cols) = shape.matrix(stage);
            let entries = 0..rows * cols;
            match stage {
                _ if !self.0[stage as usize] => program.clone(),
                Stage::Output => {
                    program.with_outputs(entries.map(|at| at % cols * rows + at / cols))
                }
                _ => {
                    let entry = |at| Form::variable(at % rows * cols + at / rows);
                    program.with_arguments(rows * cols, entries.map(entry))
                }
            }
        });
        Scheme::new(shape.into(), programs)
    }

    /// What the author of the draft may not expect.
    pub fn note(self, draft: &Draft) -> Option<String> {
        let order = self
            .0
            .map(|by_columns| if by_columns { "columns" } else { "rows" });
        let [a, b, c] = order;
        if self.0[0] || self.0[1] {
            Some(format!("A is flattened by {a}, B by {b} and C by {c}"))
        } else {
            let is_turned = self != Self::all(draft)[0];
            is_turned.then(|| format!("C is flattened by {c}"))
        }
    }
}

/// For each layout, how many of some terms of the product the draft has. A right layout has all of
/// them, even modulo 2 or after rounding, and that of a scheme with a slip has nearly all.
pub(super) fn scores(draft: &Draft, shape: Shape, layouts: &[Layout]) -> Vec<usize> {
    let mut random = Rng::with_seed(1);
    let samples: Vec<[usize; 3]> = if shape.volume() <= SAMPLES {
        shape.triples().cycle().take(SAMPLES).collect()
    } else {
        let sample = |_| shape.sides().map(|side| random.usize(..side));
        (0..SAMPLES).map(sample).collect()
    };
    let [left, right, output] = &draft.programs;
    let programs = [left, right, &output.transposed()];
    let mut known = HashMap::new();
    let mut is_odd = |layout: &Layout, [i, j, h]: [usize; 3]| {
        let entries = [(i, j), (j, h), (i, h)];
        let keys = Stage::ALL.map(|stage| {
            let side = stage as usize;
            let key = (side, layout.place(shape, stage, entries[side]));
            known
                .entry(key)
                .or_insert_with(|| in_products(programs[side], key.1));
            key
        });
        let [u, v, w] = keys.map(|key| &known[&key]);
        let term = |(product, x): (&usize, &Complex64)| Some(x * v.get(product)? * w.get(product)?);
        let sum: Complex64 = u.iter().filter_map(term).sum();
        (sum.re.rem_euclid(2.0) - 1.0).abs() + sum.im.abs() < 0.5
    };
    let score = |layout| samples.iter().filter(|&&term| is_odd(layout, term)).count();
    layouts.iter().map(score).collect()
}

/// The coefficient of one entry in each product that has it.
fn in_products(program: &LinearProgram, entry: usize) -> BTreeMap<usize, Complex64> {
    let value = |form: &Form, values: &[Complex64]| {
        let mut sum = Complex64::ZERO;
        for (variable, coeff) in form.terms() {
            if values[*variable] != Complex64::ZERO {
                sum += coeff.to_complex() * values[*variable];
            }
        }
        sum
    };
    let [_, products] = program.propagate(|input| f64::from(input == entry).into(), value);
    let products = products.into_iter().enumerate();
    products.filter(|(_, x)| *x != Complex64::ZERO).collect()
}
