//! The innermost loop: a tile of C in registers.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::super::algebra::Scalars;
use super::super::vector::{Leading, Vector};
use super::super::{Lane, has_special_cases, panel_vectors};
use crate::MatRef;
use crate::kernel::upcoming::Fetcher;
use crate::machine::isa::compiled_for;
use crate::machine::memory::{CACHE_LINE, prefetch, prefetch_for_later};

/// Vectors in the tile of a single row, which needs as many sums to keep the multipliers busy.
pub(super) const ROW_VECTORS: usize = 8;
/// Lines that are fetched before the next stretch of upcoming memory is taken up.
const STRETCH: usize = 64;

/// A target, by its entry (0, 0).
#[derive(Clone, Copy)]
pub(super) struct Output<T> {
    pub origin: *mut T,
    pub row_stride: isize,
    pub update: Scalars<T>,
}

/// A grid of equal tiles.
pub(super) struct Tiles<'a, T> {
    pub a: &'a MatRef<'a, T>,
    /// At the first column of the grid.
    pub b: *const T,
    pub b_row_stride: isize,
    /// From one tile's columns of B to the next's.
    pub b_step: usize,
    pub outputs: &'a [Output<T>],
    /// Whether a tile should start to load its entries of C before it is summed.
    pub requests: bool,
    /// Each of these is for rows, and for columns.
    pub corner: (usize, usize),
    pub size: (usize, usize),
    pub counts: (usize, usize),
}

impl<T: Lane> Tiles<'_, T> {
    /// Picks the smallest register tile that covers the size.
    ///
    /// # Safety
    ///
    /// The grid must lie within A, within readable columns of B, and within writable outputs. A tile must have 1 to 6
    /// rows (but 3 or 4 only with special cases) and at most a panel of columns; or, [if there are such](has_tall_tiles),
    /// 7 or 8 rows of at most two vectors; or else one row of [`ROW_VECTORS`].
    #[inline(always)]
    pub unsafe fn run<S: Simd>(&self, simd: S, fetcher: &mut Fetcher) {
        let ((rows, cols), lanes) = (self.size, Vector::<T, S>::LANES);
        let (vectors, is_ragged) = (cols.div_ceil(lanes), cols % lanes != 0);
        macro_rules! grid {
            ($($constant:tt)*) => {
                // SAFETY: the caller's promise, and the constants are chosen to match.
                unsafe { grid::<T, S, $($constant,)* false>(simd, self, fetcher) }
            };
        }
        macro_rules! by_rows {
            ($vectors:literal $ragged:literal) => {
                if const { has_tall_tiles::<T, S>() && $vectors <= 2 } && rows >= 7 {
                    grid!(8 $vectors $ragged)
                } else if rows >= 5 {
                    grid!(6 $vectors $ragged)
                } else if const { has_special_cases::<T, S>() } && rows >= 3 {
                    grid!(4 $vectors $ragged)
                } else {
                    grid!(2 $vectors $ragged)
                }
            };
        }
        // Masks cost next to nothing, except in AVX2.
        macro_rules! by_masks {
            ($vectors:literal) => {
                if const { $vectors == panel_vectors::<S>() || has_special_cases::<T, S>() && size_of::<T::Register<S>>() < 64 } && !is_ragged {
                    by_rows!($vectors false)
                } else {
                    by_rows!($vectors true)
                }
            };
        }
        let panel = panel_vectors::<S>() * lanes;
        if const { has_special_cases::<T, S>() }
            && rows >= 5
            && cols == panel
            && self.b_row_stride == cols as isize
        {
            // SAFETY: as above.
            unsafe {
                if const { panel_vectors::<S>() == 2 } {
                    grid::<T, S, 6, 2, false, true>(simd, self, fetcher)
                } else {
                    grid::<T, S, 6, 4, false, true>(simd, self, fetcher)
                }
            }
        } else if vectors == 2 {
            by_masks!(2);
        } else if vectors == 1 {
            by_masks!(1);
        } else if const { panel_vectors::<S>() > 2 } && vectors <= 4 {
            if vectors == 4 {
                by_masks!(4)
            } else {
                by_masks!(3)
            }
        } else {
            grid!(1 ROW_VECTORS false);
        }
    }
}

/// A narrow tile needs more rows to keep the multipliers busy.
pub(super) const fn has_tall_tiles<T: Lane, S: Simd>() -> bool {
    has_special_cases::<T, S>() && panel_vectors::<S>() > 2
}

/// # Safety
///
/// As for [`Tiles::run`]. There must be `ROWS` rows or one fewer; the columns must need `VECTORS` vectors, and
/// fill the last one unless `RAGGED`; and if `DENSE`, B's rows must follow one another.
#[inline(never)]
unsafe fn grid<
    T: Lane,
    S: Simd,
    const ROWS: usize,
    const VECTORS: usize,
    const RAGGED: bool,
    const DENSE: bool,
>(
    simd: S,
    tiles: &Tiles<T>,
    fetcher: &mut Fetcher,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let (lanes, (rows, cols), (a, a_row_stride, a_col_stride)) =
                (Vector::<T, S>::LANES, tiles.size, tiles.a.raw());
            let (depth, b_row_stride) = (
                tiles.a.cols(),
                if DENSE {
                    (VECTORS * lanes) as isize
                } else {
                    tiles.b_row_stride
                },
            );
            let last = Leading::new(simd, cols - (VECTORS - 1) * lanes);
            for down in 0..tiles.counts.0 {
                let row = tiles.corner.0 + down * rows;
                // A missing last row repeats the one before it, and is not stored.
                let mut a_rows = [a; ROWS];
                for i in 0..ROWS {
                    let below = if i + 1 == ROWS { rows - 1 } else { i };
                    a_rows[i] = a.wrapping_offset((row + below) as isize * a_row_stride);
                }
                for across in 0..tiles.counts.1 {
                    let corner = (row, tiles.corner.1 + across * VECTORS * lanes);
                    let (b, sums) = (
                        tiles.b.wrapping_add(across * tiles.b_step),
                        [[Vector::zero(simd); VECTORS]; ROWS],
                    );
                    let mut tile = Tile::<T, S, ROWS, VECTORS, RAGGED> {
                        simd,
                        a_rows,
                        along: 0,
                        b,
                        b_row_stride,
                        last,
                        sums,
                    };
                    // SAFETY: the caller's promise.
                    unsafe {
                        if tiles.requests {
                            tile.request(tiles.outputs, corner);
                        }
                        // With 16 registers a step is so short that the loop's own instructions show.
                        let left = if const { DENSE && VECTORS <= 2 } {
                            tile.advance::<8>(depth, a_col_stride, fetcher)
                        } else if const {
                            DENSE
                                || has_special_cases::<T, S>()
                                    && !has_tall_tiles::<T, S>()
                                    && VECTORS <= 2
                        } {
                            tile.advance::<4>(depth, a_col_stride, fetcher)
                        } else {
                            tile.advance::<1>(depth, a_col_stride, fetcher)
                        };
                        for _ in 0..left {
                            tile.step(0);
                            tile.along = opaque(tile.along + a_col_stride);
                        }
                        for output in tiles.outputs {
                            tile.store(output, corner, (rows, cols));
                        }
                    }
                }
            }
        },
    );
}

/// Keeps the compiler from turning one offset into a moving pointer for each row, for which it has no registers.
#[inline(always)]
fn opaque(#[allow(unused_mut)] mut offset: isize) -> isize {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: there is no instruction here.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) offset, options(pure, nomem, nostack, preserves_flags));
    }
    offset
}

struct Tile<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize, const RAGGED: bool> {
    simd: S,
    a_rows: [*const T; ROWS],
    /// Elements from the start of each.
    along: isize,
    b: *const T,
    b_row_stride: isize,
    /// For the last vector of a row, if `RAGGED`.
    last: Leading<T, S>,
    sums: [[Vector<T, S>; VECTORS]; ROWS],
}

impl<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize, const RAGGED: bool>
    Tile<T, S, ROWS, VECTORS, RAGGED>
{
    const LANES: usize = Vector::<T, S>::LANES;

    /// Starts to load the tile's entries of C.
    #[inline(always)]
    fn request(&self, outputs: &[Output<T>], (row, col): (usize, usize)) {
        for output in outputs {
            let mut line = output
                .origin
                .wrapping_offset(row as isize * output.row_stride)
                .wrapping_add(col);
            for _ in 0..ROWS {
                // A row that starts within a cache line shares that with the tile before.
                for byte in (0..VECTORS * Self::LANES * size_of::<T>())
                    .rev()
                    .step_by(CACHE_LINE)
                {
                    prefetch(line.wrapping_byte_add(byte));
                }
                line = line.wrapping_offset(output.row_stride);
            }
        }
    }

    /// Takes up to `depth` steps, in rounds of `STEPS` that fetch what is upcoming, and returns how many are left.
    ///
    /// More than a line in four steps of a full tile is more than main memory may deliver, and then the fetches that
    /// wait for it hold up the tile's own loads.
    ///
    /// # Safety
    ///
    /// As for that many of [`step`](Self::step).
    #[inline(always)]
    unsafe fn advance<const STEPS: usize>(
        &mut self,
        depth: usize,
        a_col_stride: isize,
        fetcher: &mut Fetcher,
    ) -> usize {
        if depth < 8 || STEPS > 1 && a_col_stride != 1 {
            return depth;
        }
        let (mut rounds, fetches) = (depth / STEPS, STEPS.div_ceil(4));
        while rounds > 0 {
            let mut now = rounds.min(STRETCH / fetches);
            let (mut ahead, pace) = match fetcher.next(now * fetches) {
                Some(stretch) => stretch,
                None if STEPS == 1 => return rounds,
                None => {
                    now = rounds;
                    (self.b.addr(), 0)
                }
            };
            rounds -= now;
            for _ in 0..now {
                macro_rules! unrolled {
                    ($($step:literal)*) => {$(
                        if const { $step < STEPS } {
                            // SAFETY: the caller's promise.
                            unsafe { self.step($step) };
                            if const { VECTORS > 2 && STEPS > 1 } {
                                // Or else the compiler hoists the next step's loads, and spills.
                                compiler_fence(Ordering::SeqCst);
                            }
                            if matches!($step, 0 | 4) {
                                prefetch_for_later(ahead);
                                ahead = ahead.wrapping_add_signed(pace);
                            }
                        }
                    )*};
                }
                unrolled!(0 1 2 3 4 5 6 7);
                self.along += if STEPS > 1 {
                    STEPS as isize
                } else {
                    a_col_stride
                };
                if const { STEPS == 1 || VECTORS > 2 } {
                    self.along = opaque(self.along);
                }
            }
        }
        depth % STEPS
    }

    /// Adds the next row of B, times the column of A that is `further` along.
    ///
    /// # Safety
    ///
    /// Both must be readable.
    #[inline(always)]
    unsafe fn step(&mut self, further: isize) {
        let mut row_of_b = [Vector::zero(self.simd); VECTORS];
        for j in 0..VECTORS {
            // SAFETY: the caller's promise, and the mask keeps to the columns.
            row_of_b[j] = unsafe { self.read(j, self.b.add(j * Self::LANES)) };
        }
        for i in 0..ROWS {
            // SAFETY: the caller's promise.
            let entry = Vector::splat(self.simd, unsafe {
                *self.a_rows[i].offset(self.along + further)
            });
            entry.mul_add_row(row_of_b, &mut self.sums[i]);
        }
        self.b = self.b.wrapping_offset(self.b_row_stride);
    }

    /// # Safety
    ///
    /// The output must have these rows and columns from the corner, and they must be the tile's.
    #[inline(always)]
    unsafe fn store(
        &self,
        output: &Output<T>,
        (row, col): (usize, usize),
        (rows, cols): (usize, usize),
    ) {
        let (Scalars { alpha, beta }, simd) = (output.update, self.simd);
        let line = output
            .origin
            .wrapping_offset(row as isize * output.row_stride)
            .wrapping_add(col);
        let alpha = Vector::splat(simd, alpha);
        // The compiler may not unroll a loop this long, and one variable index would keep every sum in memory.
        macro_rules! each {
            ($beta:expr; $($i:literal)*) => {{$(
                if const { $i < ROWS } && ($i + 1 < ROWS || $i < rows) {
                    let line = line.wrapping_offset($i * output.row_stride);
                    // SAFETY: the caller's promise.
                    unsafe { self.store_row(self.sums[$i], alpha, $beta, line, cols) };
                }
            )*}};
        }
        match beta {
            Some(beta) => each!(Some(Vector::splat(simd, beta)); 0 1 2 3 4 5 6 7),
            None => each!(None; 0 1 2 3 4 5 6 7),
        }
    }

    /// # Safety
    ///
    /// `line` must have `cols` entries, which must be the tile's.
    #[inline(always)]
    unsafe fn store_row(
        &self,
        sums: [Vector<T, S>; VECTORS],
        alpha: Vector<T, S>,
        beta: Option<Vector<T, S>>,
        line: *mut T,
        cols: usize,
    ) {
        for j in 0..VECTORS {
            let place = line.wrapping_add(j * Self::LANES);
            // SAFETY: the caller's promise, and the mask keeps to the columns.
            unsafe {
                let new = match beta {
                    Some(beta) => sums[j].mul_add(alpha, beta * self.read(j, place)),
                    None => sums[j] * alpha,
                };
                if Self::is_masked(j) {
                    new.write_first(place, cols - j * Self::LANES, self.last.mask);
                } else {
                    new.write(place);
                }
            }
        }
    }

    #[inline(always)]
    fn is_masked(vector: usize) -> bool {
        RAGGED && vector + 1 == VECTORS
    }

    /// # Safety
    ///
    /// The columns that this vector of a row has must be readable.
    #[inline(always)]
    unsafe fn read(&self, vector: usize, from: *const T) -> Vector<T, S> {
        // SAFETY: the caller's promise.
        unsafe {
            if Self::is_masked(vector) {
                self.last.read(from)
            } else {
                Vector::read(self.simd, from, None)
            }
        }
    }
}
