//! Arithmetic modulo a number that is known only at run time, with no division in any loop.

use core::hint::select_unpredictable;

/// A modulus from 2 to 2^64 - 1. Operands are reduced unless a method says otherwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulus(u64);

impl Modulus {
    #[inline]
    #[track_caller]
    pub const fn new(modulus: u64) -> Self {
        assert!(2 <= modulus, "a modulus must be from 2 to 2^64 - 1");
        Self(modulus)
    }

    #[inline(always)]
    pub const fn get(self) -> u64 {
        self.0
    }

    /// The bits that hold any residue.
    pub fn bits(self) -> u32 {
        (self.0 - 1).ilog2() + 1
    }

    /// From below twice the modulus.
    #[inline(always)]
    fn narrow(self, x: u64) -> u64 {
        x.min(x.wrapping_sub(self.0))
    }

    #[inline]
    pub fn add(self, x: u64, y: u64) -> u64 {
        self.sub(x, self.0 - y)
    }

    /// `y` may be the modulus.
    #[inline]
    pub fn sub(self, x: u64, y: u64) -> u64 {
        let (difference, is_negative) = x.overflowing_sub(y);
        difference.wrapping_add(select_unpredictable(is_negative, self.0, 0))
    }

    /// Any value. This one divides.
    #[inline]
    pub fn reduce(self, x: u128) -> u64 {
        u64::try_from(x).map_or_else(|_| (x % u128::from(self.0)) as u64, |x| x % self.0)
    }

    #[inline]
    pub fn mul(self, x: u64, y: u64) -> u64 {
        if self.0 <= 1 << 32 {
            x * y % self.0
        } else {
            self.reduce(u128::from(x) * u128::from(y))
        }
    }

    /// By Euclid's algorithm.
    pub const fn inverse(self, x: u64) -> Option<u64> {
        // Each remainder comes with the size of its multiple of `x`. Their signs alternate.
        let mut before = (self.0, 0);
        let mut last = (x, 1);
        let mut is_negative = true;
        while last.0 != 0 {
            let quotient = before.0 / last.0;
            let next = (before.0 % last.0, before.1 + quotient * last.1);
            before = last;
            last = next;
            is_negative = !is_negative;
        }
        match before {
            (1, size) if is_negative => Some(self.0 - size),
            (1, size) => Some(size),
            _ => None,
        }
    }

    /// Prepares `factor` for many multiplications.
    pub fn multiplier(self, factor: u64) -> Multiplier {
        Multiplier {
            factor,
            quotient: ((u128::from(factor) << 64) / u128::from(self.0)) as u64,
        }
    }

    /// Shoup's multiplication, of any word. The estimate of the quotient is short by at most 1.
    #[inline(always)]
    pub fn times(self, x: u64, Multiplier { factor, quotient }: Multiplier) -> u64 {
        let estimate = ((u128::from(x) * u128::from(quotient)) >> 64) as u64;
        if self.0 <= 1 << 63 {
            let product = x.wrapping_mul(factor);
            return self.narrow(product.wrapping_sub(estimate.wrapping_mul(self.0)));
        }
        // What is left may not fit a word.
        let modulus = u128::from(self.0);
        let rest = u128::from(x) * u128::from(factor) - u128::from(estimate) * modulus;
        rest.min(rest.wrapping_sub(modulus)) as u64
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Multiplier {
    factor: u64,
    /// The factor over the modulus, in units of 2^-64.
    quotient: u64,
}

/// A modulus of at most 2^31. Its reductions multiply only halves of words, so loops of them
/// vectorise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Small {
    modulus: Modulus,
    /// 2^32 modulo it.
    carry: u32,
    /// The quotients of Shoup's multiplications by 1 and by the carry.
    quotients: [u32; 2],
}

impl Small {
    pub fn new(modulus: u64) -> Self {
        assert!(modulus <= 1 << 31);
        let carry = (1 << 32) % modulus;
        let quotients = [1, carry].map(|factor| ((factor << 32) / modulus) as u32);
        Self {
            modulus: Modulus::new(modulus),
            carry: carry as u32,
            quotients,
        }
    }

    #[inline(always)]
    pub fn get(self) -> u64 {
        // The mask tells the compiler that half a word will do.
        self.modulus.0 & u64::from(u32::MAX)
    }

    #[inline(always)]
    fn times(self, half: u64, factor: u32, quotient: u32) -> u64 {
        let estimate = half.wrapping_mul(quotient.into()) >> 32;
        let product = half.wrapping_mul(factor.into());
        let multiple = estimate.wrapping_mul(self.get());
        self.modulus.narrow(product.wrapping_sub(multiple))
    }

    /// The low half of `x`, reduced.
    #[inline(always)]
    fn reduce_half(self, x: u64) -> u64 {
        self.times(x & u64::from(u32::MAX), 1, self.quotients[0])
    }

    /// Any word, reduced.
    #[inline(always)]
    pub fn reduce(self, x: u64) -> u64 {
        let high = self.times(x >> 32, self.carry, self.quotients[1]);
        self.modulus.narrow(self.reduce_half(x).wrapping_add(high))
    }

    /// The residue nearest to zero, in two's complement.
    #[inline(always)]
    pub fn centred(self, x: u64) -> u64 {
        if x > self.get() / 2 {
            x.wrapping_sub(self.get())
        } else {
            x
        }
    }
}

/// Remainders of double words, by the method of Möller and Granlund.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    /// The modulus, shifted so that its top bit is set.
    shifted: u64,
    pub shift: u32,
    reciprocal: u64,
}

impl Divisor {
    #[inline]
    pub fn new(modulus: Modulus) -> Self {
        let shift = modulus.0.leading_zeros();
        let shifted = modulus.0 << shift;
        Self {
            shifted,
            shift,
            reciprocal: (u128::MAX / u128::from(shifted)) as u64,
        }
    }

    #[inline]
    pub fn modulus(self) -> u64 {
        self.shifted >> self.shift
    }

    /// It multiplies by 1, in a third of the steps of [`remainder`](Self::remainder). The reciprocal
    /// gives the multiplier's quotient without a division.
    #[inline(always)]
    pub fn remainder_of_word(self, x: u64) -> u64 {
        let quotient = ((1 << 64 | u128::from(self.reciprocal)) >> (64 - self.shift)) as u64;
        Modulus(self.modulus()).times(
            x,
            Multiplier {
                factor: 1,
                quotient,
            },
        )
    }

    /// The remainder of a value below 2^64 times the modulus, given that value times 2^`shift`.
    #[inline(always)]
    pub fn remainder(self, shifted: u128) -> u64 {
        let estimate = (u128::from(self.reciprocal) * (shifted >> 64)).wrapping_add(shifted);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (shifted as u64).wrapping_sub(quotient.wrapping_mul(self.shifted));
        let raised = rest.wrapping_add(self.shifted);
        let rest = select_unpredictable(rest > estimate as u64, raised, rest);
        rest.min(rest.wrapping_sub(self.shifted)) >> self.shift
    }
}

pub(crate) const fn gcd(x: u128, y: u128) -> u128 {
    if y == 0 { x } else { gcd(y, x % y) }
}
