//! Block products with no further level: each goes through the caches a piece at a time.

use super::top::{BlockProduct, Region, TopLevel};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Kernel, Panels, Stores, Update};
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;

pub(super) fn run<T: Ring>(
    kernel: &dyn Kernel<T>,
    top: &TopLevel<T>,
    c: MatMut<T>,
    workspace: &mut Workspace<T>,
) {
    let (schedule, tuning) = (top.schedule, kernel.tuning());
    let (Shape { m: rows, n: cols, .. }, threads) = (schedule.block, schedule.team.size());
    // Threads with columns of their own pack no piece of B twice.
    let columns = cols.div_ceil(schedule.piece.n).next_multiple_of(threads);
    let share = cols.div_ceil(columns).next_multiple_of(tuning.panel).min(schedule.piece.n);
    let (height, width) = if share >= 2 * tuning.panel && cols.div_ceil(share) >= threads {
        (rows, share)
    } else {
        (rows.div_ceil(threads).next_multiple_of(tuning.strip), schedule.piece.n)
    };
    let regions = top.blocks(c).by_cols(width).flat_map(|region| region.by_rows(height));

    let lens = tuning.packings(schedule.piece).map(|packing| packing.len());
    let buffers = workspace.get(schedule.workspace).chunks_exact_mut(lens.iter().sum()).map(|buffer| {
        let (a, rest) = buffer.split_at_mut(lens[0]);
        let (b, c) = rest.split_at_mut(lens[1]);
        [a, b, c]
    });
    schedule.team.for_each_with(buffers, regions, |buffers, mut region| {
        top.for_each_product(|product| multiply(kernel, top, product, &mut region, buffers));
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
    let (rows, cols) = (region.rows, region.cols);
    let only_target = match product.targets {
        [target] if top.is_unscaled() => {
            Some(target).filter(|target| region.parts[target.block].view().has_contiguous_rows())
        }
        _ => None,
    };
    for inner in (0..inner_len).step_by(piece.k) {
        let depth = piece.k.min(inner_len - inner);
        let [_, packing, _] = tuning.packings(Shape { m: rows, k: depth, n: cols });
        let worth_packing =
            rows > 2 * tuning.strip && inner_len * top.schedule.block.n > tuning.unpacked_limit;
        let b = match product.right.in_place((inner, region.col), (depth, cols)) {
            Some(b) if !worth_packing => Panels::InPlace(b),
            _ => {
                kernel.pack(&product.right, (inner, region.col), b_buffer, packing, Stores::Cached);
                Panels::Packed(b_buffer, packing)
            }
        };
        for row in (0..rows).step_by(piece.m) {
            let height = piece.m.min(rows - row);
            let [a_packing, _, c_packing] = tuning.packings(Shape { m: height, k: depth, n: cols });
            let at = (region.row + row, inner);
            let a = product.left.in_place(at, (height, depth)).unwrap_or_else(|| {
                kernel.pack(&product.left, at, a_buffer, a_packing, Stores::Cached);
                a_packing.view(a_buffer).block(.., ..depth)
            });
            if let Some(target) = only_target {
                let c = region.parts[target.block].view_mut().clipped(row..row + height, 0..cols);
                kernel.multiply(a.block(..c.rows(), ..), b, c, target.update(inner), None);
            } else {
                kernel.multiply(
                    a,
                    b,
                    c_packing.view_mut(c_buffer).block(.., ..cols),
                    Update::OVERWRITE,
                    None,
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
