//! The floats that are multiplied.

use mm_runtime::{Matrix, Ring};
use num_complex::Complex;

use crate::openblas::Gemm;

/// A real or complex float.
pub trait Float: Ring + Gemm + faer::traits::ComplexField {
    /// The spacing of its numbers near 1.
    const EPSILON: f64;

    /// Entries whose parts are drawn uniformly from -1 to 1.
    fn random(rows: usize, cols: usize, seed: u64) -> Matrix<Self>;
    /// The absolute value.
    fn size(self) -> f64;
}

macro_rules! floats {
    ($($real:ty)*) => {$(
        impl Float for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;

            fn random(rows: usize, cols: usize, seed: u64) -> Matrix<Self> {
                mm_timing::random(rows, cols, seed, |value| value as Self)
            }

            fn size(self) -> f64 {
                self.abs().into()
            }
        }

        impl Float for Complex<$real> {
            const EPSILON: f64 = <$real as Float>::EPSILON;

            fn random(rows: usize, cols: usize, seed: u64) -> Matrix<Self> {
                let parts = <$real>::random(rows, 2 * cols, seed);
                Matrix::from_fn(rows, cols, |i, j| Self::new(parts[(i, 2 * j)], parts[(i, 2 * j + 1)]))
            }

            fn size(self) -> f64 {
                self.norm().into()
            }
        }
    )*};
}

floats!(f32 f64);
