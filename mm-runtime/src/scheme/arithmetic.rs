//! The operations that generated code is written in. The same code runs on scalars and on vectors.

use crate::kernel::Leaf;
use crate::ring::{self, Ring, same_type};

/// A positive coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub(crate) index: usize,
    pub(crate) numerator: u128,
    pub(crate) denominator: u128,
}

impl Constant {
    /// `index` is its place among the scheme's constants.
    pub const fn new(index: usize, numerator: u128, denominator: u128) -> Self {
        Self { index, numerator, denominator }
    }

    #[inline(always)]
    pub(crate) fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The value, if `T` is a float.
    #[inline(always)]
    pub(crate) fn to_float<T: Ring>(self) -> Option<T> {
        let double = same_type::<fn(f64) -> f64, fn(f64) -> T>(|value| value);
        let single = same_type::<fn(f64) -> f32, fn(f64) -> T>(|value| value as f32);
        double.or(single).map(|convert| convert(self.to_f64()))
    }
}

/// Ring operations on some kind of value.
pub trait Arithmetic {
    /// An element, or a vector of them.
    type Value: Clone;

    /// 0.
    fn zero(&self) -> Self::Value;
    /// `x + y`.
    fn add(&self, x: Self::Value, y: Self::Value) -> Self::Value;
    /// `x - y`.
    fn sub(&self, x: Self::Value, y: Self::Value) -> Self::Value;
    /// `x * y`.
    fn mul(&self, x: Self::Value, y: Self::Value) -> Self::Value;
    /// `constant * x`.
    fn scale(&self, x: Self::Value, constant: Constant) -> Self::Value;

    /// `-x`.
    #[inline(always)]
    fn neg(&self, x: Self::Value) -> Self::Value {
        self.sub(self.zero(), x)
    }
}

/// One value from each block of a level, all at the same place in their blocks.
pub trait Slots: Arithmetic {
    /// Reads a slot that must keep its value.
    fn load(&mut self, slot: usize) -> Self::Value;
    /// Reads a slot whose value is not needed again.
    fn take(&mut self, slot: usize) -> Self::Value;
    /// Writes a slot.
    fn store(&mut self, slot: usize, value: Self::Value);
}

/// Arithmetic on single elements, with the scheme's constants evaluated in their ring.
#[derive(Debug)]
pub struct Scalars<'a, T> {
    pub(crate) constants: &'a [T],
    pub(crate) leaf: Leaf<T>,
}

impl<'a, T> Scalars<'a, T> {
    pub(crate) fn new(constants: &'a [T]) -> Self {
        Self { constants, leaf: Leaf::Classical }
    }
}

/// What Waksman's scheme needs besides.
pub trait Halve: Arithmetic {
    /// `x`, given `x + x`.
    fn half(&self, double: Self::Value) -> Self::Value;
}

impl<T: Ring> Halve for Scalars<'_, T> {
    #[inline]
    fn half(&self, double: T) -> T {
        let Leaf::Waksman(half) = self.leaf else { unreachable!("only Waksman's scheme halves") };
        half(double)
    }
}

impl<T: Ring> Arithmetic for Scalars<'_, T> {
    type Value = T;

    #[inline]
    fn zero(&self) -> T {
        T::zero()
    }

    #[inline]
    fn add(&self, x: T, y: T) -> T {
        ring::add(x, y)
    }

    #[inline]
    fn sub(&self, x: T, y: T) -> T {
        ring::sub(x, y)
    }

    #[inline]
    fn mul(&self, x: T, y: T) -> T {
        ring::mul(x, y)
    }

    #[inline]
    fn scale(&self, x: T, constant: Constant) -> T {
        ring::mul(constant.to_float().unwrap_or_else(|| self.constants[constant.index].clone()), x)
    }
}
