//! The upper levels of a compact scheme: each block product is a job of its own, one level shallower.
//!
//! Only one product's factors exist at a time, so the memory does not depend on the rank.

use super::top::TopLevel;
use super::{Depth, Job, Options, Run};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Packing, Source, Stores};
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;

/// Rows that a thread takes at once.
const BAND: usize = 64;

impl<T: Ring> Run<'_, T> {
    pub(super) fn nested(&mut self, top: &TopLevel<T>, c: MatMut<T>) {
        let (kernel, schedule) = (self.kernel, top.schedule);
        let (block @ Shape { m, k, n }, team) = (schedule.block, schedule.team);
        let held =
            Workspace::<T>::bytes(schedule.workspace) + Workspace::<T>::bytes(schedule.stacks);
        let (depth, cap) = (
            Depth::Levels(schedule.levels - 1),
            self.options.cap.saturating_sub(held),
        );
        let options = Options {
            depth,
            cap,
            peels: false,
            ..self.options
        };
        let inner_schedule = super::schedule(kernel, block, self.level.facts, options);
        let mut inner = Run {
            options,
            workspace: &mut Workspace::from_pool(kernel.pool()),
            ..*self
        };

        let (packings, mut rest) = (
            kernel.tuning().by_rows(block),
            self.workspace.get(schedule.workspace),
        );
        let [a, b, result] =
            packings.map(|packing| rest.split_off_mut(..packing.len()).expect("three blocks"));
        let form = |source: &Source<T>, buffer: &mut [T], packing: Packing| {
            team.for_each(
                buffer.chunks_mut(BAND * packing.cols).enumerate(),
                |(index, band)| {
                    let packing = Packing {
                        rows: band.len() / packing.cols,
                        ..packing
                    };
                    kernel.pack(source, (index * BAND, 0), band, packing, Stores::Cached);
                },
            );
        };
        let mut region = top.blocks(c);
        top.for_each_product(&mut |product| {
            let a = product.left.in_place((0, 0), (m, k)).unwrap_or_else(|| {
                form(&product.left, a, packings[0]);
                packings[0].view(a).block(.., ..k)
            });
            let b = product.right.in_place((0, 0), (k, n)).unwrap_or_else(|| {
                form(&product.right, b, packings[1]);
                packings[1].view(b).block(.., ..n)
            });
            inner.unguarded(
                Job::product(a, b, packings[2].view_mut(result).block(.., ..n)),
                None,
                &inner_schedule,
            );
            team.for_each(region.reborrow().by_rows(BAND), |mut band| {
                let tile = packings[2]
                    .view(result)
                    .clipped(band.row..band.row + BAND, 0..n);
                top.distribute(kernel, product, tile, [0; 3], &mut band);
            });
        });
    }
}
