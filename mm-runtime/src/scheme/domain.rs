//! Which element types can run which schemes, decided by the type checker.

use num_complex::Complex;
use num_traits::PrimInt;

use super::Constant;
use crate::MatRef;
use crate::element::modulus::gcd;
use crate::element::ring::{self, Characteristic2, Divisible, Ring};
use crate::matrix::entry_bound;

/// Any scheme that is included, whatever it computes.
pub trait Needs {
    /// The coefficients that it needs.
    type Domain: 'static;
}

/// The coefficients of a scheme, if they make sense in `T`.
pub trait Domain<T: Ring> {
    /// Whether the scheme must run exactly once on all of the product, and its results then be
    /// extracted.
    const IS_SHIFTED: bool = false;

    /// Whether the scheme cannot run on real and imaginary parts apart.
    const IS_COMPLEX: bool = false;

    /// The constant as an element.
    fn evaluate(constant: Constant) -> T {
        ring::integer(constant.numerator)
    }

    /// Whether the scheme is right for these operands.
    #[inline]
    fn admits(_a: MatRef<T>, _b: MatRef<T>) -> bool {
        true
    }

    /// Turns what the scheme has computed into an entry of the product.
    #[inline]
    fn extract(_result: &mut T) {}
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

/// Schemes with the square root of a positive number.
#[derive(Debug)]
pub enum Reals {}

/// Schemes with complex coefficients.
#[derive(Debug)]
pub enum Complexes {}

/// Approximate schemes with a small lambda, and real ones that hold only numerically.
#[derive(Debug)]
pub enum Floats {}

/// Approximate schemes with lambda = 2^`WIDTH`, which leave each result in that many bits from bit
/// `SHIFT` up.
#[derive(Debug)]
pub enum BitField<const SHIFT: u32, const WIDTH: u32> {}

/// Real and complex floats.
#[diagnostic::on_unimplemented(
    message = "an approximate result needs floats, and `{Self}` is none",
    note = "for an exact one, use `exact(...)` in the scheme expression, or on integers `lambda = 2^s`"
)]
pub trait Inexact: Ring {
    fn of(constant: Constant) -> Self;
}

/// The same types, for another message.
#[diagnostic::on_unimplemented(
    message = "this scheme has a square root, so it needs floats, and `{Self}` is none"
)]
pub trait HasRoots: Ring {
    fn of(constant: Constant) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Inexact> HasRoots for T {
    #[inline]
    fn of(constant: Constant) -> Self {
        Inexact::of(constant)
    }
}

/// Complex floats.
#[diagnostic::on_unimplemented(
    message = "this scheme has complex coefficients, so it needs complex floats, and `{Self}` is none"
)]
pub trait HasImaginary: Ring {
    fn of(constant: Constant) -> Self;
}

macro_rules! inexact {
    ($($float:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Inexact for $float {
            #[inline]
            fn of(constant: Constant) -> Self {
                constant.to_float().expect("a float")
            }
        }

        #[diagnostic::do_not_recommend]
        impl Inexact for Complex<$float> {
            #[inline]
            fn of(constant: Constant) -> Self {
                <$float as Inexact>::of(constant).into()
            }
        }

        #[diagnostic::do_not_recommend]
        impl HasImaginary for Complex<$float> {
            #[inline]
            fn of(constant: Constant) -> Self {
                Self::new(Inexact::of(constant), constant.imaginary as $float)
            }
        }
    )*};
}

inexact!(f32 f64);

/// Primitive integers.
#[diagnostic::on_unimplemented(
    message = "a lambda above 1 is for primitive integers, and `{Self}` is none",
    note = "floats take `approximate`, and a field takes `exact(...)` in the scheme expression"
)]
pub trait Word: Ring + PrimInt {}

#[diagnostic::do_not_recommend]
impl<T: Ring + PrimInt> Word for T {}

impl<T: Inexact> Domain<T> for Floats {
    #[inline]
    fn evaluate(constant: Constant) -> T {
        Inexact::of(constant)
    }
}

impl<T: HasRoots> Domain<T> for Reals {
    #[inline]
    fn evaluate(constant: Constant) -> T {
        T::of(constant)
    }
}

impl<T: HasImaginary> Domain<T> for Complexes {
    const IS_COMPLEX: bool = true;

    #[inline]
    fn evaluate(constant: Constant) -> T {
        T::of(constant)
    }
}

impl<T: Word, const SHIFT: u32, const WIDTH: u32> Domain<T> for BitField<SHIFT, WIDTH> {
    const IS_SHIFTED: bool = {
        let fits = (SHIFT + WIDTH) as usize <= 8 * size_of::<T>();
        assert!(
            fits,
            "this integer type is too narrow for the scheme's bit fields; take a smaller lambda"
        );
        true
    };

    fn admits(a: MatRef<T>, b: MatRef<T>) -> bool {
        entry_bound(a, b) < (1u128 << (WIDTH - 1)) as f64
    }

    #[inline]
    fn extract(result: &mut T) {
        let spare = 8 * size_of::<T>() - WIDTH as usize;
        *result = (*result << (spare - SHIFT as usize)) >> spare;
    }
}

impl<T: Ring> Domain<T> for Integers {}

impl<T: Characteristic2> Domain<T> for Modulo2 {}

impl<T: Divisible, const DENOMINATOR: u128> Domain<T> for Rationals<DENOMINATOR> {
    #[inline]
    fn evaluate(constant: Constant) -> T {
        const {
            if let Some(modulus) = T::MODULUS {
                assert!(
                    gcd(DENOMINATOR, modulus as u128) == 1,
                    "this scheme divides by a number that shares a factor with the modulus"
                );
            }
        }
        constant.to_float().unwrap_or_else(|| {
            // Other types cannot show that a denominator has no inverse.
            let denominator = constant.denominator;
            let Some(reciprocal) = ring::integer::<T>(denominator).reciprocal() else {
                let name = core::any::type_name::<T>();
                panic!("this scheme divides by {denominator}, which has no inverse in {name}")
            };
            ring::mul(ring::integer(constant.numerator), reciprocal)
        })
    }
}
