//! Which element types can run which schemes, decided by the type checker.

use super::Constant;
use crate::modular::Modulus;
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

/// Schemes with fractions, which have this common denominator.
#[derive(Debug)]
pub enum Rationals<const DENOMINATOR: u128> {}

/// Schemes that hold only where 1 + 1 = 0.
#[derive(Debug)]
pub enum Modulo2 {}

impl<T: Ring> Domain<T> for Integers {}

impl<T: Characteristic2> Domain<T> for Modulo2 {}

impl<T: Divisible, const DENOMINATOR: u128> Domain<T> for Rationals<DENOMINATOR> {
    #[inline]
    fn evaluate(constant: Constant) -> T {
        const {
            if let Some(modulus) = T::MODULUS {
                let inverse = Modulus::new(modulus).inverse((DENOMINATOR % modulus as u128) as u64);
                assert!(
                    inverse.is_some(),
                    "this scheme divides by a number that shares a factor with the modulus"
                );
            }
        }
        constant.to_float().unwrap_or_else(|| {
            // Other types cannot show that a denominator has no inverse.
            let Some(reciprocal) = ring::integer::<T>(constant.denominator).reciprocal() else {
                let name = std::any::type_name::<T>();
                panic!("this scheme divides by {}, which has no inverse in {name}", constant.denominator)
            };
            ring::mul(ring::integer(constant.numerator), reciprocal)
        })
    }
}
