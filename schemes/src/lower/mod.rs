//! From a verified scheme to straight-line programs, ready to be printed in any language.
//!
//! [`Passes`] serves matrices whose size is known only at run time, and [`Unrolled`] operands whose
//! size is fixed. A scheme that is too long to be code becomes [`Compact`] data.

mod commutative;
mod compact;
mod constants;
mod passes;
mod size;
mod steps;
mod unroll;

pub use commutative::Leaf;
pub use compact::Compact;
pub use constants::Constants;
pub use passes::{Action, Pass, Passes};
pub use size::Size;
pub(crate) use steps::{Builder, Signed};
pub use steps::{Op, Step, StraightLine, Value};
pub use unroll::{Depth, Routine, Unrolled};
