//! The big numbers of num-bigint 0.4 and 0.5, behind two traits.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::{BigRational, Ratio};

use crate::element::ring::{Halving, Ring};
use crate::scheme::{Domain, Integers, Rationals};

/// A big integer or a ratio of two, signed or not.
pub(crate) trait BigNumber: Ring {
    /// The type that schemes run on in its place. Both releases share it, so that one driver is
    /// compiled.
    type Signed: Halving;
    /// The most that a scheme can ask of it.
    type Domain: Domain<Self::Signed>;

    fn to_signed(&self) -> Self::Signed;

    /// `value` is not negative unless `Self` can be.
    fn from_signed(value: Self::Signed) -> Self;
}

pub(crate) trait BigInteger: Ring + Integer {
    fn is_negative(&self) -> bool;

    fn magnitude_bits(&self) -> usize;

    /// The least significant comes first.
    fn magnitude_digits(&self) -> impl Iterator<Item = u32>;

    /// The least significant byte comes first. The value is not negative unless `Self` can be.
    fn from_twos_complement(bytes: &[u8]) -> Self;

    fn to_bigint(&self) -> BigInt;

    /// `value` is not negative unless `Self` can be.
    fn from_bigint(value: BigInt) -> Self;
}

macro_rules! big_integers {
    ($($integer:ty { from_bytes: $from_bytes:ident, to: $to:expr, from: $from:expr $(,)? })*) => {$(
        impl BigInteger for $integer {
            #[inline]
            fn is_negative(&self) -> bool {
                *self < Self::ZERO
            }

            #[inline]
            fn magnitude_bits(&self) -> usize {
                self.bits() as usize
            }

            #[inline]
            fn magnitude_digits(&self) -> impl Iterator<Item = u32> {
                self.iter_u32_digits()
            }

            fn from_twos_complement(bytes: &[u8]) -> Self {
                Self::$from_bytes(bytes)
            }

            fn to_bigint(&self) -> BigInt {
                $to(self)
            }

            fn from_bigint(value: BigInt) -> Self {
                $from(value)
            }
        }
    )*};
}

big_integers! {
    BigInt { from_bytes: from_signed_bytes_le, to: Self::clone, from: std::convert::identity }
    BigUint {
        from_bytes: from_bytes_le,
        to: |value: &Self| value.clone().into(),
        from: |value: BigInt| value.into_parts().1,
    }
    num_bigint_05::BigInt {
        from_bytes: from_signed_bytes_le,
        to: copy_digits,
        from: |value: BigInt| {
            let size = Self::new(num_bigint_05::Sign::Plus, value.magnitude().to_u32_digits());
            if value.is_negative() { -size } else { size }
        },
    }
    num_bigint_05::BigUint {
        from_bytes: from_bytes_le,
        to: copy_digits,
        from: |value: BigInt| Self::new(value.magnitude().to_u32_digits()),
    }
}

fn copy_digits(value: &impl BigInteger) -> BigInt {
    let size = BigInt::new(Sign::Plus, value.magnitude_digits().collect());
    if value.is_negative() { -size } else { size }
}

impl<I: BigInteger> BigNumber for I {
    type Signed = BigInt;
    type Domain = Integers;

    fn to_signed(&self) -> BigInt {
        self.to_bigint()
    }

    fn from_signed(value: BigInt) -> Self {
        Self::from_bigint(value)
    }
}

impl<I: BigInteger> BigNumber for Ratio<I> {
    type Signed = BigRational;
    type Domain = Rationals<1>;

    fn to_signed(&self) -> BigRational {
        Ratio::new_raw(self.numer().to_bigint(), self.denom().to_bigint())
    }

    fn from_signed(value: BigRational) -> Self {
        let (numerator, denominator) = value.into_raw();
        Self::new_raw(I::from_bigint(numerator), I::from_bigint(denominator))
    }
}
