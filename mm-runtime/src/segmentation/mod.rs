//! Binary segmentation: many small integers side by side in one long one, so that one
//! multiplication does the work of many. It needs the feature `segmentation`.
//!
//! Every function takes the bounds of its values, which may be negative. A value outside them is an
//! error.
//!
//! ```
//! use mm_runtime::segmentation::{Packed, inner_product, polynomial_product};
//!
//! assert_eq!(inner_product(&[1, 2, 3], 0..=3, &[4, 5, -6], -8..=7)?, -4);
//! assert_eq!(polynomial_product(&[1, 2], 0..=3, &[3, -1], -3..=3)?, [3, 5, -2]);
//!
//! // Packing costs more than a plain loop does, so it gains only if it is reused.
//! let packed = Packed::new(&[1, 0, 1, 1], 0..=1, 0..=1)?;
//! assert_eq!(packed.inner_product(&packed)?, 3);
//! assert!(Packed::new(&[2], 0..=1, 0..=1).is_err());
//! # Ok::<(), mm_runtime::segmentation::Error>(())
//! ```

mod packed;
mod polynomial;

use std::fmt;
use std::ops::RangeInclusive;

use crate::machine::isa::vectorised;
pub use packed::Packed;
pub use polynomial::polynomial_product;

/// The sum of `u[i] * v[i]`.
///
/// # Errors
///
/// As for [`Packed::new`], and if the lengths differ.
pub fn inner_product<U: Copy + Into<i64>, V: Copy + Into<i64>>(
    u: &[U],
    u_bounds: RangeInclusive<i64>,
    v: &[V],
    v_bounds: RangeInclusive<i64>,
) -> Result<i128, Error> {
    Packed::new(u, u_bounds.clone(), v_bounds.clone())?
        .inner_product(&Packed::new(v, v_bounds, u_bounds)?)
}

/// The sum of the values, as their inner product with a vector of ones.
///
/// # Errors
///
/// As for [`Packed::new`].
pub fn sum<T: Copy + Into<i64>>(values: &[T], bounds: RangeInclusive<i64>) -> Result<i128, Error> {
    Ok(Packed::new(values, bounds, 0..=1)?.sum())
}

/// The exact sum of numbers that are multiples of 2^-`fraction_bits`.
///
/// # Errors
///
/// If a value is outside the bounds or is no such multiple, or if the bounds or the sum have too
/// many digits.
pub fn fixed_point_sum(
    values: &[f64],
    bounds: RangeInclusive<f64>,
    fraction_bits: u16,
) -> Result<f64, Error> {
    let scale = 2f64.powi(fraction_bits.into());
    let low = (bounds.start() * scale).ceil();
    let high = (bounds.end() * scale).floor();
    if !(low.abs() < 2f64.powi(63) && high.abs() < 2f64.powi(63)) {
        return Err(Error::TooWide);
    }
    let in_units = |(index, value): (usize, &f64)| match value * scale {
        _ if !bounds.contains(value) => Err(Error::OutOfBounds { index }),
        units if units.fract() == 0.0 => Ok(units as i64),
        _ => Err(Error::NotFixedPoint { index }),
    };
    let units: Result<Vec<_>, _> = values.iter().enumerate().map(in_units).collect();
    let total = sum(&units?, low as i64..=high as i64)?;
    if total as f64 as i128 == total {
        Ok(total as f64 / scale)
    } else {
        Err(Error::TooWide)
    }
}

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A value is outside its bounds.
    OutOfBounds {
        /// Its place in its vector.
        index: usize,
    },
    /// A value has more fraction bits than were declared.
    NotFixedPoint {
        /// Its place in its vector.
        index: usize,
    },
    /// The vectors have these lengths, which differ.
    Lengths(usize, usize),
    /// The vectors were not packed for each other's bounds.
    Mismatch,
    /// The bounds allow a product that does not fit a word, or a result that does not fit its type.
    TooWide,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds { index } => {
                write!(
                    f,
                    "the value at index {index} is outside the declared bounds"
                )
            }
            Self::NotFixedPoint { index } => {
                write!(
                    f,
                    "the value at index {index} has more fraction bits than declared"
                )
            }
            Self::Lengths(u, v) => write!(f, "the vectors have lengths {u} and {v}"),
            Self::Mismatch => {
                f.write_str("each vector must be packed with the other's bounds as its partner's")
            }
            Self::TooWide => f.write_str("the bounds are too wide for an exact result"),
        }
    }
}

impl std::error::Error for Error {}

fn check_bounds<T: Copy + Into<i64>>(
    values: &[T],
    bounds: &RangeInclusive<i64>,
) -> Result<(), Error> {
    let inside = |&value: &T| (*bounds.start() <= value.into()) & (value.into() <= *bounds.end());
    // The first test has no early exit, and so is vectorised.
    if vectorised!(values.iter().fold(true, |all, value| all & inside(value))) {
        return Ok(());
    }
    let outside = values.iter().position(|value| !inside(value));
    outside.map_or(Ok(()), |index| Err(Error::OutOfBounds { index }))
}

/// The largest magnitude within the bounds.
fn magnitude(bounds: &RangeInclusive<i64>) -> u128 {
    let [low, high] = [bounds.start(), bounds.end()].map(|end| end.unsigned_abs());
    low.max(high).into()
}
