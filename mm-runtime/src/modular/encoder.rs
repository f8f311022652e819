//! Whole panels into an encoding, and micro-tiles out of it.

use std::iter::zip;
use std::ops::Range;

use pulp::Simd;

use super::algebra::Words;
use super::encodings::{Encoding, MAX_PLANES};
use super::micro_kernel::{MAX_NR, MicroTile, PanelOfA};
use crate::MatRef;
use crate::kernel::Panels;
use crate::kernel::simd::nr_vectors;
use crate::machine::isa::vectorised;
use crate::machine::memory;
use crate::tuning::PREFETCH_ROWS;

/// For one instruction set and one encoding. The loops around it are compiled once for them all.
pub(super) trait Encoder: Send + Sync {
    /// Planes for each entry, and fields in each word.
    fn counts(&self) -> (usize, usize);

    /// Rows past the last keep what they held, and their sums are not used.
    fn encode_a(&self, a: MatRef<u64>, planes: &mut [PanelOfA]);

    /// Each span of columns becomes a micro-panel for each plane.
    fn encode_b(&self, b: Panels<u64>, terms: Range<usize>, cols: Range<usize>, block: &mut [u64]);

    /// Fills these rows from one field of the sums.
    fn decode(&self, sums: &[MicroTile; MAX_PLANES], field: usize, rows: &mut [[u64; MAX_NR]]);
}

impl<S: Simd, E: Encoding> Encoder for (S, E) {
    fn counts(&self) -> (usize, usize) {
        (E::PLANES, self.1.fields().0)
    }

    fn encode_a(&self, a: MatRef<u64>, planes: &mut [PanelOfA]) {
        let (simd, encoding) = *self;
        vectorised!(simd => for (plane, panel) in planes[..E::PLANES].iter_mut().enumerate() {
            let put = |(word, &x): (&mut u64, &u64)| *word = encoding.left(plane, x);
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

    fn decode(&self, sums: &[MicroTile; MAX_PLANES], field: usize, rows: &mut [[u64; MAX_NR]]) {
        let (simd, encoding) = *self;
        vectorised!(simd => decode::<S, E>(encoding, sums, field, rows));
    }
}

pub(super) const fn nr<S: Simd>() -> usize {
    nr_vectors::<S>() * Words::<S>::LANES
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
    let (fields, bits) = encoding.fields();
    for (index, row) in terms.clone().enumerate() {
        let ahead = (row + PREFETCH_ROWS - 1).min(terms.end - 1);
        let spans = block.chunks_exact_mut(E::PLANES * terms.len() * nr);
        for (start, planes) in cols.clone().step_by(fields * nr).zip(spans) {
            for (plane, places) in planes.chunks_exact_mut(terms.len() * nr).enumerate() {
                // The compiler vectorises this only if it can see that nothing overlaps.
                let mut words = [0; MAX_NR];
                for (field, first) in (start..cols.end).step_by(nr).take(fields).enumerate() {
                    let entries = b.panel_row(row, first, nr.min(cols.end - first));
                    prefetch_all(b.panel_row(ahead, first, entries.len()));
                    let put = |(word, &x): (&mut u64, &u64)| {
                        *word |= encoding.right(plane, x) << (field * bits)
                    };
                    // Knowing the length of a whole row lets it use whole vectors.
                    match entries.get(..nr) {
                        Some(whole) => words[..nr].iter_mut().zip(whole).for_each(put),
                        None => words.iter_mut().zip(entries).for_each(put),
                    }
                }
                places[index * nr..][..nr].copy_from_slice(&words[..nr]);
            }
        }
    }
}

#[inline(always)]
fn decode<S: Simd, E: Encoding>(
    encoding: E,
    sums: &[MicroTile; MAX_PLANES],
    field: usize,
    rows: &mut [[u64; MAX_NR]],
) {
    let shift = field * encoding.fields().1;
    for (row, residues) in rows.iter_mut().enumerate() {
        let mut decoded = [0; MAX_NR];
        for (col, residue) in decoded[..nr::<S>()].iter_mut().enumerate() {
            *residue = encoding.decode(|plane| sums[plane][row][col] >> shift);
        }
        residues[..nr::<S>()].copy_from_slice(&decoded[..nr::<S>()]);
    }
}

#[inline(always)]
pub(super) fn prefetch_all(words: &[u64]) {
    memory::prefetch_all(words.as_ptr(), words.len());
}
