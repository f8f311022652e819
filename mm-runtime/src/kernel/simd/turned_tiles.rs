//! Micro-tiles for a C with contiguous columns. Each is transposed in registers as it is stored.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::ops::Range;

use pulp::Simd;

use super::algebra::Factors;
use super::micro_kernel::{MicroTile, rows_of_band};
use super::vector::unrolled;
use super::{Lane, Vector};
use crate::machine::isa::vectorised;
use crate::machine::memory::opaque;
use crate::tuning::{TURNED_ROWS, has_turned_tiles, turned_rows};
use crate::{MatMut, MatRef};

pub(super) const fn exist<T: Lane, S: Simd>() -> bool {
    has_turned_tiles(T::NUMBER, size_of::<T::Register<S>>())
}

/// # Panics
///
/// Unless B has contiguous rows, C has contiguous columns, and the product covers C.
#[inline(always)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    update: Factors<T>,
) {
    assert!(b.has_contiguous_rows() && c.view().t().has_contiguous_rows());
    assert!(c.rows() <= a.rows() && c.cols() <= b.cols() && a.cols() == b.rows());
    // SAFETY: as asserted.
    unsafe {
        match turned_rows(c.rows()) {
            2 => by_panels::<T, S, 2, 2>(simd, a, b, c, update),
            4 => by_panels::<T, S, 4, 4>(simd, a, b, c, update),
            6 => by_panels::<T, S, 6, TURNED_ROWS>(simd, a, b, c, update),
            _ => by_panels::<T, S, TURNED_ROWS, TURNED_ROWS>(simd, a, b, c, update),
        }
    }
}

/// A tile has `ROWS` rows, and is transposed as if it had `TURNED`, which is a power of two.
///
/// # Safety
///
/// What [`multiply`] asserts must hold.
#[inline(always)]
unsafe fn by_panels<T: Lane, S: Simd, const ROWS: usize, const TURNED: usize>(
    simd: S,
    a: &MatRef<T>,
    b: &MatRef<T>,
    c: &mut MatMut<T>,
    update: Factors<T>,
) {
    let lanes = Vector::<T, S>::LANES;
    let mut cols = 0..0;
    while cols.end < c.cols() {
        let left = c.cols() - cols.end;
        let (vectors, across) = match left.div_ceil(lanes) {
            // Two rows need more sums to keep the multipliers busy.
            vectors @ 4.. if ROWS == 2 && vectors != 5 => (4, ((vectors - 2) / 4).max(1)),
            // Two and two are quicker than three and one.
            4 => (2, 1),
            vectors @ ..=3 => (vectors, 1),
            vectors => (3, (vectors - 2) / 3),
        };
        let width = left.min(vectors * lanes);
        cols = cols.end..cols.end + across * width;
        let mut panels = Panels::<T, ROWS, TURNED> {
            a,
            b,
            c: &mut *c,
            cols: cols.clone(),
            width,
            update,
        };
        // SAFETY: the caller's promise, and each panel needs this many vectors.
        unsafe {
            match vectors {
                1 => panels.run::<S, 1, true>(simd),
                2 => panels.run::<S, 2, false>(simd),
                4 if const { ROWS == 2 } => panels.run::<S, 4, false>(simd),
                _ => panels.run::<S, 3, false>(simd),
            }
        }
    }
}

/// Some columns of a product, in panels of one width.
struct Panels<'a, 'c, T, const ROWS: usize, const TURNED: usize> {
    a: &'a MatRef<'a, T>,
    b: &'a MatRef<'a, T>,
    c: &'a mut MatMut<'c, T>,
    cols: Range<usize>,
    width: usize,
    update: Factors<T>,
}

impl<T: Lane, const ROWS: usize, const TURNED: usize> Panels<'_, '_, T, ROWS, TURNED> {
    /// # Safety
    ///
    /// What [`multiply`] asserts must hold, and C must have the columns, which are whole panels. A
    /// panel must need `VECTORS` vectors, and `MASKED` tells that this is one.
    #[inline(never)]
    unsafe fn run<S: Simd, const VECTORS: usize, const MASKED: bool>(&mut self, simd: S) {
        vectorised!(simd => {
            let mut left = self.cols.start;
            while left < self.cols.end {
                let mut top = 0;
                while top < self.c.rows() {
                    // SAFETY: the caller's promise.
                    unsafe { self.tile::<S, VECTORS, MASKED>(simd, top, left) };
                    top += ROWS;
                }
                left += self.width;
            }
        });
    }

    /// # Safety
    ///
    /// As for [`run`](Self::run). A panel must start at this column, and C must have this row.
    #[inline(always)]
    unsafe fn tile<S: Simd, const VECTORS: usize, const MASKED: bool>(
        &mut self,
        simd: S,
        top: usize,
        left: usize,
    ) {
        let lanes = Vector::<T, S>::LANES;
        let (a, a_row_stride, a_col_stride) = self.a.raw();
        let (b, b_row_stride, _) = self.b.raw();
        let (c, c_col_stride) = self.c.view_mut().t().raw_mut();
        // Or else the compiler works out every address and mask before the loops, and spills them.
        let height = opaque(ROWS.min(self.c.rows() - top) as isize) as usize;
        let width = opaque(self.width as isize) as usize;
        let a_rows = rows_of_band((a, a_row_stride), top, height);
        let b = b.wrapping_add(left);
        let mut tile =
            MicroTile::<T, S, ROWS, VECTORS, MASKED>::new(simd, a_rows, b, b_row_stride, width);
        // SAFETY: these are the terms of those rows, and of B.
        let sums = unsafe { tile.take_steps(self.a.cols(), a_col_stride) };
        let mut columns = Columns::<T, TURNED> {
            next: c.wrapping_offset(left as isize * c_col_stride + top as isize),
            stride: c_col_stride,
            height,
            update: self.update,
        };
        macro_rules! each_vector {
            ($method:ident) => {{
                unrolled!(j < VECTORS => {
                    // The last of several vectors ends with the row.
                    let start = if j > 0 && j + 1 == VECTORS { VECTORS * lanes - width } else { 0 };
                    let end = if MASKED { width } else { lanes };
                    // SAFETY: over all vectors these are the panel's columns, once each.
                    unsafe { columns.$method(&turn(sums, j), start..end) };
                }; 0 1 2 3);
            }};
        }
        if lanes > TURNED && c_col_stride == height as isize {
            each_vector!(update_runs)
        } else {
            each_vector!(update_each)
        }
    }
}

/// One vector of each row, rearranged column by column.
#[inline(always)]
fn turn<T: Lane, S: Simd, const ROWS: usize, const TURNED: usize, const VECTORS: usize>(
    sums: &[[Vector<T, S>; VECTORS]; ROWS],
    vector: usize,
) -> [Vector<T, S>; TURNED] {
    let mut turned = [sums[0][vector]; TURNED];
    for i in 0..ROWS {
        turned[i] = sums[i][vector];
    }
    // Each perfect shuffle rotates the bits of an entry's index by one.
    unrolled!(_round < TURNED.ilog2() => {
        let before = turned;
        for i in 0..TURNED / 2 {
            [turned[2 * i], turned[2 * i + 1]] = before[i].zip(before[i + TURNED / 2]);
        }
    }; 0 1 2);
    turned
}

/// The rows of C that one tile updates, from left to right.
struct Columns<T, const ROWS: usize> {
    next: *mut T,
    stride: isize,
    height: usize,
    update: Factors<T>,
}

impl<T: Lane, const ROWS: usize> Columns<T, ROWS> {
    /// Updates the next columns, from those of the turned vectors that `cols` names.
    ///
    /// # Safety
    ///
    /// C must have that many more.
    #[inline(always)]
    unsafe fn update_each<S: Simd>(&mut self, turned: &[Vector<T, S>; ROWS], cols: Range<usize>) {
        let per_vector = Vector::<T, S>::LANES.div_ceil(ROWS);
        unrolled!(col < Vector::<T, S>::LANES => if cols.contains(&col) {
            let mut column = turned[col / per_vector];
            if !col.is_multiple_of(per_vector) {
                column = column.compressed(!0 << (col % per_vector * ROWS));
            }
            // SAFETY: the caller's promise.
            unsafe { self.store(column, self.height, self.stride) };
        });
    }

    /// The same for columns that follow one another in memory, with one store for each vector.
    ///
    /// # Safety
    ///
    /// As for [`update_each`](Self::update_each), and the stride must be the height.
    #[inline(always)]
    unsafe fn update_runs<S: Simd>(&mut self, turned: &[Vector<T, S>; ROWS], cols: Range<usize>) {
        let per_vector = Vector::<T, S>::LANES.div_ceil(ROWS);
        // A bit for each lane that is not of a missing row.
        let present = ((1 << self.height) - 1) * (0xffff / ((1 << ROWS) - 1));
        unrolled!(index < ROWS => {
            let first = index * per_vector;
            let run = cols.start.max(first)..cols.end.min(first + per_vector);
            if !run.is_empty() {
                let sums = turned[index].compressed(present << ((run.start - first) * ROWS));
                let count = run.len() * self.height;
                // SAFETY: the caller's promise.
                unsafe { self.store(sums, count, count as isize) };
            }
        }; 0 1 2 3 4 5 6 7);
    }

    /// Updates `count` entries, and moves on by `step`.
    ///
    /// # Safety
    ///
    /// C must have those entries.
    #[inline(always)]
    unsafe fn store<S: Simd>(&mut self, sums: Vector<T, S>, count: usize, step: isize) {
        // SAFETY: the caller's promise.
        unsafe { sums.update_first(self.next, count, self.update.alpha, self.update.beta) };
        self.next = self.next.wrapping_offset(step);
    }
}
