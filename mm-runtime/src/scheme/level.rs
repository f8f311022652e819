//! One level of a scheme for one element type, with the scheme's type erased.

use super::{Domain, Facts, Scheme, Slots, Sum};
use crate::kernel::{self, Blocks, Pass};
use crate::ring::Ring;
use crate::shape::Shape;

/// One of a scheme's three linear stages, as a type.
pub(crate) struct Stage<S, const INDEX: usize>(S);

impl<S: Scheme, const INDEX: usize> Stage<S, INDEX> {
    #[inline(always)]
    pub fn run(slots: &mut impl Slots) {
        if const { INDEX == 0 } {
            S::left(slots);
        } else if const { INDEX == 1 } {
            S::right(slots);
        } else {
            S::output(slots);
        }
    }
}

/// All that the driver uses of a scheme, so that it is compiled once for each element type.
#[derive(Clone)]
pub(crate) struct Level<T> {
    pub facts: &'static Facts,
    pub constants: Vec<T>,
    pub product: fn(usize, &mut Sum, &mut Sum, &mut Sum),
    passes: [Pass<T>; 3],
}

impl<T: Ring> Level<T> {
    pub fn of<S: Scheme<Domain: Domain<T>>>() -> Self {
        Self {
            facts: S::FACTS,
            constants: S::FACTS.constants.iter().copied().map(S::Domain::evaluate).collect(),
            product: S::product,
            passes: [kernel::pass::<T, S, 0>(), kernel::pass::<T, S, 1>(), kernel::pass::<T, S, 2>()],
        }
    }

    /// How many blocks each side is cut into.
    pub fn split(&self) -> Shape {
        Shape::from_sides(self.facts.shape)
    }

    /// Runs the stage of A (0), B (1) or C (2) over whole blocks.
    pub fn pass(&self, stage: usize, blocks: Blocks<T>) {
        self.passes[stage](blocks, &self.constants);
    }
}
