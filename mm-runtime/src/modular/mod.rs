//! Matrices of residues, for any modulus from 2 to 2^63 - 1, prime or not.
//!
//! [`matmul`] takes the modulus at run time. [`Zp`] has it in its type, and is an element like any
//! other.

#[cfg(feature = "std")]
mod algebra;
#[cfg(feature = "std")]
mod encoder;
#[cfg(feature = "std")]
mod encodings;
#[cfg(all(feature = "std", target_arch = "x86_64"))]
mod extensions;
#[cfg(feature = "std")]
mod kernel;
#[cfg(feature = "std")]
mod micro_kernel;
pub(crate) mod modulus;
#[cfg(feature = "std")]
mod product;
mod zp;

pub(crate) use modulus::Modulus;
#[cfg(feature = "std")]
pub use product::{ModulusError, matmul, matmul_with};
pub use zp::Zp;
pub(crate) use zp::is_residue;
#[cfg(feature = "std")]
pub(crate) use {product::backend, zp::recognition::recognise};
