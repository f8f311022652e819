//! The upper levels of a compact scheme: each block product is a job of its own, one level
//! shallower.
//!
//! Only one product's factors exist at a time, so the memory does not depend on the rank.

use super::Job;
use super::top::TopLevel;
use crate::element::ring::Ring;
use crate::kernel::{Packing, Source};
use crate::matrix::{Shape, Size};
use crate::tuning::INTERPRETED_BAND_ROWS as BAND_ROWS;
use crate::{MatMut, MatRef};

pub(super) fn run<T: Ring>(top: &TopLevel<T>, c: MatMut<T>, mut workspace: &mut [T]) {
    let strategy = top.strategy;
    let inner = top.driver.planner(strategy.shape).inner(strategy);
    let sizes = strategy.block.sizes();
    let packings = Packing::row_major(strategy.block, top.tuning);
    let buffers = packings.lens().cut(&mut workspace);
    let mut whole = top.blocks(c);
    top.for_each_product(&mut |product| {
        let a = factor(top, &product.a(), sizes.a, buffers.a, packings.a);
        let b = factor(top, &product.b(), sizes.b, buffers.b, packings.b);
        let c = packings.c.view_mut(buffers.c, strategy.block.n);
        let job = Job::product(a, b, c);
        top.driver.run_core(&inner, top.level, None, job, workspace);
        let result = packings.c.view(buffers.c, strategy.block.n);
        let bands = whole.reborrow().by_rows(BAND_ROWS);
        top.team.for_each(bands, |mut band| {
            let part = result.band(band.rows.clone());
            top.unpack(product, &[part], Shape::ZERO, &mut band);
        });
    });
}

/// A sum of blocks, which is formed in the buffer unless it is just one of them.
fn factor<'a, T: Ring>(
    top: &TopLevel<T>,
    source: &Source<'a, T>,
    size: Size,
    buffer: &'a mut [T],
    packing: Packing,
) -> MatRef<'a, T> {
    if let Some(block) = source.in_place(size) {
        return block;
    }
    let bands = buffer.chunks_mut(BAND_ROWS * packing.cols).enumerate();
    top.team.for_each(bands, |(index, band)| {
        let source = source.at(index * BAND_ROWS, 0);
        let packing = Packing::single(band.len() / packing.cols, packing.cols);
        top.kernel.pack(&source, band, packing);
    });
    packing.view(buffer, size.1)
}
