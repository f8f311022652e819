//! A costly field: integers modulo the Mersenne prime 2^4423 - 1.

use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

use num_bigint::BigUint;
use num_traits::{Inv, One, Zero};

pub const BITS: usize = 4423;

static PRIME: LazyLock<BigUint> = LazyLock::new(|| (BigUint::one() << BITS) - 1u32);

#[derive(Clone, PartialEq)]
pub struct Large(BigUint);

impl Large {
    pub fn random(random: &mut fastrand::Rng) -> Self {
        Self(BigUint::new((0..=BITS / 32).map(|_| random.u32(..)).collect()) % &*PRIME)
    }

    /// For a value below twice the prime.
    fn reduced(value: BigUint) -> Self {
        Self(if value >= *PRIME {
            value - &*PRIME
        } else {
            value
        })
    }
}

impl Add for Large {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::reduced(self.0 + other.0)
    }
}

impl Sub for Large {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(
            if self.0 < other.0 {
                self.0 + &*PRIME
            } else {
                self.0
            } - other.0,
        )
    }
}

impl Mul for Large {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        &self * &other
    }
}

impl Mul for &Large {
    type Output = Large;

    fn mul(self, other: Self) -> Large {
        let product = &self.0 * &other.0;
        Large::reduced((&product >> BITS) + (product & &*PRIME))
    }
}

impl Inv for Large {
    type Output = Self;

    fn inv(self) -> Self {
        Self(self.0.modinv(&PRIME).unwrap_or_default())
    }
}

impl Zero for Large {
    fn zero() -> Self {
        Self(BigUint::ZERO)
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl One for Large {
    fn one() -> Self {
        Self(BigUint::one())
    }
}
