//! One triangle of a classical product, as bands of rows that end at the diagonal.

use super::{Driver, Job};
use crate::element::ring::Ring;
use crate::kernel::{Kernel, Packing, Panels, Prefetch, Source, Target, Update};
use crate::matrix::{Abc, Shape, Triangle, cuts};
use crate::select::Method;
use crate::tuning::{self, Tuning};
use crate::{MatMut, MatRef};

/// The driver must be classical.
pub(super) fn run<T: Ring>(driver: Driver<T>, mut job: Job<T>, triangle: Triangle) {
    let shape @ Shape { k, n, .. } = job.shape();
    let update = job.update();
    if shape.is_empty() {
        return by_rows(driver, job, triangle);
    }
    if n <= driver.tuning().skinny_side {
        // The steps would spare next to nothing.
        let Some(mut workspace) = driver.pool.take(n * n) else {
            return by_rows(driver, job, triangle);
        };
        let mut whole = MatMut::from_row_major(workspace.slice(), n, n);
        driver.call(Job::product(job.a, job.b, whole.view_mut()));
        return driver
            .kernel()
            .unpack_triangle(whole.view(), job.target(), triangle, (0, 0));
    }
    let strategy = &driver.planner(shape).select();
    let workspace = driver.pool.take(strategy.workspace);
    let Some(mut workspace) = workspace.filter(|_| strategy.method == Method::Blocked) else {
        return by_rows(driver, job, triangle);
    };
    let mut workspace = workspace.slice();
    let tuning = driver.tuning();
    let team = driver.team(strategy);
    let Shape {
        m: mc,
        k: kc,
        n: nc,
    } = strategy.piece;
    // With two panels for each thread, one that takes a tall panel also takes a short one.
    let least = if team.size > 1 { 2 * team.size } else { 1 };
    let width = n
        .div_ceil(n.div_ceil(nc).max(least))
        .next_multiple_of(tuning.nr)
        .min(nc);
    let mut panels: Vec<_> = cuts(n, width)
        .map(|cols| (cols, job.c.take_cols(width)))
        .collect();
    if triangle == Triangle::Upper {
        panels.reverse();
    }
    let lens = Packing::of(strategy.piece, tuning).lens();
    let buffers = std::iter::repeat_with(|| lens.cut(&mut workspace));
    let kernel = driver.kernel();
    let Job { a, b, .. } = job;
    team.for_each_with(buffers, panels.into_iter(), |buffers, (cols, mut c)| {
        let Abc {
            a: of_a,
            b: of_b,
            c: sums,
        } = buffers;
        let all = match triangle {
            Triangle::Lower => cols.start..n,
            Triangle::Upper => 0..cols.end,
        };
        for terms in cuts(k, kc) {
            let packing = Packing::of(Shape::new(n, terms.len(), cols.len()), tuning).b;
            kernel.pack(
                &Source::whole(b, None).at(terms.start, cols.start),
                of_b,
                packing,
            );
            let a = a.columns(terms.clone());
            for first in all.clone().step_by(mc) {
                let rows = first..all.end.min(first + mc);
                let mut band = a.band(rows.clone());
                if !band.has_contiguous_rows() {
                    let packing =
                        Packing::row_major(Shape::new(rows.len(), terms.len(), 1), tuning).a;
                    kernel.pack(&Source::whole(band, None), of_a, packing);
                    band = packing.view(of_a, terms.len());
                }
                let next = rows.end..all.end.min(rows.end + mc);
                let later = [a, c.view()].map(|x| Prefetch::of(x.band(next.clone())));
                let step = Step {
                    kernel,
                    tuning,
                    a: band,
                    b: Panels::Packed(of_b, packing),
                    corner: (first, cols.start),
                    triangle,
                    update: update.at_term(terms.start),
                };
                step.run(c.view_mut().clipped(rows, 0..cols.len()), sums, &later);
            }
        }
    });
}

/// A band of A, times a packed block of B.
struct Step<'a, T> {
    kernel: &'a dyn Kernel<T>,
    tuning: &'a Tuning,
    a: MatRef<'a, T>,
    b: Panels<'a, T>,
    /// The row and column at which its part of C starts.
    corner: (usize, usize),
    triangle: Triangle,
    update: Update<'a, T>,
}

impl<T: Ring> Step<'_, T> {
    /// The whole panels of B that lie within the triangle update C directly. The others go through
    /// `sums`, a few rows at a time.
    fn run(&self, mut c: MatMut<T>, sums: &mut [T], later: &[Prefetch]) {
        let Self {
            kernel,
            a,
            triangle,
            update,
            ..
        } = *self;
        let (top, left) = self.corner;
        let nr = self.tuning.nr;
        let width = c.cols();
        let needed = |row| triangle.columns(top + row, left, width);
        let (direct, rest) = match triangle {
            _ if !c.has_contiguous_rows() => (0..0, 0..width),
            Triangle::Lower if needed(0).end == width => (0..width, 0..0),
            Triangle::Lower => (0..needed(0).end / nr * nr, needed(0).end / nr * nr..width),
            Triangle::Upper => {
                let first = needed(a.rows() - 1).start.next_multiple_of(nr).min(width);
                (first..width, 0..first)
            }
        };
        if !direct.is_empty() {
            let b = self.b.skip_columns(direct.start);
            let target = Target::new(c.view_mut().clipped(0..a.rows(), direct), update);
            kernel.multiply(a, b, &mut [target], later);
        }
        for rows in cuts(a.rows(), tuning::STAIR_PANELS * self.tuning.mr) {
            let start = rest.start.max(needed(rows.start).start / nr * nr);
            let cols = start..rest.end.min(needed(rows.end - 1).end);
            if cols.is_empty() {
                continue;
            }
            let sums = &mut sums[..rows.len() * cols.len()];
            let mut sums = MatMut::from_row_major(sums, rows.len(), cols.len());
            let target = Target::overwrite(sums.view_mut());
            kernel.multiply(
                a.band(rows.clone()),
                self.b.skip_columns(start),
                &mut [target],
                &[],
            );
            let corner = (top + rows.start, left + start);
            let target = Target::new(c.view_mut().clipped(rows, cols), update);
            kernel.unpack_triangle(sums.view(), target, triangle, corner);
        }
    }
}

/// Each row is a product of its own, which needs no workspace.
fn by_rows<T: Ring>(driver: Driver<T>, mut job: Job<T>, triangle: Triangle) {
    let n = job.c.rows();
    for row in 0..n {
        let cols = triangle.columns(row, 0, n);
        let len = Shape::new(1, usize::MAX, cols.len());
        driver.call(job.part(Shape::new(row, 0, cols.start), len));
    }
}
