//! Sums and multiples of vectors of reduced residues.

use pulp::Simd;

use super::modulus::{Modulus, Multiplier};
use crate::kernel::Coefficient;
use crate::kernel::simd::{Algebra, Vector};
use crate::scheme::Constant;

pub(super) type Words<S> = Vector<u64, S>;

/// Signs need no multiplication.
#[derive(Clone, Copy)]
pub(crate) struct Signed {
    negative: bool,
    size: Option<Multiplier>,
}

impl Modulus {
    /// The residue of a scheme's constant, if its denominator has an inverse.
    pub(super) fn residue(self, constant: Constant) -> Option<u64> {
        let inverse = self.inverse(self.reduce(constant.denominator))?;
        Some(self.mul(self.reduce(constant.numerator), inverse))
    }
}

impl Algebra<u64> for Modulus {
    type Factor = Signed;

    fn new(modulus: Option<u64>) -> Self {
        Self::new(modulus.expect("a kernel for residues"))
    }

    #[inline(always)]
    fn factor(self, coefficient: Coefficient<u64>) -> Signed {
        let negative = coefficient.negative;
        let size = coefficient.factor.map(|&factor| self.multiplier(factor));
        Signed { negative, size }
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        (x + y).min(x + y - x.filled(self.get()))
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        (x - y).min(x - y + x.filled(self.get()))
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Words<S>, factor: Signed) -> Words<S> {
        if factor.negative || factor.size.is_some() {
            self.mul_add(x, factor, x.filled(0))
        } else {
            x
        }
    }

    #[inline(always)]
    fn mul_add<S: Simd>(self, mut x: Words<S>, factor: Signed, sum: Words<S>) -> Words<S> {
        if let Some(size) = factor.size {
            for lane in x.lanes_mut() {
                *lane = self.times(*lane, size);
            }
        }
        if factor.negative {
            Algebra::sub(self, sum, x)
        } else {
            self.add(sum, x)
        }
    }

    fn evaluate(self, constant: Constant) -> u64 {
        let Constant { denominator, .. } = constant;
        let residue = self.residue(constant);
        residue
            .unwrap_or_else(|| panic!("this scheme divides by {denominator}, which has no inverse"))
    }

    #[inline(always)]
    fn constant(self, constant: Constant, factors: &[Signed]) -> Signed {
        factors[constant.index]
    }
}
