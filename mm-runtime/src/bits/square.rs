//! A 64 x 64 matrix over GF(2).

#![allow(unsafe_code)]

use std::ops::{Add, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use num_traits::{One, Zero};

use crate::Characteristic2;

/// A word for each row, with column j in bit j.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Square(pub(crate) [u64; Square::SIDE]);

// SAFETY: it is an array of words whose size is a multiple of its alignment, so it has no padding.
unsafe impl Zeroable for Square {}
// SAFETY: as above.
unsafe impl Pod for Square {}

impl Square {
    pub(crate) const SIDE: usize = 64;
}

#[allow(
    clippy::suspicious_arithmetic_impl,
    reason = "this is addition modulo 2"
)]
impl Add for Square {
    type Output = Self;

    #[inline]
    fn add(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(x, y)| *x ^= y);
        self
    }
}

#[allow(
    clippy::suspicious_arithmetic_impl,
    reason = "modulo 2 it is the same as addition"
)]
impl Sub for Square {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other
    }
}

/// Only a scheme's constants, which are 0 or 1, are multiplied in this way.
impl Mul for Square {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let bits = |row: u64| {
            std::iter::successors(Some(row), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
        };
        Self(self.0.map(|row| {
            bits(row).fold(0, |sum, rest| sum ^ other.0[rest.trailing_zeros() as usize])
        }))
    }
}

impl Zero for Square {
    #[inline]
    fn zero() -> Self {
        Self::zeroed()
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Square {
    fn one() -> Self {
        Self(std::array::from_fn(|row| 1 << row))
    }
}

impl Characteristic2 for Square {}
