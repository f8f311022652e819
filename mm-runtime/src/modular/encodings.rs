//! The ways to multiply residues as words, each with the bound that makes it exact.
//!
//! Below, p is the modulus, and a sum has at most [`ENCODED_STEPS`] = 256 products.

use pulp::Simd;

use crate::element::modulus::{Divisor, Modulus, Small};
use crate::kernel::encoded::{HalfProducts, Instruction, Words};
use crate::tuning::ENCODED_STEPS;

pub(super) const MAX_PLANES: usize = 6;

/// Reduced residues as words. An entry may become several planes, each with a product of its own.
pub(super) trait Encoding: Copy + Send + Sync + 'static {
    const PLANES: usize = 1;

    #[inline(always)]
    fn encode(self, _plane: usize, x: u64) -> u64 {
        x
    }

    /// The residue of an entry, given its sum in each plane.
    fn decode(self, word: impl Fn(usize) -> u64) -> u64;
}

/// For p <= 2^26, with IFMA: a product has at most 52 bits, and a sum 60.
impl Encoding for Small {
    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.reduce(word(0))
    }
}

/// For p <= 2^31: centred residues are at most h = p / 2. Folding multiplies the high half of a sum
/// by 2^32 modulo p, which leaves less than 2^31 h + 2^32. A run has as many products of h^2 as
/// then fit below 2^63.
#[derive(Clone, Copy)]
pub(super) struct Centred {
    modulus: Small,
    carry: u64,
    /// A mask. As a constant it would hold a register throughout.
    low_half: u64,
    run: usize,
    /// A multiple of p that makes any folded sum positive.
    bias: u64,
}

impl Centred {
    pub fn new(p: u64) -> Self {
        Self::for_entries_up_to(p, p / 2)
    }

    /// The same sums, of numbers that fit 32 bits with their signs and are not centred.
    pub fn for_entries_up_to(p: u64, largest: u64) -> Self {
        let modulus = Small::new(p);
        let run = (i64::MAX as u64 - ((p / 2) << 31) - (1 << 32)) / (largest * largest);
        Self {
            modulus,
            carry: modulus.centred((1 << 32) % p),
            low_half: u32::MAX.into(),
            run: run.min(ENCODED_STEPS as u64) as usize,
            bias: (1u64 << 62).next_multiple_of(p),
        }
    }
}

impl Encoding for Centred {
    #[inline(always)]
    fn encode(self, _: usize, x: u64) -> u64 {
        self.modulus.centred(x)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.modulus.reduce(word(0).wrapping_add(self.bias))
    }
}

impl Instruction for Centred {
    type Lane = u64;

    #[inline(always)]
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    ) {
        HalfProducts.mul_add(x, row, sums);
    }

    #[inline(always)]
    fn run(self) -> usize {
        self.run
    }

    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums.and(sums.filled(self.low_half)) + sums.widening_high(sums.filled(self.carry))
    }
}

/// Two limbs of at most 25 bits, or three of 22. As in Karatsuba's method, the planes are each limb
/// and each sum of two. So a product has at most 52 bits, and all the planes' sums together stay
/// below 2^63.
#[derive(Clone, Copy)]
pub(super) struct Limbs<const COUNT: usize> {
    bits: usize,
    divisor: Divisor,
    /// What each plane counts for, shifted as the divisor needs.
    weights: [u64; MAX_PLANES],
}

/// The limbs in each plane. Two limbs take the first three.
const LIMBS: [(usize, usize); MAX_PLANES] = [(0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2)];

impl<const COUNT: usize> Limbs<COUNT> {
    pub fn new(modulus: Modulus) -> Self {
        let bits = (modulus.bits() as usize).div_ceil(COUNT);
        let divisor = Divisor::new(modulus);
        let power = |limbs: usize| modulus.reduce(1 << (limbs * bits));
        let weights = LIMBS.map(|(i, j)| {
            // The plane of two limbs also has the product of each with its like, which is taken
            // off.
            let others = (0..COUNT).filter(|&other| i == j && other != i);
            let less = |weight, other| modulus.sub(weight, power(i + other));
            others.fold(power(i + j), less) << divisor.shift
        });
        Self {
            bits,
            divisor,
            weights,
        }
    }
}

impl<const COUNT: usize> Encoding for Limbs<COUNT> {
    const PLANES: usize = COUNT * (COUNT + 1) / 2;

    #[inline(always)]
    fn encode(self, plane: usize, x: u64) -> u64 {
        let (i, j) = LIMBS[plane];
        let mask = (1u64 << self.bits) - 1;
        let second = x >> (j * self.bits) & if i == j { 0 } else { mask };
        (x >> (i * self.bits) & mask).wrapping_add(second)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        let term = |plane| u128::from(word(plane)) * u128::from(self.weights[plane]);
        let sum = (0..Self::PLANES).map(term).fold(0, u128::wrapping_add);
        self.divisor.remainder(sum)
    }
}
