//! Reading and updating the caller's matrices, a few vectors at a time.

use std::iter::zip;

use pulp::Simd;

use super::Lane;
use super::algebra::{Algebra, Factors};
use super::vector::{MAX_LANES, Vector};
use crate::float::Scales;
use crate::machine::isa::vectorised;
use crate::machine::memory::prefetch_all;
use crate::matrix::cuts;
use crate::tuning::{PREFETCH_ROWS, SHORT_ROW_BYTES};
use crate::{MatMut, MatRef};

/// Vectors handled at once, to spread the cost of finding each term's row.
pub(super) const GROUP: usize = 4;

pub(super) type Group<T, S> = [Vector<T, S>; GROUP];

/// The entries of a row from `col` on, scaled, with zeros outside the matrix.
#[inline(always)]
pub(super) fn load<T: Lane, S: Simd>(
    simd: S,
    matrix: &MatRef<T>,
    scales: Option<Scales<T>>,
    row: usize,
    col: usize,
) -> Group<T, S> {
    let gathered;
    let (line, start) = if matrix.has_contiguous_rows() {
        (matrix.row(row), col)
    } else {
        gathered = gather(matrix.clipped(row..row + 1, col..col + group_len::<T, S>()));
        (&gathered[..], 0)
    };
    let mut values = load_group(simd, line, start);
    if const { T::IS_FLOAT }
        && let Some(Scales { rows, cols }) = scales
    {
        let row_scale = Vector::splat(simd, rows.get(row).copied().unwrap_or(T::zero()));
        for (value, col_scale) in values.iter_mut().zip(load_group(simd, cols, col)) {
            *value = *value * (row_scale * col_scale);
        }
    }
    values
}

/// One short row of any stride, and then zeros. There is room for lanes of 8 bits.
#[cold]
fn gather<T: Lane>(row: MatRef<T>) -> [T; GROUP * 4 * MAX_LANES] {
    let mut entries = [T::zero(); _];
    for (place, &entry) in entries.iter_mut().zip(row.along_row(0)) {
        *place = entry;
    }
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

/// The row that lies some way further down. Rows of a tile are too short for the hardware to see a
/// pattern in time.
#[derive(Clone, Copy)]
pub(super) struct Ahead<T>(*const T);

impl<T: Lane> Ahead<T> {
    #[inline(always)]
    pub fn of(matrix: &MatRef<T>, row: usize) -> Self {
        let (origin, row_stride, _) = matrix.raw();
        Self(origin.wrapping_offset(((row + PREFETCH_ROWS) as isize).wrapping_mul(row_stride)))
    }

    /// Its group at this column.
    #[inline(always)]
    pub fn prefetch<S: Simd>(self, col: usize) {
        prefetch_all(self.0.wrapping_add(col), group_len::<T, S>());
    }
}

/// As [`Kernel::unpack_tiles`](crate::kernel::Kernel::unpack_tiles).
#[inline(never)]
pub(crate) fn unpack<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    tiles: &[MatRef<T>],
    scales: Option<Scales<T>>,
    mut c: MatMut<T>,
    update: Factors<A::Factor>,
) {
    if c.has_contiguous_rows() {
        return vectorised!(simd => unpack_rows(simd, algebra, tiles, scales, c, update));
    }
    let mut left = 0;
    for tile in tiles {
        let c = c.take_cols(tile.cols());
        let scales = scales.map(|scales| scales.from((0, left)));
        // Each line has a cost of its own, so the longer side is best.
        if c.rows() > c.cols() {
            unpack_strided(
                simd,
                algebra,
                tile.t(),
                scales.map(Scales::t),
                c.t(),
                update,
            );
        } else {
            unpack_strided(simd, algebra, *tile, scales, c, update);
        }
        left += tile.cols();
    }
}

/// For any strides. Going through contiguous copies, it rounds just as any other C does.
fn unpack_strided<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    tile: MatRef<T>,
    scales: Option<Scales<T>>,
    mut c: MatMut<T>,
    update: Factors<A::Factor>,
) {
    const ENTRIES: usize = 256;
    let [mut values, mut old] = [[T::zero(); ENTRIES]; 2];
    let width = c.cols().clamp(1, ENTRIES);
    for rows in cuts(c.rows(), ENTRIES / width) {
        for cols in cuts(c.cols(), width) {
            let scales = scales.map(|scales| scales.from((rows.start, cols.start)));
            let values = copy(tile.clipped(rows.clone(), cols.clone()), &mut values);
            let values = [values.view()];
            let mut c = c.view_mut().clipped(rows.clone(), cols);
            if c.has_contiguous_rows() {
                unpack(simd, algebra, &values, scales, c, update);
                continue;
            }
            let mut new = copy(c.view(), &mut old);
            unpack(simd, algebra, &values, scales, new.view_mut(), update);
            copy_entries(new.view(), &mut c);
        }
    }
}

/// Row by row.
fn copy<'a, T: Lane>(from: MatRef<T>, buffer: &'a mut [T]) -> MatMut<'a, T> {
    let (rows, cols) = from.size();
    let mut copy = MatMut::from_row_major(&mut buffer[..rows * cols], rows, cols);
    copy_entries(from, &mut copy);
    copy
}

fn copy_entries<T: Lane>(from: MatRef<T>, to: &mut MatMut<T>) {
    for row in 0..from.rows() {
        zip(to.along_row_mut(row), from.along_row(row)).for_each(|(place, &x)| *place = x);
    }
}

#[inline(always)]
fn unpack_rows<T: Lane, S: Simd, A: Algebra<T>>(
    simd: S,
    algebra: A,
    tiles: &[MatRef<T>],
    scales: Option<Scales<T>>,
    mut c: MatMut<T>,
    Factors { alpha, beta }: Factors<A::Factor>,
) {
    let len = group_len::<T, S>();
    macro_rules! update {
        ($values:expr, $line:expr) => {
            let mut values = $values;
            let line = $line;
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
        };
    }
    let is_short = c.cols() * size_of::<T>() <= SHORT_ROW_BYTES;
    for row in 0..c.rows() {
        let ahead = Ahead::of(&c.view(), row);
        let mut left = 0;
        for tile in tiles {
            let Some(line) = c.row_mut(row).get_mut(left..) else {
                break;
            };
            let width = line.len().min(tile.cols());
            let line = &mut line[..width];
            let mut done = 0;
            if scales.is_none() {
                // Whole groups need no test.
                let groups = tile.row(row).chunks_exact(len);
                for (line, values) in line.chunks_exact_mut(len).zip(groups) {
                    if is_short {
                        ahead.prefetch::<S>(left + done);
                    }
                    update!(load_group(simd, values, 0), line);
                    done += len;
                }
            }
            let scales = scales.map(|scales| scales.from((0, left)));
            for col in (done..width).step_by(len) {
                ahead.prefetch::<S>(left + col);
                update!(load(simd, tile, scales, row, col), &mut line[col..]);
            }
            left += tile.cols();
        }
    }
}
