//! One level of a scheme for one element type, with the scheme's type erased.

use std::marker::PhantomData;

use super::{Constant, Facts, Scheme, Slots, Sum, Table};
use crate::kernel::{Blocks, Pass};
use crate::modular::Modulus;
use crate::ring::Ring;
use crate::shape::Shape;

/// One of a scheme's three linear stages.
pub(crate) trait Stage: 'static {
    /// The slots that the parent block holds, and all the slots.
    fn slots(&self) -> (usize, usize);

    /// Runs at each of this many places.
    fn run(&self, slots: &mut impl Cursor, places: usize);
}

/// Slots that can be moved along their blocks.
pub(crate) trait Cursor: Slots {
    fn seek(&mut self, place: usize);

    /// Hints that a slot will soon be read this many places on.
    #[inline(always)]
    fn expect(&mut self, _slot: usize, _ahead: usize) -> &mut Self {
        self
    }
}

struct Compiled<S, const INDEX: usize>(PhantomData<S>);

impl<S: Scheme, const INDEX: usize> Stage for Compiled<S, INDEX> {
    #[inline(always)]
    fn slots(&self) -> (usize, usize) {
        S::FACTS.slots(INDEX)
    }

    #[inline(always)]
    fn run(&self, slots: &mut impl Cursor, places: usize) {
        for place in 0..places {
            slots.seek(place);
            if const { INDEX == 0 } {
                S::left(slots);
            } else if const { INDEX == 1 } {
                S::right(slots);
            } else {
                S::output(slots);
            }
        }
    }
}

struct Stepped(&'static Table, usize);

impl Stage for Stepped {
    fn slots(&self) -> (usize, usize) {
        self.0.facts.slots(self.1)
    }

    #[inline(always)]
    fn run(&self, slots: &mut impl Cursor, places: usize) {
        self.0.run(self.1, slots, places);
    }
}

/// All that the driver uses of a scheme, so that it is compiled once for each element type.
pub(crate) struct Level<T> {
    pub facts: &'static Facts,
    pub constants: Vec<T>,
    /// For words that stand for residues.
    pub modulus: Option<Modulus>,
    code: Code<T>,
}

type CompiledPass<T> = fn(Blocks<T>, &Level<T>);

enum Code<T> {
    Compiled { product: fn(usize, &mut Sum, &mut Sum, &mut Sum), passes: [CompiledPass<T>; 3] },
    Stepped(&'static Table, fn(Stepped, Blocks<T>, &Level<T>)),
}

impl<T: Ring> Level<T> {
    #[inline]
    pub fn compiled<S: Scheme, P: Pass<T>>(constant: impl Fn(Constant) -> T) -> Self {
        fn pass<T, S: Scheme, P: Pass<T>, const INDEX: usize>(blocks: Blocks<T>, level: &Level<T>) {
            P::run(Compiled::<S, INDEX>(PhantomData), blocks, level);
        }
        let passes = [pass::<T, S, P, 0>, pass::<T, S, P, 1>, pass::<T, S, P, 2>];
        Self::new(S::FACTS, constant, Code::Compiled { product: S::product, passes })
    }

    pub fn stepped<P: Pass<T>>(table: &'static Table, constant: impl Fn(Constant) -> T) -> Self {
        Self::new(&table.facts, constant, Code::Stepped(table, P::run))
    }

    #[inline]
    fn new(facts: &'static Facts, constant: impl Fn(Constant) -> T, code: Code<T>) -> Self {
        Self {
            facts,
            constants: facts.constants.iter().copied().map(constant).collect(),
            modulus: None,
            code,
        }
    }

    pub fn modulo(self, modulus: Option<Modulus>) -> Self {
        Self { modulus, ..self }
    }

    /// How many blocks each side is cut into.
    pub fn split(&self) -> Shape {
        Shape::from_sides(self.facts.shape)
    }

    /// Sets the sums to the blocks of A and B in one product's factors, and those of C that it goes to.
    pub fn product(&self, number: usize, sums: &mut [Sum; 3]) {
        match self.code {
            Code::Compiled { product, .. } => {
                sums.iter_mut().for_each(|sum| sum.0.clear());
                let [a, b, c] = sums;
                product(number, a, b, c);
            }
            Code::Stepped(table, _) => sums.clone_from(&table.products[number]),
        }
    }

    /// Runs the stage of A (0), B (1) or C (2) over whole blocks.
    pub fn pass(&self, stage: usize, blocks: Blocks<T>) {
        match self.code {
            Code::Compiled { passes, .. } => passes[stage](blocks, self),
            Code::Stepped(table, pass) => pass(Stepped(table, stage), blocks, self),
        }
    }
}
