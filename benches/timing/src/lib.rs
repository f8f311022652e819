//! What `mm-scheme bench` and the comparison with peers share. They pin this crate's exact version.

pub mod naive;
mod race;
mod size;

pub use race::{TURN, Times, race, race_in_turns};
pub use size::Size;

use mm_runtime::Matrix;

/// A way to set the third matrix to the product of the first two.
pub type Multiply<'a, T> = Box<dyn FnMut(&Matrix<T>, &Matrix<T>, &mut Matrix<T>) + 'a>;

/// Entries made from numbers that are drawn uniformly from -1 to 1.
pub fn random<T>(rows: usize, cols: usize, seed: u64, entry: impl Fn(f64) -> T) -> Matrix<T> {
    let mut random = fastrand::Rng::with_seed(seed);
    Matrix::from_fn(rows, cols, |_, _| entry(2.0 * random.f64() - 1.0))
}
