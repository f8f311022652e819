//! Residues that are summed as floats.

use pulp::Simd;

use super::InPlace;
use crate::element::modulus::Modulus;
use crate::kernel::encoded::{Instruction, Words};
use crate::kernel::simd::totals;
use crate::planes::FloatModulus;
use crate::tuning::DOT_ROWS;

/// For p <= 2^25: entries and sums are whole numbers in floats. Folding takes away a multiple of p,
/// which leaves less than 2p in size. A run has as many products as then stay 2p short of 2^53, so
/// that the multiple is exact too.
#[derive(Clone, Copy)]
pub(super) struct Floats {
    modulus: FloatModulus,
    /// The most in an entry. Up to 16 cost nothing, whatever the modulus.
    pub bits: u32,
    run: usize,
}

impl Floats {
    pub const BITS: u32 = 25;

    pub fn new(p: Modulus) -> Self {
        let bits = p.bits().max(16);
        let largest = (1u64 << bits) - 1;
        let run = ((1 << 53) - 4 * p.get()) / (largest * largest);
        Self {
            modulus: FloatModulus::new(p),
            bits,
            // Or else the quotient by a tiny modulus could be too large.
            run: run.min(1 << 16) as usize,
        }
    }
}

impl Instruction for Floats {
    type Lane = u64;

    #[inline(always)]
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    ) {
        for (sum, y) in sums.iter_mut().zip(row) {
            let x = x.as_lanes_of::<f64>();
            *sum = x.mul_add(y.as_lanes_of(), sum.as_lanes_of()).as_lanes_of();
        }
    }

    #[inline(always)]
    fn run(self) -> usize {
        self.run
    }

    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        self.modulus.fold(sums.as_lanes_of()).as_lanes_of()
    }
}

impl InPlace for Floats {
    #[inline(always)]
    fn convert<S: Simd>(entries: Words<S>) -> Words<S> {
        entries.to_floats()
    }

    #[inline(always)]
    fn totals<S: Simd>(self, [w, x, y, z]: [Words<S>; DOT_ROWS], _: bool) -> [u64; DOT_ROWS] {
        let floats = [
            w.as_lanes_of(),
            x.as_lanes_of(),
            y.as_lanes_of(),
            z.as_lanes_of(),
        ];
        bytemuck::cast(totals::<f64, S>(floats))
    }

    #[inline(always)]
    fn residue(self, sum: u64) -> u64 {
        self.modulus.residue(f64::from_bits(sum))
    }
}
