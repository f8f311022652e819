//! The classical product with exactly the operations of the plain loop, for any type.
//!
//! Each entry is one running sum from zero, over k in order. A blocked product adds up parts of k
//! separately, and such a partial sum can overflow or saturate where the running sum does not. So
//! here only C is cut into tiles, which threads share. There is no workspace.

use super::Target;
use crate::MatRef;
use crate::element::ring::{self, Ring};
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::matrix::cuts;
use crate::tuning::{self, PLAIN_MIN_ROW, PLAIN_TILE_ENTRIES};

/// Terms that are added to a running sum each time it is loaded.
const UNROLL: usize = 4;

#[inline]
pub(crate) fn multiply<T: Ring>(a: MatRef<T>, b: MatRef<T>, mut target: Target<T>, team: Team) {
    if (a.rows() as f64 * a.cols() as f64 * b.cols() as f64) < tuning::PLAIN_MIN_WORK {
        return inner_products(a, b, target);
    }
    if const { !std::mem::needs_drop::<T>() && size_of::<T>() <= tuning::PLAIN_MAX_ELEMENT_BYTES } {
        if has_long_rows(b) {
            return by_tiles(a, b, target, team, |a, b, c| row_sums(a, b, c, ring::mul));
        }
        if has_long_rows(a.t()) {
            // The transposed product, with each term's factors put back in order.
            target.c = target.c.t();
            let reversed: TileProduct<T> = |a, b, c| row_sums(a, b, c, |x, y| ring::mul(y, x));
            return by_tiles(b.t(), a.t(), target, team, reversed);
        }
    }
    by_tiles(a, b, target, team, inner_products);
}

#[inline(always)]
fn has_long_rows<T>(matrix: MatRef<T>) -> bool {
    matrix.has_contiguous_rows() && matrix.cols() >= PLAIN_MIN_ROW
}

/// Updates a tile of C, given its rows of A and its columns of B.
type TileProduct<T> = fn(MatRef<T>, MatRef<T>, Target<T>);

/// Goes down each panel of columns in turn, so that the panel of B stays in the cache.
fn by_tiles<T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    target: Target<T>,
    team: Team,
    multiply: TileProduct<T>,
) {
    let Target { mut c, update } = target;
    let m = c.rows();
    let n = c.cols();
    let entries = (m.saturating_mul(n) / team.size).min(PLAIN_TILE_ENTRIES);
    let width = n.min(entries.div_ceil(m.min(tuning::PLAIN_TILE_ROWS)));
    let height = m.min(entries / width);
    let tiles = cuts(n, width).flat_map(move |cols| {
        let b = b.columns(cols);
        let mut panel = c.take_cols(width);
        cuts(m, height).map(move |rows| (a.band(rows), b, panel.take_rows(height)))
    });
    team.for_each(tiles, |(a, b, c)| multiply(a, b, Target { c, update }));
}

/// Finishes one entry before it starts the next.
#[inline]
fn inner_products<T: Ring>(a: MatRef<T>, b: MatRef<T>, mut target: Target<T>) {
    target.update_each(|i, j| {
        let factors = a.along_row(i).zip(b.t().along_row(j));
        let terms = factors.map(|(x, y)| ring::mul_borrowed(x, y));
        terms.fold(T::zero(), ring::add)
    });
}

/// Adds multiples of B's rows, which are contiguous, to the running sums of a whole tile. The sums
/// along a row are independent, so the compiler can vectorise them.
fn row_sums<T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    Target { mut c, update }: Target<T>,
    mul: impl Fn(T, T) -> T + Copy,
) {
    let mut tile: [T; PLAIN_TILE_ENTRIES] = std::array::from_fn(|_| T::zero());
    let sums = &mut tile[..a.rows() * b.cols()];
    let unrolled = a.cols() - a.cols() % UNROLL;
    vectorised!({
        for first in (0..unrolled).step_by(UNROLL) {
            add_terms::<T, UNROLL>(a, b, first, sums, mul);
        }
        for first in unrolled..a.cols() {
            add_terms::<T, 1>(a, b, first, sums, mul);
        }
    });
    for (i, sums) in sums.chunks_exact(b.cols()).enumerate() {
        for (place, sum) in c.along_row_mut(i).zip(sums) {
            update.apply(place, sum.clone());
        }
    }
}

/// Adds `COUNT` terms to each sum, from term number `first` on.
#[inline(always)]
fn add_terms<T: Ring, const COUNT: usize>(
    a: MatRef<T>,
    b: MatRef<T>,
    first: usize,
    sums: &mut [T],
    mul: impl Fn(T, T) -> T,
) {
    let width = b.cols();
    let rows: [&[T]; COUNT] = std::array::from_fn(|p| b.row(first + p));
    for i in 0..a.rows() {
        let factors: [T; COUNT] = std::array::from_fn(|p| a[(i, first + p)].clone());
        let sums = &mut sums[i * width..][..width];
        // With lengths that the compiler can see, the loop below has no bounds checks.
        let rows: [&[T]; COUNT] = std::array::from_fn(|p| &rows[p][..width]);
        for j in 0..width {
            let mut sum = sums[j].clone();
            for p in 0..COUNT {
                sum = ring::add(sum, mul(factors[p].clone(), rows[p][j].clone()));
            }
            sums[j] = sum;
        }
    }
}
