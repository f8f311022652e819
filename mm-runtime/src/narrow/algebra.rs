//! Arithmetic modulo a number from 2 to 2^16, on residues of 16 bits.

use pulp::Simd;

use crate::element::modulus::Modulus;
use crate::kernel::Coefficient;
use crate::kernel::simd::{Algebra, Vector};
use crate::scheme::Constant;

type Shorts<S> = Vector<u16, S>;

/// Such a modulus.
#[derive(Clone, Copy)]
pub(crate) struct Short {
    modulus: u32,
    /// 2^32 over it, rounded down.
    reciprocal: u32,
}

impl Short {
    pub const LARGEST: u32 = 1 << 16;

    pub fn new(modulus: u32) -> Self {
        assert!((2..=Self::LARGEST).contains(&modulus));
        Self {
            modulus,
            reciprocal: ((1 << 32) / u64::from(modulus)) as u32,
        }
    }

    #[inline(always)]
    pub fn get(self) -> u32 {
        self.modulus
    }

    /// Barrett's reduction. The estimate of the quotient is short by at most 1.
    #[inline(always)]
    pub fn reduce(self, x: u32) -> u16 {
        let quotient = (u64::from(x).wrapping_mul(self.reciprocal.into()) >> 32) as u32;
        let rest = x.wrapping_sub(quotient.wrapping_mul(self.modulus));
        rest.min(rest.wrapping_sub(self.modulus)) as u16
    }

    /// The same for the sums of the [halves](Vector::halves) of a vector of residues.
    #[inline(always)]
    pub fn reduce_halves<S: Simd>(self, mut sums: [Vector<u32, S>; 2]) -> Shorts<S> {
        let modulus = sums[0].filled(self.modulus);
        for sum in &mut sums {
            *sum = if self.modulus.is_power_of_two() {
                sum.and(modulus - modulus.filled(1))
            } else {
                let rest = *sum - sum.high_product(self.reciprocal) * modulus;
                rest.min(rest - modulus)
            };
        }
        Vector::of_halves(sums).as_lanes_of()
    }

    #[inline(always)]
    pub fn times(self, x: u16, y: u16) -> u16 {
        self.reduce(u32::from(x).wrapping_mul(y.into()))
    }
}

/// 2^16 becomes 0 in a lane, and the sums below then simply wrap.
impl Algebra<u16> for Short {
    /// Whether it is negative, and its size unless that is 1.
    type Factor = (bool, Option<u16>);

    fn new(modulus: Option<u64>) -> Self {
        Self::new(modulus.expect("a kernel for residues") as u32)
    }

    #[inline(always)]
    fn factor(self, coefficient: Coefficient<u16>) -> Self::Factor {
        (coefficient.negative, coefficient.factor.copied())
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Shorts<S>, y: Shorts<S>) -> Shorts<S> {
        self.sub(x, x.filled(self.modulus as u16) - y)
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Shorts<S>, y: Shorts<S>) -> Shorts<S> {
        x.sub_modulo(y, x.filled(self.modulus as u16))
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Shorts<S>, factor: Self::Factor) -> Shorts<S> {
        match factor {
            (false, None) => x,
            _ => self.mul_add(x, factor, x.filled(0)),
        }
    }

    #[inline(always)]
    fn mul_add<S: Simd>(
        self,
        mut x: Shorts<S>,
        (is_negative, size): Self::Factor,
        sum: Shorts<S>,
    ) -> Shorts<S> {
        if let Some(size) = size {
            x = x.map_lanes(move |lane| self.times(lane, size));
        }
        if is_negative {
            self.sub(sum, x)
        } else {
            self.add(sum, x)
        }
    }

    fn evaluate(self, constant: Constant) -> u16 {
        constant.expect_residue(Modulus::new(self.modulus.into())) as u16
    }

    #[inline(always)]
    fn constant(self, constant: Constant, factors: &[Self::Factor]) -> Self::Factor {
        factors[constant.index]
    }
}
