//! The macro-kernel: a classical product as micro-tiles of MR x NR, and smaller ones at the edges.
//!
//! The micro-kernel reads A where it lies, an element at a time. A micro-panel of A stays in L1
//! while the micro-panels of a block of B pass over it.

#![allow(unsafe_code)]

use std::ops::Range;

use pulp::Simd;

use super::micro_kernel::{has_tall_tiles, has_wide_tiles};
use super::{Algebra, Lane, Plain, Vector, has_fast_paths, is_fallback, nr_vectors, overlap};
use crate::MatRef;
use crate::kernel::grid::{MicroTiles, Output};
use crate::kernel::prefetch::PrefetchQueue;
use crate::kernel::{Backlog, Panels, Prefetch, Target};
use crate::tuning::{MAX_TARGETS, MIN_TERMS_TO_PREFETCH_C, MR, ROW_VECTORS};

/// As [`Kernel::multiply`](crate::kernel::Kernel::multiply), with `b_block` elements of `b` at a
/// time.
///
/// # Panics
///
/// Unless `b` and the targets have contiguous rows, and the product covers each target.
#[inline]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &MatRef<T>,
    b: &Panels<T>,
    targets: &mut [Target<T>],
    b_block: usize,
    later: &[Prefetch],
) {
    let nr = Operands::<T, S>::NR;
    let operands = Operands::new(simd, a, b, b_block);
    let queue = &mut PrefetchQueue::new(later);
    let mut shared = 0;
    if let [first, _, ..] = targets
        && let rows = first.c.rows()
        && let mut outputs = [operands.output(first); MAX_TARGETS]
        && targets.len() <= MAX_TARGETS
        && targets.iter().all(|target| target.c.rows() == rows)
    {
        for (output, target) in outputs.iter_mut().zip(&mut *targets) {
            *output = operands.output(target);
        }
        // Where padding makes their widths differ, each takes the last columns on its own.
        let widths = targets.iter().map(|target| target.c.cols());
        shared = widths.clone().min().unwrap_or(0);
        if Some(shared) != widths.max() {
            shared -= shared % nr;
        }
        // SAFETY: every target has these rows and columns.
        unsafe { operands.update(&outputs[..targets.len()], rows, 0..shared, queue, &mut ()) };
    }
    for target in targets.iter_mut().filter(|target| target.c.cols() > shared) {
        let output = operands.output(target);
        let cols = shared..target.c.cols();
        // SAFETY: the target has these rows and columns, and `shared` is a multiple of NR.
        unsafe { operands.update(&[output], target.c.rows(), cols, queue, &mut ()) };
    }
}

/// As [`Kernel::multiply_overlapped`](crate::kernel::Kernel::multiply_overlapped). It panics as
/// [`multiply`] does.
pub(super) fn multiply_overlapped<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: Panels<T>,
    mut target: Target<T>,
    b_block: usize,
    later: &[Prefetch],
    backlog: &mut dyn Backlog<T>,
) {
    let operands = Operands::new(simd, &a, &b, b_block);
    let output = operands.output(&mut target);
    let (rows, cols) = target.c.view().size();
    let queue = &mut PrefetchQueue::new(later);
    // SAFETY: the target has these rows and columns.
    unsafe { operands.update(&[output], rows, 0..cols, queue, backlog) };
}

struct Operands<'a, T, S> {
    simd: S,
    a: &'a MatRef<'a, T>,
    b: &'a Panels<'a, T>,
    b_block: usize,
}

impl<'a, T: Lane, S: Simd> Operands<'a, T, S> {
    const LANES: usize = Vector::<T, S>::LANES;
    const NR: usize = nr_vectors::<S>() * Self::LANES;

    #[inline(always)]
    fn new(simd: S, a: &'a MatRef<'a, T>, b: &'a Panels<'a, T>, b_block: usize) -> Self {
        assert!(match b {
            Panels::InPlace(b) => b.rows() == a.cols() && b.has_contiguous_rows(),
            Panels::Packed(b, packing) =>
                packing.rows == a.cols()
                    && packing.panel_cols == Self::NR
                    && b.len() >= packing.len(),
        });
        Self {
            simd,
            a,
            b,
            b_block,
        }
    }

    #[inline(always)]
    fn output(&self, Target { c, update }: &mut Target<T>) -> Output<T> {
        let cols = match self.b {
            Panels::InPlace(b) => b.cols(),
            Panels::Packed(_, packing) => packing.cols,
        };
        assert!(c.rows() <= self.a.rows() && c.cols() <= cols && c.has_contiguous_rows());
        let (origin, row_stride) = c.raw_mut();
        Output {
            origin,
            row_stride,
            factors: Plain.factors(*update),
        }
    }

    /// # Safety
    ///
    /// The outputs must come from live targets that have these rows and columns. If B is
    /// packed, those must start at a multiple of NR.
    #[inline(always)]
    unsafe fn update(
        &self,
        outputs: &[Output<T>],
        rows: usize,
        cols: Range<usize>,
        queue: &mut PrefetchQueue,
        backlog: &mut (impl Backlog<T> + ?Sized),
    ) {
        let entries = self.a.cols() * cols.len();
        let mut block_cols = cols.len();
        if entries > self.b_block {
            block_cols = block_cols.div_ceil(entries.div_ceil(self.b_block));
        }
        // A direct product finds C in the cache.
        let is_large = matches!(self.b, Panels::Packed(..)) || !queue.rest.is_empty();
        let prefetches_c = is_large && self.a.cols() >= MIN_TERMS_TO_PREFETCH_C;
        let mut col = cols.start;
        while col < cols.end {
            let left = cols.end - col;
            let widest = match self.b {
                Panels::InPlace(_) => Self::widest(rows, left),
                Panels::Packed(..) => Self::NR,
            };
            let (width, across) = if left <= widest {
                (left, 1)
            } else {
                let mut across = Self::count(left.min(block_cols + widest - 1), widest);
                // A last vector on its own would be slow, so the last tile is chosen anew.
                let rest = left - across * widest;
                let is_free = has_fast_paths::<T, S>() && matches!(self.b, Panels::InPlace(_));
                across -= usize::from(is_free && across > 1 && (1..=Self::LANES).contains(&rest));
                (widest, across)
            };
            let (b, b_row_stride, b_step) = match self.b {
                Panels::InPlace(b) => (b.raw().0.wrapping_add(col), b.raw().1, width),
                Panels::Packed(b, packing) => {
                    let start = b.as_ptr().wrapping_add(packing.offset(col, 0));
                    let stride = Self::NR.min(packing.cols - col);
                    (start, stride as isize, Self::NR * packing.rows)
                }
            };
            let mut tiles = MicroTiles {
                a: self.a,
                b,
                b_row_stride,
                b_step,
                outputs,
                prefetches_c,
                row: 0,
                col,
                height: 0,
                width,
                down: 0,
                across,
            };
            while tiles.row < rows {
                (tiles.height, tiles.down) = Self::heights(rows - tiles.row, width);
                // SAFETY: the tiles lie within the outputs, and `output` saw that A and B cover
                // those.
                unsafe {
                    if !overlap::run::<T, S>(&mut tiles, queue, backlog) {
                        tiles.run(self.simd, queue);
                    }
                }
                tiles.row += tiles.height * tiles.down;
            }
            col += width * across;
        }
    }

    /// The most columns in the next micro-tiles, if B has no panels to keep to. Few rows need more
    /// sums to keep the multipliers busy, and one vector on its own would be too few.
    #[inline(always)]
    fn widest(rows: usize, cols: usize) -> usize {
        let vectors = match rows {
            1 if !is_fallback::<S>() && cols >= ROW_VECTORS * Self::LANES => ROW_VECTORS,
            _ if has_tall_tiles::<T, S>() && cols.div_ceil(Self::LANES) == 5 => 3,
            _ if !has_wide_tiles::<T, S>() => nr_vectors::<S>(),
            1 | 2 => 4,
            3 | 4 | 7 | 8 if cols.div_ceil(Self::LANES) != 4 => 3,
            7.. if cols <= 3 * Self::LANES => 3,
            _ => 2,
        };
        vectors * Self::LANES
    }

    /// How many tiles of one of those widths fit. A division would show in small products.
    #[inline(always)]
    fn count(cols: usize, width: usize) -> usize {
        if width.is_power_of_two() {
            cols >> width.trailing_zeros()
        } else {
            cols / (3 * Self::LANES)
        }
    }

    /// The height of the next micro-tiles, and how many have it. Two of four rows run nearer to the
    /// peak than one of six and one of two.
    #[inline(always)]
    fn heights(rows: usize, width: usize) -> (usize, usize) {
        let has_fours = has_fast_paths::<T, S>();
        let has_eights = has_tall_tiles::<T, S>() && width <= 2 * Self::LANES;
        match rows {
            2.. if is_fallback::<S>() && width < Self::NR => (2, rows / 2),
            5.. if has_wide_tiles::<T, S>() && width > Self::NR => (4, rows / 4),
            7 | 8 if has_eights => (rows, 1),
            13.. if has_eights => (8, rows / 8 - usize::from(matches!(rows % 8, 1..=4))),
            7 | 8 if has_fours => (4, rows / 4),
            3 | 4 if !has_fours => (2, rows / 2),
            ..=MR => (rows, 1),
            _ if has_fours && matches!(rows % MR, 1 | 2) => (MR, rows / MR - 1),
            _ => (MR, rows / MR),
        }
    }
}
