//! The classical product with exactly the operations of the plain loop, for any type.
//!
//! Each entry is one running sum from zero, over k in order. The driver's classical product adds up blocks of k
//! separately, and such a partial sum can overflow or saturate where the running sum does not. So here only C is cut
//! into tiles, which threads share. There is no workspace.

use crate::driver::{Job, Options, Summary};
use crate::element::ring::{self, Ring};
use crate::kernel::{self, Update};
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::matrix::Shape;
use crate::scheme::Leaf;
use crate::{MatMut, MatRef};

/// The most entries in a tile of C.
const TILE_ENTRIES: usize = 1024;
/// The rows of a tile, where C is large enough both ways. They share each reading of B.
const TILE_ROWS: usize = 8;
/// A tile of larger elements would take too much of the stack and of the first-level cache.
const MOST_ELEMENT_BYTES: usize = 32;
/// Terms that are added to a running sum each time it is loaded.
const UNROLL: usize = 4;
/// Shorter rows do not repay starting a vector loop.
const SHORTEST_ROW: usize = 8;
/// Fewer multiplications do not repay clearing a tile.
const LEAST_VOLUME: f64 = 1000.0;

#[inline]
pub(super) fn run<T: Ring>(job: Job<T>, options: Options) {
    if !job.has_product() {
        return job.keep_only(&*kernel::generic(Leaf::Classical));
    }
    let (shape, update) = (job.shape(), job.update());
    let Job { a, b, c, .. } = job;
    if shape.volume() < LEAST_VOLUME {
        return inner_products(a, b, c, update);
    }
    let team = team::<T>(shape, options);
    if const { !std::mem::needs_drop::<T>() && size_of::<T>() <= MOST_ELEMENT_BYTES } {
        if b.has_contiguous_rows() && shape.n >= SHORTEST_ROW {
            return by_tiles(a, b, c, team, &|a, b, c| {
                row_sums(a, b, c, update, ring::mul)
            });
        }
        if a.t().has_contiguous_rows() && shape.m >= SHORTEST_ROW {
            // The transposed product, with each term's factors put back in order.
            let mul = |x, y| ring::mul(y, x);
            return by_tiles(b.t(), a.t(), c.t(), team, &|a, b, c| {
                row_sums(a, b, c, update, mul)
            });
        }
    }
    by_tiles(a, b, c, team, &|a, b, c| inner_products(a, b, c, update));
}

pub(super) fn summary<T: Ring>(shape: Shape, options: Options) -> Summary {
    let threads = team::<T>(shape, options).size();
    let plural = if threads == 1 { "" } else { "s" };
    Summary {
        method: format!("classical, in the plain loop's order, {threads} thread{plural}"),
        bytes: 0,
    }
}

fn team<T: Ring>(shape: Shape, options: Options) -> Team {
    let work_per_thread = kernel::generic::<T>(Leaf::Classical)
        .tuning()
        .work_per_thread;
    options.team(((shape.volume() / work_per_thread) as usize).min(shape.m.saturating_mul(shape.n)))
}

/// Updates a tile of C, given its rows of A and its columns of B.
type TileProduct<'a, T> = &'a (dyn Fn(MatRef<T>, MatRef<T>, MatMut<T>) + Sync);

/// Goes down each strip of columns in turn, so that the strip of B stays in the cache.
fn by_tiles<T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    mut c: MatMut<T>,
    team: Team,
    multiply: TileProduct<T>,
) {
    let (m, k, n) = (a.rows(), a.cols(), b.cols());
    let entries = (m.saturating_mul(n) / team.size()).min(TILE_ENTRIES);
    let width = n.min(entries.div_ceil(m.min(TILE_ROWS)));
    let height = m.min(entries / width);
    let tiles = (0..n).step_by(width).flat_map(move |col| {
        let mut strip = c.take_cols(width);
        (0..m)
            .step_by(height)
            .map(move |row| (row, col, strip.take_rows(height)))
    });
    team.for_each(tiles, |(row, col, tile)| {
        multiply(
            a.clipped(row..row + height, 0..k),
            b.clipped(0..k, col..col + width),
            tile,
        );
    });
}

/// Finishes one entry before it starts the next.
#[inline]
fn inner_products<T: Ring>(a: MatRef<T>, b: MatRef<T>, mut c: MatMut<T>, update: Update<T>) {
    for i in 0..c.rows() {
        for (j, place) in c.along_row_mut(i).enumerate() {
            let terms = a
                .along_row(i)
                .zip(b.t().along_row(j))
                .map(|(x, y)| ring::mul(x.clone(), y.clone()));
            update.apply(place, terms.fold(T::zero(), ring::add));
        }
    }
}

/// Adds multiples of B's rows, which are contiguous, to the running sums of a whole tile. The sums along a row are
/// independent, so the compiler can vectorise them.
fn row_sums<T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    mut c: MatMut<T>,
    update: Update<T>,
    mul: impl Fn(T, T) -> T + Copy,
) {
    let mut tile: [T; TILE_ENTRIES] = std::array::from_fn(|_| T::zero());
    let sums = &mut tile[..c.rows() * c.cols()];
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
        c.along_row_mut(i)
            .zip(sums)
            .for_each(|(place, sum)| update.apply(place, sum.clone()));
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
