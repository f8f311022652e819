//! The sizes, types and values that are multiplied.

use std::fmt;
use std::str::FromStr;

use mm_runtime::{Matrix, Ring};
use num_traits::Float;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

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

/// The sides of a product, written `N` or `MxKxN`.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub [usize; 3]);

impl Size {
    /// Operations in the classical product. Rates are quoted in these, whatever the algorithm.
    pub fn operations(self) -> f64 {
        2.0 * self.0.iter().map(|&side| side as f64).product::<f64>()
    }
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let side = |text: &str| text.parse().ok().filter(|&side| side > 0 && i32::try_from(side).is_ok());
        match text.split('x').map(side).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[n]) => Ok(Self([n; 3])),
            Some(&[m, k, n]) => Ok(Self([m, k, n])),
            _ => Err("a size is `N` or `MxKxN`, with positive sides"),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [m, k, n] = self.0;
        f.pad(&if m == k && k == n { n.to_string() } else { format!("{m}x{k}x{n}") })
    }
}

/// Entries drawn uniformly from -1 to 1.
pub fn random<T: Float>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    Matrix::from_fn(rows, cols, |_, _| T::from(random.random_range(-1.0..1.0)).expect("a float"))
}
