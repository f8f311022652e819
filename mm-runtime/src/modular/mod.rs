//! Matrices of residues, for any modulus from 2 to 2^64 - 1, prime or not.
//!
//! [`matmul`] takes the modulus at run time. [`Zp`] has it in its type, and is an element like any
//! other.

#[cfg(feature = "std")]
mod algebra;
#[cfg(feature = "std")]
mod encoder;
#[cfg(feature = "std")]
mod encodings;
#[cfg(feature = "std")]
mod in_place;
#[cfg(feature = "std")]
mod kernel;
#[cfg(feature = "std")]
mod lines;
#[cfg(feature = "std")]
pub(crate) mod product;
#[cfg(feature = "std")]
mod residues;
mod zp;

#[cfg(feature = "std")]
pub use product::{ModulusError, matmul, matmul_with};
pub use zp::Zp;
pub(crate) use zp::is_residue;
#[cfg(feature = "std")]
pub(crate) use {residues::Residues, zp::recognition::recognise};
