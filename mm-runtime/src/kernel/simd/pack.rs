//! From the caller's matrices to packed tiles, with the top level's sums formed on the way.
//!
//! The common cases, away from the edges, have loops with no test in them. A general loop does what is left.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::algebra::Algebra;
use super::transfer::{Ahead, GROUP, Group, group_len, load, load_group};
use super::vector::{MAX_LANES, Vector, Writer};
use super::{Lane, has_special_cases, panel_vectors};
use crate::float::Scales;
use crate::kernel::{Packing, Source, Stores};
use crate::machine::isa::compiled_for;
use crate::machine::memory::prefetch;

/// Rows that go to a panel together, so that it is written several cache lines at a time.
const BAND: usize = 4;

/// Repeats a statement for each number below a constant of at most [`MAX_LANES`]. A loop that long may not be
/// unrolled, and would keep its vectors in memory.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index < $count => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident < $count:expr => $body:expr; $($number:literal)*) => {$(
        if const { $number < $count } {
            let $index: usize = $number;
            $body;
        }
    )*};
}

/// As [`Kernel::pack`](crate::kernel::Kernel::pack).
#[inline(never)]
pub(super) fn pack<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    source: &Source<T>,
    at: (usize, usize),
    tile: &mut [T],
    packing: Packing,
    stores: Stores,
) {
    assert!(
        packing.panel >= packing.cols
            || packing.panel == panel_vectors::<S>() * Vector::<T, S>::LANES
    );
    let packer = Packer {
        simd,
        algebra,
        source,
        packing,
    };
    if source.matrix.is_by_columns() {
        compiled_for(
            simd,
            #[inline(always)]
            || packer.transposed(at, tile),
        );
    } else {
        compiled_for(
            simd,
            #[inline(always)]
            || packer.rows(at, &mut Writer::new(tile, stores)),
        );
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
        let Source {
            matrix,
            scales,
            terms,
        } = *self.source;
        let (matrix, scales) = if TRANSPOSED {
            (matrix.t(), scales.map(Scales::t))
        } else {
            (matrix, scales)
        };
        let mut sums = [Vector::zero(self.simd); GROUP];
        for term in terms {
            let (i, j) = (term.corner.0 + row, term.corner.1 + col);
            let (line, start) = if TRANSPOSED { (j, i) } else { (i, j) };
            Ahead::of(&matrix, line).request::<S>(start);
            let weight = self.algebra.factor(term.weight);
            for (sum, value) in sums
                .iter_mut()
                .zip(load(self.simd, &matrix, scales, line, start))
            {
                *sum = self.algebra.mul_add(value, weight, *sum);
            }
        }
        sums
    }

    #[inline(always)]
    fn rows(&self, at: (usize, usize), writer: &mut Writer<T>) {
        let (source, packing, part) = (self.source, self.packing, panel_vectors::<S>());
        let is_plain = source.scales.is_none() && source.matrix.has_contiguous_rows();
        let done = if const { has_special_cases::<T, S>() }
            && is_plain
            && matches!(source.terms.len(), 1 | 2)
        {
            if source.terms.len() == 1 {
                self.inner_rows::<1>(at, writer)
            } else {
                self.inner_rows::<2>(at, writer)
            }
        } else {
            (0, 0)
        };
        for row in if done.1 < packing.cols { 0 } else { done.0 }..packing.rows {
            let mut col = if row < done.0 { done.1 } else { 0 };
            while col < packing.cols {
                for vectors in self.sum::<false>(at.0 + row, at.1 + col).chunks_exact(part) {
                    if col < packing.cols {
                        let first = if packing.panel >= packing.cols {
                            0
                        } else {
                            col
                        };
                        writer.store(
                            packing.offset(first, row) + col - first
                                ..packing.offset(first, row + 1),
                            vectors,
                        );
                    }
                    col += part * Self::LANES;
                }
            }
        }
    }

    /// Packs the rows and the whole groups that every term has. Returns the row and the column at which they end.
    #[inline(always)]
    fn inner_rows<const TERMS: usize>(
        &self,
        at: (usize, usize),
        writer: &mut Writer<T>,
    ) -> (usize, usize) {
        let Self {
            simd,
            algebra,
            source,
            packing,
        } = *self;
        let (len, part, size) = (
            group_len::<T, S>(),
            panel_vectors::<S>(),
            (packing.rows, packing.cols),
        );
        let (mut blocks, mut weights) = (
            [source.matrix; TERMS],
            [algebra.factor(source.terms[0].weight); TERMS],
        );
        let (mut rows, mut cols) = size;
        for term in 0..TERMS {
            blocks[term] = source.part(&source.terms[term], at, size);
            weights[term] = algebra.factor(source.terms[term].weight);
            (rows, cols) = (
                rows.min(blocks[term].rows()),
                cols.min(blocks[term].cols() / len * len),
            );
        }
        // From one row to the next, and from one panel's worth of a row to the next.
        let (down, across) = if packing.panel >= packing.cols {
            (packing.cols, part * Self::LANES)
        } else {
            (packing.panel, packing.panel * packing.rows)
        };
        // The hardware sees longer rows coming.
        let is_short = cols * size_of::<T>() <= 4096;
        for first in (0..rows).step_by(BAND) {
            let (mut lines, height) = (
                [[(&[][..], Ahead::of(&blocks[0], 0)); TERMS]; BAND],
                BAND.min(rows - first),
            );
            for row in 0..height {
                for term in 0..TERMS {
                    lines[row][term] = (
                        blocks[term].row(first + row),
                        Ahead::of(&blocks[term], first + row),
                    );
                }
            }
            for group in 0..cols / len {
                let mut place = first * down + group * (GROUP / part) * across;
                for row in 0..height {
                    let mut sums = [Vector::zero(simd); GROUP];
                    for term in 0..TERMS {
                        let (line, ahead) = lines[row][term];
                        if is_short {
                            ahead.request::<S>(group * len);
                        }
                        let values = load_group(simd, &line[group * len..(group + 1) * len], 0);
                        for index in 0..GROUP {
                            sums[index] =
                                algebra.mul_add(values[index], weights[term], sums[index]);
                        }
                    }
                    for index in 0..GROUP / part {
                        let start = place + index * across;
                        writer.request::<S>(start + BAND * down, part);
                        writer.store(
                            start..start + part * Self::LANES,
                            &sums[index * part..][..part],
                        );
                    }
                    place += down;
                }
            }
        }
        (rows, cols)
    }

    /// Packs from a source with contiguous columns, transposing squares of vectors in registers.
    #[inline(always)]
    fn transposed(&self, at: (usize, usize), tile: &mut [T]) {
        let (
            &Self {
                simd,
                source,
                packing,
                ..
            },
            lanes,
        ) = (self, Self::LANES);
        let plain = match source.terms {
            [term] if term.weight.is_one() && source.scales.is_none() => {
                Some(source.part(term, at, (packing.rows, packing.cols)).t())
            }
            _ => None,
        };
        let mut squares = [[Vector::zero(simd); MAX_LANES]; GROUP];
        for (first, width) in packing.panels() {
            for col in (first..first + width).step_by(lanes) {
                let places = &mut tile[packing.offset(first, 0) + col - first..];
                if const { has_special_cases::<T, S>() }
                    && let Some(columns) = plain.filter(|columns| columns.cols() == packing.rows)
                {
                    // Each square fetches the one beside it.
                    let (mut lines, ahead) = (
                        [&[][..]; MAX_LANES],
                        columns.raw().1.wrapping_mul(lanes as isize),
                    );
                    for lane in 0..lanes {
                        lines[lane] = columns.row(col + lane);
                    }
                    for top in (0..packing.rows).step_by(lanes) {
                        let mut square = [Vector::zero(simd); MAX_LANES];
                        unrolled!(lane < Self::LANES => {
                            prefetch(lines[lane].as_ptr().wrapping_add(top).wrapping_offset(ahead));
                            square[lane] = Vector::load(simd, lines[lane], top);
                        });
                        store_transposed(
                            square,
                            &mut places[top * width..],
                            width,
                            packing.rows - top,
                        );
                    }
                    continue;
                }
                for top in (0..packing.rows).step_by(group_len::<T, S>()) {
                    for lane in 0..lanes {
                        for (square, sum) in squares
                            .iter_mut()
                            .zip(self.sum::<true>(at.0 + top, at.1 + col + lane))
                        {
                            square[lane] = sum;
                        }
                    }
                    for (square, top) in squares.iter().zip((top..packing.rows).step_by(lanes)) {
                        store_transposed(
                            *square,
                            &mut places[top * width..],
                            width,
                            packing.rows - top,
                        );
                    }
                }
            }
        }
    }
}

/// Stores at most `count` rows of the transpose, `stride` elements apart.
#[inline(always)]
fn store_transposed<T: Lane, S: Simd>(
    mut square: [Vector<T, S>; MAX_LANES],
    places: &mut [T],
    stride: usize,
    count: usize,
) {
    let lanes = Vector::<T, S>::LANES;
    unrolled!(_round < Vector::<T, S>::LANES.ilog2() => square = shuffled(square); 0 1 2 3);
    unrolled!(row < Vector::<T, S>::LANES => if row < count {
        square[row].store(&mut places[row * stride..][..lanes], 0);
    });
}

/// A perfect shuffle, which rotates the bits of an entry's index by one.
#[inline(always)]
fn shuffled<T: Lane, S: Simd>(before: [Vector<T, S>; MAX_LANES]) -> [Vector<T, S>; MAX_LANES] {
    let (mut after, half) = (before, Vector::<T, S>::LANES / 2);
    unrolled!(index < Vector::<T, S>::LANES / 2 => {
        [after[2 * index], after[2 * index + 1]] = before[index].zip(before[index + half]);
    }; 0 1 2 3 4 5 6 7);
    after
}
