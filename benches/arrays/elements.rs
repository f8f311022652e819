//! The element types, with the arithmetic that a plain loop would use on each.

use std::array::from_fn;

use mm_runtime::Ring;
use mm_runtime::modular::Zp;
use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::Zero;

use crate::field::Large;

pub trait Element: Ring + PartialEq {
    /// Multiply-adds between readings of the clock.
    const BATCH: usize = 10_000;

    /// From a number between -1 and 1.
    fn new(value: f64) -> Self;

    fn add_product(&mut self, x: &Self, y: &Self);

    #[inline(always)]
    fn zeros<const ROWS: usize, const COLS: usize>() -> [[Self; COLS]; ROWS] {
        from_fn(|_| from_fn(|_| Self::zero()))
    }

    fn is_near(&self, other: &Self) -> bool {
        self == other
    }

    fn name() -> &'static str {
        let path = std::any::type_name::<Self>();
        path.rsplit("::").next().unwrap_or(path)
    }
}

/// For types that are `Copy`.
macro_rules! plain {
    (|$sum:ident, $x:ident, $y:ident| $value:expr) => {
        #[inline(always)]
        fn add_product(&mut self, &$x: &Self, &$y: &Self) {
            let $sum = *self;
            *self = $value;
        }

        #[inline(always)]
        fn zeros<const ROWS: usize, const COLS: usize>() -> [[Self; COLS]; ROWS] {
            [[Self::zero(); COLS]; ROWS]
        }
    };
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Element for $float {
            plain!(|sum, x, y| sum + x * y);

            fn new(value: f64) -> Self {
                value as Self
            }

            fn is_near(&self, other: &Self) -> bool {
                (self - other).abs() < Self::EPSILON.sqrt()
            }
        }

        impl Element for Complex<$float> {
            plain!(|sum, x, y| sum + x * y);

            fn new(value: f64) -> Self {
                Self::new(value as $float, (1e3 * value).sin() as $float)
            }

            fn is_near(&self, other: &Self) -> bool {
                self.re.is_near(&other.re) && self.im.is_near(&other.im)
            }
        }
    )*};
}

floats!(f32 f64);

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Element for $integer {
            plain!(|sum, x, y| sum.wrapping_add(x.wrapping_mul(y)));

            fn new(value: f64) -> Self {
                (value.to_bits() as Self).wrapping_pow(3)
            }
        }
    )*};
}

integers!(u8 i16 i32 i64 i128);

impl<const P: u64> Element for Zp<P> {
    plain!(|sum, x, y| sum + x * y);

    fn new(value: f64) -> Self {
        value.to_bits().into()
    }
}

impl Element for BigInt {
    const BATCH: usize = 100;

    /// About 256 bits.
    fn new(value: f64) -> Self {
        Self::from((value * 1e18) as i64).pow(4)
    }

    fn add_product(&mut self, x: &Self, y: &Self) {
        *self += x * y;
    }
}

/// A type that the library does not know, with costly products.
impl Element for Large {
    const BATCH: usize = 1;

    fn new(value: f64) -> Self {
        Self::random(&mut fastrand::Rng::with_seed(value.to_bits()))
    }

    fn add_product(&mut self, x: &Self, y: &Self) {
        *self = std::mem::replace(self, Self::zero()) + x * y;
    }

    fn name() -> &'static str {
        "Mersenne"
    }
}
