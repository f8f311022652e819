//! A residue whose modulus is part of its type.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

use crate::Characteristic2;

/// An integer modulo `P`, where 2 <= `P` < 2^63. `P` need not be prime.
///
/// ```
/// use mm_runtime::modular::Zp;
///
/// assert_eq!((Zp::<7>::new(12) * Zp::new(4)).value(), 6);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Zp<const P: u64>(u64);

impl<const P: u64> Zp<P> {
    /// The residue of any integer.
    #[inline]
    pub const fn new(value: u64) -> Self {
        const { assert!(2 <= P && P < 1 << 63, "the modulus of `Zp` must be from 2 to 2^63 - 1") };
        Self(value % P)
    }

    /// The integer from 0 to `P - 1` that this stands for.
    #[inline]
    pub const fn value(self) -> u64 {
        self.0
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident: |$x:ident, $y:ident| $value:expr;)*) => {$(
        impl<const P: u64> $trait for Zp<P> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                let ($x, $y) = (self.0, other.0);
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
    Add add AddAssign add_assign: |x, y| (x + y).min((x + y).wrapping_sub(P));
    Sub sub SubAssign sub_assign: |x, y| x.wrapping_sub(y).min(x + P - y);
    Mul mul MulAssign mul_assign: |x, y| if P <= 1 << 32 { x * y % P } else { (u128::from(x) * u128::from(y) % u128::from(P)) as u64 };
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
}

impl<const P: u64> One for Zp<P> {
    #[inline]
    fn one() -> Self {
        Self::new(1)
    }
}

impl Characteristic2 for Zp<2> {}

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
