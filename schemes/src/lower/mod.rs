//! From a verified scheme to straight-line programs, ready to be printed in any language.
//!
//! [`Passes`] serves matrices, and [`Unrolled`] vectors and disjoint products of a fixed size. A
//! scheme that is too long to be code becomes [`Compact`] data.

mod compact;
mod constants;
mod leaf;
mod passes;
mod steps;
mod unroll;

pub use compact::Compact;
pub use constants::Constants;
pub use leaf::Leaf;
pub use passes::{Action, Pass, Passes};
pub(crate) use steps::{Builder, Signed};
pub use steps::{Op, Step, StraightLine, Value};
pub use unroll::{Depth, Routine, Unrolled};
