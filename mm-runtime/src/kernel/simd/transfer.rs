//! Between the caller's matrices and packed tiles, with the top level's sums formed on the way.

use pulp::Simd;

use super::algebra::{Algebra, Scalars};
use super::vector::{MAX_LANES, Vector, Writer};
use super::{Lane, panel_vectors};
use crate::float::Scales;
use crate::kernel::{Packing, Source, Stores};
use crate::machine::memory::{CACHE_LINE, prefetch};
use crate::{MatMut, MatRef};

/// Vectors handled at once, to spread the cost of finding each term's row.
const GROUP: usize = 4;

type Group<T, S> = [Vector<T, S>; GROUP];

/// The entries of a row from `col` on, scaled, with zeros outside the matrix.
#[inline(always)]
pub(super) fn load<T: Lane, S: Simd>(
    simd: S,
    matrix: &MatRef<T>,
    scales: Option<Scales<T>>,
    row: usize,
    col: usize,
) -> Group<T, S> {
    let mut values = if matrix.has_contiguous_rows() {
        load_group(simd, matrix.row(row), col)
    } else {
        load_group(simd, &gather(matrix.clipped(row..row + 1, col..col + group_len::<T, S>())), 0)
    };
    if let Some(Scales { rows, cols }) = scales {
        let row_scale = Vector::splat(simd, rows.get(row).copied().unwrap_or(T::zero()));
        for (value, col_scale) in values.iter_mut().zip(load_group(simd, cols, col)) {
            *value = *value * (row_scale * col_scale);
        }
    }
    values
}

/// One short row of any stride, and then zeros.
#[cold]
fn gather<T: Lane>(row: MatRef<T>) -> [T; GROUP * MAX_LANES] {
    let mut entries = [T::zero(); _];
    entries.iter_mut().zip(row.along_row(0)).for_each(|(place, &entry)| *place = entry);
    entries
}

#[inline(always)]
pub(super) fn load_group<T: Lane, S: Simd>(simd: S, line: &[T], start: usize) -> Group<T, S> {
    let lanes = Vector::<T, S>::LANES;
    let mut values = [Vector::zero(simd); GROUP];
    let rest = line.get(start..).unwrap_or(&[]);
    // The two branches differ in what the optimiser knows of the length.
    if let Some(whole) = rest.get(..GROUP * lanes) {
        for (index, value) in values.iter_mut().enumerate() {
            *value = Vector::load(simd, whole, index * lanes);
        }
    } else {
        for (index, value) in values.iter_mut().enumerate() {
            *value = Vector::load(simd, rest, index * lanes);
        }
    }
    values
}

#[inline(always)]
pub(super) fn store_group<T: Lane, S: Simd>(values: &[Vector<T, S>], line: &mut [T]) {
    let lanes = Vector::<T, S>::LANES;
    if let Some(whole) = line.get_mut(..values.len() * lanes) {
        for (index, value) in values.iter().enumerate() {
            value.store(whole, index * lanes);
        }
    } else {
        for (index, value) in values.iter().enumerate() {
            value.store(line, index * lanes);
        }
    }
}

/// Elements in a group.
pub(super) const fn group_len<T: Lane, S: Simd>() -> usize {
    GROUP * Vector::<T, S>::LANES
}

/// Requests the group that lies some rows further down. Rows of a tile are too short for the
/// hardware to see a pattern in time.
#[inline(always)]
fn look_ahead<T: Lane, S: Simd>(matrix: &MatRef<T>, row: usize, col: usize) {
    const ROWS_AHEAD: usize = 4;
    let (origin, row_stride, _) = matrix.raw();
    let start =
        origin.wrapping_offset(((row + ROWS_AHEAD) as isize).wrapping_mul(row_stride)).wrapping_add(col);
    for line in 0..group_len::<T, S>() * size_of::<T>() / CACHE_LINE {
        prefetch(start.wrapping_byte_add(line * CACHE_LINE));
    }
}

/// The sum of the terms along a row of the source, or if `TRANSPOSED` down a column.
#[inline(always)]
fn sum<T: Lane, S: Simd, const TRANSPOSED: bool>(
    simd: S,
    algebra: impl Algebra<T>,
    source: &Source<T>,
    row: usize,
    col: usize,
) -> Group<T, S> {
    let (matrix, scales) = if TRANSPOSED {
        (source.matrix.t(), source.scales.map(Scales::t))
    } else {
        (source.matrix, source.scales)
    };
    let mut sums = [Vector::zero(simd); GROUP];
    for term in source.terms {
        let (i, j) = (term.corner.0 + row, term.corner.1 + col);
        let (line, start) = if TRANSPOSED { (j, i) } else { (i, j) };
        look_ahead::<T, S>(&matrix, line, start);
        let weight = algebra.factor(term.weight);
        for (sum, value) in sums.iter_mut().zip(load(simd, &matrix, scales, line, start)) {
            *sum = algebra.mul_add(value, weight, *sum);
        }
    }
    sums
}

/// As [`Kernel::pack`](crate::kernel::Kernel::pack).
pub(super) fn pack<T: Lane, S: Simd>(
    simd: S,
    algebra: impl Algebra<T>,
    source: &Source<T>,
    at: (usize, usize),
    tile: &mut [T],
    packing: Packing,
    stores: Stores,
) {
    if !source.matrix.has_contiguous_rows() && source.matrix.t().has_contiguous_rows() {
        simd.vectorize(
            #[inline(always)]
            || pack_transposed(simd, algebra, source, at, tile, packing),
        );
    } else {
        simd.vectorize(
            #[inline(always)]
            || pack_rows(simd, algebra, source, at, tile, packing, stores),
        );
    }
}

#[inline(always)]
fn pack_rows<T: Lane, S: Simd>(
    simd: S,
    algebra: impl Algebra<T>,
    source: &Source<T>,
    at: (usize, usize),
    tile: &mut [T],
    packing: Packing,
    stores: Stores,
) {
    let (lanes, mut tile) = (Vector::<T, S>::LANES, Writer::new(tile, stores));
    let single_panel = packing.panel >= packing.cols;
    assert!(single_panel || packing.panel == panel_vectors::<S>() * lanes);
    for row in 0..packing.rows {
        let mut col = 0;
        while col < packing.cols {
            let sums = sum::<T, S, false>(simd, algebra, source, at.0 + row, at.1 + col);
            if single_panel {
                tile.store(row * packing.cols + col..(row + 1) * packing.cols, &sums);
                col += group_len::<T, S>();
                continue;
            }
            for part in sums.chunks_exact(panel_vectors::<S>()) {
                if col < packing.cols {
                    tile.store(packing.offset(col, row)..packing.offset(col, row + 1), part);
                }
                col += packing.panel;
            }
        }
    }
}

/// Packs from a source with contiguous columns, transposing squares of vectors in registers.
#[inline(always)]
fn pack_transposed<T: Lane, S: Simd>(
    simd: S,
    algebra: impl Algebra<T>,
    source: &Source<T>,
    at: (usize, usize),
    tile: &mut [T],
    packing: Packing,
) {
    let lanes = Vector::<T, S>::LANES;
    let mut squares = [[Vector::zero(simd); MAX_LANES]; GROUP];
    for (first, width) in packing.panels() {
        for within in (0..width).step_by(lanes) {
            for top in (0..packing.rows).step_by(group_len::<T, S>()) {
                for lane in 0..lanes {
                    let sums =
                        sum::<T, S, true>(simd, algebra, source, at.0 + top, at.1 + first + within + lane);
                    for (square, sum) in squares.iter_mut().zip(sums) {
                        square[lane] = sum;
                    }
                }
                for (square, top) in squares.iter().zip((top..packing.rows).step_by(lanes)) {
                    let square = transposed(*square);
                    for (row, vector) in (top..).zip(&square[..lanes]) {
                        if row < packing.rows {
                            vector.store(tile, packing.offset(first, row) + within);
                        }
                    }
                }
            }
        }
    }
}

/// Each round is a perfect shuffle, which rotates the bits of an entry's index by one.
#[inline(always)]
fn transposed<T: Lane, S: Simd>(mut square: [Vector<T, S>; MAX_LANES]) -> [Vector<T, S>; MAX_LANES] {
    let lanes = Vector::<T, S>::LANES;
    for _ in 0..lanes.ilog2() {
        let before = square;
        for index in 0..lanes / 2 {
            [square[2 * index], square[2 * index + 1]] = before[index].zip(before[index + lanes / 2]);
        }
    }
    square
}

/// Unpacks into a matrix with contiguous rows.
#[inline(always)]
pub(super) fn unpack<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    tile: MatRef<T>,
    scales: Option<Scales<T>>,
    mut c: MatMut<T>,
    Scalars { alpha, beta }: Scalars<A::Factor>,
) {
    for row in 0..c.rows() {
        for col in (0..c.cols()).step_by(group_len::<T, S>()) {
            look_ahead::<T, S>(&c.view(), row, col);
            let mut values = load(simd, &tile, scales, row, col);
            let line = &mut c.row_mut(row)[col..];
            if let Some(beta) = beta {
                for (value, old) in values.iter_mut().zip(load_group(simd, line, 0)) {
                    *value = algebra.mul_add(*value, alpha, algebra.mul(old, beta));
                }
            } else {
                for value in &mut values {
                    *value = algebra.mul(*value, alpha);
                }
            }
            store_group(&values, line);
        }
    }
}
