//! What the benchmarks share: their inputs, and the peers.

pub mod inputs;
pub mod openblas;
pub mod shim;
