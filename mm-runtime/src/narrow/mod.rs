//! Products of narrow integers, which are several times as fast as those of floats.
//!
//! One instruction adds two products of 16 bits, or four of 8, to each sum of 32 bits. The matrices
//! here are *planes*: residues in 16 bits, or integers in 32 bits that would fit 16. They have
//! contiguous rows. Each wider element is reduced to them by [`planes`](crate::planes). Only whole
//! words of 32 bits can also be multiplied as they are, by their limbs.

mod algebra;
mod encoding;
mod kernel;
mod shifts;

pub(crate) use algebra::Short;
pub(crate) use kernel::{
    LIMB_PRODUCTS, for_bytes, for_integers, for_residues, for_words, has_quads, speed,
    splits_entries,
};
