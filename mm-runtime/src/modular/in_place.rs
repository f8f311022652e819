//! A micro-kernel for residues of up to 31 bits that reads B where it lies. It encodes nothing, so
//! it suits products that use each entry only a few times.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::iter::zip;

use pulp::Simd;

use super::encodings::{Centred, Encoding};
use crate::MatRef;
use crate::kernel::encoded::{Instruction, Words};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::memory::{prefetch, prefetch_all};
use crate::matrix::cuts;
use crate::tuning::residues::{IN_PLACE_AHEAD, IN_PLACE_KC};

/// The most bits in a modulus.
pub(super) const BITS: u32 = 31;
/// Entries may have this many whatever the modulus, at no cost.
const FREE_BITS: u32 = 27;
/// In a micro-tile, which is one vector wide.
const ROWS: usize = 4;

/// Turns zeros into the product, row by row. B must have contiguous rows. It fails if an entry has
/// too many bits.
pub(super) fn multiply(p: u64, a: MatRef<u64>, b: MatRef<u64>, residues: &mut [u64]) -> bool {
    let bits = FREE_BITS.max(p.next_power_of_two().ilog2());
    let folding = Centred::for_entries_up_to(p, 1 << bits);
    let all_bits =
        with_simd!(simd => vectorised!(simd => add_products(simd, folding, a, b, residues)));
    vectorised!(for word in residues {
        *word = folding.decode(|_| *word);
    });
    all_bits >> bits == 0
}

/// Returns the bits that are set in any entry.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    folding: Centred,
    a: MatRef<u64>,
    b: MatRef<u64>,
    sums: &mut [u64],
) -> u64 {
    let n = b.cols();
    let mut all_bits = 0;
    let mut of_b = Words::zero(simd);
    let mut panel = [[0; IN_PLACE_KC]; ROWS];
    for terms in cuts(a.cols(), IN_PLACE_KC) {
        let (a, b) = (a.columns(terms.clone()), b.band(terms));
        for (top, sums) in zip((0..).step_by(ROWS), sums.chunks_mut(ROWS * n)) {
            // Rows past the last keep what they held, and their sums are not used.
            for (row, copy) in zip(top..a.rows(), &mut panel) {
                let put = |(place, &x): (&mut u64, &u64)| {
                    *place = x;
                    all_bits |= x;
                };
                if a.has_contiguous_rows() {
                    prefetch_all(a.row(row).as_ptr().wrapping_add(IN_PLACE_KC), IN_PLACE_KC);
                    zip(copy, a.row(row)).for_each(put);
                } else {
                    zip(copy, a.along_row(row)).for_each(put);
                }
            }
            for col in (0..n).step_by(Words::<S>::LANES) {
                let width = Words::<S>::LANES.min(n - col);
                let mut tile = [Words::zero(simd); ROWS];
                for i in 0..ROWS {
                    tile[i] = Words::load(simd, sums, i * n + col);
                }
                // The two branches differ in what the optimiser knows of the width.
                if width == Words::<S>::LANES {
                    add_tile(
                        folding,
                        &panel,
                        b,
                        col,
                        Words::<S>::LANES,
                        &mut tile,
                        &mut of_b,
                    );
                } else {
                    add_tile(folding, &panel, b, col, width, &mut tile, &mut of_b);
                }
                for i in 0..ROWS {
                    if let Some(places) = sums.get_mut(i * n + col..i * n + col + width) {
                        tile[i].store(places, 0);
                    }
                }
            }
        }
    }
    of_b.lanes().iter().fold(all_bits, |all, x| all | x)
}

#[inline(always)]
fn add_tile<S: Simd>(
    folding: Centred,
    panel: &[[u64; IN_PLACE_KC]; ROWS],
    b: MatRef<u64>,
    col: usize,
    width: usize,
    tile: &mut [Words<S>; ROWS],
    all_bits: &mut Words<S>,
) {
    let simd = all_bits.simd();
    let terms = b.rows().min(IN_PLACE_KC);
    let mut term = 0;
    while term < terms {
        for term in term..terms.min(term + folding.run()) {
            let line = &b.row(term)[col..col + width];
            prefetch(line.as_ptr().wrapping_add(IN_PLACE_AHEAD));
            let y = Words::load(simd, line, 0);
            *all_bits = all_bits.or(y);
            for i in 0..ROWS {
                tile[i] = tile[i] + y.widening(y.filled(panel[i][term]).settled());
            }
        }
        term += folding.run();
        for i in 0..ROWS {
            tile[i] = folding.fold(tile[i]);
        }
    }
}
