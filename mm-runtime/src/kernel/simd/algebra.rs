//! What the lanes of a vector mean: numbers as they are, residues, or bits.

use pulp::Simd;

use super::Lane;
use super::vector::Vector;
use crate::element::ring;
use crate::element::{Modulus, Multiplier};
use crate::kernel::{Keep, Level, Update, Weight};
use crate::scheme::Constant;

/// The linear operations, which are all that packing and block sums need.
pub(crate) trait Algebra<T: Lane>: Copy + Send + Sync + 'static {
    /// A coefficient, ready to be multiplied by.
    type Factor: Copy;

    /// The one that a level's sums are in.
    fn of(level: &Level<T>) -> Self;
    fn factor(self, weight: Weight<T>) -> Self::Factor;
    fn add<S: Simd>(self, x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S>;
    fn sub<S: Simd>(self, x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S>;
    fn mul<S: Simd>(self, x: Vector<T, S>, factor: Self::Factor) -> Vector<T, S>;

    #[inline(always)]
    fn mul_add<S: Simd>(
        self,
        x: Vector<T, S>,
        factor: Self::Factor,
        sum: Vector<T, S>,
    ) -> Vector<T, S> {
        self.add(sum, self.mul(x, factor))
    }

    /// A scheme's constant, given all of them as factors.
    #[inline(always)]
    fn constant(self, constant: Constant, factors: &[Self::Factor]) -> Self::Factor {
        factors[constant.index]
    }

    fn scalars(self, update: Update<T>) -> Scalars<Self::Factor> {
        let beta = match update.keep {
            Keep::Nothing => None,
            Keep::All => Some(Weight::ONE),
            Keep::Times(beta) => Some(Weight::of(Some(beta))),
        };
        Scalars {
            alpha: self.factor(update.weight),
            beta: beta.map(|beta| self.factor(beta)),
        }
    }
}

/// An [`Update`] as factors: `c = alpha * value + beta * c`.
#[derive(Clone, Copy)]
pub(crate) struct Scalars<Factor> {
    pub alpha: Factor,
    pub beta: Option<Factor>,
}

/// Floats, and integers that wrap.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl<T: Lane> Algebra<T> for Plain {
    type Factor = T;

    fn of(_: &Level<T>) -> Self {
        Self
    }

    #[inline(always)]
    fn factor(self, weight: Weight<T>) -> T {
        let size = weight.factor.copied().unwrap_or(T::one());
        if weight.negative {
            ring::sub(T::zero(), size)
        } else {
            size
        }
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
        x + y
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
        x - y
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Vector<T, S>, factor: T) -> Vector<T, S> {
        x * x.filled(factor)
    }

    #[inline(always)]
    fn mul_add<S: Simd>(self, x: Vector<T, S>, factor: T, sum: Vector<T, S>) -> Vector<T, S> {
        x.mul_add(x.filled(factor), sum)
    }

    /// This is folded at compile time.
    #[inline(always)]
    fn constant(self, constant: Constant, _: &[T]) -> T {
        T::from_constant(constant)
    }
}

/// Signs need no multiplication.
#[derive(Clone, Copy)]
pub(crate) struct Signed {
    negative: bool,
    size: Option<Multiplier>,
}

/// Reduced residues.
impl Algebra<u64> for Modulus {
    type Factor = Signed;

    fn of(level: &Level<u64>) -> Self {
        level.modulus.expect("a level for residues has a modulus")
    }

    #[inline(always)]
    fn factor(self, weight: Weight<u64>) -> Signed {
        Signed {
            negative: weight.negative,
            size: weight.factor.map(|&factor| self.multiplier(factor)),
        }
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        (x + y).min(x + y - x.filled(self.get()))
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        (x - y).min(x - y + x.filled(self.get()))
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Vector<u64, S>, factor: Signed) -> Vector<u64, S> {
        match factor {
            Signed {
                negative: false,
                size: None,
            } => x,
            _ => self.mul_add(x, factor, x.filled(0)),
        }
    }

    #[inline(always)]
    fn mul_add<S: Simd>(
        self,
        mut x: Vector<u64, S>,
        factor: Signed,
        sum: Vector<u64, S>,
    ) -> Vector<u64, S> {
        if let Some(size) = factor.size {
            x.lanes_mut()
                .iter_mut()
                .for_each(|lane| *lane = self.times(*lane, size));
        }
        if factor.negative {
            Algebra::sub(self, sum, x)
        } else {
            self.add(sum, x)
        }
    }
}

/// 64 residues modulo 2 in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Bits;

impl Algebra<u64> for Bits {
    type Factor = bool;

    fn of(_: &Level<u64>) -> Self {
        Self
    }

    fn factor(self, weight: Weight<u64>) -> bool {
        weight.factor.is_none_or(|factor| factor % 2 == 1)
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        x.xor(y)
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        x.xor(y)
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Vector<u64, S>, odd: bool) -> Vector<u64, S> {
        if odd { x } else { x.filled(0) }
    }

    #[inline(always)]
    fn constant(self, constant: Constant, _: &[bool]) -> bool {
        constant.numerator % 2 == 1
    }
}
