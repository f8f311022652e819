//! Products with too few columns to fill a vector, summed along the inner dimension in lanes.

#![allow(clippy::needless_range_loop, reason = "constant indices keep the arrays in registers")]

use pulp::Simd;

use super::algebra::{Algebra, Scalars};
use super::vector::Vector;
use super::{Lane, Plain};
use crate::MatRef;
use crate::element::ring;
use crate::kernel::Target;
use crate::machine::isa::compiled_for;

/// Rows of A that share each vector of B.
const ROWS: usize = 4;

/// As [`Kernel::inner_products`](crate::kernel::Kernel::inner_products).
pub(super) fn products<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: MatRef<T>,
    Target { mut c, update }: Target<T>,
) {
    assert!(a.has_contiguous_rows() && b.t().has_contiguous_rows());
    let update = Plain.scalars(update);
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let (banded, paired) = (c.rows() / ROWS * ROWS, c.cols() / 2 * 2);
            macro_rules! rows {
                ($first:ident, $($row:literal)*) => {{
                    let rows = [$(a.row($first + $row)),*];
                    for col in (0..paired).step_by(2) {
                        let [left, right] = sums(simd, rows, [b.t().row(col), b.t().row(col + 1)],);
                        $(
                            put(&mut c[($first + $row, col)], update, left[$row]);
                            put(&mut c[($first + $row, col + 1)], update, right[$row]);
                        )*
                    }
                    if paired < c.cols() {
                        let [even, odd] = sums(simd, rows, [b.t().row(paired)]);
                        $(put(&mut c[($first + $row, paired)], update, even[$row] + odd[$row]);)*
                    }
                }};
            }
            for first in (0..banded).step_by(ROWS) {
                rows!(first, 0 1 2 3);
            }
            for first in banded..c.rows() {
                rows!(first, 0);
            }
        },
    );
}

/// Two sums for each row: with each of two columns, or with the even and the odd vectors of one.
#[inline(always)]
fn sums<'a, T: Lane, S: Simd, const COUNT: usize, const COLS: usize>(
    simd: S,
    mut rows: [&'a [T]; COUNT],
    mut columns: [&'a [T]; COLS],
) -> [[Vector<T, S>; COUNT]; 2] {
    let (lanes, len, mut sums) = (Vector::<T, S>::LANES, columns[0].len(), [[Vector::zero(simd); COUNT]; 2]);
    let step = 2 * lanes / COLS;
    for line in rows.iter_mut().chain(&mut columns) {
        *line = &line[..len];
    }
    macro_rules! add {
        ($range:expr) => {
            for which in 0..2 {
                let (col, start) = if COLS == 2 { (which, 0) } else { (0, which * lanes) };
                let y = Vector::load(simd, &columns[col][$range], start);
                for i in 0..COUNT {
                    sums[which][i] = Vector::load(simd, &rows[i][$range], start).mul_add(y, sums[which][i]);
                }
            }
        };
    }
    for index in 0..len / step {
        add!(step * index..step * (index + 1));
    }
    if len % step != 0 {
        add!(len / step * step..);
    }
    sums
}

/// Updates an entry with the total of the lanes.
#[inline(always)]
fn put<T: Lane, S: Simd>(place: &mut T, Scalars { alpha, beta }: Scalars<T>, mut sum: Vector<T, S>) {
    let parts = sum.lanes_mut();
    for round in (0..Vector::<T, S>::LANES.ilog2()).rev() {
        for lane in 0..1 << round {
            parts[lane] = ring::add(parts[lane], parts[lane + (1 << round)]);
        }
    }
    let value = ring::mul(alpha, parts[0]);
    *place = beta.map_or(value, |beta| ring::add(value, ring::mul(beta, *place)));
}
