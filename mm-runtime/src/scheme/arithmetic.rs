//! The operations that generated code is written in. The same code runs on scalars and on vectors.

use crate::element::modulus::Modulus;
use crate::element::ring::{self, Ring, same_type};

/// A coefficient without its sign.
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub(crate) index: usize,
    pub(crate) numerator: u128,
    pub(crate) denominator: u128,
    /// Its value in `f32` and in `f64`.
    floats: (f32, f64),
    pub(crate) imaginary: f64,
}

impl Constant {
    /// `index` is its place among the scheme's constants.
    pub const fn new(index: usize, numerator: u128, denominator: u128) -> Self {
        let value = numerator as f64 / denominator as f64;
        Self {
            index,
            numerator,
            denominator,
            floats: (value as f32, value),
            imaginary: 0.0,
        }
    }

    /// One that depends on lambda, which depends on the precision. Only floats can use it.
    pub const fn approximate(index: usize, single: f64, double: f64) -> Self {
        Self {
            index,
            numerator: 0,
            denominator: 0,
            floats: (single as f32, double),
            imaginary: 0.0,
        }
    }

    /// One with a square root, or from a numerical search. Only floats can use it.
    pub const fn complex(index: usize, real: f64, imaginary: f64) -> Self {
        Self {
            imaginary,
            ..Self::approximate(index, real, real)
        }
    }

    /// Its residue, if its denominator has an inverse.
    pub(crate) fn residue(self, modulus: Modulus) -> Option<u64> {
        let inverse = modulus.inverse(modulus.reduce(self.denominator))?;
        Some(modulus.mul(modulus.reduce(self.numerator), inverse))
    }

    /// The same, where a scheme was accepted for the modulus.
    pub(crate) fn expect_residue(self, modulus: Modulus) -> u64 {
        let Self { denominator, .. } = self;
        self.residue(modulus)
            .unwrap_or_else(|| panic!("this scheme divides by {denominator}, which has no inverse"))
    }

    /// The value, if `T` is a float.
    #[inline(always)]
    pub(crate) fn to_float<T: Ring>(self) -> Option<T> {
        let double = same_type::<fn(Self) -> f64, fn(Self) -> T>(|constant| constant.floats.1);
        let single = same_type::<fn(Self) -> f32, fn(Self) -> T>(|constant| constant.floats.0);
        double.or(single).map(|value| value(self))
    }

    /// The value, if it is a whole number that a few additions reach.
    #[inline(always)]
    pub(crate) fn multiple(self) -> Option<u8> {
        u8::try_from(self.numerator)
            .ok()
            .filter(|_| self.denominator == 1)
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

    /// `x` again. Generated code cannot count on `Clone` being in scope.
    #[inline(always)]
    fn copy(&self, x: &Self::Value) -> Self::Value {
        x.clone()
    }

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
pub struct Scalars<'a, T, Storage = ()> {
    pub(crate) constants: &'a [T],
    /// Where its [`Slots`] are, if it has any.
    pub(crate) storage: Storage,
}

impl<'a, T, Storage> Scalars<'a, T, Storage> {
    #[inline(always)]
    pub(crate) fn new(constants: &'a [T], storage: Storage) -> Self {
        Self { constants, storage }
    }
}

impl<T: Ring, Storage> Arithmetic for Scalars<'_, T, Storage> {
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
        match (constant.to_float(), constant.multiple()) {
            (Some(float), _) => ring::mul(float, x),
            (None, Some(count)) => ring::multiple(count.into(), &x),
            (None, None) => ring::mul(self.constants[constant.index].clone(), x),
        }
    }
}
