//! Arithmetic on machine words, in which linear forms can be compared by their values at random
//! points.

use fastrand::Rng;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::Coeff;

/// What a word stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Residues {
    /// A residue modulo a prime of 62 bits.
    Prime(u64),
    /// 64 residues modulo 2.
    Bits,
}

impl Residues {
    pub fn new(modulo_2: bool, random: &mut Rng) -> Self {
        let mut candidates = std::iter::repeat_with(|| random.u64(1 << 61..1 << 62) | 1);
        let mut prime = || {
            candidates
                .find(|&odd| primal_check::miller_rabin(odd))
                .expect("no end of them")
        };
        if modulo_2 {
            Self::Bits
        } else {
            Self::Prime(prime())
        }
    }

    pub fn random(self, random: &mut Rng) -> u64 {
        match self {
            Self::Prime(prime) => random.u64(..prime),
            Self::Bits => random.u64(..),
        }
    }

    #[inline(always)]
    pub fn add(self, x: u64, y: u64) -> u64 {
        match self {
            Self::Prime(prime) if x + y >= prime => x + y - prime,
            Self::Prime(_) => x + y,
            Self::Bits => x ^ y,
        }
    }

    #[inline(always)]
    pub fn neg(self, x: u64) -> u64 {
        match self {
            Self::Prime(prime) if x != 0 => prime - x,
            _ => x,
        }
    }

    pub fn mul(self, x: u64, y: u64) -> u64 {
        match self {
            Self::Prime(prime) => (u128::from(x) * u128::from(y) % u128::from(prime)) as u64,
            Self::Bits => x & y,
        }
    }

    /// A coefficient that is free of lambda. A denominator that the prime divides, which is all but
    /// impossible, makes it 0.
    pub fn of(self, coeff: &Coeff) -> u64 {
        let Self::Prime(prime) = self else {
            return if coeff.modulo_2() == Some(Coeff::ZERO) {
                0
            } else {
                u64::MAX
            };
        };
        if let Some(small) = coeff.to_i64() {
            return small.rem_euclid(prime as i64) as u64;
        }
        let value = coeff.to_rational().expect("no lambda");
        let prime = prime.into();
        let inverse = value.denom().modinv(&prime).unwrap_or_default();
        (value.numer() * inverse)
            .mod_floor(&prime)
            .to_u64()
            .expect("less than the prime")
    }
}
