//! Seeded inputs, and the product by its definition.

use std::num::Wrapping;
use std::sync::LazyLock;

use mm_runtime::modular::Zp;
use mm_runtime::{MatRef, Matrix, Ring};
use num_complex::Complex;
use num_traits::Num;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// An element whose products can be compared exactly.
pub trait Sample: Ring + PartialEq + std::fmt::Debug {
    /// A value that is made from a small integer, and is 0 for 0 and 1 for 1.
    fn from_small(value: i8) -> Self;
}

macro_rules! primitives {
    ($($primitive:ty)*) => {$(
        impl Sample for $primitive {
            fn from_small(value: i8) -> Self {
                value.into()
            }
        }
    )*};
}

primitives!(f32 f64 i32 i64 i128);

impl Sample for u64 {
    fn from_small(value: i8) -> Self {
        value as Self
    }
}

macro_rules! shorts {
    ($($short:ty)*) => {$(
        impl Sample for Wrapping<$short> {
            fn from_small(value: i8) -> Self {
                let x = Self(value as $short);
                x + (x * x - x) * Self(0x9e37_u16 as $short)
            }
        }
    )*};
}

shorts!(i8 u16);

impl<F: Sample + Num> Sample for Complex<F> {
    fn from_small(value: i8) -> Self {
        Self::new(
            F::from_small(value),
            F::from_small(value % 5 * (value % 5 - 1) / 2),
        )
    }
}

impl<const P: u64> Sample for Zp<P> {
    fn from_small(value: i8) -> Self {
        let x = Self::new(i128::from(value).rem_euclid(P.into()) as u64);
        x + (x * x - x) * Self::new(0x9e37_79b9_7f4a_7c15)
    }
}

/// The entries of a matrix of this size.
pub fn array<T: Clone, const ROWS: usize, const COLS: usize>(
    matrix: &Matrix<T>,
) -> [[T; COLS]; ROWS] {
    std::array::from_fn(|i| std::array::from_fn(|j| matrix[(i, j)].clone()))
}

/// A generator that depends on `seed` alone.
pub fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Entries from -3 to 3, which floats multiply exactly. None is 0, so floats take the fast path.
pub fn sample<T: Sample>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    let mut random = random(seed);
    Matrix::from_fn(rows, cols, |_, _| {
        T::from_small([-3, -2, -1, 1, 2, 3][random.random_range(0..6)])
    })
}

/// The schoolbook product, in the type's own operators.
pub fn naive<T: Ring>(a: MatRef<T>, b: MatRef<T>) -> Matrix<T> {
    let [a, b] = [a, b.t()].map(|x| Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].clone()));
    let depth = a.cols();
    Matrix::from_fn(a.rows(), b.rows(), |i, j| {
        let row = &a.as_slice()[i * depth..];
        let col = &b.as_slice()[j * depth..];
        (0..depth).fold(T::zero(), |sum, p| sum + row[p].clone() * col[p].clone())
    })
}

/// Runs `work` in a pool of 1 to 8 threads.
pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    static POOLS: LazyLock<Vec<ThreadPool>> = LazyLock::new(|| {
        (1..=8)
            .map(|count| ThreadPoolBuilder::new().num_threads(count).build().unwrap())
            .collect()
    });
    POOLS[threads - 1].install(work)
}
