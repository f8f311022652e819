//! The ways to multiply and add that an instruction set has with no extension.

use pulp::Simd;

use super::Words;
use crate::kernel::simd::Lane;
use crate::machine::isa::compiled_for;
use crate::tuning::ENCODED_STEPS;

/// A way to sum products of words.
pub(crate) trait Instruction: Copy + Send + Sync + 'static {
    /// What holds a sum, and an entry of A: a word, or half of one.
    type Lane: Lane;

    /// Adds `x` times each vector of `row` to its sum.
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    );

    /// How many steps a sum can take before it must be [folded](Self::fold).
    fn run(self) -> usize {
        ENCODED_STEPS
    }

    /// What becomes of the sums after each run.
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

/// Signed numbers of 32 bits, into sums of 64.
#[derive(Clone, Copy)]
pub(crate) struct HalfProducts;

impl Instruction for HalfProducts {
    type Lane = u64;

    mul_then_add!(Words::widening, std::ops::Add::add);
}

/// Two signed terms of 16 bits in each step, into sums of 32 bits that wrap.
#[derive(Clone, Copy)]
pub(crate) struct PairProducts;

impl Instruction for PairProducts {
    type Lane = u32;

    #[cfg(not(target_arch = "aarch64"))]
    mul_then_add!(Words::pairs, Words::add_halves);

    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    ) {
        for (sum, &y) in sums.iter_mut().zip(&row) {
            *sum = sum.of_bits(crate::kernel::simd::add_pairs(
                sum.cast(),
                x.cast(),
                y.cast(),
            ));
        }
    }
}

/// Four terms in each step, which are unsigned bytes of A times signed bytes of B. The first two and
/// the last two go to sums of only 16 bits, which are added at the end.
#[derive(Clone, Copy)]
pub(crate) struct ShortQuadProducts;

impl Instruction for ShortQuadProducts {
    type Lane = u32;

    mul_then_add!(Words::byte_pairs, Words::add_quarters);

    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums.pairs(sums.filled(0x0001_0001_0001_0001))
    }
}
