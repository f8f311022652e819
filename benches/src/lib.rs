//! What the benchmarks share: their inputs, the peers, and the plots.

pub mod error;
pub mod inputs;
pub mod openblas;
pub mod plot;
pub mod shim;
