//! What matrices are made of: any ring, and the residues that this crate provides.

pub(crate) mod known;
mod modulus;
pub(crate) mod ring;
mod zp;

pub(crate) use modulus::Modulus;
#[cfg(feature = "std")]
pub(crate) use modulus::{Divisor, Multiplier, Small};
pub use zp::Zp;
#[cfg(feature = "std")]
pub(crate) use zp::recognition::recognise;
