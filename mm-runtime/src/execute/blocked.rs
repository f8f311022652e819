//! Block products with no further level: the loops around the macro-kernel, over NC, KC and MC.

use std::iter::once;
use std::ops::Range;

use super::bands::{self, Band};
use super::top::{BlockProduct, Region, TopLevel};
use crate::element::ring::Ring;
use crate::kernel::{Packing, Panels, Prefetch, Target};
use crate::matrix::{Abc, Shape, Triangle, cuts};
use crate::tuning::Tuning;
use crate::{MatMut, MatRef, tuning};

pub(super) fn run<T: Ring>(top: &TopLevel<T>, c: MatMut<T>, mut workspace: &mut [T]) {
    let TopLevel { tuning, team, .. } = *top;
    let Shape { m, n, .. } = top.strategy.block;
    let nc = top.strategy.piece.n;
    // Threads with columns of their own pack no block of B twice.
    let mut panels = n.div_ceil(nc).next_multiple_of(team.size);
    if top.triangle.is_some() && team.size > 1 {
        // A thread that takes a tall panel must also find a short one.
        panels = panels.max(2 * team.size);
    }
    let share = n.div_ceil(panels).next_multiple_of(tuning.nr).min(nc);
    let (height, width) = if share >= 2 * tuning.nr && n.div_ceil(share) >= team.size {
        (m, share)
    } else {
        (m.div_ceil(team.size).next_multiple_of(tuning.mr), nc)
    };
    let panels = top.blocks(c).by_cols(width);
    let mut regions: Vec<_> = panels.flat_map(|panel| panel.by_rows(height)).collect();
    if top.triangle == Some(Triangle::Upper) {
        // The largest go first.
        regions.reverse();
    }

    let lens = Packing::of(top.strategy.piece, tuning).lens();
    let buffers = std::iter::repeat_with(|| lens.cut(&mut workspace));
    team.for_each_with(buffers, regions.into_iter(), |buffers, mut region| {
        top.for_each_product(&mut |product| multiply(top, product, &mut region, buffers));
    });
}

/// One product's share of a region of at most NC columns.
fn multiply<T: Ring>(
    top: &TopLevel<T>,
    product: &BlockProduct<T>,
    region: &mut Region<T>,
    buffers: &mut Abc<&mut [T]>,
) {
    let TopLevel { kernel, tuning, .. } = *top;
    let block = top.strategy.block;
    let Shape { m: mc, k: kc, .. } = top.strategy.piece;
    let m = region.rows.len();
    let n = region.cols.len();

    let is_contiguous = |&(block, _): &(usize, _)| region.parts[block].has_contiguous_rows();
    let is_c_by_rows = product.c.iter().all(is_contiguous);
    // The rows that have entries to update.
    let within = |row: usize| row.saturating_sub(region.rows.start).min(m);
    let needed = match top.triangle {
        None => 0..m,
        Some(Triangle::Lower) => within(region.cols.start)..m,
        Some(Triangle::Upper) => 0..within(region.cols.end),
    };
    let updates_c = top.scales.c.is_none() && product.c.len() <= tuning.max_targets && is_c_by_rows;
    let prefers_packed_b = repays_packing_b(m, block, tuning);
    let prefetches = tuning.prefetches && top.strategy.core.footprint() > tuning.l2_elements;
    // A transposition needs taller bands than prefetching would like, and so does a large B. Two
    // short bands could leave the second a ragged micro-tile.
    let short = (mc / tuning::PREFETCHED_BANDS).max(2 * tuning.mr);
    let is_by_rows = product.a().matrix.has_contiguous_rows() && is_c_by_rows;
    let height = if prefetches && is_by_rows && kc * n <= tuning.b_block && m > 4 * tuning.mr {
        short.next_multiple_of(tuning.mr).min(mc)
    } else {
        mc
    };
    let is_narrow = tuning.reads_a_crosswise(Shape { n, ..block }.sides());

    let mut later = Vec::new();
    for terms in cuts(block.k, kc) {
        let k = terms.len();
        let source = product.b().at(terms.start, region.cols.start);
        let b = match source.in_place((k, n)) {
            Some(b) if !prefers_packed_b => Panels::InPlace(b),
            // A little wider than one panel, it would leave a vector to a micro-tile of its own.
            _ if tuning.takes_any_layout && n <= tuning.nr + tuning.lanes => {
                let packing = Packing::row_major(Shape { m, k, n }, tuning).b;
                kernel.pack(&source, buffers.b, packing);
                Panels::InPlace(packing.view(buffers.b, n))
            }
            _ => {
                let packing = Packing::of(Shape { m, k, n }, tuning).b;
                kernel.pack(&source, buffers.b, packing);
                Panels::Packed(buffers.b, packing)
            }
        };
        for first in needed.clone().step_by(height) {
            let rows = first..needed.end.min(first + height);
            let packings = Packing::of(Shape::new(rows.len(), k, n), tuning);
            let source = product.a().at(region.rows.start + rows.start, terms.start);
            let size = (rows.len(), k);
            let crosswise = || source.plain(size).filter(|a| is_narrow && a.size() == size);
            let a = source.in_place(size).or_else(crosswise).unwrap_or_else(|| {
                kernel.pack(&source, buffers.a, packings.a);
                packings.a.view(buffers.a, k)
            });
            if prefetches {
                let band = rows.start..rows.start + height;
                list_later(top, product, region, band, &needed, &terms, &mut later);
            }
            let corner = (region.rows.start + first, region.cols.start);
            if updates_c || top.triangle.is_some() {
                let mut targets = region.targets(product, rows, terms.start);
                update(top, a, b, &mut targets, corner, &later);
            } else {
                let sums = Target::overwrite(packings.c.view_mut(buffers.c, n));
                update(top, a, b, &mut [sums], corner, &later);
                let start = Shape::new(rows.start, terms.start, 0);
                top.unpack(product, &[packings.c.view(buffers.c, n)], start, region);
            }
        }
    }
}

/// Updates targets that start at this row and column of C.
fn update<T: Ring>(
    top: &TopLevel<T>,
    a: MatRef<T>,
    b: Panels<T>,
    targets: &mut [Target<T>],
    (row, col): (usize, usize),
    later: &[Prefetch],
) {
    let TopLevel { kernel, tuning, .. } = *top;
    let multiply = |a, b, targets: &mut [Target<T>], corner, later: &[Prefetch]| {
        if let Some(triangle) = top.triangle {
            kernel.multiply_triangle(a, b, targets[0].reborrow(), triangle, corner, later);
        } else {
            kernel.multiply(a, b, targets, later);
        }
    };
    let exceeds_l2 = |b: Packing| b.len().max(a.rows() * a.cols()) > tuning.b_block;
    let packed = match b {
        Panels::Packed(b, packing) if tuning.has_slow_l3 && exceeds_l2(packing) => (b, packing),
        _ => return multiply(a, b, targets, (row, col), later),
    };
    for band in bands::of(a, packed, Default::default(), tuning) {
        let of_c = targets.iter().map(|target| band.next_of(target.c.view()));
        let later: Vec<_> = once(band.next_a).chain(of_c).chain(band.later).collect();
        let Band { rows, cols, .. } = band;
        let parts = targets.iter_mut().map(|Target { c, update }| {
            Target::new(c.view_mut().clipped(rows.clone(), cols.clone()), *update)
        });
        let mut parts: Vec<_> = parts.collect();
        let corner = (row + rows.start, col + cols.start);
        multiply(
            a.band(rows),
            b.skip_columns(cols.start),
            &mut parts,
            corner,
            &later,
        );
    }
}

/// Whether this many rows of A repay packing a B that could be read in place.
fn repays_packing_b(rows: usize, Shape { k, n, .. }: Shape, tuning: &Tuning) -> bool {
    let is_large = k * n > tuning.max_unpacked_b;
    let panels = if is_large && n > tuning::NARROW_PANELS * tuning.nr {
        tuning::PANELS_TO_PACK_LARGE_B
    } else if !tuning.prefetches {
        return false;
    } else if is_large && tuning.aligns_b && n > tuning.nr + tuning.lanes {
        tuning::PANELS_TO_PACK_NARROW_B
    } else {
        tuning::PANELS_TO_PACK_SMALL_B
    };
    k > 1 && rows > panels * tuning.mr
}

/// What to prefetch while the band with these rows and terms is multiplied.
fn list_later<T: Ring>(
    top: &TopLevel<T>,
    product: &BlockProduct<T>,
    region: &Region<T>,
    rows: Range<usize>,
    all_rows: &Range<usize>,
    terms: &Range<usize>,
    later: &mut Vec<Prefetch>,
) {
    let m = region.rows.len();
    let k = terms.len();
    later.clear();
    if top.strategy.block.m < top.tuning.kc / 2 && terms.end < top.strategy.block.k {
        // A and C stay in the cache, so each band prefetches its share of the next block of B.
        let share = k * rows.start / m..k * rows.end.min(m) / m;
        let next = product.b().at(terms.end + share.start, region.cols.start);
        let of_b = next.parts((share.len(), region.cols.len()));
        later.extend(of_b.map(Prefetch::of));
    }
    let (row, term) = if rows.end < all_rows.end {
        (rows.end, terms.start)
    } else {
        (all_rows.start, terms.end)
    };
    let next = product.a().at(region.rows.start + row, term);
    let of_a = next.parts((rows.len(), k));
    let band_of = |&(block, _): &(usize, _)| region.parts[block].view().band(row..row + rows.len());
    let of_c = product.c.iter().map(band_of);
    later.extend(of_a.chain(of_c).map(Prefetch::of));
}
