//! The ways into the driver: plain functions, plans, and the bodies of annotated functions.

mod annotated;
mod checked;
mod fixed;
mod functions;
mod plan;
mod signature;

pub use annotated::{disjoint, disjoint_into, product, product_into};
pub use checked::{OverflowError, checked_matmul};
pub use fixed::{Pair, empty_product, unrolled, unrolled_disjoint, unrolled_map};
pub use functions::{gemm, matmul};
pub use plan::Plan;
pub use signature::{Destination, Operand, Outcome};
