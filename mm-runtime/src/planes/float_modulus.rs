//! Remainders of whole numbers that are held in floats.

use pulp::Simd;

use crate::element::modulus::Modulus;
use crate::kernel::simd::Vector;

/// The floats within 2^51 of this are consecutive integers, and so are their bits. Vectors can
/// convert by it, where AVX2 has no instruction to.
pub(super) const OFFSET: f64 = (3u64 << 51) as f64;

/// A modulus p, for sums that are at most 2^53 - 2p in size, and below 2^50 p. In any rounding mode
/// a quotient errs by less than 2^-51 of itself, which is then under a half.
#[derive(Clone, Copy)]
pub(crate) struct FloatModulus {
    p: f64,
    reciprocal: f64,
}

impl FloatModulus {
    #[inline]
    pub fn new(modulus: Modulus) -> Self {
        let p = modulus.get() as f64;
        let reciprocal = 1.0 / p;
        Self { p, reciprocal }
    }

    /// A number with the same residue, between -p and 2p.
    #[inline(always)]
    pub fn rest(self, sum: f64) -> f64 {
        sum - (sum * self.reciprocal).floor() * self.p
    }

    #[inline(always)]
    pub fn residue(self, sum: f64) -> u64 {
        let (p, rest) = (self.p, self.rest(sum));
        let rest = rest + if rest < 0.0 { p } else { 0.0 };
        integer(rest - if rest >= p { p } else { 0.0 }) as u64
    }

    /// Numbers with the same residues, below 2p in size.
    #[inline(always)]
    pub fn fold<S: Simd>(self, sums: Vector<f64, S>) -> Vector<f64, S> {
        let offset = sums.filled(OFFSET);
        let quotients = sums.mul_add(sums.filled(self.reciprocal), offset) - offset;
        quotients.mul_add(sums.filled(-self.p), sums)
    }
}

/// For a whole number below 2^51 in size.
#[inline(always)]
pub(super) fn integer(x: f64) -> i64 {
    (x + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as i64
}
