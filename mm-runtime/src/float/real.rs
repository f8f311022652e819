//! What the safeguards need to know of the two float formats.

use num_traits::float::FloatCore;

use crate::Ring;

/// `f32` or `f64`.
pub(crate) trait Real: Ring + FloatCore + Into<f64> {
    /// Bits in the significand, the hidden one included.
    const DIGITS: u32;
    /// The bias of the exponent.
    const BIAS: i32;
    /// The largest exponent of a scale. The product of two scales is still a normal number.
    const SCALE_EXPONENT: i32 = Self::BIAS / 2;
    /// The error that an entry of a product may have, over that entry of |A||B|.
    const TOLERANCE: f64;
    /// Magnitudes whose squares can be summed with no underflow or overflow.
    const SQUARABLE: [Self; 2];

    fn from_f64(value: f64) -> Self;

    /// The bits of the magnitude.
    fn magnitude_bits(self) -> u64;

    /// Whether its magnitude is at most that of `limit`. A NaN exceeds every number, and raises no
    /// flag.
    fn is_within(self, limit: Self) -> bool;

    /// At least the larger of two magnitudes, and with its exponent. It takes the maximum of each
    /// 32 bits, as vectors do, so the order in which magnitudes are merged does not matter.
    fn merged(self, other: Self) -> Self;
}

macro_rules! real {
    ($float:ty) => {
        const DIGITS: u32 = <$float>::MANTISSA_DIGITS;
        const BIAS: i32 = <$float>::MAX_EXP - 1;

        #[inline(always)]
        fn from_f64(value: f64) -> Self {
            value as Self
        }

        #[inline(always)]
        fn magnitude_bits(self) -> u64 {
            (self.to_bits() << 1 >> 1).into()
        }

        #[inline(always)]
        fn is_within(self, limit: Self) -> bool {
            self.to_bits() << 1 <= limit.to_bits() << 1
        }
    };
}

impl Real for f32 {
    real!(f32);

    const TOLERANCE: f64 = 1e-3;
    const SQUARABLE: [Self; 2] = [1e-18, 1e15];

    #[inline(always)]
    fn merged(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().max(other.to_bits()))
    }
}

impl Real for f64 {
    real!(f64);

    const TOLERANCE: f64 = 1e-10;
    /// Vectors clamp each half of a number apart, so the low halves of these must leave every other
    /// alone.
    const SQUARABLE: [Self; 2] = [
        Self::from_bits(1e-150f64.to_bits() & !LOW_HALF),
        Self::from_bits(1e145f64.to_bits() | LOW_HALF),
    ];

    #[inline(always)]
    fn merged(self, other: Self) -> Self {
        let half = |mask: u64| (self.to_bits() & mask).max(other.to_bits() & mask);
        Self::from_bits(half(!LOW_HALF) | half(LOW_HALF))
    }
}

const LOW_HALF: u64 = u32::MAX as u64;

/// The larger of two magnitudes, or a NaN if either is one.
#[inline(always)]
pub(crate) fn larger<T: Real>(x: T, y: T) -> T {
    if y.is_within(x) { x } else { y }
}
