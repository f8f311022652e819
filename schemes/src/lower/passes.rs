//! One level of a scheme as three programs that work in place.

use super::steps::{Builder, Signed, Step, StraightLine, Value};
use crate::{Stage, Verified};

/// One linear stage, run over a row of slots that each hold a block.
///
/// Input i is read from slot i. A factor that is just one of the inputs stays where it is, and
/// other results take over the slots that are no longer needed, so a pass writes little.
#[derive(Clone, Debug)]
pub struct Pass {
    /// The arithmetic.
    pub program: StraightLine,
    /// The slot of each output.
    pub slots: Vec<usize>,
}

/// What a pass does next.
#[derive(Clone, Copy, Debug)]
pub enum Action<'a> {
    /// Reads an input from the slot of the same number.
    Read {
        /// The input.
        slot: usize,
        /// Whether the slot must still hold it afterwards.
        stays: bool,
    },
    /// Computes a value.
    Compute(&'a Step),
    /// Writes a slot.
    Write {
        /// The slot.
        slot: usize,
        /// `None` is zero.
        value: Option<Value>,
    },
}

impl Pass {
    /// Each input is read when it is first needed. Writes come last, since a result may take over
    /// the slot of an input.
    pub fn actions(&self) -> Vec<Action<'_>> {
        let mut writes: Vec<_> = self
            .program
            .outputs
            .iter()
            .copied()
            .zip(self.slots.iter().copied())
            .collect();
        let mut stays = vec![false; self.program.inputs];
        self.unmoved().for_each(|slot| stays[slot] = true);
        writes.retain(|&(_, slot)| stays.get(slot) != Some(&true));

        let mut unread = vec![true; self.program.inputs];
        let mut read = |slot: usize| {
            std::mem::take(unread.get_mut(slot)?).then(|| Action::Read {
                slot,
                stays: stays[slot],
            })
        };
        let mut actions = Vec::new();
        for step in &self.program.steps {
            actions.extend(step.op.operands().into_iter().filter_map(&mut read));
            actions.push(Action::Compute(step));
        }
        actions.extend(writes.iter().filter_map(|&(value, _)| read(value?)));
        actions.extend(
            writes
                .into_iter()
                .map(|(value, slot)| Action::Write { slot, value }),
        );
        actions
    }

    /// The inputs that are outputs as they stand, in their own slots.
    pub fn unmoved(&self) -> impl Iterator<Item = usize> {
        let outputs = self.program.outputs.iter().zip(&self.slots);
        outputs.filter_map(|(&output, &slot)| {
            output.filter(|&value| value == slot && slot < self.program.inputs)
        })
    }

    /// How many slots it reads or writes.
    pub fn moves(&self) -> usize {
        self.actions()
            .iter()
            .filter(|action| !matches!(action, Action::Compute(_)))
            .count()
    }
}

/// The three stages of one level. Signs that the factors would spend a negation on are moved into
/// the output stage, so the three belong together.
#[derive(Clone, Debug)]
pub struct Passes([Pass; 3]);

impl Passes {
    /// Lowers a scheme, keeping the sums that it shares.
    pub fn new(scheme: &Verified) -> Self {
        let mut products: Vec<Signed> = (0..scheme.rank()).map(Signed::plus).collect();
        let [left, right] = [Stage::Left, Stage::Right].map(|stage| {
            let program = scheme.program(stage);
            let mut builder = Builder::new(program.inputs());
            let factors = builder.linear(
                program,
                (0..program.inputs())
                    .map(|input| Some(Signed::plus(input)))
                    .collect(),
            );
            for (product, factor) in products.iter_mut().zip(&factors) {
                *product = product.negated_if(factor.is_some_and(|factor| factor.negative));
            }
            let program = builder.finish(
                factors
                    .iter()
                    .map(|factor| factor.map(|factor| factor.value))
                    .collect(),
            );
            Pass {
                slots: factor_slots(&program),
                program,
            }
        });
        let mut builder = Builder::new(scheme.rank());
        let results = builder.linear(
            scheme.program(Stage::Output),
            products.into_iter().map(Some).collect(),
        );
        let outputs: Vec<_> = results
            .into_iter()
            .map(|result| result.map(|x| builder.unsigned(x)))
            .collect();
        Self([
            left,
            right,
            Pass {
                slots: (0..outputs.len()).collect(),
                program: builder.finish(outputs),
            },
        ])
    }

    /// For each product, the slots of its left and right factors.
    pub fn factor_slots(&self) -> impl Iterator<Item = [usize; 2]> {
        self.0[0]
            .slots
            .iter()
            .zip(&self.0[1].slots)
            .map(|(&left, &right)| [left, right])
    }

    /// One of the passes.
    pub fn stage(&self, stage: Stage) -> &Pass {
        &self.0[stage as usize]
    }
}

fn factor_slots(program: &StraightLine) -> Vec<usize> {
    let mut taken = vec![false; program.inputs.max(program.outputs.len())];
    let stays = |output: &Option<usize>| {
        output
            .filter(|&value| value < program.inputs && !std::mem::replace(&mut taken[value], true))
    };
    let homes: Vec<Option<usize>> = program.outputs.iter().map(stays).collect();
    let mut free = (0..).filter(|&slot| !taken[slot]);
    homes
        .into_iter()
        .filter_map(|home| home.or_else(|| free.next()))
        .collect()
}
