//! Real and complex floats as `Complex<f64>`, and powers of two beyond its range.

use std::any::Any;

use num_complex::{Complex, ComplexFloat};

/// Holds any of the four float types exactly.
pub(super) type Wide = Complex<f64>;

/// The value of `x`, which must be `f32`, `f64` or a complex form of them.
#[inline]
pub(super) fn from_float<T: 'static>(x: &T) -> Wide {
    let x: &dyn Any = x;
    (x.downcast_ref::<f64>().map(|&x| x.into()))
        .or_else(|| x.downcast_ref::<f32>().map(|&x| f64::from(x).into()))
        .or_else(|| {
            x.downcast_ref()
                .map(|x: &Complex<f32>| Wide::new(x.re.into(), x.im.into()))
        })
        .unwrap_or_else(|| *x.downcast_ref().expect("a float type"))
}

/// `x` rounded to one of those types. A real one takes the real part.
#[inline]
pub(super) fn to_float<T: Clone + 'static>(x: Wide) -> T {
    let single = Complex::new(x.re as f32, x.im as f32);
    let candidates: [&dyn Any; 4] = [&x.re, &single.re, &x, &single];
    let value = candidates.into_iter().find_map(|any| any.downcast_ref());
    value.cloned().expect("a float type")
}

/// The smallest normal number of a float type.
pub(super) fn smallest_normal<T: Clone + 'static>() -> f64 {
    let is_double = from_float(&to_float::<T>(f64::MIN_POSITIVE.into())) != Wide::ZERO;
    if is_double {
        f64::MIN_POSITIVE
    } else {
        f32::MIN_POSITIVE.into()
    }
}

/// The floor of the binary logarithm of the larger part, or `None` for zero.
pub(super) fn exponent(x: Wide) -> Option<i32> {
    let bits = x.re.abs().max(x.im.abs()).to_bits();
    match (bits >> 52) as i32 {
        0 => bits.checked_ilog2().map(|highest| highest as i32 - 1074),
        biased => Some(biased - 1023),
    }
}

/// `x` times 2 to the `power`, which need not be in range itself.
pub(super) fn times_power_of_two(x: Wide, power: i64) -> Wide {
    const STEP: i64 = 1000;
    let factor = |power: i64| f64::from_bits(((1023 + power) as u64) << 52);
    // Three steps take any float out of range. The short one is first, so that a number near 1 is
    // rounded once.
    let power = power.clamp(-3 * STEP, 3 * STEP);
    (0..power.abs() / STEP).fold(x * factor(power % STEP), |x, _| {
        x * factor(STEP * power.signum())
    })
}

/// A product of nonzero floats that can neither overflow nor underflow.
#[derive(Clone, Copy)]
pub(super) struct Product {
    /// Its larger part is from 1 to 2 in size.
    significand: Wide,
    exponent: i64,
}

impl Product {
    pub fn power_of_two(exponent: i64) -> Self {
        Self {
            significand: Wide::ONE,
            exponent,
        }
    }

    fn normalised(x: Wide, power: i64) -> Self {
        let shift = i64::from(exponent(x).unwrap_or(0));
        Self {
            significand: times_power_of_two(x, -shift),
            exponent: power + shift,
        }
    }

    pub fn times(self, factor: Wide) -> Self {
        let factor = Self::normalised(factor, self.exponent);
        Self::normalised(self.significand * factor.significand, factor.exponent)
    }

    pub fn value(self) -> Wide {
        times_power_of_two(self.significand, self.exponent)
    }

    /// The value over its absolute value.
    pub fn sign(self) -> Wide {
        self.significand.unscale(self.significand.norm())
    }

    /// The natural logarithm of the absolute value.
    pub fn logarithm(self) -> f64 {
        // Within range one logarithm does, where the two terms below could cancel.
        if self.exponent.abs() < 1000 {
            return self.value().norm().ln();
        }
        self.significand.norm().ln() + self.exponent as f64 * std::f64::consts::LN_2
    }
}

/// The sign and the logarithm, in the element's own types.
pub(super) fn sign_and_logarithm<T: ComplexFloat + 'static>(
    determinant: Option<Product>,
) -> (T, T::Real) {
    let (sign, logarithm) = determinant.map_or((0.0.into(), f64::NEG_INFINITY), |x| {
        (x.sign(), x.logarithm())
    });
    (to_float(sign), to_float::<T>(logarithm.into()).re())
}
