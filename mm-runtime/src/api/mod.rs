//! The ways in: plain functions, plans, the bodies of annotated functions, and what is built on the product.

mod annotated;
pub mod bits;
mod checked;
mod functions;
#[cfg(feature = "linalg")]
pub mod linalg;
pub(crate) mod modular;
mod plan;
#[cfg(feature = "segmentation")]
pub mod segmentation;
mod signature;

pub use annotated::{disjoint, disjoint_into, product, product_into};
pub use checked::{OverflowError, checked_matmul};
pub use functions::{gemm, gemm_with, matmul};
pub use plan::Plan;
pub use signature::{Operand, Outcome, Output};
