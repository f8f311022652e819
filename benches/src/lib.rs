//! What the benchmarks share: inputs, the peers, and a way to time rivals on a noisy machine.

pub mod inputs;
pub mod naive;
pub mod openblas;
pub mod race;

use mm_runtime::Matrix;

/// A way to set the third matrix to the product of the first two.
pub type Multiply<'a, T> = Box<dyn FnMut(&Matrix<T>, &Matrix<T>, &mut Matrix<T>) + 'a>;
