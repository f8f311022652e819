//! From the caller's matrices to packed tiles, with the top level's sums formed on the way.
//!
//! The common cases, away from the edges, have loops with no test in them. A general loop does what
//! is left.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::algebra::Algebra;
use super::streaming::{Writer, Writers};
use super::transfer::{Ahead, GROUP, Group, group_len, load, load_group};
use super::transpose::{self, Square};
use super::vector::{MAX_LANES, Vector, unrolled};
use super::{Lane, copies_transposes, has_fast_paths, is_fallback, nr_vectors};
use crate::float::Scales;
use crate::kernel::{Packing, Source, Stores};
use crate::machine::isa::vectorised;
use crate::matrix::cuts;
use crate::tuning::{PACKED_ROWS, SHORT_ROW_BYTES};
use crate::{MatMut, MatRef};

/// As [`Kernel::pack_tiles`](crate::kernel::Kernel::pack_tiles).
#[inline(never)]
pub(crate) fn pack<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    source: &Source<T>,
    tiles: &mut [&mut [T]],
    width: usize,
    packing: Packing,
    stores: Stores,
) {
    let nr = nr_vectors::<S>() * Vector::<T, S>::LANES;
    assert!(packing.panel_cols >= packing.cols || packing.panel_cols == nr);
    let packer = Packer {
        simd,
        algebra,
        source,
        packing,
    };
    if const { !is_fallback::<S>() && size_of::<T>() >= 4 } && source.matrix.is_by_columns() {
        for (index, tile) in tiles.iter_mut().enumerate() {
            let source = &source.further_right(index * width);
            if const { copies_transposes::<T, S>() }
                && let Some(part) = source.plain((packing.rows, packing.cols))
                && part.rows() == packing.rows
            {
                copy_by_columns(simd, part, tile, packing);
            } else {
                vectorised!(simd => Packer { source, ..packer }.transposed(tile));
            }
        }
    } else {
        vectorised!(simd => packer.rows(&mut Writers::new(tiles, stores), width));
    }
}

/// Packs a matrix with contiguous columns, which has all the rows of the packing.
#[inline(always)]
pub(super) fn copy_by_columns<T: Lane, S: Simd>(
    simd: S,
    matrix: MatRef<T>,
    mut tile: &mut [T],
    packing: Packing,
) {
    let mut cols = 0..0;
    while cols.end < packing.cols {
        cols = cols.end..packing.cols.min(cols.end + packing.panel_cols);
        let panel = tile
            .split_off_mut(..packing.rows * cols.len())
            .expect("room for each panel");
        let panel = MatMut::from_row_major(panel, packing.rows, cols.len());
        transpose::copy(simd, matrix.t().band(cols.clone()), panel);
    }
}

struct Packer<'a, T, S, A> {
    simd: S,
    algebra: A,
    source: &'a Source<'a, T>,
    packing: Packing,
}

impl<T: Lane, S: Simd, A: Algebra<T>> Packer<'_, T, S, A> {
    const LANES: usize = Vector::<T, S>::LANES;

    /// The sum of the terms along a row of the source, or if `TRANSPOSED` down a column.
    #[inline(always)]
    fn sum<const TRANSPOSED: bool>(&self, row: usize, col: usize) -> Group<T, S> {
        let mut matrix = self.source.matrix;
        let mut scales = self.source.scales;
        if TRANSPOSED {
            matrix = matrix.t();
            scales = scales.map(Scales::t);
        }
        let mut sums = [Vector::zero(self.simd); GROUP];
        for term in self.source.terms {
            let (i, j) = self.source.place(term, row, col);
            let (line, start) = if TRANSPOSED { (j, i) } else { (i, j) };
            Ahead::of(&matrix, line).prefetch::<S>(start);
            let values = load(self.simd, &matrix, scales, line, start);
            self.add(values, self.algebra.factor(term.coefficient), &mut sums);
        }
        sums
    }

    #[inline(always)]
    fn add(&self, values: Group<T, S>, factor: A::Factor, sums: &mut Group<T, S>) {
        for index in 0..GROUP {
            sums[index] = self.algebra.mul_add(values[index], factor, sums[index]);
        }
    }

    #[inline(always)]
    fn rows(&self, tiles: &mut Writers<T>, width: usize) {
        let source = self.source;
        let is_plain = source.scales.is_none() && source.matrix.has_contiguous_rows();
        let done = match source.terms.len() {
            1 if const { has_fast_paths::<T, S>() } && is_plain => {
                self.inner_rows::<1>(tiles, width)
            }
            2 if const { has_fast_paths::<T, S>() } && is_plain => {
                self.inner_rows::<2>(tiles, width)
            }
            _ => 0,
        };
        for band in cuts(self.packing.rows - done, PACKED_ROWS) {
            for index in 0..tiles.len() {
                let writer = &mut tiles.get(index);
                for row in done + band.start..done + band.end {
                    for col in (0..self.packing.cols).step_by(group_len::<T, S>()) {
                        self.store(
                            writer,
                            row,
                            col,
                            self.sum::<false>(row, index * width + col),
                        );
                    }
                }
            }
        }
    }

    /// As much of a group as the tile has room for.
    #[inline(always)]
    fn store(&self, writer: &mut Writer<T>, row: usize, mut col: usize, sums: Group<T, S>) {
        let packing = self.packing;
        for vectors in sums.chunks_exact(nr_vectors::<S>()) {
            if col < packing.cols {
                let panel = col * usize::from(packing.panel_cols < packing.cols);
                let start = packing.offset(panel, row) + col - panel;
                writer.store(start..packing.offset(panel, row + 1), vectors);
            }
            col += vectors.len() * Self::LANES;
        }
    }

    /// Packs the rows that every term has, and returns how many those are.
    #[inline(always)]
    fn inner_rows<const TERMS: usize>(&self, tiles: &mut Writers<T>, width: usize) -> usize {
        let Self { simd, algebra, .. } = *self;
        let source = self.source;
        let packing = self.packing;
        let len = group_len::<T, S>();
        let part = nr_vectors::<S>();
        let size = (packing.rows, (tiles.len() - 1) * width + packing.cols);
        let mut blocks = [source.matrix; TERMS];
        let mut factors = [algebra.factor(source.terms[0].coefficient); TERMS];
        let (mut rows, mut cols) = size;
        for term in 0..TERMS {
            blocks[term] = source.part(&source.terms[term], size);
            factors[term] = algebra.factor(source.terms[term].coefficient);
            rows = rows.min(blocks[term].rows());
            cols = cols.min(blocks[term].cols());
        }
        // From one row to the next, and from one panel's worth of a row to the next.
        let (down, across) = if packing.panel_cols >= packing.cols {
            (packing.cols, part * Self::LANES)
        } else {
            (packing.panel_cols, packing.panel_cols * packing.rows)
        };
        // The hardware sees longer rows coming.
        let is_short = cols * size_of::<T>() <= SHORT_ROW_BYTES;

        for first in (0..rows).step_by(PACKED_ROWS) {
            let mut lines = [[(&[][..], Ahead::of(&blocks[0], 0)); TERMS]; PACKED_ROWS];
            let height = PACKED_ROWS.min(rows - first);
            for row in 0..height {
                for term in 0..TERMS {
                    let block = &blocks[term];
                    lines[row][term] = (block.row(first + row), Ahead::of(block, first + row));
                }
            }
            for index in 0..tiles.len() {
                let writer = &mut tiles.get(index);
                let left = index * width;
                let groups = cols.saturating_sub(left).min(packing.cols) / len;
                for group in 0..groups {
                    let col = left + group * len;
                    let mut place = first * down + group * (GROUP / part) * across;
                    for row in 0..height {
                        let mut sums = [Vector::zero(simd); GROUP];
                        for term in 0..TERMS {
                            let (line, ahead) = lines[row][term];
                            if is_short {
                                ahead.prefetch::<S>(col);
                            }
                            let values = load_group(simd, &line[col..col + len], 0);
                            self.add(values, factors[term], &mut sums);
                        }
                        for index in 0..GROUP / part {
                            let start = place + index * across;
                            writer.prefetch::<S>(start + PACKED_ROWS * down, part);
                            let vectors = &sums[index * part..][..part];
                            writer.store(start..start + part * Self::LANES, vectors);
                        }
                        place += down;
                    }
                }
                for col in (groups * len..packing.cols).step_by(len) {
                    for row in 0..height {
                        let mut sums = [Vector::zero(simd); GROUP];
                        for term in 0..TERMS {
                            let values = load_group(simd, lines[row][term].0, left + col);
                            self.add(values, factors[term], &mut sums);
                        }
                        self.store(writer, first + row, col, sums);
                    }
                }
            }
        }
        rows
    }

    /// Packs from a source with contiguous columns, transposing squares of vectors in registers.
    #[inline(always)]
    fn transposed(&self, tile: &mut [T]) {
        let Self { simd, packing, .. } = *self;
        let lanes = Self::LANES;
        let mut squares = [[Vector::zero(simd); MAX_LANES]; GROUP];
        for panel in cuts(packing.cols, packing.panel_cols) {
            let first = panel.start;
            let width = panel.len();
            for col in panel.step_by(lanes) {
                let places = &mut tile[packing.offset(first, 0) + col - first..];
                let rows = packing.rows;
                for top in (0..packing.rows).step_by(group_len::<T, S>()) {
                    for lane in 0..lanes {
                        let sums = self.sum::<true>(top, col + lane);
                        for (square, sum) in squares.iter_mut().zip(sums) {
                            square[lane] = sum;
                        }
                    }
                    for (square, top) in squares.iter().zip((top..packing.rows).step_by(lanes)) {
                        store_transposed(*square, &mut places[top * width..], width, rows - top);
                    }
                }
            }
        }
    }
}

/// Stores at most `count` rows of the transpose, `stride` elements apart.
#[inline(always)]
fn store_transposed<T: Lane, S: Simd>(
    square: Square<T, S>,
    places: &mut [T],
    stride: usize,
    count: usize,
) {
    let lanes = Vector::<T, S>::LANES;
    let square = transpose::transposed(square);
    unrolled!(row < Vector::<T, S>::LANES => if row < count {
        square[row].store(&mut places[row * stride..][..lanes], 0);
    });
}
