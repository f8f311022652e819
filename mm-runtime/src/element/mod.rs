//! What matrices are made of: any ring, and what is known of some.

pub(crate) mod known;
pub(crate) mod modulus;
pub(crate) mod ring;
