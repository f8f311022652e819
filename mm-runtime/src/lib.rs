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
//!   [`include_scheme!`] reads a scheme from your own file. Arrays get code for their size.
//! - [`matmul`] and [`gemm`] choose a scheme themselves. A [`Plan`] adds options and a memory cap.
//! - [`Matrix`] owns its entries and has the usual operators. [`MatRef`] and [`MatMut`] borrow
//!   entries with any strides.
//! - An element is any [`Ring`]. Real and complex floats, primitive integers, [`modular`]
//!   residues and [`bits`] have SIMD kernels, chosen at run time;
//!   `MM_ISA=avx512|avx2|neon|portable` caps the choice. Big integers and rationals are tuned too.
//! - Threads come from the caller's rayon pool.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `std` (default) | Everything of run-time size. Without it the crate is `no_std`, and needs no allocator. |
//! | `bignum` (default) | Tuned products of `BigInt` and `BigUint` (num-bigint 0.4 and 0.5), and of their `Ratio`. |
//! | `ndarray`, `nalgebra`, `faer` | [`AsMatrix`] for their matrices and views. |
//! | `linalg` | LU, solve, inverse, determinant, rank and echelon forms. |
//! | `segmentation` | Sums, inner products and polynomials by binary segmentation. |
//!
//! Matrices of `f64` take a scheme from a side of about 750 on AMD Zen 3, 1750 on Zen 5 and 2300 on
//! Intel Ice Lake. Smaller matrices take a classical kernel.
//!
//! # Accuracy
//!
//! With the defaults, a product is right wherever the plain loop is. Exact types give exact
//! results, and primitive integers wrap. A type that this crate does not know gets the plain loop's
//! own sums, unless you name a scheme or set a depth.
//!
//! Floats take a scheme only where one reading of the operands shows that it is safe. The measured
//! error of each entry is then within 1e-10 (`f64`) or 1e-3 (`f32`) of the sum of its terms'
//! magnitudes, for each part of a complex entry too. So zeros stay exact, and nonnegative operands
//! give a nonnegative result. Integers are exact wherever the classical product is, NaN and
//! infinity land where the plain loop puts them, and the bits do not depend on the number of
//! threads. [`Plan::last_call`] tells which path a product took.
//!
//! With [`Plan::normwise`], or a depth that you set, the error is relative only to the largest
//! entries in each row of A and column of B. [`Plan::classical`] uses no scheme at all.

// This marks each item with the features that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(
    not(feature = "std"),
    no_std,
    allow(dead_code, reason = "much serves only run-time sizes")
)]

/// `Clone` and `Copy` for types that hold no element by value. A derive would ask it of the
/// element.
macro_rules! copy_for_any_element {
    ($($name:ident<$($parameter:tt),*>),*) => {$(
        impl<$($parameter),*> Copy for $name<$($parameter),*> {}

        impl<$($parameter),*> Clone for $name<$($parameter),*> {
            fn clone(&self) -> Self {
                *self
            }
        }
    )*};
}

// A product of arrays stays here, unless they are large.
mod fixed;

// Any other goes down through these in turn.
#[cfg(feature = "std")]
mod api;

#[cfg(feature = "std")]
mod engine;

#[cfg(feature = "std")]
mod select;

#[cfg(feature = "std")]
mod execute;

#[cfg(feature = "std")]
mod kernel;

#[cfg(feature = "std")]
mod machine;

#[cfg(feature = "std")]
mod narrow;

#[cfg(feature = "std")]
mod planes;

// They share these, which are all that a product of fixed size needs.
mod element;
mod float;
mod matrix;
mod scheme;
mod tuning;

// Element types with kernels of their own.
#[cfg(feature = "std")]
pub mod bits;
pub mod modular;

// What is built on the product.
#[cfg(feature = "linalg")]
pub mod linalg;
#[cfg(feature = "segmentation")]
pub mod segmentation;

pub use element::ring::{Characteristic2, Commutative, Divisible, Halving, Ring};
pub use matrix::{AsMatrix, Destination, LayoutError, MatMut, MatRef, ShapeError};
pub use mm_macros::{include_scheme, mm_scheme};
pub use scheme::Scheme;
#[cfg(feature = "std")]
pub use {
    api::{OverflowError, Plan, Widening, checked_matmul, gemm, matmul, widening_matmul},
    execute::Report,
    machine::workspace::release_workspaces,
    matrix::Matrix,
};

/// For generated code, the frontends and the tests only. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use mm_macros::with_scheme;

    pub use crate::fixed::{Arrays, Form, Guard, Pair, Probe, unrolled_disjoint, unrolled_map};
    pub use crate::matrix::{Abc, Shape, Triangle};
    pub use crate::scheme::*;
    #[cfg(feature = "std")]
    pub use crate::{
        api::{
            Operand, Outcome, Output, disjoint, disjoint_into, gemm_with, matmul_by,
            with_compact_scheme, with_overlap,
        },
        execute::{Effort, task_graph},
        machine::graph::Graph,
        machine::invitation::{Helpers, Invitation},
        machine::workspace::{borrow_workspace, lock_workspaces},
        matrix::{contiguous_row, contiguous_row_mut},
        modular::product::{check_modulus, modular_matmul_by},
        select::{Contiguous, Options, Problem, modelled_gain, select},
        tuning::{Family, Number, Processor, Registers, Tuning},
    };
}
