//! The ways in: plain functions, operators, plans, and the bodies of annotated functions.

mod annotated;
mod checked;
mod functions;
mod operators;
mod plan;
mod signature;
mod widening;

pub(crate) use annotated::multiply;
pub use annotated::{Views, disjoint, disjoint_into};
pub use checked::{OverflowError, checked_matmul};
pub use functions::{gemm, gemm_with, matmul, matmul_by};
pub use plan::{Plan, with_compact_scheme, with_overlap};
pub use signature::{Operand, Outcome, Output};
pub use widening::{Widening, widening_matmul};
