//! The elements that can be divided by, and how to choose among them.

use num_complex::Complex;

use crate::Ring;
use crate::modular::Zp;

/// An element that elimination can divide by: a real or complex float, [`Zp`], `BigRational`, or
/// your own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a field",
    note = "use floats, `Zp` or `BigRational`; for words modulo a prime, use `Lu::modulo`"
)]
pub trait Field: Ring {
    /// The spacing of its numbers near 1, or 0 if it is exact.
    const EPSILON: f64 = 0.0;

    /// The reciprocal of an element that is not zero, if there is one.
    fn multiplicative_inverse(&self) -> Option<Self>;

    /// About its absolute value. The largest entry of a column becomes the pivot. An exact type can
    /// leave this.
    #[inline]
    fn pivot_size(&self) -> f64 {
        if self.is_zero() { 0.0 } else { 1.0 }
    }
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Field for $float {
            const EPSILON: f64 = <$float>::EPSILON as f64;

            #[inline]
            fn multiplicative_inverse(&self) -> Option<Self> {
                Some(self.recip())
            }

            #[inline]
            fn pivot_size(&self) -> f64 {
                self.abs().into()
            }
        }

        impl Field for Complex<$float> {
            const EPSILON: f64 = <$float as Field>::EPSILON;

            /// This form does not square the parts, which could overflow.
            #[inline]
            fn multiplicative_inverse(&self) -> Option<Self> {
                Some(self.finv())
            }

            #[inline]
            fn pivot_size(&self) -> f64 {
                self.re.pivot_size() + self.im.pivot_size()
            }
        }
    )*};
}

floats!(f32 f64);

impl<const P: u64> Field for Zp<P> {
    fn multiplicative_inverse(&self) -> Option<Self> {
        self.inverse()
    }
}

#[cfg(feature = "bignum")]
impl Field for num_rational::BigRational {
    fn multiplicative_inverse(&self) -> Option<Self> {
        Some(self.recip())
    }
}

#[cfg(feature = "bignum")]
impl Field for num_rational::Ratio<num_bigint_05::BigInt> {
    fn multiplicative_inverse(&self) -> Option<Self> {
        Some(self.recip())
    }
}
