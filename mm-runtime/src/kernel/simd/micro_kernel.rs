//! The micro-kernel: a micro-tile of C in registers, and the loop over k.

#![allow(unsafe_code)]
#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::vector::{Leading, unrolled};
use super::{Lane, Vector, has_fast_paths, is_fallback, nr_vectors};
use crate::kernel::grid::{MicroTiles, Output};
use crate::kernel::prefetch::PrefetchQueue;
use crate::machine::isa::compiled_for;
use crate::machine::memory::{CACHE_LINE, opaque, prefetch, prefetch_to_l2};
use crate::tuning::{self, ROW_VECTORS};

/// A narrow micro-tile needs more rows to keep the multipliers busy.
pub(super) const fn has_tall_tiles<T: Lane, S: Simd>() -> bool {
    has_fast_paths::<T, S>() && nr_vectors::<S>() > 2
}

pub(super) const fn has_wide_tiles<T: Lane, S: Simd>() -> bool {
    tuning::has_wide_tiles(T::NUMBER, size_of::<T::Register<S>>(), S::REGISTER_COUNT)
}

/// The starts of `height` rows from `top` on. Any further ones repeat the last, and are not stored.
#[inline(always)]
pub(super) fn rows_of_band<T, const ROWS: usize>(
    (origin, stride): (*const T, isize),
    top: usize,
    height: usize,
) -> [*const T; ROWS] {
    let mut rows = [origin.wrapping_offset(opaque(top as isize * stride)); ROWS];
    for i in 1..ROWS {
        rows[i] = rows[i - 1].wrapping_offset(opaque(if i < height { stride } else { 0 }));
    }
    rows
}

impl<T: Lane> MicroTiles<'_, T> {
    /// As [`rows_of_band`], for the tile that starts at this row. Only its last row can be missing,
    /// which spares the other tests.
    #[inline(always)]
    pub fn rows_of_a<const ROWS: usize>(&self, row: usize) -> [*const T; ROWS] {
        let (a, row_stride, _) = self.a.raw();
        // Or else the compiler keeps a running sum for each row in memory.
        let first = a.wrapping_offset(opaque(row as isize * row_stride));
        let mut rows = [first; ROWS];
        for i in 1..ROWS {
            let is_missing = i + 1 == ROWS && self.height < ROWS;
            rows[i] = rows[i - 1].wrapping_offset(if is_missing { 0 } else { row_stride });
        }
        rows
    }

    /// Runs the smallest micro-kernel that covers the size.
    ///
    /// # Safety
    ///
    /// The grid must lie within A, within readable columns of B, and within writable outputs. A
    /// tile must be one of these:
    /// - 1 to 6 rows (but 3 or 4 only with fast paths) of at most NR columns;
    /// - [if there are such](has_tall_tiles), 7 or 8 rows of at most two vectors;
    /// - [if there are such](has_wide_tiles), 1 to 4 rows of three vectors, or 1 or 2 of four;
    /// - one row of [`ROW_VECTORS`].
    ///
    /// The fallback has no such row, and more than two rows only with NR columns.
    #[inline(always)]
    pub(super) unsafe fn run<S: Simd>(&self, simd: S, queue: &mut PrefetchQueue) {
        let lanes = Vector::<T, S>::LANES;
        let vectors = self.width.div_ceil(lanes);
        macro_rules! run {
            ($($constant:tt)*) => {
                // SAFETY: the caller's promise, and the constants are chosen to match.
                unsafe { micro_kernel::<T, S, $($constant),*>(simd, self, queue) }
            };
        }
        macro_rules! by_many_rows {
            ($vectors:literal $masked:literal) => {
                if const { has_tall_tiles::<T, S>() && $vectors <= 2 } && self.height >= 7 {
                    run!(8 $vectors $masked false)
                } else if const { has_fast_paths::<T, S>() } && self.height <= 4 {
                    run!(4 $vectors $masked false)
                } else {
                    run!(6 $vectors $masked false)
                }
            };
        }
        macro_rules! by_rows {
            ($vectors:literal $masked:literal) => {
                if self.height <= 2 {
                    run!(2 $vectors $masked false)
                } else {
                    by_many_rows!($vectors $masked)
                }
            };
        }
        let is_packed =
            self.width == nr_vectors::<S>() * lanes && self.b_row_stride == self.width as isize;
        if const { is_fallback::<S>() } {
            if self.height > 2 {
                run!(6 2 false false)
            } else if vectors == 2 {
                run!(2 2 false false)
            } else {
                run!(2 1 true false)
            }
        } else if const { has_fast_paths::<T, S>() } && self.height >= 5 && is_packed {
            if const { nr_vectors::<S>() == 2 } {
                run!(6 2 false true)
            } else {
                run!(6 4 false true)
            }
        } else if vectors == 2 {
            by_rows!(2 false);
        } else if const { has_costly_masks::<T, S>() } && self.width == lanes {
            by_rows!(1 false);
        } else if const { has_tall_tiles::<T, S>() } && self.width == lanes && self.height >= 7 {
            // Padding the masked lanes would cost 16 x 16 in f32 a tenth of its time.
            run!(8 1 false false);
        } else if vectors == 1 {
            by_rows!(1 true);
        } else if const { nr_vectors::<S>() > 2 || has_wide_tiles::<T, S>() } && vectors <= 4 {
            if self.height <= 2 {
                run!(2 4 false false)
            } else if const { has_wide_tiles::<T, S>() } {
                run!(4 3 false false)
            } else if vectors == 4 {
                by_many_rows!(4 false)
            } else {
                by_many_rows!(3 false)
            }
        } else {
            run!(1 ROW_VECTORS false false);
        }
    }
}

/// Steps in a round of a full micro-tile's loop. With 16 registers a step is so short that the
/// loop's own instructions would show.
pub(super) const fn steps_per_round(vectors: usize) -> usize {
    if vectors <= 2 { 8 } else { 4 }
}

/// NEON multiplies 64-bit words in general registers. That is too slow to wait for memory, and
/// leaves none for the addresses.
const fn can_prefetch<T: Lane, S: Simd>() -> bool {
    let is_scalar = !T::IS_FLOAT && size_of::<T>() == 8 && Vector::<T, S>::LANES == 2;
    !is_fallback::<S>() && !is_scalar
}

/// Masks cost little in AVX-512.
const fn has_costly_masks<T: Lane, S: Simd>() -> bool {
    has_fast_paths::<T, S>() && size_of::<T::Register<S>>() < 64
}

/// # Safety
///
/// As for [`MicroTiles::run`]. There must be `ROWS` rows or one fewer; the columns must need
/// `VECTORS` vectors (or with two rows, three of four), and fill one unless `MASKED`; and if
/// `PACKED`, they must fill all, and B's rows must follow one another.
#[inline(never)]
unsafe fn micro_kernel<
    T: Lane,
    S: Simd,
    const ROWS: usize,
    const VECTORS: usize,
    const MASKED: bool,
    const PACKED: bool,
>(
    simd: S,
    tiles: &MicroTiles<T>,
    queue: &mut PrefetchQueue,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            let height = tiles.height;
            let lanes = Vector::<T, S>::LANES;
            let width = if PACKED { VECTORS * lanes } else { tiles.width };
            let (_, _, a_col_stride) = tiles.a.raw();
            let k = tiles.a.cols();
            let b_row_stride = if PACKED {
                (VECTORS * lanes) as isize
            } else {
                tiles.b_row_stride
            };
            for down in 0..tiles.down {
                let row = tiles.row + down * height;
                let a_rows = tiles.rows_of_a::<ROWS>(row);
                for across in 0..tiles.across {
                    let col = tiles.col + across * width;
                    let b = tiles.b.wrapping_add(across * tiles.b_step);
                    let mut tile = MicroTile::<T, S, ROWS, VECTORS, MASKED>::new(
                        simd,
                        a_rows,
                        b,
                        b_row_stride,
                        width,
                    );
                    if tiles.prefetches_c {
                        tile.prefetch_c(tiles.outputs, row, col);
                    }
                    // SAFETY: the caller's promise.
                    unsafe {
                        // Unrolled rounds would prefetch nothing for a large A that is read crosswise.
                        let left = if const { has_wide_tiles::<T, S>() && VECTORS == 2 && !PACKED }
                            && a_col_stride != 1
                            && tiles.prefetches_c
                        {
                            tile.advance::<1>(k, a_col_stride, queue)
                        } else if const { PACKED && VECTORS <= 2 } {
                            tile.advance::<{ steps_per_round(2) }>(k, a_col_stride, queue)
                        } else if const {
                            PACKED
                                || has_fast_paths::<T, S>()
                                    && !has_tall_tiles::<T, S>()
                                    && VECTORS <= 2
                        } {
                            tile.advance::<4>(k, a_col_stride, queue)
                        } else {
                            tile.advance::<1>(k, a_col_stride, queue)
                        };
                        tile.finish(left, tiles, row, col);
                    }
                }
            }
        },
    );
}

pub(super) struct MicroTile<
    T: Lane,
    S: Simd,
    const ROWS: usize,
    const VECTORS: usize,
    const MASKED: bool,
> {
    simd: S,
    a_rows: [*const T; ROWS],
    /// Elements from the start of each.
    along: isize,
    b: *const T,
    b_row_stride: isize,
    /// Its columns.
    width: usize,
    /// The same, if `MASKED`.
    leading: Leading<T, S>,
    sums: [[Vector<T, S>; VECTORS]; ROWS],
}

impl<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize, const MASKED: bool>
    MicroTile<T, S, ROWS, VECTORS, MASKED>
{
    const LANES: usize = Vector::<T, S>::LANES;

    #[inline(always)]
    pub fn new(
        simd: S,
        a_rows: [*const T; ROWS],
        b: *const T,
        b_row_stride: isize,
        width: usize,
    ) -> Self {
        Self {
            simd,
            a_rows,
            along: 0,
            b,
            b_row_stride,
            width,
            leading: Leading::new(simd, if MASKED { width } else { Self::LANES }),
            sums: [[Vector::zero(simd); VECTORS]; ROWS],
        }
    }

    #[inline(always)]
    pub fn prefetch_c(&self, outputs: &[Output<T>], row: usize, col: usize) {
        for output in outputs {
            let mut line = output.at(row, col);
            for _ in 0..ROWS {
                // A row that starts within a cache line shares that with the tile before.
                let bytes = 0..VECTORS * Self::LANES * size_of::<T>();
                for byte in bytes.rev().step_by(CACHE_LINE) {
                    prefetch(line.wrapping_byte_add(byte));
                }
                line = line.wrapping_offset(output.row_stride);
            }
        }
    }

    /// Takes up to `k` steps, in rounds of `STEPS` that prefetch from the queue. Returns how many
    /// are left.
    ///
    /// More than a line in four steps of a full tile is more than main memory may deliver, and then
    /// the prefetches that wait for it hold up the tile's own loads.
    ///
    /// # Safety
    ///
    /// As for that many of [`step`](Self::step).
    #[inline(always)]
    unsafe fn advance<const STEPS: usize>(
        &mut self,
        k: usize,
        a_col_stride: isize,
        queue: &mut PrefetchQueue,
    ) -> usize {
        if const { !can_prefetch::<T, S>() } || k < 8 || STEPS > 1 && a_col_stride != 1 {
            return k;
        }
        let lines_per_round = STEPS.div_ceil(4);
        let mut rounds = k / STEPS;
        while rounds > 0 {
            let (mut ahead, now) = match queue.next(rounds * lines_per_round) {
                Some((run, lines)) => (run, lines.div_ceil(lines_per_round)),
                None if STEPS == 1 => return rounds,
                None => ((self.b.addr(), 0), rounds),
            };
            rounds -= now;
            for _ in 0..now {
                // SAFETY: the caller's promise.
                unsafe { self.round::<STEPS, false>(a_col_stride, &mut ahead) };
            }
        }
        k % STEPS
    }

    /// Takes `STEPS` steps, and prefetches from an address that then moves on by so many bytes.
    /// `CROWDED` tells that the loop does other work too.
    ///
    /// # Safety
    ///
    /// As for that many of [`step`](Self::step). With several, A must have contiguous rows.
    #[inline(always)]
    pub unsafe fn round<const STEPS: usize, const CROWDED: bool>(
        &mut self,
        a_col_stride: isize,
        (ahead, pace): &mut (usize, isize),
    ) {
        unrolled!(step < STEPS => {
            // SAFETY: the caller's promise.
            unsafe { self.step(step as isize) };
            // Or else the compiler hoists the next step's loads, and spills.
            if CROWDED {
                for i in 0..ROWS {
                    for j in 0..VECTORS {
                        self.sums[i][j] = self.sums[i][j].settled();
                    }
                }
            } else if const { VECTORS > 2 && STEPS > 1 } {
                compiler_fence(Ordering::SeqCst);
            }
            if step.is_multiple_of(4) {
                prefetch_to_l2(*ahead);
                *ahead = ahead.wrapping_add_signed(*pace);
            }
        });
        self.along += if STEPS > 1 {
            STEPS as isize
        } else {
            a_col_stride
        };
        if const { CROWDED || STEPS == 1 || VECTORS > 2 } {
            self.along = opaque(self.along);
        }
    }

    /// Takes the last steps, and updates the grid's outputs at this row and column.
    ///
    /// # Safety
    ///
    /// As for that many of [`step`](Self::step), and for [`store`](Self::store).
    #[inline(always)]
    pub unsafe fn finish(mut self, steps: usize, tiles: &MicroTiles<T>, row: usize, col: usize) {
        let (_, _, a_col_stride) = tiles.a.raw();
        // SAFETY: the caller's promise.
        unsafe {
            self.take_steps(steps, a_col_stride);
            for output in tiles.outputs {
                self.store(output, output.at(row, col), tiles.height);
            }
        }
    }

    /// Takes them one by one, and returns the sums.
    ///
    /// # Safety
    ///
    /// As for that many of [`step`](Self::step).
    #[inline(always)]
    pub unsafe fn take_steps(
        &mut self,
        steps: usize,
        a_col_stride: isize,
    ) -> &[[Vector<T, S>; VECTORS]; ROWS] {
        for _ in 0..steps {
            // SAFETY: the caller's promise.
            unsafe { self.step(0) };
            self.along = opaque(self.along + a_col_stride);
        }
        &self.sums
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
            row_of_b[j] = unsafe { self.read(self.b.add(self.column(j))) };
        }
        for i in 0..ROWS {
            // SAFETY: the caller's promise.
            let entry = unsafe { *self.a_rows[i].offset(self.along + further) };
            Vector::splat(self.simd, entry).mul_add_row(row_of_b, &mut self.sums[i]);
            if const { (ROWS + 1) * VECTORS + 1 >= S::REGISTER_COUNT } {
                // There is no register for the next entry of A to come early.
                for j in 0..VECTORS {
                    self.sums[i][j] = self.sums[i][j].settled();
                }
            }
        }
        self.b = self.b.wrapping_offset(self.b_row_stride);
    }

    /// # Safety
    ///
    /// The output must have these rows and the tile's columns from the corner.
    #[inline(always)]
    unsafe fn store(&self, output: &Output<T>, corner: *mut T, rows: usize) {
        let alpha = Vector::splat(self.simd, output.factors.alpha);
        macro_rules! each_row {
            ($beta:expr) => {{
                unrolled!(i < ROWS => if i + 1 < ROWS || i < rows {
                    let line = corner.wrapping_offset(i as isize * output.row_stride);
                    // SAFETY: the caller's promise.
                    unsafe { self.store_row(self.sums[i], alpha, $beta, line) };
                });
            }};
        }
        match output.factors.beta {
            Some(beta) => each_row!(Some(Vector::splat(self.simd, beta))),
            None => each_row!(None),
        }
    }

    /// # Safety
    ///
    /// `line` must have the tile's columns.
    #[inline(always)]
    unsafe fn store_row(
        &self,
        mut sums: [Vector<T, S>; VECTORS],
        alpha: Vector<T, S>,
        beta: Option<Vector<T, S>>,
        line: *mut T,
    ) {
        // SAFETY: the caller's promise, and the mask keeps to the columns.
        unsafe {
            // Vectors may overlap, so all are read before any is written.
            for j in 0..VECTORS {
                sums[j] = match beta {
                    Some(beta) => {
                        sums[j].mul_add(alpha, beta * self.read(line.add(self.column(j))))
                    }
                    None => sums[j] * alpha,
                };
            }
            for j in 0..VECTORS {
                if MASKED {
                    sums[j].write_first(line, self.width, self.leading.mask);
                } else {
                    sums[j].write(line.add(self.column(j)));
                }
            }
        }
    }

    /// Where a vector of a row starts. The last of several ends with the row, and so needs no mask:
    /// the columns that it shares with the one before it are just computed twice.
    #[inline(always)]
    fn column(&self, vector: usize) -> usize {
        if vector > 0 && vector + 1 == VECTORS {
            self.width - Self::LANES
        } else if ROWS == 2 && vector == 2 {
            usize::min(2 * Self::LANES, self.width - Self::LANES)
        } else {
            vector * Self::LANES
        }
    }

    /// # Safety
    ///
    /// A whole vector must be readable, or if `MASKED` the tile's columns.
    #[inline(always)]
    unsafe fn read(&self, from: *const T) -> Vector<T, S> {
        // SAFETY: the caller's promise.
        unsafe {
            if MASKED {
                self.leading.read(from)
            } else {
                Vector::read(self.simd, from, None)
            }
        }
    }
}
