//! The types other than real floats that have SIMD kernels. These run again under each instruction
//! set.

mod bits;
mod complex;
mod integers;
mod layouts;
mod planes;
mod residues;
