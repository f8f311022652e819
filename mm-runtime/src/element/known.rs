//! What is known of an element type beyond its traits. A `Ring` may round, overflow or saturate,
//! and its `Sub` may panic, so nothing is assumed of a type that is not listed here.

use core::any::TypeId;
use core::mem::needs_drop;
use core::num::Wrapping;

macro_rules! is_one_of {
    ($element:ty: $($listed:ty),*) => {
        $(TypeId::of::<$element>() == TypeId::of::<$listed>())||*
    };
}

/// Whether `T` is a primitive integer or its `Wrapping`. These are exact rings, modulo a power of
/// two.
#[inline]
pub(crate) fn is_machine_integer<T: 'static>() -> bool {
    macro_rules! bare_or_wrapping {
        ($($integer:ty)*) => { is_one_of!(T: $($integer, Wrapping<$integer>),*) };
    }
    bare_or_wrapping!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize)
}

/// Whether `T` is `BigUint` or a ratio of two. Their differences panic below zero, so no scheme can
/// run on them.
#[inline]
#[cfg_attr(not(feature = "bignum"), expect(clippy::extra_unused_type_parameters))]
pub(crate) fn is_unsigned_bignum<T: 'static>() -> bool {
    #[cfg(feature = "bignum")]
    {
        use num_bigint::BigUint;
        use num_bigint_05::BigUint as BigUint05;
        use num_rational::Ratio;

        is_one_of!(T: BigUint, BigUint05, Ratio<BigUint>, Ratio<BigUint05>)
    }
    #[cfg(not(feature = "bignum"))]
    false
}

/// Whether `T` is a real or complex float.
#[inline]
pub(crate) fn is_float<T: 'static>() -> bool {
    use num_complex::Complex;

    is_one_of!(T: f32, f64, Complex<f32>, Complex<f64>)
}

/// Whether `T` is a big integer or a ratio of two.
#[inline]
pub(crate) fn is_bignum<T: 'static>() -> bool {
    #[cfg(feature = "bignum")]
    {
        use num_bigint::BigInt;
        use num_bigint_05::BigInt as BigInt05;
        use num_rational::Ratio;

        if is_one_of!(T: BigInt, BigInt05, Ratio<BigInt>, Ratio<BigInt05>) {
            return true;
        }
    }
    is_unsigned_bignum::<T>()
}

/// Whether `T` could be `Other`. Unlike a comparison of types, this is a constant, and so can keep
/// the compiler from generating code.
pub(crate) const fn has_layout_of<T, Other>() -> bool {
    size_of::<T>() == size_of::<Other>()
        && align_of::<T>() == align_of::<Other>()
        && needs_drop::<T>() == needs_drop::<Other>()
}

/// Whether `T` could be a big number.
#[cfg_attr(not(feature = "bignum"), expect(clippy::extra_unused_type_parameters))]
pub(crate) const fn has_layout_of_bignum<T>() -> bool {
    #[cfg(feature = "bignum")]
    {
        macro_rules! any_of {
            ($($integer:ty),*) => {
                $(has_layout_of::<T, $integer>() || has_layout_of::<T, num_rational::Ratio<$integer>>())||*
            };
        }
        any_of!(
            num_bigint::BigInt,
            num_bigint::BigUint,
            num_bigint_05::BigInt,
            num_bigint_05::BigUint
        )
    }
    #[cfg(not(feature = "bignum"))]
    false
}
