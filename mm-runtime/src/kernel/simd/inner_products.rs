//! Products with too few columns to fill a vector, summed along the inner dimension in lanes.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::ops::Range;
use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::algebra::Factors;
use super::micro_kernel::{has_tall_tiles, rows_of_band};
use super::vector::Vector;
use super::{Lane, has_fast_paths, is_fallback};
use crate::element::ring;
use crate::machine::isa::vectorised;
use crate::machine::memory::{CACHE_LINE, prefetch_all};
use crate::tuning::{DOT_ROWS, PREFETCH_LINES, SHORT_ROW_BYTES};
use crate::{MatMut, MatRef};

/// As [`Kernel::inner_products`](crate::kernel::Kernel::inner_products).
///
/// With several columns, every entry is summed in one order. With one, a last row that is left over
/// from bands of [`DOT_ROWS`] has an order of its own.
#[inline]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &MatRef<T>,
    columns: &MatRef<T>,
    c: &mut MatMut<T>,
    update: Factors<T>,
) {
    let (m, n) = c.view().size();
    assert!(a.has_contiguous_rows() && columns.has_contiguous_rows());
    assert!(a.cols() == columns.cols() && m <= a.rows() && n <= columns.rows());
    let mut product = Product {
        a,
        columns,
        c,
        rows: 0..m,
        update,
    };
    if const { is_fallback::<S>() } {
        tiles::<T, S, 1, 1, false>(simd, &mut product);
    } else if n != 1 {
        tiles::<T, S, DOT_ROWS, 1, false>(simd, &mut product);
    } else {
        let banded = m - usize::from(m % DOT_ROWS == 1);
        if banded > 0 {
            product.rows = 0..banded;
            tiles::<T, S, DOT_ROWS, 2, true>(simd, &mut product);
        }
        if banded < m {
            product.rows = banded..m;
            tiles::<T, S, 1, 4, true>(simd, &mut product);
        }
    }
}

/// Some rows of a product that [`multiply`] has checked. Copies of the views would stall on the
/// stores that made them.
struct Product<'a, 'c, T> {
    a: &'a MatRef<'a, T>,
    columns: &'a MatRef<'a, T>,
    c: &'a mut MatMut<'c, T>,
    rows: Range<usize>,
    update: Factors<T>,
}

/// Tiles of `ROWS` rows, and of one column if `SINGLE` or else two to four. Each entry has `WAYS`
/// sums, which take the vectors of its line in turn, so that the multipliers are kept busy.
#[inline(never)]
fn tiles<T: Lane, S: Simd, const ROWS: usize, const WAYS: usize, const SINGLE: bool>(
    simd: S,
    product: &mut Product<T>,
) {
    vectorised!(simd => bands::<T, S, ROWS, WAYS, SINGLE>(simd, product));
}

#[inline(always)]
fn bands<T: Lane, S: Simd, const ROWS: usize, const WAYS: usize, const SINGLE: bool>(
    simd: S,
    product: &mut Product<T>,
) {
    let Product {
        a,
        columns,
        ref mut c,
        update,
        ..
    } = *product;
    let (m, n) = (product.rows.end, c.cols());
    let (origin, row_stride, _) = a.raw();
    let ahead = if a.cols() * size_of::<T>() <= SHORT_ROW_BYTES {
        row_stride.wrapping_mul(ROWS as isize)
    } else {
        (PREFETCH_LINES * CACHE_LINE / size_of::<T>()) as isize
    };
    let (_, down, across) = c.view().raw();
    let (corner, _) = c.raw_mut();
    let mut top = product.rows.start;
    while top < m {
        let height = ROWS.min(m - top);
        let band = Band::<T, S, ROWS> {
            simd,
            rows: rows_of_band((origin, row_stride), top, height),
            ahead,
            columns,
            width: n,
            c: corner.wrapping_offset(top as isize * down),
            strides: (down, across),
            height,
            update,
        };
        top += ROWS;
        let mut col = 0;
        // SAFETY: the band lies within A and C, whose columns are the first of `columns`.
        unsafe {
            if const { SINGLE } {
                band.tile::<1, WAYS>(0);
                continue;
            }
            while col < n {
                if const { has_tall_tiles::<T, S>() } && matches!(n - col, 4 | 7..) {
                    band.tile::<4, WAYS>(col);
                    col += 4;
                } else if const { has_fast_paths::<T, S>() } && matches!(n - col, 3 | 5..) {
                    band.tile::<3, WAYS>(col);
                    col += 3;
                } else {
                    band.tile::<2, WAYS>(col);
                    col += 2;
                }
            }
        }
    }
}

struct Band<'a, T, S, const ROWS: usize> {
    simd: S,
    rows: [*const T; ROWS],
    /// Elements from those of A that are in use to those that are prefetched: in the next rows, if
    /// those are short.
    ahead: isize,
    columns: &'a MatRef<'a, T>,
    width: usize,
    c: *mut T,
    strides: (isize, isize),
    height: usize,
    update: Factors<T>,
}

impl<T: Lane, S: Simd, const ROWS: usize> Band<'_, T, S, ROWS> {
    const LANES: usize = Vector::<T, S>::LANES;

    /// Updates the columns from `first` on. A missing one repeats the last.
    ///
    /// # Safety
    ///
    /// The rows must be as long as the columns, and C must have `height` entries for each column.
    #[inline(always)]
    unsafe fn tile<const COLS: usize, const WAYS: usize>(&self, first: usize) {
        let simd = self.simd;
        let (count, len) = (self.width, self.columns.cols());
        let (origin, stride, _) = self.columns.raw();
        let mut columns = [origin; COLS];
        for j in 0..COLS {
            columns[j] = origin.wrapping_offset((first + j).min(count - 1) as isize * stride);
        }
        let mut sums = [[[Vector::zero(simd); ROWS]; COLS]; WAYS];
        let step = WAYS * Self::LANES;
        let mut done = 0;
        // SAFETY: the caller's promise, and the mask keeps to the length.
        unsafe {
            while len - done >= step {
                for i in 0..ROWS {
                    prefetch_all(
                        self.rows[i].wrapping_add(done).wrapping_offset(self.ahead),
                        step,
                    );
                }
                for way in 0..WAYS {
                    self.step(columns, done + way * Self::LANES, None, &mut sums[way]);
                }
                done += step;
            }
            for way in 1..WAYS {
                if len - done >= Self::LANES {
                    self.step(columns, done, None, &mut sums[way]);
                    done += Self::LANES;
                }
            }
            if done < len {
                self.step(columns, done, Some(T::mask(simd, len - done)), &mut sums[0]);
            }
            for j in 0..COLS {
                let mut column = [Vector::zero(simd); DOT_ROWS];
                for i in 0..ROWS {
                    column[i] = sums[0][j][i];
                    for way in 1..WAYS {
                        column[i] = column[i] + sums[way][j][i];
                    }
                }
                if first + j < count {
                    self.store(first + j, totals(column));
                }
            }
        }
    }

    /// # Safety
    ///
    /// The rows and columns must have a vector at `at`, or the lanes that the mask selects.
    #[inline(always)]
    unsafe fn step<const COLS: usize>(
        &self,
        columns: [*const T; COLS],
        at: usize,
        mask: Option<T::Mask<S>>,
        sums: &mut [[Vector<T, S>; ROWS]; COLS],
    ) {
        let mut of_b = [Vector::zero(self.simd); COLS];
        for j in 0..COLS {
            // SAFETY: the caller's promise.
            of_b[j] = unsafe { Vector::read(self.simd, columns[j].add(at), mask) };
        }
        for i in 0..ROWS {
            // SAFETY: the caller's promise.
            let of_a = unsafe { Vector::read(self.simd, self.rows[i].add(at), mask) };
            for j in 0..COLS {
                sums[j][i] = of_a.mul_add(of_b[j], sums[j][i]);
            }
        }
    }

    /// # Safety
    ///
    /// C must have this column.
    #[inline(always)]
    unsafe fn store(&self, col: usize, totals: [T; DOT_ROWS]) {
        let Factors { alpha, beta } = self.update;
        let (down, across) = self.strides;
        for i in 0..ROWS {
            if i < self.height {
                // SAFETY: the caller's promise.
                let place =
                    unsafe { &mut *self.c.offset(i as isize * down + col as isize * across) };
                let mut value = ring::mul(alpha, totals[i]);
                if let Some(beta) = beta {
                    // Or else the compiler multiplies C by a beta that is not there, which may be
                    // slow or raise a flag.
                    compiler_fence(Ordering::SeqCst);
                    value = ring::add(value, ring::mul(beta, *place));
                }
                *place = value;
            }
        }
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
pub(crate) fn totals<T: Lane, S: Simd>([w, x, y, z]: [Vector<T, S>; DOT_ROWS]) -> [T; DOT_ROWS] {
    let lanes = Vector::<T, S>::LANES;
    // Each fold halves the lanes that a vector's parts take.
    let all = if const { Vector::<T, S>::LANES == 2 } {
        let [first, second] = [fold::<T, S, 1>(w, x), fold::<T, S, 1>(y, z)];
        return [
            first.lanes()[0],
            first.lanes()[1],
            second.lanes()[0],
            second.lanes()[1],
        ];
    } else if const { Vector::<T, S>::LANES == 4 } {
        fold::<T, S, 1>(fold::<T, S, 2>(w, y), fold::<T, S, 2>(x, z))
    } else {
        let mut all = fold::<T, S, 2>(fold::<T, S, 4>(w, y), fold::<T, S, 4>(x, z));
        for _ in 0..lanes / 8 {
            all = fold::<T, S, 1>(all, all);
        }
        all
    };
    let [w, x, y, z] = [0, lanes / 4, lanes / 2, 3 * lanes / 4];
    [
        all.lanes()[w],
        all.lanes()[x],
        all.lanes()[y],
        all.lanes()[z],
    ]
}

#[inline(always)]
fn fold<T: Lane, S: Simd, const APART: usize>(x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
    let [low, high] = x.exchange::<APART>(y);
    low + high
}
