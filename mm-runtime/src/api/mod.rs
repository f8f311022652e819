//! The ways in: plain functions, plans, and the bodies of annotated functions.

mod annotated;
mod checked;
mod functions;
mod plan;
mod signature;

pub use annotated::{disjoint, disjoint_into, product, product_into};
pub use checked::{OverflowError, checked_matmul};
pub use functions::{gemm, gemm_with, matmul};
pub use plan::{Plan, with_compact_scheme};
pub use signature::{Operand, Outcome, Output};
