//! The contract between the macros and the runtime: what a scheme looks like once it is code.

mod arithmetic;
pub(crate) mod commutative;
mod domain;
mod forms;
mod info;
mod leaf;
mod settings;

pub use arithmetic::{Arithmetic, Constant, Scalars, Slots};
pub use domain::{
    BitField, Complexes, Domain, Floats, Integers, Modulo2, Needs, Rationals, Reals, Word,
};
pub(crate) use forms::{Forms, Summand};
pub use info::{Compact, Passes, Program, SchemeInfo};
pub use leaf::Leaf;
pub use settings::{Depth, Settings};

/// A verified scheme, compiled. [`include_scheme!`](crate::include_scheme) implements it; its
/// members are not for use by hand, and may change.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an exact scheme for one matrix product",
    note = "define one with `include_scheme!`; one that uses lambda, or holds only numerically, needs `approximate` in `#[mm_scheme]`"
)]
pub trait Scheme: 'static {
    /// The coefficients that the scheme needs.
    #[doc(hidden)]
    type Domain: 'static;

    /// If it has a compact program, none of the functions below is used.
    #[doc(hidden)]
    const INFO: &'static SchemeInfo;

    /// Turns the blocks of A, in the first slots, into the left factors.
    #[doc(hidden)]
    fn left<S: Slots>(_slots: &mut S) {}

    /// Turns the blocks of B into the right factors.
    #[doc(hidden)]
    fn right<S: Slots>(_slots: &mut S) {}

    /// Turns the products, one in each slot, into the blocks of C, in the first slots.
    #[doc(hidden)]
    fn output<S: Slots>(_slots: &mut S) {}
}
