//! What an element must be able to do.

use core::any::Any;
use core::ops::Sub;

use num_traits::{Inv, One, Zero};

/// A type whose matrices can be multiplied.
///
/// Every type with the supertraits has it, so `BigInt` and other crates' fields need no glue.
/// Multiplication need not commute. Primitive integers wrap, in debug and release builds alike, so
/// their products are exact whenever the true result fits.
pub trait Ring: Clone + Zero + One + Sub<Output = Self> + Send + Sync + 'static {}

impl<T: Clone + Zero + One + Sub<Output = T> + Send + Sync + 'static> Ring for T {}

/// A ring that can run schemes with fractions: [`Zp`](crate::modular::Zp), and any that implements
/// [`num_traits::Inv`], as floats, rationals and complex numbers do.
#[diagnostic::on_unimplemented(
    message = "this scheme has fractions, and `{Self}` cannot divide",
    note = "use a scheme with integer coefficients, or a type that implements `num_traits::Inv`"
)]
pub trait Divisible: Ring {
    #[doc(hidden)]
    const MODULUS: Option<u64> = None;

    #[doc(hidden)]
    fn reciprocal(self) -> Option<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: Ring + Inv<Output = T>> Divisible for T {
    fn reciprocal(self) -> Option<Self> {
        // A reciprocal that is truncated comes out as 0.
        (!self.is_zero())
            .then(|| self.inv())
            .filter(|reciprocal| !reciprocal.is_zero())
    }
}

/// Implement this for an exact ring in which `x * y == y * x`, to use the leaf `"winograd1968"`.
///
/// Floats do not have it, since that scheme adds entries of A to entries of B whatever their
/// scales.
#[diagnostic::on_unimplemented(
    message = "this scheme needs elements that commute, and `{Self}` is not declared to",
    note = "implement `Commutative` if the type is exact and `x * y == y * x`"
)]
pub trait Commutative: Ring {}

/// Implement this for a commutative ring in which a double determines its half, to use the leaf
/// `"waksman"`.
#[diagnostic::on_unimplemented(
    message = "Waksman's scheme needs exact halves, and `{Self}` is not declared to have them",
    note = "use \"winograd1968\" for integers that wrap, or implement `Commutative` and `Halving`"
)]
pub trait Halving: Commutative {
    /// `x`, given `x + x`.
    #[must_use]
    fn half(self) -> Self;
}

macro_rules! commutative {
    ($($integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Commutative for $integer {}
    )*};
}

commutative!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

#[diagnostic::do_not_recommend]
impl<T: Commutative + num_traits::Num> Commutative for num_complex::Complex<T> {}

#[cfg(feature = "bignum")]
mod bignum {
    use num_bigint::BigInt;
    use num_bigint_05::BigInt as BigInt05;
    use num_rational::{BigRational, Ratio};

    use super::{Commutative, Halving};

    commutative!(BigInt BigRational BigInt05 Ratio<BigInt05>);

    impl Halving for BigInt {
        fn half(self) -> Self {
            self >> 1
        }
    }

    impl Halving for BigRational {
        fn half(self) -> Self {
            self / BigInt::from(2)
        }
    }

    #[diagnostic::do_not_recommend]
    impl Halving for BigInt05 {
        fn half(self) -> Self {
            self >> 1
        }
    }

    #[diagnostic::do_not_recommend]
    impl Halving for Ratio<BigInt05> {
        fn half(self) -> Self {
            self / BigInt05::from(2)
        }
    }
}

/// Implement this for a ring in which 1 + 1 = 0, to run the schemes that hold only modulo 2.
#[diagnostic::on_unimplemented(
    message = "this scheme holds only modulo 2, and `{Self}` is not declared to have 1 + 1 = 0",
    note = "use a scheme over the integers, or implement `Characteristic2` if the type has that property"
)]
pub trait Characteristic2: Ring {}

/// `value`, if `From` and `To` are one type. This is how generic code finds the tuned types, and it
/// costs nothing once optimised.
#[inline]
pub(crate) fn same_type<From: Copy + 'static, To: Copy + 'static>(value: From) -> Option<To> {
    (&value as &dyn Any).downcast_ref().copied()
}

/// Defines an operation that wraps on primitive integers and is the type's own otherwise.
macro_rules! wrapping {
    ($name:ident, $operator:tt, $method:ident) => {
        wrapping!($name, $operator, $method, i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);
    };
    ($name:ident, $operator:tt, $method:ident, $($integer:ty)*) => {
        #[inline]
        pub(crate) fn $name<T: Ring>(x: T, y: T) -> T {
            $(if const { size_of::<T>() == size_of::<$integer>() && !core::mem::needs_drop::<T>() }
                && let Some(wrapping) = same_type::<fn($integer, $integer) -> $integer, fn(T, T) -> T>(<$integer>::$method)
            {
                return wrapping(x, y);
            })*
            x $operator y
        }
    };
}

wrapping!(add, +, wrapping_add);
wrapping!(sub, -, wrapping_sub);
wrapping!(wrapping_mul, *, wrapping_mul);

/// `x * y`, which wraps as [`add`] does.
#[inline]
pub(crate) fn mul<T: Ring>(x: T, y: T) -> T {
    type Single = num_complex::Complex<f32>;
    // The compiler would put the two parts in a vector of four, and the zeros beside them would
    // raise the invalid flag on an infinity. Two `f64` fill it.
    #[inline]
    fn in_double(x: Single, y: Single) -> Single {
        let wide = |z: Single| num_complex::Complex::<f64>::new(z.re.into(), z.im.into());
        let product = wide(x) * wide(y);
        Single::new(product.re as f32, product.im as f32)
    }
    if const { size_of::<T>() == size_of::<Single>() && !core::mem::needs_drop::<T>() }
        && let Some(in_double) = same_type::<fn(Single, Single) -> Single, fn(T, T) -> T>(in_double)
    {
        return in_double(x, y);
    }
    wrapping_mul(x, y)
}

/// The same of borrowed factors. Big integers need no copies of them.
#[inline]
pub(crate) fn mul_borrowed<T: Ring>(x: &T, y: &T) -> T {
    #[cfg(feature = "bignum")]
    {
        macro_rules! if_same {
            ($($integer:ty),*) => {$(
                if const { super::known::has_layout_of::<T, $integer>() }
                    && let Some(mul) = same_type::<fn(&$integer, &$integer) -> $integer, fn(&T, &T) -> T>(|x, y| x * y)
                {
                    return mul(x, y);
                }
            )*};
        }
        if_same!(
            num_bigint::BigInt,
            num_bigint::BigUint,
            num_bigint_05::BigInt,
            num_bigint_05::BigUint
        );
    }
    mul(x.clone(), y.clone())
}

/// Moves a value out, and leaves zero.
#[inline]
pub(crate) fn take<T: Ring>(place: &mut T) -> T {
    core::mem::replace(place, T::zero())
}

/// x + x + ... + x, by doubling. On a costly ring that beats a multiplication.
#[inline]
pub(crate) fn multiple<T: Ring>(count: u128, x: &T) -> T {
    let Some(highest) = count.checked_ilog2() else {
        return T::zero();
    };
    (0..highest).rev().fold(x.clone(), |value, bit| {
        let doubled = add(value.clone(), value);
        if count >> bit & 1 == 1 {
            add(doubled, x.clone())
        } else {
            doubled
        }
    })
}

/// 1 + 1 + ... + 1.
pub(crate) fn integer<T: Ring>(count: u128) -> T {
    multiple(count, &T::one())
}
