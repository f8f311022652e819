//! Sums of products of integers that were encoded for one instruction. The kernels for
//! [narrow integers](crate::narrow) and for [residues in words](crate::modular) share them.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) mod extensions;
mod instructions;
mod micro_kernel;

pub(crate) use instructions::{HalfProducts, Instruction, PairProducts, ShortQuadProducts};
pub(crate) use micro_kernel::{Ahead, MAX_NR, MicroKernel, PanelOfA, nr};

pub(crate) type Words<S> = super::simd::Vector<u64, S>;
