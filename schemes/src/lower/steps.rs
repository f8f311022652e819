//! Straight-line programs, and a builder that folds zeros, ones and signs away.

use std::ops::Range;

use crate::{Coeff, Form, LinearProgram};

/// A value of a program: the inputs are numbered first, then the results of the steps.
pub type Value = usize;

/// One operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    /// The sum.
    Add(Value, Value),
    /// The first less the second.
    Sub(Value, Value),
    /// The negation.
    Neg(Value),
    /// The value times a positive constant other than 1.
    Scale(Value, Coeff),
    /// The product, in this order.
    Mul(Value, Value),
    /// The results of a [`Routine`](super::Routine), by its number, on these arguments.
    Call(usize, Vec<Value>),
}

impl Op {
    /// The values read, in order.
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Add(x, y) | Self::Sub(x, y) | Self::Mul(x, y) => vec![*x, *y],
            Self::Neg(x) | Self::Scale(x, _) => vec![*x],
            Self::Call(_, arguments) => arguments.clone(),
        }
    }
}

/// An operation and the values that it defines: one, except for a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The operation.
    pub op: Op,
    /// The new values.
    pub results: Range<Value>,
}

/// A program with no loop, branch or table. Every step is needed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StraightLine {
    /// The number of inputs.
    pub inputs: usize,
    /// The steps in order.
    pub steps: Vec<Step>,
    /// The results; `None` is zero.
    pub outputs: Vec<Option<Value>>,
}

impl StraightLine {
    /// How often each value is read, by steps and as an output.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![
            0;
            self.steps
                .last()
                .map_or(self.inputs, |step| step.results.end)
        ];
        let operands = self.steps.iter().flat_map(|step| step.op.operands());
        operands
            .chain(self.outputs.iter().flatten().copied())
            .for_each(|value| uses[value] += 1);
        uses
    }
}

/// A value or its negation. Signs travel with the values, since most end up in a subtraction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signed {
    pub value: Value,
    pub negative: bool,
}

impl Signed {
    #[inline(always)]
    pub fn plus(value: Value) -> Self {
        Self {
            value,
            negative: false,
        }
    }

    #[inline(always)]
    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self {
            negative: self.negative ^ negate,
            ..self
        }
    }
}

pub(crate) struct Builder {
    inputs: usize,
    steps: Vec<Step>,
}

impl Builder {
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs,
            steps: Vec::new(),
        }
    }

    fn next_value(&self) -> Value {
        self.steps
            .last()
            .map_or(self.inputs, |step| step.results.end)
    }

    pub fn push(&mut self, op: Op, results: usize) -> Value {
        let first = self.next_value();
        self.steps.push(Step {
            op,
            results: first..first + results,
        });
        first
    }

    pub fn add(&mut self, x: Signed, y: Signed) -> Signed {
        let op = match (x.negative, y.negative) {
            (false, true) => Op::Sub(x.value, y.value),
            (true, false) => Op::Sub(y.value, x.value),
            _ => Op::Add(x.value, y.value),
        };
        Signed {
            value: self.push(op, 1),
            negative: x.negative && y.negative,
        }
    }

    pub fn multiply(&mut self, x: Signed, y: Signed) -> Signed {
        Signed {
            value: self.push(Op::Mul(x.value, y.value), 1),
            negative: x.negative ^ y.negative,
        }
    }

    /// Spends a negation if the sign is still there.
    pub fn unsigned(&mut self, x: Signed) -> Value {
        if x.negative {
            self.push(Op::Neg(x.value), 1)
        } else {
            x.value
        }
    }

    /// Runs `program`. Here and in the result, `None` is zero.
    pub fn linear(
        &mut self,
        program: &LinearProgram,
        mut values: Vec<Option<Signed>>,
    ) -> Vec<Option<Signed>> {
        for sum in program.sums() {
            values.push(self.form(sum, &values));
        }
        program
            .outputs()
            .iter()
            .map(|form| self.form(form, &values))
            .collect()
    }

    /// Terms whose coefficients differ only in sign are added first, and scaled once.
    fn form(&mut self, form: &Form, values: &[Option<Signed>]) -> Option<Signed> {
        let mut groups: Vec<(Coeff, Signed)> = Vec::new();
        for (variable, coeff) in form.terms() {
            let Some(term) = values[*variable] else {
                continue;
            };
            let size = coeff.abs();
            let term = term.negated_if(coeff.is_negative());
            match groups.iter_mut().find(|(known, _)| *known == size) {
                Some((_, sum)) => *sum = self.add(*sum, term),
                None => groups.push((size, term)),
            }
        }
        let mut total = None;
        for (size, mut sum) in groups {
            if size != Coeff::ONE {
                sum.value = self.push(Op::Scale(sum.value, size), 1);
            }
            total = Some(total.map_or(sum, |total| self.add(total, sum)));
        }
        total
    }

    pub(crate) fn into_steps(self) -> Vec<Step> {
        self.steps
    }

    /// The program with these outputs, less the steps that they do not need.
    pub fn finish(self, outputs: Vec<Option<Value>>) -> StraightLine {
        let mut needed = vec![false; self.next_value()];
        outputs
            .iter()
            .flatten()
            .for_each(|&value| needed[value] = true);
        let mut steps = Vec::new();
        for step in self.steps.into_iter().rev() {
            if needed[step.results.clone()].contains(&true) {
                step.op
                    .operands()
                    .into_iter()
                    .for_each(|value| needed[value] = true);
                steps.push(step);
            }
        }
        steps.reverse();
        StraightLine {
            inputs: self.inputs,
            steps,
            outputs,
        }
    }
}
