//! The contract between the macros and the runtime: what a scheme looks like once it is code.

mod arithmetic;
mod compact;
mod domain;
mod leaf;

pub use arithmetic::{Arithmetic, Constant, Halve, Scalars, Slots};
pub use compact::Compact;
pub use domain::{BitField, Domain, Floats, Integers, Modulo2, Needs, Rationals, Word};
pub use leaf::Leaf;

/// A verified scheme, compiled. [`include_scheme!`](crate::include_scheme) implements it; its
/// members are not for use by hand, and may change.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an exact scheme for one matrix product",
    note = "define one with `include_scheme!`; a scheme that uses lambda needs `approximate` in `#[mm_scheme]`"
)]
pub trait Scheme: 'static {
    /// The coefficients that the scheme needs.
    #[doc(hidden)]
    type Domain: 'static;

    /// If they hold a compact program, none of the functions below is used.
    #[doc(hidden)]
    const FACTS: &'static Facts;

    /// Turns the blocks of A, in the first slots, into the left factors.
    #[doc(hidden)]
    fn left<S: Slots>(_slots: &mut S) {}

    /// Turns the blocks of B into the right factors.
    #[doc(hidden)]
    fn right<S: Slots>(_slots: &mut S) {}

    /// Turns the products, one in each slot, into the blocks of C, in the first slots.
    #[doc(hidden)]
    fn output<S: Slots>(_slots: &mut S) {}

    /// Names the blocks of A and B in one product's factors, and the blocks of C that it goes to.
    #[doc(hidden)]
    fn product<S: Terms>(_number: usize, _a: &mut S, _b: &mut S, _c: &mut S) {}
}

/// What planning needs to know of a scheme. Arrays have one entry for each of A, B and C.
#[derive(Debug)]
pub struct Facts {
    /// For messages.
    pub name: &'static str,
    /// `[m, k, n]`, of the first product if there are several.
    pub shape: [usize; 3],
    /// The number of products.
    pub rank: usize,
    /// How it runs.
    pub program: Program,
    /// Blocks named by all the products together.
    pub terms: [usize; 3],
    /// The factor by which a level multiplies the bound on rounding error.
    pub error_growth: f64,
    /// The same, if the errors of the products are independent.
    pub typical_error_growth: f64,
    /// The factor by which a level can enlarge a value.
    pub magnitude_growth: f64,
    /// The coefficients other than 1, without their signs, by index.
    pub constants: &'static [Constant],
}

/// The form that a scheme takes.
#[derive(Debug)]
pub enum Program {
    /// The functions of [`Scheme`].
    Compiled {
        /// For each product, the slots of its left and right factors.
        factor_slots: &'static [[usize; 2]],
        /// Blocks read or written by each pass.
        pass_moves: [usize; 3],
    },
    /// Bytes.
    Compact(Compact),
}

impl Facts {
    #[inline]
    pub(crate) const fn compact(&self) -> Option<&Compact> {
        if let Program::Compact(compact) = &self.program {
            Some(compact)
        } else {
            None
        }
    }

    /// The fields of a compiled program. A compact one has no passes.
    pub(crate) fn passes(&self) -> (&'static [[usize; 2]], [usize; 3]) {
        match self.program {
            Program::Compiled {
                factor_slots,
                pass_moves,
            } => (factor_slots, pass_moves),
            Program::Compact(_) => Default::default(),
        }
    }

    /// For the stage of A (0), B (1) or C (2): the slots that the parent block holds, and all the slots.
    #[inline(always)]
    pub(crate) fn slots(&self, stage: usize) -> (usize, usize) {
        let [m, k, n] = self.shape;
        ([m * k, k * n, m * n][stage], self.rank)
    }
}

/// Takes down a linear combination of blocks, which are numbered row by row.
pub trait Terms {
    /// Adds a block.
    fn plus(&mut self, block: usize) -> &mut Self;
    /// Subtracts a block.
    fn minus(&mut self, block: usize) -> &mut Self;
    /// Scales the block that was named last.
    fn times(&mut self, constant: Constant) -> &mut Self;
}
