//! The ways to multiply residues as words, each with the bound that makes it exact.
//!
//! Below, p is the modulus, and a sum has at most [`RESIDUE_KC`] = 256 products.

use pulp::Simd;

use super::algebra::Words;
use super::modulus::{Divisor, Modulus, Small};
use crate::machine::isa::compiled_for;
use crate::tuning::RESIDUE_KC;

pub(super) const MAX_PLANES: usize = 6;

/// Reduced residues as words. An entry may become several planes, each with a product of its own;
/// or several entries of B may share a word, each in a field.
pub(super) trait Encoding: Copy + Send + Sync + 'static {
    const PLANES: usize = 1;

    /// Fields in a word, and the bits from one to the next.
    fn fields(self) -> (usize, usize) {
        (1, 0)
    }

    /// The word for an entry of A.
    #[inline(always)]
    fn left(self, _plane: usize, x: u64) -> u64 {
        x
    }

    /// The field for an entry of B.
    #[inline(always)]
    fn right(self, plane: usize, x: u64) -> u64 {
        self.left(plane, x)
    }

    /// The residue of an entry, given its word in each plane, shifted down to its field.
    fn decode(self, word: impl Fn(usize) -> u64) -> u64;
}

/// A way to sum products of words.
pub(super) trait Instruction: Copy + Send + Sync + 'static {
    /// Adds `x` times each vector of `row` to its sum.
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    );

    /// How many products a sum can take before it must be [folded](Self::fold).
    fn run(self) -> usize {
        RESIDUE_KC
    }

    /// Smaller sums with the same residues.
    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums
    }

    /// Runs `work`, compiled for the instructions that `mul_add` uses.
    #[inline(always)]
    fn enable<S: Simd>(self, simd: S, work: impl FnOnce()) {
        compiled_for(simd, work);
    }
}

/// `Instruction::mul_add`, from a multiplication and an addition of vectors.
macro_rules! mul_then_add {
    ($mul:path, $add:path) => {
        #[inline(always)]
        fn mul_add<S: Simd, const N: usize>(
            self,
            x: Words<S>,
            mut row: [Words<S>; N],
            sums: &mut [Words<S>; N],
        ) {
            for y in &mut row {
                *y = $mul(x, *y);
            }
            for (sum, &product) in sums.iter_mut().zip(&Words::together(row)) {
                *sum = $add(*sum, product);
            }
        }
    };
}

#[derive(Clone, Copy)]
pub(super) struct WordProducts;

impl Instruction for WordProducts {
    mul_then_add!(std::ops::Mul::mul, std::ops::Add::add);
}

#[derive(Clone, Copy)]
pub(super) struct HalfProducts;

impl Instruction for HalfProducts {
    mul_then_add!(Words::widening, std::ops::Add::add);
}

#[derive(Clone, Copy)]
pub(super) struct PairProducts;

impl Instruction for PairProducts {
    mul_then_add!(Words::pairs, Words::add_halves);
}

/// Binary segmentation, for a tiny p: a field holds 256 (p - 1)^2, so no sum reaches the next.
#[derive(Clone, Copy)]
pub(super) struct Segments {
    modulus: Small,
    pub count: usize,
    bits: usize,
}

impl Segments {
    pub fn new(p: u64) -> Option<Self> {
        let largest_sum = (p - 1).checked_pow(2)?.checked_mul(RESIDUE_KC as u64)?;
        let bits = largest_sum.ilog2() as usize + 1;
        (bits <= 32).then(|| Self {
            modulus: Small::new(p),
            count: 64 / bits,
            bits,
        })
    }
}

impl Encoding for Segments {
    #[inline(always)]
    fn fields(self) -> (usize, usize) {
        (self.count, self.bits)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.modulus.reduce_half(word(0) & ((1 << self.bits) - 1))
    }
}

/// For p < 2^16, two columns in each word. With centred residues, `a b = a low + (256 a) high`,
/// where `low` and `high` are the signed bytes of b. That is at most (2^15 - 1) 2^8, so a sum fits
/// 32 bits with its sign.
#[derive(Clone, Copy)]
pub(super) struct Pairs {
    modulus: Small,
    /// Minus 2^31, modulo p.
    unbias: u64,
}

impl Pairs {
    pub fn new(p: u64) -> Self {
        Self {
            modulus: Small::new(p),
            unbias: (p - (1 << 31) % p) % p,
        }
    }
}

impl Encoding for Pairs {
    #[inline(always)]
    fn fields(self) -> (usize, usize) {
        (2, 32)
    }

    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        let scaled = self.modulus.centred(self.modulus.reduce_half(x << 8));
        let pair = (self.modulus.centred(x) & 0xffff) | (scaled & 0xffff) << 16;
        pair | pair << 32
    }

    #[inline(always)]
    fn right(self, _: usize, x: u64) -> u64 {
        let biased = self.modulus.centred(x).wrapping_add(128);
        ((biased & 0xff).wrapping_sub(128) & 0xffff) | (biased << 8 & 0xffff_0000)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        let biased = self.modulus.reduce_half(word(0) ^ 1 << 31);
        let residue = biased.wrapping_add(self.unbias);
        residue.min(residue.wrapping_sub(self.modulus.get()))
    }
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
        let modulus = Small::new(p);
        let half = p / 2;
        let run = (i64::MAX as u64 - (half << 31) - (1 << 32)) / (half * half);
        Self {
            modulus,
            carry: modulus.centred((1 << 32) % p),
            low_half: u32::MAX.into(),
            run: run.min(RESIDUE_KC as u64) as usize,
            bias: (1u64 << 62).next_multiple_of(p),
        }
    }
}

impl Encoding for Centred {
    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        self.modulus.centred(x)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.modulus.reduce(word(0).wrapping_add(self.bias))
    }
}

impl Instruction for Centred {
    mul_then_add!(Words::widening, std::ops::Add::add);

    #[inline(always)]
    fn run(self) -> usize {
        self.run
    }

    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums.and(sums.filled(self.low_half)) + sums.widening_high(sums.filled(self.carry))
    }
}

/// Two limbs of at most 25 bits, or three of 21. As in Karatsuba's method, the planes are each limb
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
    fn left(self, plane: usize, x: u64) -> u64 {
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
