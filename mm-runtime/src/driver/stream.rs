//! Block products with no further level: each goes through the caches a piece at a time.

use std::ops::Range;

use super::top::{BlockProduct, Region, TopLevel};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Kernel, Panels, Stores, Target, Tuning, Upcoming, Update};
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;

pub(super) fn run<T: Ring>(
    kernel: &dyn Kernel<T>,
    top: &TopLevel<T>,
    c: MatMut<T>,
    workspace: &mut Workspace<T>,
) {
    let (schedule, tuning) = (top.schedule, kernel.tuning());
    let (
        Shape {
            m: rows, n: cols, ..
        },
        threads,
    ) = (schedule.block, schedule.team.size());
    // Threads with columns of their own pack no piece of B twice.
    let columns = cols.div_ceil(schedule.piece.n).next_multiple_of(threads);
    let share = cols
        .div_ceil(columns)
        .next_multiple_of(tuning.panel)
        .min(schedule.piece.n);
    let (height, width) = if share >= 2 * tuning.panel && cols.div_ceil(share) >= threads {
        (rows, share)
    } else {
        (
            rows.div_ceil(threads).next_multiple_of(tuning.strip),
            schedule.piece.n,
        )
    };
    let regions = top
        .blocks(c)
        .by_cols(width)
        .flat_map(|region| region.by_rows(height));

    let lens = tuning.packings(schedule.piece).map(|packing| packing.len());
    let buffers = workspace
        .get(schedule.workspace)
        .chunks_exact_mut(lens.iter().sum())
        .map(|buffer| {
            let (a, rest) = buffer.split_at_mut(lens[0]);
            let (b, c) = rest.split_at_mut(lens[1]);
            [a, b, c]
        });
    schedule
        .team
        .for_each_with(buffers, regions, |buffers, mut region| {
            top.for_each_product(&mut |product| {
                multiply(kernel, top, product, &mut region, buffers)
            });
        });
}

/// One product's share of a region that is no wider than a piece.
fn multiply<T: Ring>(
    kernel: &dyn Kernel<T>,
    top: &TopLevel<T>,
    product: &BlockProduct<T>,
    region: &mut Region<T>,
    [a_buffer, b_buffer, c_buffer]: &mut [&mut [T]; 3],
) {
    let (tuning, piece, inner_len) = (kernel.tuning(), top.schedule.piece, top.schedule.block.k);
    let (rows, cols, left) = (region.rows, region.cols, &product.left);
    let is_direct = top.is_unscaled()
        && product.targets.len() <= tuning.most_targets
        && product
            .targets
            .iter()
            .all(|target| region.parts[target.block].view().has_contiguous_rows());
    let fetches = tuning.fetches && top.schedule.core.total_entries() > tuning.near as f64;
    // Each band fetches the next while it is multiplied, and both must stay in the cache. A transposition needs
    // taller ones, and so does a B that is not resident.
    let is_short =
        fetches && left.matrix.has_contiguous_rows() && piece.k * cols <= tuning.resident;
    let height = if is_short {
        (piece.m / 4).max(2 * tuning.strip)
    } else {
        piece.m
    };
    let height = height.next_multiple_of(tuning.strip).min(piece.m);
    let mut upcoming = Vec::new();
    for inner in (0..inner_len).step_by(piece.k) {
        let depth = piece.k.min(inner_len - inner);
        let [_, packing, _] = tuning.packings(Shape {
            m: rows,
            k: depth,
            n: cols,
        });
        let is_large = inner_len * top.schedule.block.n > tuning.unpacked_limit;
        let worth_packing = if is_large {
            rows > 2 * tuning.strip
        } else {
            tuning.fetches && rows > 32 * tuning.strip
        };
        let b = match product.right.in_place((inner, region.col), (depth, cols)) {
            Some(b) if !worth_packing => Panels::InPlace(b),
            _ => {
                kernel.pack(
                    &product.right,
                    (inner, region.col),
                    b_buffer,
                    packing,
                    Stores::Cached,
                );
                Panels::Packed(b_buffer, packing)
            }
        };
        for row in (0..rows).step_by(height) {
            let (at, size) = ((region.row + row, inner), (height.min(rows - row), depth));
            let [a_packing, _, c_packing] = tuning.packings(Shape {
                m: size.0,
                k: depth,
                n: cols,
            });
            let a = left.in_place(at, size).unwrap_or_else(|| {
                kernel.pack(left, at, a_buffer, a_packing, Stores::Cached);
                a_packing.view(a_buffer).block(.., ..depth)
            });

            upcoming.clear();
            if fetches {
                list_upcoming(
                    tuning,
                    top,
                    product,
                    region,
                    [row..row + height, inner..inner + depth],
                    &mut upcoming,
                );
            }

            if is_direct {
                let mut targets = region.targets(product.targets, row..row + height, inner);
                kernel.multiply(a, b, &mut targets, &upcoming);
            } else {
                let c = c_packing.view_mut(c_buffer).block(.., ..cols);
                kernel.multiply(
                    a,
                    b,
                    &mut [Target {
                        c,
                        update: Update::OVERWRITE,
                    }],
                    &upcoming,
                );
                top.distribute(
                    kernel,
                    product,
                    c_packing.view(c_buffer).block(.., ..cols),
                    [row, inner, 0],
                    region,
                );
            }
        }
    }
}

/// What to fetch while the band with these rows and terms is multiplied.
fn list_upcoming<T: Ring>(
    tuning: &Tuning,
    top: &TopLevel<T>,
    BlockProduct {
        left,
        right,
        targets,
    }: &BlockProduct<T>,
    region: &Region<T>,
    [rows, inner]: [Range<usize>; 2],
    list: &mut Vec<Upcoming>,
) {
    let (height, depth, block) = (rows.len(), inner.len(), top.schedule.block);
    if tuning.has_few_rows(block) && inner.end < block.k {
        // A and C stay in the cache, so each band fetches its share of the next piece of B.
        let [first, last] =
            [rows.start, rows.end.min(region.rows)].map(|row| depth * row / region.rows);
        let (at, size) = ((inner.end + first, region.col), (last - first, region.cols));
        list.extend(right.parts(at, size).map(Upcoming::of_view));
    }
    let (row, inner) = if rows.end < region.rows {
        (rows.end, inner.start)
    } else {
        (0, inner.end)
    };
    let results = targets.iter().map(|target| {
        region.parts[target.block]
            .view()
            .clipped(row..row + height, 0..region.cols)
    });
    list.extend(
        left.parts((region.row + row, inner), (height, depth))
            .chain(results)
            .map(Upcoming::of_view),
    );
}
