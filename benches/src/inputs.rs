//! The types and values that are multiplied.

use mm_runtime::{Matrix, Ring};
use num_traits::Float;

use crate::openblas::Gemm;

/// `f32` or `f64`.
pub trait Real: Ring + Float + Into<f64> + Gemm + faer::traits::ComplexField {}

impl Real for f32 {}
impl Real for f64 {}

/// An element type, as the command line names it.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Element {
    /// Double precision.
    F64,
    /// Single precision.
    F32,
}

/// Entries drawn uniformly from -1 to 1.
pub fn random<T: Float>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    mm_timing::random(rows, cols, seed, |value| T::from(value).expect("a float"))
}
