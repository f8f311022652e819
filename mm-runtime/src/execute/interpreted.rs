//! The upper levels of a compact scheme: each block product is a job of its own, one level shallower.
//!
//! Only one product's factors exist at a time, so the memory does not depend on the rank.

use super::Job;
use super::top::TopLevel;
use crate::element::ring::Ring;
use crate::kernel::{Packing, Source, Stores};
use crate::matrix::{Shape, Size};
use crate::tuning::INTERPRETED_BAND_ROWS as BAND_ROWS;
use crate::{MatMut, MatRef, select};

pub(super) fn run<T: Ring>(top: &TopLevel<T>, c: MatMut<T>, mut workspace: &mut [T]) {
    let TopLevel {
        driver, strategy, ..
    } = *top;
    let inner = select::below(
        strategy,
        driver.scheme.info,
        driver.tuning(),
        driver.options,
    );
    let sizes = strategy.block.sizes();
    let packings = Packing::row_major(strategy.block, driver.tuning());
    let buffers = packings.map(Packing::len).cut(&mut workspace);
    let mut whole = top.blocks(c);
    top.for_each_product(&mut |product| {
        let a = factor(top, &product.a, sizes.a, buffers.a, packings.a);
        let b = factor(top, &product.b, sizes.b, buffers.b, packings.b);
        let c = packings.c.view_mut(buffers.c, strategy.block.n);
        driver.run_core(&inner, top.level, None, Job::product(a, b, c), workspace);
        let result = packings.c.view(buffers.c, strategy.block.n);
        top.team
            .for_each(whole.reborrow().by_rows(BAND_ROWS), |mut band| {
                top.unpack(
                    product,
                    result.band(band.rows.clone()),
                    Shape::ZERO,
                    &mut band,
                );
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
    if let Some(block) = source.in_place((0, 0), size) {
        return block;
    }
    let bands = (0..)
        .step_by(BAND_ROWS)
        .zip(buffer.chunks_mut(BAND_ROWS * packing.cols));
    top.team.for_each(bands, |(row, band)| {
        let packing = Packing::single(band.len() / packing.cols, packing.cols);
        top.driver
            .kernel()
            .pack(source, (row, 0), band, packing, Stores::Cached);
    });
    packing.view(buffer, size.1)
}
