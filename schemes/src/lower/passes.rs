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
    /// Each input is read when it is first needed. A result is written as soon as its slot's input
    /// has been read, so that few values are held at once.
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

        let uses = self.program.uses();
        let mut unread: Vec<_> = (0..self.program.inputs)
            .map(|slot| uses[slot] > 0)
            .collect();
        let read = |unread: &mut [bool], slot: usize| {
            std::mem::take(unread.get_mut(slot)?).then(|| Action::Read {
                slot,
                stays: stays[slot],
            })
        };
        let write = |(value, slot)| Action::Write { slot, value };
        let mut actions = Vec::new();
        for step in &self.program.steps {
            let operands = step.op.operands().into_iter();
            actions.extend(operands.filter_map(|value| read(&mut unread, value)));
            actions.push(Action::Compute(step));
            let computed = self.program.inputs..step.results.end;
            let is_due = |&mut (value, slot): &mut (Option<Value>, usize)| {
                value.is_some_and(|value| computed.contains(&value))
                    && unread.get(slot) != Some(&true)
            };
            actions.extend(writes.extract_if(.., is_due).map(write));
        }
        actions.extend(
            writes
                .iter()
                .filter_map(|&(value, _)| read(&mut unread, value?)),
        );
        actions.extend(writes.into_iter().map(write));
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
        Self::ordered_by(scheme, |_| 0)
    }

    /// The same, with products of two sums first. Their factors take the slots beyond the inputs',
    /// so those are soon free again, and the runtime can fill them for the next block meanwhile.
    pub fn sums_first(scheme: &Verified) -> Self {
        Self::ordered_by(scheme, |plain_factors| plain_factors)
    }

    /// `key` is given the number of a product's factors that are just inputs.
    fn ordered_by(scheme: &Verified, key: fn(usize) -> usize) -> Self {
        let factors = [Stage::Left, Stage::Right].map(|stage| {
            let program = scheme.program(stage);
            let mut builder = Builder::new(program.inputs());
            let inputs = (0..program.inputs()).map(|input| Some(Signed::plus(input)));
            let factors = builder.linear(program, inputs.collect());
            (builder, factors, program.inputs())
        });
        let mut order: Vec<usize> = (0..scheme.rank()).collect();
        order.sort_by_key(|&product| {
            let is_input = |(_, factors, inputs): &&(_, Vec<Option<Signed>>, usize)| {
                factors[product].is_some_and(|factor| factor.value < *inputs)
            };
            key(factors.iter().filter(is_input).count())
        });
        let mut products = vec![None; scheme.rank()];
        for (slot, &product) in order.iter().enumerate() {
            let signs = factors.iter().filter_map(|(_, all, _)| all[product]);
            let negate = |product: Signed, factor: Signed| product.negated_if(factor.negative);
            products[product] = Some(signs.fold(Signed::plus(slot), negate));
        }
        let [left, right] = factors.map(|(builder, factors, _)| {
            let value = |&product: &usize| factors[product].map(|factor| factor.value);
            let program = builder.finish(order.iter().map(value).collect());
            Pass {
                slots: factor_slots(&program),
                program,
            }
        });
        let mut builder = Builder::new(scheme.rank());
        let results = builder.linear(scheme.program(Stage::Output), products);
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
    let beyond = program.inputs..taken.len();
    let mut free = beyond.chain(0..program.inputs).filter(|&slot| !taken[slot]);
    homes
        .into_iter()
        .filter_map(|home| home.or_else(|| free.next()))
        .collect()
}
