//! Products with a few columns or a few rows. The large operand is read once, along its rows.

use super::{Driver, Job};
use crate::kernel::{Packing, Panels, Source, Target};
use crate::matrix::{Shape, cuts};
use crate::select::Strategy;
use crate::{MatMut, Ring};

/// Equal parts of the workspace, which may be empty.
fn shares<T>(mut workspace: &mut [T], count: usize) -> impl Iterator<Item = &mut [T]> {
    let len = workspace.len() / count;
    std::iter::from_fn(move || workspace.split_off_mut(..len))
}

pub(super) fn few_columns<T: Ring>(
    driver: Driver<T>,
    strategy: &Strategy,
    job: Job<T>,
    workspace: &mut [T],
) {
    let Shape { m: mc, k: kc, n } = strategy.piece;
    let kernel = driver.kernel();
    let team = driver.team(strategy);
    let update = job.update();
    let Job { a, b, mut c, .. } = job;
    let buffers = shares(workspace, team.size);
    let bands = cuts(a.rows(), mc).map(|rows| (a.band(rows), c.take_rows(mc)));
    team.for_each_with(buffers, bands, |buffer, (a, mut c)| {
        for terms in cuts(a.cols(), kc) {
            let mut columns = b.t().columns(terms.clone());
            if !buffer.is_empty() {
                let transposed = Shape::new(n, terms.len(), 1);
                let packing = Packing::row_major(transposed, driver.tuning()).a;
                let source = Source::whole(columns, None);
                kernel.pack(&source, buffer, packing);
                columns = packing.view(buffer, terms.len());
            }
            let mut target = Target::new(c.view_mut(), update.at_term(terms.start));
            kernel.inner_products(a.columns(terms), columns, &mut target);
        }
    });
}

pub(super) fn few_rows<T: Ring>(
    driver: Driver<T>,
    strategy: &Strategy,
    job: Job<T>,
    workspace: &mut [T],
) {
    let Shape { m, k: kc, n: nc } = strategy.piece;
    let kernel = driver.kernel();
    let team = driver.team(strategy);
    let update = job.update();
    let Job { a, b, mut c, .. } = job;
    let buffers = shares(workspace, team.size);
    let panels = cuts(b.cols(), nc).map(|cols| (b.columns(cols), c.take_cols(nc)));
    team.for_each_with(buffers, panels, |buffer, (b, c)| {
        let sums = MatMut::from_row_major(&mut buffer[..m * b.cols()], m, b.cols());
        let mut sums = [Target::overwrite(sums)];
        for terms in cuts(a.cols(), kc) {
            sums[0].update = sums[0].update.at_term(terms.start);
            let b = Panels::InPlace(b.band(terms.clone()));
            kernel.multiply(a.columns(terms), b, &mut sums, &[]);
        }
        kernel.unpack(sums[0].c.view(), None, Target { c, update });
    });
}
