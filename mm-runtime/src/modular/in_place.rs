//! A micro-kernel for residues of up to 31 bits that reads B where it lies. It encodes nothing, so
//! it suits products that use each entry only a few times.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::iter::zip;
use std::ops::Range;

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
/// In a micro-tile.
const ROWS: usize = 4;
/// In each row of a micro-tile. The columns that are left take one vector at a time.
const VECTORS: usize = 2;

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
    let lanes = Words::<S>::LANES;
    let mut all_bits = Words::zero(simd);
    let mut panel = [[0; IN_PLACE_KC]; ROWS];
    for terms in cuts(a.cols(), IN_PLACE_KC) {
        let (a, b) = (a.columns(terms.clone()), b.band(terms));
        for (top, sums) in zip((0..).step_by(ROWS), sums.chunks_mut(ROWS * n)) {
            // Rows past the last keep what they held, and their sums are not used.
            for (row, copy) in zip(top..a.rows(), &mut panel) {
                if a.has_contiguous_rows() {
                    prefetch_all(a.row(row).as_ptr().wrapping_add(IN_PLACE_KC), IN_PLACE_KC);
                    for term in (0..IN_PLACE_KC).step_by(lanes) {
                        let x = Words::load(simd, a.row(row), term);
                        all_bits = all_bits.or(x);
                        x.store(copy, term);
                    }
                } else {
                    let mut bits = 0;
                    for (place, &x) in zip(copy, a.along_row(row)) {
                        bits |= x;
                        *place = x;
                    }
                    all_bits = all_bits.or(all_bits.filled(bits));
                }
            }
            let whole = n - n % (VECTORS * lanes);
            for col in (0..whole).step_by(VECTORS * lanes) {
                let cols = col..col + VECTORS * lanes;
                add_tile::<S, VECTORS>(folding, &panel, b, cols, sums, &mut all_bits);
            }
            for col in (whole..n).step_by(lanes) {
                // The two branches differ in what the optimiser knows of the width.
                if col + lanes <= n {
                    add_tile::<S, 1>(folding, &panel, b, col..col + lanes, sums, &mut all_bits);
                } else {
                    add_tile::<S, 1>(folding, &panel, b, col..n, sums, &mut all_bits);
                }
            }
        }
    }
    all_bits.lanes().iter().fold(0, |all, x| all | x)
}

/// `sums` has up to [`ROWS`] rows, as long as those of B.
#[inline(always)]
fn add_tile<S: Simd, const WIDTH: usize>(
    folding: Centred,
    panel: &[[u64; IN_PLACE_KC]; ROWS],
    b: MatRef<u64>,
    cols: Range<usize>,
    sums: &mut [u64],
    all_bits: &mut Words<S>,
) {
    let (simd, lanes) = (all_bits.simd(), Words::<S>::LANES);
    let width = cols.end - cols.start;
    let mut tile = [[Words::zero(simd); WIDTH]; ROWS];
    for i in 0..ROWS {
        for j in 0..WIDTH {
            tile[i][j] = Words::load(simd, sums, i * b.cols() + cols.start + j * lanes);
        }
    }
    // This spares the loop below its checks.
    assert!(b.has_contiguous_rows() && cols.start < cols.end && cols.end <= b.cols());
    let terms = b.rows().min(IN_PLACE_KC);
    let mut term = 0;
    while term < terms {
        for term in term..terms.min(term + folding.run()) {
            let line = &b.row(term)[cols.clone()];
            prefetch(line.as_ptr().wrapping_add(IN_PLACE_AHEAD));
            let mut y = [Words::zero(simd); WIDTH];
            for j in 0..WIDTH {
                y[j] = Words::load(simd, line, j * lanes);
                *all_bits = all_bits.or(y[j]);
            }
            for i in 0..ROWS {
                let x = y[0].filled(panel[i][term]).settled();
                for j in 0..WIDTH {
                    tile[i][j] = tile[i][j] + y[j].widening(x);
                }
            }
        }
        term += folding.run();
        for i in 0..ROWS {
            for j in 0..WIDTH {
                tile[i][j] = folding.fold(tile[i][j]);
            }
        }
    }
    for i in 0..ROWS {
        let start = i * b.cols() + cols.start;
        if let Some(places) = sums.get_mut(start..start + width) {
            for j in 0..WIDTH {
                tile[i][j].store(places, j * lanes);
            }
        }
    }
}
