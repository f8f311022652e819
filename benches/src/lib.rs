//! What the benchmarks share: inputs, the peers, and a way to time rivals on a noisy machine.

pub mod inputs;
pub mod openblas;
pub mod race;
