//! Exact algebra on bilinear algorithms, such as Strassen's matrix product.
//!
//! A scheme flows one way, and the modules follow it:
//!
//! 1. [`read`] a file, or [`evaluate`] a scheme expression, which may name a generated family;
//! 2. [`Scheme::verify`] checks the Brent equations and gives a [`Verified`] scheme;
//! 3. [`Verified::optimised`] shares its sums;
//! 4. [`lower`] turns that into straight-line programs, which `mm-macros` prints as Rust.
//!
//! ```
//! let scheme = mm_schemes::evaluate("winograd * rotate(classical(1, 1, 2))")?;
//! assert_eq!(scheme.map().shape().unwrap().to_string(), "2x4x2");
//! assert_eq!(scheme.rank(), 14);
//! # Ok::<(), mm_schemes::Error>(())
//! ```
//!
//! This crate serves `mm-macros` and `mm-scheme`, which pin its exact version. To multiply
//! matrices, depend on `mm-runtime`.

mod algebra;
pub mod catalog;
mod combine;
mod error;
mod expression;
mod families;
mod lambda;
pub mod limits;
pub mod lower;
mod map;
mod measures;
mod optimise;
pub mod read;
mod scheme;
mod stage;
mod verify;
pub mod write;

pub use algebra::{Coeff, Form, LinearProgram, Rational};
pub use error::{Error, ErrorKind, Position, nearest};
pub use expression::{Evaluated, build, evaluate, evaluate_in};
pub use map::{BilinearMap, Convolution, Shape, Tensor};
pub use optimise::Effort;
pub use scheme::Scheme;
pub use stage::Stage;
pub use verify::{Domain, Proof, Verified};
