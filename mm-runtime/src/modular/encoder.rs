//! Whole panels into an encoding, and micro-tiles out of it.

use std::iter::zip;
use std::ops::Range;

use pulp::Simd;

use super::encodings::{Encoding, MAX_PLANES};
use crate::kernel::Panels;
use crate::kernel::encoded::{MAX_NR, PanelOfA, nr};
use crate::machine::isa::vectorised;
use crate::machine::memory;
use crate::tuning::{MR, PREFETCH_ROWS};
use crate::{MatMut, MatRef};

pub(super) type MicroTile = [[u64; MAX_NR]; MR];

/// For one instruction set and one encoding. The loops around it are compiled once for them all.
pub(super) trait Encoder: Send + Sync {
    fn planes(&self) -> usize;

    /// Rows past the last keep what they held, and their sums are not used.
    fn encode_a(&self, a: MatRef<u64>, planes: &mut [PanelOfA]);

    /// Each NR columns become a micro-panel for each plane.
    fn encode_b(&self, b: Panels<u64>, terms: Range<usize>, cols: Range<usize>, block: &mut [u64]);

    /// Fills the first NR columns of the residues from the sums.
    fn decode(&self, sums: &[MicroTile; MAX_PLANES], residues: MatMut<u64>);
}

impl<S: Simd, E: Encoding> Encoder for (S, E) {
    fn planes(&self) -> usize {
        E::PLANES
    }

    fn encode_a(&self, a: MatRef<u64>, planes: &mut [PanelOfA]) {
        let (simd, encoding) = *self;
        vectorised!(simd => for (plane, panel) in planes[..E::PLANES].iter_mut().enumerate() {
            let put = |(word, &x): (&mut u64, &u64)| *word = encoding.encode(plane, x);
            for (row, words) in (0..a.rows()).zip(panel) {
                if a.has_contiguous_rows() {
                    zip(words, a.row(row)).for_each(put);
                } else {
                    zip(words, a.along_row(row)).for_each(put);
                }
            }
        });
    }

    fn encode_b(&self, b: Panels<u64>, terms: Range<usize>, cols: Range<usize>, block: &mut [u64]) {
        let (simd, encoding) = *self;
        vectorised!(simd => encode_b::<S, E>(encoding, b, terms, cols, block));
    }

    fn decode(&self, sums: &[MicroTile; MAX_PLANES], residues: MatMut<u64>) {
        let (simd, encoding) = *self;
        vectorised!(simd => decode::<S, E>(encoding, sums, residues));
    }
}

#[inline(always)]
fn encode_b<S: Simd, E: Encoding>(
    encoding: E,
    b: Panels<u64>,
    terms: Range<usize>,
    cols: Range<usize>,
    block: &mut [u64],
) {
    let nr = nr::<S>();
    for (index, row) in terms.clone().enumerate() {
        let ahead = (row + PREFETCH_ROWS - 1).min(terms.end - 1);
        let panels = block.chunks_exact_mut(E::PLANES * terms.len() * nr);
        for (first, planes) in cols.clone().step_by(nr).zip(panels) {
            let entries = b.panel_row(row, first, nr.min(cols.end - first));
            prefetch_all(b.panel_row(ahead, first, entries.len()));
            for (plane, places) in planes.chunks_exact_mut(terms.len() * nr).enumerate() {
                // The compiler vectorises this only if it can see that nothing overlaps.
                let mut words = [0; MAX_NR];
                let put = |(word, &x): (&mut u64, &u64)| *word = encoding.encode(plane, x);
                // Knowing the length of a whole row lets it use whole vectors.
                match entries.get(..nr) {
                    Some(whole) => words[..nr].iter_mut().zip(whole).for_each(put),
                    None => words.iter_mut().zip(entries).for_each(put),
                }
                places[index * nr..][..nr].copy_from_slice(&words[..nr]);
            }
        }
    }
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the index serves every plane")]
fn decode<S: Simd, E: Encoding>(
    encoding: E,
    sums: &[MicroTile; MAX_PLANES],
    mut residues: MatMut<u64>,
) {
    for row in 0..residues.rows().min(MR) {
        let mut decoded = [0; MAX_NR];
        for (col, residue) in decoded[..nr::<S>()].iter_mut().enumerate() {
            *residue = encoding.decode(|plane| sums[plane][row][col]);
        }
        residues.row_mut(row)[..nr::<S>()].copy_from_slice(&decoded[..nr::<S>()]);
    }
}

#[inline(always)]
pub(super) fn prefetch_all(words: &[u64]) {
    memory::prefetch_all(words.as_ptr(), words.len());
}
