//! From a verified scheme to straight-line programs, ready to be printed in any language.
//!
//! [`Passes`] serves matrices whose size is known only at run time, and [`Unrolled`] those whose
//! size is fixed.

mod commutative;
mod passes;
mod steps;
mod unroll;

pub use commutative::Leaf;
pub use passes::{Action, Pass, Passes};
pub(crate) use steps::{Builder, Signed};
pub use steps::{Op, Step, StraightLine, Value};
pub use unroll::{Depth, Routine, Unrolled};
