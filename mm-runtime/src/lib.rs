//! Fast matrix multiplication from schemes such as Strassen's, proved correct and unrolled at
//! compile time.
//!
//! ```
//! use mm_runtime::{Matrix, mm_scheme};
//!
//! #[mm_scheme("strassen")]
//! fn mul(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;
//!
//! let a = Matrix::from_fn(100, 80, |i, j| (i + j) as f64);
//! let b = Matrix::from_fn(80, 60, |i, j| if i == j { 2.0 } else { 0.0 });
//! assert_eq!(mul(&a, &b)[(3, 4)], 14.0);
//! ```
//!
//! - [`mm_scheme`] turns a signature into a product by the scheme that you name, and
//!   [`include_scheme!`] reads a scheme from your own file.
//! - [`matmul`] and [`gemm`] choose a scheme themselves. A [`Plan`] adds options and a memory cap.
//! - [`Matrix`] owns its entries, and [`MatRef`] and [`MatMut`] borrow them with any strides.
//! - An element is any [`Ring`]. Real and complex floats, 32- and 64-bit integers, [`modular`] residues and
//!   [`bits`] have SIMD kernels, chosen at run time; `MM_ISA=avx512|avx2|neon|portable` caps the choice.
//!   `BigInt` and `BigRational` are tuned too.
//! - Threads come from the caller's rayon pool.
//!
//! A scheme gains nothing on float matrices with sides below several hundred. There the run-time
//! forms use their classical kernel, and the unrolled fixed-size forms are slower than a plain loop.
//!
//! # Accuracy
//!
//! Exact types give exact results, and primitive integers wrap.
//!
//! For floats, NaN and infinity land where the plain product puts them, badly scaled rows and
//! columns keep their own accuracy, and the bits do not depend on the number of threads. But the
//! error of an entry is relative to the largest entries in its row of A and its column of B, not to
//! its own terms, and grows with each level. If that matters, as it does where zeros must stay
//! exact, use [`Plan::classical`] or `levels = 0`. A complex product takes three real ones, which loses an
//! imaginary part that is far smaller than the real one; see [`Plan::four_products`].

mod api;
pub mod bits;
mod driver;
mod engine;
mod float;
mod kernel;
mod machine;
mod matrix;
pub mod modular;
mod ring;
mod scheme;
#[cfg(feature = "segmentation")]
pub mod segmentation;
mod shape;

pub use api::{OverflowError, Plan, checked_matmul, gemm, matmul};
pub use matrix::{LayoutError, MatMut, MatRef, Matrix};
pub use mm_macros::{include_scheme, mm_scheme};
pub use ring::{Characteristic2, Commutative, Divisible, Halving, Ring};
pub use scheme::Scheme;
pub use shape::ShapeError;

/// For generated code only. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use mm_macros::with_scheme;

    pub use crate::api::{
        Destination, Operand, Outcome, Pair, disjoint, disjoint_into, empty_product, product, product_into,
        unrolled, unrolled_disjoint, unrolled_map,
    };
    pub use crate::driver::{Depth, Options};
    pub use crate::kernel::Leaf;
    pub use crate::scheme::{
        Arithmetic, BitField, Compact, Constant, Domain, Facts, Floats, Halve, Integers, Modulo2, Needs,
        Program, Rationals, Scheme, Slots, Sum, Word,
    };
}
