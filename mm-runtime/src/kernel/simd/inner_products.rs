//! Products with too few columns to fill a vector, summed along the inner dimension in lanes.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::algebra::{Algebra, Factors};
use super::vector::Vector;
use super::{Lane, Plain, is_fallback};
use crate::element::ring;
use crate::kernel::Target;
use crate::machine::isa::vectorised;
use crate::machine::memory::{CACHE_LINE, prefetch_all};
use crate::tuning::{PREFETCH_LINES, SHORT_ROW_BYTES};
use crate::{MatMut, MatRef};

/// Rows of A that share each vector of B.
const ROWS: usize = 4;

/// As [`Kernel::inner_products`](crate::kernel::Kernel::inner_products).
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    columns: MatRef<T>,
    target: Target<T>,
) {
    assert!(a.has_contiguous_rows() && columns.has_contiguous_rows());
    let ahead = if a.cols() * size_of::<T>() <= SHORT_ROW_BYTES {
        a.raw().1.wrapping_mul(ROWS as isize)
    } else {
        (PREFETCH_LINES * CACHE_LINE / size_of::<T>()) as isize
    };
    let Target { mut c, update } = target;
    let update = Plain.factors(update);
    let products = Products {
        simd,
        a,
        columns,
        ahead,
        update,
    };
    let rows = c.rows();
    let mut banded = 0;
    if const { !is_fallback::<S>() } && rows > 1 {
        banded = rows - usize::from(rows % ROWS == 1);
        vectorised!(simd => products.run::<ROWS>(0, c.take_rows(banded)));
    }
    if banded < rows {
        vectorised!(simd => products.run::<1>(banded, c));
    }
}

struct Products<'a, T, S> {
    simd: S,
    a: MatRef<'a, T>,
    columns: MatRef<'a, T>,
    /// Elements from those of A that are in use to those that are prefetched: in the next rows, if
    /// those are short.
    ahead: isize,
    update: Factors<T>,
}

impl<T: Lane, S: Simd> Products<'_, T, S> {
    const LANES: usize = Vector::<T, S>::LANES;

    /// Updates `c` from the rows of A that start at `first`, `COUNT` at a time.
    #[inline(always)]
    fn run<const COUNT: usize>(&self, first: usize, mut c: MatMut<T>) {
        let columns = self.columns;
        let height = c.rows();
        for top in (0..height).step_by(COUNT) {
            // A missing row repeats the last, and is not stored.
            let mut rows = [&[][..]; COUNT];
            for i in 0..COUNT {
                rows[i] = self.a.row(first + (top + i).min(height - 1));
            }
            let mut band = c.take_rows(COUNT);
            for pair in 0..band.cols() / 2 {
                let both = [columns.row(2 * pair), columns.row(2 * pair + 1)];
                let [left, right] = self.sums(rows, both);
                self.put(&mut band, 2 * pair, left);
                self.put(&mut band, 2 * pair + 1, right);
            }
            if band.cols() % 2 == 1 {
                let last = band.cols() - 1;
                let [mut even, odd] = self.sums(rows, [columns.row(last)]);
                for i in 0..COUNT {
                    even[i] = even[i] + odd[i];
                }
                self.put(&mut band, last, even);
            }
        }
    }

    /// Two sums for each row: with each of two columns, or with the even and the odd vectors of
    /// one.
    #[inline(always)]
    fn sums<const COUNT: usize, const COLS: usize>(
        &self,
        rows: [&[T]; COUNT],
        columns: [&[T]; COLS],
    ) -> [[Vector<T, S>; COUNT]; 2] {
        let simd = self.simd;
        let len = self.a.cols();
        let step = 2 * Self::LANES / COLS;
        let mut sums = [[Vector::zero(simd); COUNT]; 2];
        macro_rules! add {
            ($range:expr) => {
                for which in 0..2 {
                    let start = (2 - COLS) * which * Self::LANES;
                    let y = Vector::load(simd, &columns[which % COLS][..len][$range], start);
                    for i in 0..COUNT {
                        let x = Vector::load(simd, &rows[i][..len][$range], start);
                        sums[which][i] = x.mul_add(y, sums[which][i]);
                    }
                }
            };
        }
        let mut done = 0;
        while len - done >= step {
            for i in 0..COUNT {
                let now = rows[i].as_ptr().wrapping_add(done);
                prefetch_all(now.wrapping_offset(self.ahead), step);
            }
            add!(done..done + step);
            done += step;
        }
        if done < len {
            add!(done..);
        }
        sums
    }

    /// Updates a column of the band with the total of each vector's lanes.
    #[inline(always)]
    fn put<const COUNT: usize>(
        &self,
        band: &mut MatMut<T>,
        col: usize,
        sums: [Vector<T, S>; COUNT],
    ) {
        let Factors { alpha, beta } = self.update;
        // Folding two vectors into one leaves their parts in alternate lanes. Two lanes have room
        // for only one fold.
        let even = fold(sums[0], sums[2 % COUNT]);
        let odd = fold(sums[1 % COUNT], sums[3 % COUNT]);
        let mut all = fold(even, odd);
        let parts = all.lanes_mut();
        for round in (2..Self::LANES.ilog2()).rev() {
            for lane in 0..1 << round {
                parts[lane] = ring::add(parts[lane], parts[lane + (1 << round)]);
            }
        }
        for i in 0..COUNT {
            if i < band.rows() {
                let total = if Self::LANES > 2 {
                    parts[i]
                } else {
                    [even, odd][i % 2].lanes()[i / 2]
                };
                let place = &mut band[(i, col)];
                let mut value = ring::mul(alpha, total);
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

#[inline(always)]
fn fold<T: Lane, S: Simd>(x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
    let [low, high] = x.zip(y);
    low + high
}
