//! Micro-tiles of residues, on contiguous rows of B.

use std::iter::zip;
use std::ops::Range;

use pulp::Simd;

use super::InPlace;
use crate::MatRef;
use crate::kernel::encoded::Words;
use crate::kernel::simd::unrolled;
use crate::machine::isa::vectorised;
use crate::machine::memory::prefetch_all;
use crate::matrix::cuts;
use crate::tuning::residues::{IN_PLACE_AHEAD, IN_PLACE_KC};

/// Rows in a micro-tile, with 32 registers. With 16 it has half as many.
const MOST_ROWS: usize = 8;
/// In each row of a micro-tile. The columns that are left take one vector at a time.
const VECTORS: usize = 2;

/// Sets the sums, row by row. Returns the bits that are set in any entry.
#[inline(never)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    instruction: impl InPlace,
    a: MatRef<u64>,
    b: MatRef<u64>,
    sums: &mut [u64],
) -> u64 {
    if a.cols() == 0 {
        sums.fill(0);
    }
    vectorised!(simd => {
        let mut all_bits = Words::zero(simd);
        let mut panel = [[0; IN_PLACE_KC]; MOST_ROWS];
        for terms in cuts(a.cols(), IN_PLACE_KC) {
            let block = Block {
                instruction,
                is_first: terms.start == 0,
                folds: a.cols() > instruction.run(),
                a: a.columns(terms.clone()),
                b: b.band(terms),
            };
            let (panel, all_bits) = (&mut panel, &mut all_bits);
            let mut top = 0;
            while top < a.rows() {
                let sums = &mut sums[top * b.cols()..];
                top += match a.rows() - top {
                    1 => block.band::<S, 1>(top, panel, sums, all_bits),
                    5.. if const { S::REGISTER_COUNT >= 32 } => {
                        block.band::<S, MOST_ROWS>(top, panel, sums, all_bits)
                    }
                    _ => block.band::<S, { MOST_ROWS / 2 }>(top, panel, sums, all_bits),
                };
            }
        }
        all_bits.lanes().iter().fold(0, |all, x| all | x)
    })
}

/// A few rows of a block of A, converted.
type Panel = [[u64; IN_PLACE_KC]; MOST_ROWS];

/// Up to [`IN_PLACE_KC`] terms of the product.
#[derive(Clone, Copy)]
struct Block<'a, I> {
    instruction: I,
    /// Whether there are no earlier sums to add to.
    is_first: bool,
    /// Whether the whole product is longer than a run.
    folds: bool,
    a: MatRef<'a, u64>,
    b: MatRef<'a, u64>,
}

impl<I: InPlace> Block<'_, I> {
    /// Up to `ROWS` rows from `top` on, with which the sums start. Returns `ROWS`.
    #[inline(always)]
    fn band<S: Simd, const ROWS: usize>(
        self,
        top: usize,
        panel: &mut Panel,
        sums: &mut [u64],
        all_bits: &mut Words<S>,
    ) -> usize {
        let lanes = Words::<S>::LANES;
        let (a, n) = (self.a, self.b.cols());
        // Rows past the last keep what they held, and their sums are not used.
        for (row, copy) in zip(top..a.rows(), &mut panel[..ROWS]) {
            if a.has_contiguous_rows() && a.cols() == IN_PLACE_KC {
                let entries = &a.row(row)[..IN_PLACE_KC];
                prefetch_all(entries.as_ptr_range().end, IN_PLACE_KC);
                convert::<I, S>(entries, copy, all_bits);
            } else if a.has_contiguous_rows() {
                convert::<I, S>(a.row(row), copy, all_bits);
            } else {
                let mut entries = [0; IN_PLACE_KC];
                zip(&mut entries, a.along_row(row)).for_each(|(place, &x)| *place = x);
                convert::<I, S>(&entries, copy, all_bits);
            }
        }
        let mut col = 0;
        while n - col >= VECTORS * lanes {
            self.tile::<S, ROWS, VECTORS>(panel, col..col + VECTORS * lanes, sums, all_bits);
            col += VECTORS * lanes;
        }
        // These differ in what the optimiser knows of the width.
        if n - col >= lanes {
            self.tile::<S, ROWS, 1>(panel, col..col + lanes, sums, all_bits);
            col += lanes;
        }
        if col < n && n - col < lanes {
            self.tile::<S, ROWS, 1>(panel, col..n, sums, all_bits);
        }
        ROWS
    }

    /// The rows of `sums` are as long as those of B. It may have fewer than `ROWS`.
    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const WIDTH: usize>(
        self,
        panel: &Panel,
        cols: Range<usize>,
        sums: &mut [u64],
        all_bits: &mut Words<S>,
    ) {
        let Self { instruction, b, .. } = self;
        let (simd, lanes) = (all_bits.simd(), Words::<S>::LANES);
        // This spares the loops their checks.
        assert!(b.has_contiguous_rows() && cols.start < cols.end && cols.end <= b.cols());
        let width = cols.end - cols.start;
        let start = |i: usize| i * b.cols() + cols.start;
        let mut tile = [[Words::zero(simd); WIDTH]; ROWS];
        if !self.is_first {
            unrolled!(i < ROWS => if let Some(line) = sums.get(start(i)..).and_then(|rest| rest.get(..width)) {
                for j in 0..WIDTH {
                    tile[i][j] = Words::load(simd, line, j * lanes);
                }
            });
        }
        let terms = b.rows().min(IN_PLACE_KC);
        let mut term = 0;
        while term < terms {
            for term in term..terms.min(term + instruction.run()) {
                let line = &b.row(term)[cols.clone()];
                prefetch_all(line.as_ptr().wrapping_add(IN_PLACE_AHEAD), WIDTH * lanes);
                let mut y = [Words::zero(simd); WIDTH];
                for j in 0..WIDTH {
                    y[j] = I::read(&line[j * lanes..], all_bits);
                }
                for i in 0..ROWS {
                    instruction.mul_add(y[0].filled(panel[i][term]).settled(), y, &mut tile[i]);
                }
            }
            term += instruction.run();
            if self.folds {
                unrolled!(i < ROWS => for j in 0..WIDTH {
                    tile[i][j] = instruction.fold(tile[i][j]);
                });
            }
        }
        unrolled!(i < ROWS => if let Some(line) = sums.get_mut(start(i)..).and_then(|rest| rest.get_mut(..width)) {
            for j in 0..WIDTH {
                tile[i][j].store(line, j * lanes);
            }
        });
    }
}

#[inline(always)]
fn convert<I: InPlace, S: Simd>(
    from: &[u64],
    to: &mut [u64; IN_PLACE_KC],
    all_bits: &mut Words<S>,
) {
    let lanes = Words::<S>::LANES;
    for (from, to) in zip(from.chunks(lanes), to.chunks_exact_mut(lanes)) {
        I::read(from, all_bits).store(to, 0);
    }
}
