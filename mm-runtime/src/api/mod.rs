//! The ways into the driver: plain functions, plans, and the bodies of annotated functions.

mod annotated;
mod checked;
mod fixed;
mod functions;
mod plan;

pub use annotated::{Destination, Operand, Outcome, product, product_into};
pub use checked::{OverflowError, checked_matmul};
pub use fixed::{empty_product, unrolled};
pub use functions::{gemm, matmul};
pub use plan::Plan;
