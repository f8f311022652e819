//! What the lanes of a vector mean.

use pulp::Simd;

use super::{Lane, Vector};
use crate::element::ring;
pub(crate) use crate::kernel::grid::Factors;
use crate::kernel::{Beta, Coefficient, Update};
use crate::scheme::Constant;

/// The linear operations, which are all that packing and passes need.
pub(crate) trait Algebra<T: Lane>: Copy + Send + Sync + 'static {
    /// A coefficient, ready to be multiplied by.
    type Factor: Copy;

    /// Given the kernel's modulus.
    fn new(modulus: Option<u64>) -> Self;
    fn factor(self, coefficient: Coefficient<T>) -> Self::Factor;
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

    /// A scheme's constant. Words take only schemes with no fractions.
    #[inline(always)]
    fn evaluate(self, constant: Constant) -> T {
        T::from_constant(constant)
    }

    /// The same as a factor, given all of them. By default it is folded at compile time.
    #[inline(always)]
    fn constant(self, constant: Constant, _: &[Self::Factor]) -> Self::Factor {
        self.factor(Coefficient::of(Some(&self.evaluate(constant))))
    }

    fn factors(self, update: Update<T>) -> Factors<Self::Factor> {
        let beta = match update.beta {
            Beta::Zero => None,
            Beta::One => Some(Coefficient::ONE),
            Beta::Other(beta) => Some(Coefficient::of(Some(beta))),
        };
        Factors {
            alpha: self.factor(update.alpha),
            beta: beta.map(|beta| self.factor(beta)),
        }
    }
}

impl<T: Lane> Factors<T> {
    /// Whether they may meet the zeros that pad a vector. Zero times an infinity is invalid.
    #[inline]
    pub fn are_bounded(self) -> bool {
        self.alpha.is_bounded() && self.beta.is_none_or(T::is_bounded)
    }
}

/// Floats, and integers that wrap.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl<T: Lane> Algebra<T> for Plain {
    type Factor = T;

    fn new(_: Option<u64>) -> Self {
        Self
    }

    #[inline(always)]
    fn factor(self, coefficient: Coefficient<T>) -> T {
        let size = coefficient.factor.copied().unwrap_or(T::one());
        if coefficient.negative {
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
}
