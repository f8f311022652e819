//! A scheme as data for the runtime, so that it can be timed without a compiler.

use anyhow::{Context, Result};
use mm_runtime::__private::{Constant, Facts, Instruction, Sum, Table};
use mm_schemes::lower::{Action, Op, Pass, Passes};
use mm_schemes::{Coeff, Form, Shape, Stage, Verified};

pub fn table(scheme: &Verified, shape: Shape) -> Result<&'static Table> {
    let (passes, mut constants) = (Passes::new(scheme), Constants::default());
    let [left, right, output] = Stage::ALL.map(|stage| instructions(passes.stage(stage), &mut constants));
    let mut products = Vec::new();
    for product in 0..scheme.rank() {
        let [a, b, c] = Stage::ALL.map(|stage| sum(&scheme.factors(stage)[product], &mut constants));
        products.push([a?, b?, c?]);
    }
    let facts = Facts {
        name: "the scheme",
        shape: shape.sides(),
        rank: scheme.rank(),
        factor_slots: passes.factor_slots().collect::<Vec<_>>().leak(),
        pass_moves: Stage::ALL.map(|stage| passes.stage(stage).moves()),
        terms: Stage::ALL.map(|stage| scheme.terms(stage)),
        error_growth: scheme.error_growth(),
        magnitude_growth: scheme.magnitude_growth(),
        constants: constants.0.into_iter().map(|(_, constant)| constant).collect::<Vec<_>>().leak(),
    };
    Ok(Box::leak(Box::new(Table { facts, stages: [left?, right?, output?], products })))
}

#[derive(Default)]
struct Constants(Vec<(Coeff, Constant)>);

impl Constants {
    /// The index of the coefficient's magnitude.
    fn index(&mut self, coeff: &Coeff) -> Result<usize> {
        let size = coeff.abs();
        if let Some(index) = self.0.iter().position(|(known, _)| *known == size) {
            return Ok(index);
        }
        let (numerator, denominator) = size
            .to_fraction()
            .with_context(|| format!("the coefficient {coeff} does not fit in 128 bits"))?;
        self.0.push((size, Constant::new(self.0.len(), numerator, denominator)));
        Ok(self.0.len() - 1)
    }
}

fn instructions(pass: &Pass, constants: &mut Constants) -> Result<Vec<Instruction>> {
    // The runtime numbers values in the order in which they are defined.
    let (mut numbers, mut next) = (vec![0; pass.program.uses().len()], 0);
    let mut instructions = Vec::new();
    for action in pass.actions() {
        let (value, instruction) = match action {
            Action::Read { slot, stays: true } => (slot, Instruction::Load(slot as u32)),
            Action::Read { slot, stays: false } => (slot, Instruction::Take(slot as u32)),
            Action::Compute(step) => (
                step.results.start,
                match step.op {
                    Op::Add(x, y) => Instruction::Add(numbers[x], numbers[y]),
                    Op::Sub(x, y) => Instruction::Sub(numbers[x], numbers[y]),
                    Op::Neg(x) => Instruction::Neg(numbers[x]),
                    Op::Scale(x, ref coeff) => Instruction::Scale(numbers[x], constants.index(coeff)? as u32),
                    Op::Half(_) | Op::Mul(..) | Op::Call(..) => unreachable!("a pass is linear"),
                },
            ),
            Action::Write { slot, value: Some(value) } => {
                instructions.push(Instruction::Store(slot as u32, numbers[value]));
                continue;
            }
            Action::Write { slot, value: None } => {
                instructions.extend([Instruction::Zero, Instruction::Store(slot as u32, next)]);
                next += 1;
                continue;
            }
        };
        instructions.push(instruction);
        (numbers[value], next) = (next, next + 1);
    }
    Ok(instructions)
}

fn sum(form: &Form, constants: &mut Constants) -> Result<Sum> {
    let mut sum = Sum::default();
    for (block, coeff) in form.terms() {
        let term = if coeff.is_negative() { sum.minus(*block) } else { sum.plus(*block) };
        if !coeff.is_sign() {
            let index = constants.index(coeff)?;
            term.times(constants.0[index].1);
        }
    }
    Ok(sum)
}
