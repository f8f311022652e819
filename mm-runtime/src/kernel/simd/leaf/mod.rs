//! The classical product, cut into register tiles of six rows by one panel, and smaller ones at the edges.
//!
//! A is read where it lies, an element at a time, so only B is ever packed. A strip of A stays in
//! the first-level cache while the panels of B stream past it.

#![allow(unsafe_code)]

mod tile;

use std::ops::Range;

use pulp::Simd;

use super::algebra::Algebra;
use super::vector::Vector;
use super::{Lane, Plain, has_special_cases, panel_vectors};
use crate::MatRef;
use crate::kernel::upcoming::Fetcher;
use crate::kernel::{Panels, Target, Upcoming};
use tile::{Output, ROW_VECTORS, Tiles, has_tall_tiles};

/// Rows in a full register tile.
pub(super) const STRIP: usize = 6;
pub(super) const MOST_TARGETS: usize = 4;

/// As [`Kernel::multiply`](crate::kernel::Kernel::multiply), going through `cached` elements of `b` at a time.
///
/// # Panics
///
/// Unless `b` and the targets have contiguous rows, and the product covers each target.
#[inline]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: Panels<T>,
    targets: &mut [Target<T>],
    cached: usize,
    upcoming: &[Upcoming],
) {
    let (operands, fetcher) = (
        Operands::new(simd, &a, &b, cached),
        &mut Fetcher::new(upcoming),
    );
    let mut shared = 0;
    if let [first, _, ..] = targets
        && let (rows, output) = (first.c.rows(), operands.output(first))
        && targets.len() <= MOST_TARGETS
        && targets.iter().all(|target| target.c.rows() == rows)
    {
        let mut outputs = [output; MOST_TARGETS];
        outputs
            .iter_mut()
            .zip(&mut *targets)
            .for_each(|(output, target)| *output = operands.output(target));
        // Where padding makes their widths differ, each takes the last columns on its own.
        let widths = targets.iter().map(|target| target.c.cols());
        let (least, most) = (widths.clone().min().unwrap_or(0), widths.max().unwrap_or(0));
        shared = if least == most {
            least
        } else {
            least - least % Operands::<T, S>::PANEL
        };
        // SAFETY: every target has these rows and columns.
        unsafe { operands.update(&outputs[..targets.len()], rows, 0..shared, fetcher) };
    }
    for target in targets.iter_mut().filter(|target| target.c.cols() > shared) {
        let (rows, cols) = (target.c.rows(), target.c.cols());
        // SAFETY: the target has these rows and columns, and `shared` is a multiple of the panel.
        unsafe { operands.update(&[operands.output(target)], rows, shared..cols, fetcher) };
    }
}

struct Operands<'a, T, S> {
    simd: S,
    a: &'a MatRef<'a, T>,
    b: &'a Panels<'a, T>,
    cached: usize,
}

impl<'a, T: Lane, S: Simd> Operands<'a, T, S> {
    const PANEL: usize = panel_vectors::<S>() * Vector::<T, S>::LANES;

    #[inline(always)]
    fn new(simd: S, a: &'a MatRef<'a, T>, b: &'a Panels<'a, T>, cached: usize) -> Self {
        assert!(match b {
            Panels::InPlace(b) => b.rows() == a.cols() && b.has_contiguous_rows(),
            Panels::Packed(b, packing) =>
                packing.rows == a.cols() && packing.panel == Self::PANEL && b.len() >= packing.len(),
        });
        Self { simd, a, b, cached }
    }

    #[inline(always)]
    fn output(&self, Target { c, update }: &mut Target<T>) -> Output<T> {
        let cols = match self.b {
            Panels::InPlace(b) => b.cols(),
            Panels::Packed(_, packing) => packing.cols,
        };
        assert!(c.rows() <= self.a.rows() && c.cols() <= cols && c.view().has_contiguous_rows());
        let (origin, row_stride) = c.raw_mut();
        Output {
            origin,
            row_stride,
            update: Plain.scalars(*update),
        }
    }

    /// # Safety
    ///
    /// The outputs must come from live targets that have these rows and columns, which must start at a panel.
    #[inline(always)]
    unsafe fn update(
        &self,
        outputs: &[Output<T>],
        rows: usize,
        cols: Range<usize>,
        fetcher: &mut Fetcher,
    ) {
        let entries = self.a.cols() * cols.len();
        let group = if entries <= self.cached {
            cols.len()
        } else {
            cols.len().div_ceil(entries.div_ceil(self.cached))
        };
        // A product that is too small to be planned finds C in the cache.
        let requests =
            self.a.cols() >= 32 && (matches!(self.b, Panels::Packed(..)) || fetcher.has_more());
        let (mut first, has_fours) = (cols.start, has_special_cases::<T, S>());
        while first < cols.end {
            let left = cols.end - first;
            let (width, count) = match self.b {
                _ if left < Self::PANEL => (left, 1),
                Panels::InPlace(_) if rows == 1 && left >= ROW_VECTORS * Vector::<T, S>::LANES => (
                    ROW_VECTORS * Vector::<T, S>::LANES,
                    left / (ROW_VECTORS * Vector::<T, S>::LANES),
                ),
                _ => (Self::PANEL, left.min(group + Self::PANEL - 1) / Self::PANEL),
            };
            let (b, b_row_stride, b_step) = match self.b {
                Panels::InPlace(b) => (b.raw().0.wrapping_add(first), b.raw().1, width),
                Panels::Packed(b, packing) => {
                    let stride = Self::PANEL.min(packing.cols - first);
                    (
                        b.as_ptr().wrapping_add(packing.offset(first, 0)),
                        stride as isize,
                        Self::PANEL * packing.rows,
                    )
                }
            };
            let (mut tiles, mut row) = (
                Tiles {
                    a: self.a,
                    b,
                    b_row_stride,
                    b_step,
                    outputs,
                    requests,
                    corner: (0, first),
                    size: (0, width),
                    counts: (0, count),
                },
                0,
            );
            let is_tall = has_tall_tiles::<T, S>() && width <= 2 * Vector::<T, S>::LANES;
            while row < rows {
                // Two strips of four run nearer to the peak than one of six and one of two.
                let (height, strips) = match rows - row {
                    left @ (7 | 8) if is_tall => (left, 1),
                    left @ 13.. if is_tall => {
                        (8, left / 8 - usize::from(matches!(left % 8, 1..=4)))
                    }
                    8 if has_fours => (4, 2),
                    7 if has_fours => (4, 1),
                    left @ (3 | 4) if !has_fours => (2, left / 2),
                    left @ ..=STRIP => (left, 1),
                    left => (
                        STRIP,
                        left / STRIP - usize::from(has_fours && matches!(left % STRIP, 1 | 2)),
                    ),
                };
                (tiles.corner.0, tiles.size.0, tiles.counts.0) = (row, height, strips);
                // SAFETY: the tiles lie within the outputs, and `output` has checked that A and B cover those.
                unsafe { tiles.run(self.simd, fetcher) };
                row += height * strips;
            }
            first += width * count;
        }
    }
}
