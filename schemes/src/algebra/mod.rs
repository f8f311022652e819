//! Coefficients, linear forms and linear programs: what a scheme is made of.

mod coeff;
mod form;
mod program;
mod residues;

pub(crate) use coeff::check_one_root;
pub use coeff::{Coeff, Rational};
pub use form::Form;
pub use program::LinearProgram;
pub(crate) use residues::Residues;
