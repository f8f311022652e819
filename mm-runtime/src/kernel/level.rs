//! One level of a scheme for one element type, with the scheme's type erased.

use std::marker::PhantomData;

use super::{Blocks, Forms, Pass, Sum, Summand, Weight};
use crate::element::Modulus;
use crate::element::ring::Ring;
use crate::matrix::Shape;
use crate::scheme::{Constant, Facts, Scheme, Slots};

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

/// All that the driver uses of a scheme, so that it is compiled once for each element type.
pub(crate) struct Level<T> {
    pub facts: &'static Facts,
    pub constants: Vec<T>,
    /// For words that stand for residues.
    pub modulus: Option<Modulus>,
    /// `None` for a compact program.
    code: Option<Code<T>>,
}

type CompiledPass<T> = fn(Blocks<T>, &Level<T>);

struct Code<T> {
    product: fn(usize, &mut Sum, &mut Sum, &mut Sum),
    passes: [CompiledPass<T>; 3],
}

impl<T: Ring> Level<T> {
    #[inline]
    pub fn compiled<S: Scheme, P: Pass<T>>(constant: impl Fn(Constant) -> T) -> Self {
        fn pass<T, S: Scheme, P: Pass<T>, const INDEX: usize>(blocks: Blocks<T>, level: &Level<T>) {
            P::run(Compiled::<S, INDEX>(PhantomData), blocks, level);
        }
        let passes = [pass::<T, S, P, 0>, pass::<T, S, P, 1>, pass::<T, S, P, 2>];
        Self::new(
            S::FACTS,
            constant,
            Some(Code {
                product: S::product,
                passes,
            }),
        )
    }

    pub fn compact(facts: &'static Facts, constant: impl Fn(Constant) -> T) -> Self {
        Self::new(facts, constant, None)
    }

    #[inline]
    fn new(facts: &'static Facts, constant: impl Fn(Constant) -> T, code: Option<Code<T>>) -> Self {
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

    /// Visits each product's blocks of A, B and C.
    pub fn for_each_product(&self, visit: &mut dyn FnMut(&[Sum; 3])) {
        let mut sums = <[Sum; 3]>::default();
        let mut forms = Forms(self.facts.compact().map_or(&[], |compact| compact.products));
        for number in 0..self.facts.rank {
            if let Some(code) = &self.code {
                sums.iter_mut().for_each(|sum| sum.0.clear());
                let [a, b, c] = &mut sums;
                (code.product)(number, a, b, c);
            } else {
                sums.iter_mut().for_each(|sum| forms.read(sum));
            }
            visit(&sums);
        }
    }

    #[inline]
    pub fn weight(
        &self,
        &Summand {
            negative, constant, ..
        }: &Summand,
    ) -> Weight<'_, T> {
        let multiple = constant.and_then(|index| self.facts.constants[index].multiple());
        Weight {
            negative,
            factor: constant.map(|index| &self.constants[index]),
            multiple,
        }
    }

    /// Runs the stage of A (0), B (1) or C (2) over whole blocks.
    pub fn pass(&self, stage: usize, blocks: Blocks<T>) {
        self.code.as_ref().expect("a compiled scheme").passes[stage](blocks, self);
    }
}
