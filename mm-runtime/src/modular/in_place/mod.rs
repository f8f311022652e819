//! Micro-kernels for residues of up to 31 bits that read B where it lies. They encode nothing in
//! memory, so they suit products that use each entry only a few times.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

mod dots;
mod floats;
mod tiles;

use floats::Floats;
use pulp::Simd;

use super::encodings::{Centred, Encoding};
use crate::MatRef;
use crate::element::modulus::Modulus;
use crate::kernel::encoded::{Instruction, Words};
use crate::kernel::simd::totals;
use crate::machine::isa::{vectorised, with_simd};
use crate::tuning::DOT_ROWS;

/// The most bits in a modulus.
pub(super) const BITS: u32 = 31;
/// Entries that are summed as integers may have this many whatever the modulus, at no cost.
const FREE_BITS: u32 = 27;

/// An instruction that takes entries as they are read.
trait InPlace: Instruction {
    fn convert<S: Simd>(entries: Words<S>) -> Words<S>;

    /// The sum of each vector's lanes. Those are folded, or else together hold at most one run.
    fn totals<S: Simd>(self, sums: [Words<S>; DOT_ROWS], are_folded: bool) -> [u64; DOT_ROWS];

    /// That of a sum which a micro-kernel has left.
    fn residue(self, sum: u64) -> u64;

    /// The first vector of a line, converted. Its bits join `all_bits`.
    #[inline(always)]
    fn read<S: Simd>(line: &[u64], all_bits: &mut Words<S>) -> Words<S> {
        let entries = Words::load(all_bits.simd(), line, 0);
        *all_bits = all_bits.or(entries);
        Self::convert(entries)
    }
}

impl InPlace for Centred {
    #[inline(always)]
    fn convert<S: Simd>(entries: Words<S>) -> Words<S> {
        entries
    }

    /// A folded sum is below 2^62, and each further fold takes off nearly two bits. After two, eight
    /// sums together stay below the bias.
    #[inline(always)]
    fn totals<S: Simd>(self, mut sums: [Words<S>; DOT_ROWS], are_folded: bool) -> [u64; DOT_ROWS] {
        if are_folded {
            for sum in &mut sums {
                *sum = self.fold(self.fold(*sum));
            }
        }
        totals(sums)
    }

    #[inline(always)]
    fn residue(self, sum: u64) -> u64 {
        self.decode(|_| sum)
    }
}

/// What a micro-kernel reads, and how it sets the residues.
#[derive(Clone, Copy)]
pub(super) enum Way {
    /// Contiguous rows of B. It sets them row by row.
    Tiles,
    /// Contiguous rows of A and columns of B. It sets them column by column if they are turned.
    Dots { is_turned: bool },
}

/// Whether reduced residues are summed as floats.
pub(super) fn takes_floats(modulus: Modulus) -> bool {
    modulus.bits() <= Floats::BITS
}

/// Sets the residues to the product. It fails if an entry has too many bits.
pub(super) fn multiply(
    p: Modulus,
    way: Way,
    [a, b]: [MatRef<u64>; 2],
    residues: &mut [u64],
) -> bool {
    if takes_floats(p) {
        let floats = Floats::new(p);
        if run(floats, way, [a, b], residues) >> floats.bits == 0 {
            return true;
        }
    }
    let bits = FREE_BITS.max(p.bits());
    let integers = Centred::for_entries_up_to(p.get(), 1 << bits);
    run(integers, way, [a, b], residues) >> bits == 0
}

/// Returns the bits that are set in any entry.
#[inline(always)]
fn run(instruction: impl InPlace, way: Way, [a, b]: [MatRef<u64>; 2], words: &mut [u64]) -> u64 {
    let all_bits = with_simd!(simd => match way {
        Way::Tiles => tiles::multiply(simd, instruction, a, b, words),
        Way::Dots { is_turned } => {
            let steps = if is_turned { [1, a.rows()] } else { [b.cols(), 1] };
            dots::multiply(simd, instruction, a, b.t(), words, steps)
        }
    });
    vectorised!(reduce(instruction, words));
    all_bits
}

/// As an argument, the instruction is known not to change with the words.
#[inline(always)]
fn reduce(instruction: impl InPlace, words: &mut [u64]) {
    for word in words {
        *word = instruction.residue(*word);
    }
}
