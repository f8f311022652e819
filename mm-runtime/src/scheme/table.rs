//! A scheme as data, which the runtime steps through. This serves schemes that are read at run time.

use std::ops::Range;

use super::{Cursor, Facts, Sum};

/// One step of a linear stage. Each but `Store` defines the next value, and operands are values by number.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    /// Reads a slot that must keep its value.
    Load(u32),
    /// Reads a slot whose value is not needed again.
    Take(u32),
    /// Writes the second, a value, to the first, a slot.
    Store(u32, u32),
    /// 0.
    Zero,
    /// The sum.
    Add(u32, u32),
    /// The first less the second.
    Sub(u32, u32),
    /// The negation.
    Neg(u32),
    /// The value times one of the scheme's constants, by index.
    Scale(u32, u32),
}

/// What [`Scheme`](super::Scheme) has as code.
#[derive(Debug)]
pub struct Table {
    /// For planning.
    pub facts: Facts,
    /// The stages of A, B and C.
    pub stages: [Vec<Instruction>; 3],
    /// For each product, its blocks of A, B and C.
    pub products: Vec<[Sum; 3]>,
}

/// Places that share the decoding of an instruction.
const BATCH: usize = 8;

impl Table {
    /// Runs the stage of A (0), B (1) or C (2) at each place.
    #[inline(always)]
    pub(crate) fn run<S: Cursor>(&self, stage: usize, slots: &mut S, places: usize) {
        let whole = places / BATCH * BATCH;
        self.run_batches::<S, BATCH>(stage, slots, 0..whole);
        self.run_batches::<S, 1>(stage, slots, whole..places);
    }

    #[inline(always)]
    fn run_batches<S: Cursor, const N: usize>(&self, stage: usize, slots: &mut S, places: Range<usize>) {
        let count = if places.is_empty() { 0 } else { self.stages[stage].len() };
        let mut values: Vec<[S::Value; N]> = vec![std::array::from_fn(|_| slots.zero()); count];
        for first in places.step_by(N) {
            let mut next = 0;
            for &instruction in &self.stages[stage] {
                let (known, results) = values.split_at_mut(next);
                // A closure would be compiled without the instruction set.
                macro_rules! each {
                    ($at:ident, $($operand:ident)* => $value:expr) => {{
                        $(let $operand = &known[$operand as usize];)*
                        for ($at, result) in results[0].iter_mut().enumerate() {
                            $(let $operand = $operand[$at].clone();)*
                            slots.seek(first + $at);
                            *result = $value;
                        }
                        next += 1;
                    }};
                }
                match instruction {
                    Instruction::Load(slot) => {
                        each!(at, => slots.expect(slot as usize, 2 * BATCH).load(slot as usize))
                    }
                    Instruction::Take(slot) => {
                        each!(at, => slots.expect(slot as usize, 2 * BATCH).take(slot as usize))
                    }
                    Instruction::Zero => each!(at, => slots.zero()),
                    Instruction::Add(x, y) => each!(at, x y => slots.add(x, y)),
                    Instruction::Sub(x, y) => each!(at, x y => slots.sub(x, y)),
                    Instruction::Neg(x) => each!(at, x => slots.neg(x)),
                    Instruction::Scale(x, index) => {
                        each!(at, x => slots.scale(x, self.facts.constants[index as usize]))
                    }
                    Instruction::Store(slot, x) => {
                        for (at, value) in known[x as usize].iter().enumerate() {
                            slots.seek(first + at);
                            slots.store(slot as usize, value.clone());
                        }
                    }
                }
            }
        }
    }
}
