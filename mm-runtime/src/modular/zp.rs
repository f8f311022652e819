//! A residue whose modulus is part of its type.

use core::fmt;
use core::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

use crate::element::modulus::Modulus;
use crate::{Characteristic2, Commutative, Divisible, Halving};

/// An integer modulo `P`, where 2 <= `P` < 2^64. `P` need not be prime.
///
/// ```
/// use mm_runtime::modular::Zp;
///
/// assert_eq!((Zp::<7>::new(12) * Zp::new(4)).value(), 6);
/// ```
///
/// A scheme with fractions compiles only if `P` shares no factor with its denominators.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Zp<const P: u64>(u64);

impl<const P: u64> Zp<P> {
    const CHECKED: Modulus = Modulus::new(P);

    /// The residue of any integer.
    #[inline]
    pub const fn new(value: u64) -> Self {
        Self(value % Self::CHECKED.get())
    }

    /// The integer from 0 to `P - 1` that this stands for.
    #[inline]
    pub const fn value(self) -> u64 {
        self.0
    }

    /// The reciprocal, unless this shares a factor with `P`.
    pub fn inverse(self) -> Option<Self> {
        Self::CHECKED.inverse(self.0).map(Self)
    }
}

/// Whether `T` is a `Zp`, to judge by its name. That folds to a constant and needs no `std`, but is
/// no proof.
#[inline(always)]
pub(crate) fn is_residue<T>() -> bool {
    let example = core::any::type_name::<Zp<2>>().as_bytes();
    let prefix = example.strip_suffix(b"2>").unwrap_or(example);
    core::any::type_name::<T>().as_bytes().starts_with(prefix)
}

/// No `TypeId` stands for every `P`, and `Ring` has no method of ours. So `Zp` answers from
/// `set_zero`, which little else calls. The answer has the type in it, so no other can pass for
/// one.
#[cfg(feature = "std")]
pub(super) mod recognition {
    use std::any::Any;
    use std::cell::Cell;

    use super::Zp;
    use crate::Ring;
    use crate::element::modulus::Modulus;
    use crate::matrix::Same;

    thread_local!(static ANSWER: Cell<Option<&'static dyn Any>> = const { Cell::new(None) });

    /// The modulus of `T`, if it is a `Zp`.
    #[inline]
    pub(crate) fn recognise<T: Ring>() -> Option<(Same<T, u64>, Modulus)> {
        T::zero().set_zero();
        ANSWER.take()?.downcast_ref().copied()
    }

    pub(super) fn answer<const P: u64>() {
        ANSWER.set(Some(const { &(words::<P>(), Zp::<P>::CHECKED) }));
    }

    #[allow(unsafe_code)]
    const fn words<const P: u64>() -> Same<Zp<P>, u64> {
        // SAFETY: `Zp` is transparent, and no unsafe code relies on its being reduced.
        unsafe { Same::assume() }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident: |$x:ident, $y:ident| $value:expr;)*) => {$(
        impl<const P: u64> $trait for Zp<P> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                let $x = self.0;
                let $y = other.0;
                Self($value)
            }
        }

        impl<const P: u64> $assign_trait for Zp<P> {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    )*};
}

operators! {
    Add add AddAssign add_assign: |x, y| Self::CHECKED.add(x, y);
    Sub sub SubAssign sub_assign: |x, y| Self::CHECKED.sub(x, y);
    Mul mul MulAssign mul_assign: |x, y| Self::CHECKED.mul(x, y);
}

impl<const P: u64> Neg for Zp<P> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::zero() - self
    }
}

impl<const P: u64> Zero for Zp<P> {
    #[inline]
    fn zero() -> Self {
        Self::new(0)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[cfg(feature = "std")]
    fn set_zero(&mut self) {
        self.0 = 0;
        recognition::answer::<P>();
    }
}

impl<const P: u64> One for Zp<P> {
    #[inline]
    fn one() -> Self {
        Self::new(1)
    }
}

impl Characteristic2 for Zp<2> {}

impl<const P: u64> Commutative for Zp<P> {}

impl<const P: u64> Halving for Zp<P> {
    fn half(self) -> Self {
        const {
            assert!(
                P % 2 == 1,
                "Waksman's scheme halves, and so needs an odd modulus"
            )
        };
        Self(self.0 / 2 + self.0 % 2 * P.div_ceil(2))
    }
}

#[diagnostic::do_not_recommend]
impl<const P: u64> Divisible for Zp<P> {
    const MODULUS: Option<u64> = Some(P);

    fn reciprocal(self) -> Option<Self> {
        self.inverse()
    }
}

impl<const P: u64> Default for Zp<P> {
    fn default() -> Self {
        Self::zero()
    }
}

impl<const P: u64> From<u64> for Zp<P> {
    #[inline]
    fn from(value: u64) -> Self {
        Self::new(value)
    }
}

impl<const P: u64> fmt::Display for Zp<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<const P: u64> fmt::Debug for Zp<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (mod {P})", self.0)
    }
}
