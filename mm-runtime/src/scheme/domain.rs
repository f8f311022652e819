//! Which element types can run which schemes, decided by the type checker.

use super::Constant;
use crate::ring::{self, Characteristic2, Divisible, Ring};

/// The coefficients of a scheme, if they make sense in `T`.
pub trait Domain<T: Ring> {
    /// The constant as an element.
    fn evaluate(constant: Constant) -> T {
        ring::integer(constant.numerator)
    }
}

/// Schemes that hold in every ring.
#[derive(Debug)]
pub enum Integers {}

/// Schemes with fractions.
#[derive(Debug)]
pub enum Rationals {}

/// Schemes that hold only where 1 + 1 = 0.
#[derive(Debug)]
pub enum Modulo2 {}

impl<T: Ring> Domain<T> for Integers {}

impl<T: Characteristic2> Domain<T> for Modulo2 {}

impl<T: Divisible> Domain<T> for Rationals {
    #[inline]
    fn evaluate(constant: Constant) -> T {
        constant.to_float().unwrap_or_else(|| {
            let denominator: T = ring::integer(constant.denominator);
            let reciprocal = (!denominator.is_zero()).then(|| denominator.clone().inv());
            // The type cannot show that a prime field's modulus divides the denominator, or that a
            // reciprocal is truncated.
            let Some(reciprocal) = reciprocal.filter(|reciprocal| !reciprocal.is_zero()) else {
                let name = std::any::type_name::<T>();
                panic!("this scheme divides by {}, which has no inverse in {name}", constant.denominator)
            };
            ring::mul(ring::integer(constant.numerator), reciprocal)
        })
    }
}
