//! Sums and multiples of vectors of reduced residues.

use pulp::Simd;

use crate::element::modulus::{Modulus, Multiplier};
use crate::kernel::Coefficient;
use crate::kernel::encoded::Words;
use crate::kernel::simd::Algebra;
use crate::scheme::Constant;

/// Signs need no multiplication.
#[derive(Clone, Copy)]
pub(crate) struct Signed {
    negative: bool,
    size: Option<Multiplier>,
}

impl Algebra<u64> for Modulus {
    type Factor = Signed;

    fn new(modulus: Option<u64>) -> Self {
        Self::new(modulus.expect("a kernel for residues"))
    }

    #[inline(always)]
    fn factor(self, coefficient: Coefficient<u64>) -> Signed {
        let is_minus_one = coefficient.factor == Some(&(self.get() - 1));
        let size = coefficient.factor.filter(|_| !is_minus_one);
        Signed {
            negative: coefficient.negative != is_minus_one,
            size: size.map(|&factor| self.multiplier(factor)),
        }
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        Algebra::sub(self, x, x.filled(self.get()) - y)
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        x.sub_modulo(y, x.filled(self.get()))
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
            x = x.map_lanes(move |lane| self.times(lane, size));
        }
        if factor.negative {
            Algebra::sub(self, sum, x)
        } else {
            Algebra::add(self, sum, x)
        }
    }

    fn evaluate(self, constant: Constant) -> u64 {
        constant.expect_residue(self)
    }

    #[inline(always)]
    fn constant(self, constant: Constant, factors: &[Signed]) -> Signed {
        factors[constant.index]
    }
}
