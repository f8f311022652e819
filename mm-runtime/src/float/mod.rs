//! The safeguards that let floats go through a fast scheme by default.
//!
//! A fast scheme adds unrelated rows and columns, so its error is relative to the largest entries,
//! and one NaN spreads. It therefore runs only on operands that are finite, far from overflow and
//! evenly scaled. Others are rescaled by powers of two if that helps, or multiplied classically.

mod balance;
#[cfg(feature = "std")]
mod profile;
#[cfg(feature = "std")]
mod rescale;
mod scales;

use num_traits::float::FloatCore;

pub(crate) use balance::{Headroom, is_even, safe_sizes};
pub(crate) use scales::larger;
#[cfg(feature = "std")]
pub(crate) use {
    profile::Scan,
    rescale::{Scaling, Verdict, inspect},
    scales::Scales,
};

use crate::Ring;

/// `f32` or `f64`.
pub(crate) trait Real: Ring + FloatCore + Into<f64> {
    /// The largest exponent of a scale. The product of two scales is still a normal number.
    const SCALE_EXPONENT: i32;

    fn from_f64(value: f64) -> Self;
}

impl Real for f32 {
    const SCALE_EXPONENT: i32 = 63;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const SCALE_EXPONENT: i32 = 511;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }
}
