//! A matrix times its own transpose. One triangle is computed, and copied to the other.
//!
//! The triangle is halved for as long as the block beside the diagonal is large enough for a
//! scheme. What remains along the diagonal is classical ([`staircase`]).

use super::{Driver, Job, Report, staircase};
use crate::element::ring::Ring;
use crate::kernel::{Beta, Kernel, Target};
use crate::machine::team::Team;
use crate::matrix::{Shape, Triangle, cuts};
use crate::select::{Options, Strategy};
use crate::{MatMut, MatRef, tuning};

impl<T: Ring> Job<'_, T> {
    /// Whether B is a view of A's transpose, and what is kept of C is symmetric. Then so is the
    /// result, if the elements commute.
    pub fn is_symmetric(&self, options: Options, are_same: impl Fn(&T, &T) -> bool) -> bool {
        let is_transpose = self.a.size() == self.b.t().size() && self.a.raw() == self.b.t().raw();
        let c = self.c.view();
        let mirrors = |(i, j)| are_same(&c[(i, j)], &c[(j, i)]);
        is_transpose
            && !options.forces_scheme()
            && !options.is_edge
            && (matches!(self.beta, Beta::Zero) || below_diagonal(c.rows()).all(mirrors))
    }
}

/// The places, in an order that reads a matrix and its transpose by whole cache lines.
fn below_diagonal(side: usize) -> impl Iterator<Item = (usize, usize)> {
    cuts(side, tuning::MIRROR_LINES).flat_map(|rows| {
        (0..rows.end).flat_map(move |j| (rows.start.max(j + 1)..rows.end).map(move |i| (i, j)))
    })
}

impl<T: Ring> Driver<'_, T> {
    /// Whether to compute one triangle, given the strategy for any other product. A classical one
    /// sums every entry in one order, so its result is symmetric anyway.
    pub(super) fn takes_triangle(self, general: &Strategy, job: &Job<T>) -> bool {
        let Shape { k, n, .. } = general.shape;
        let repays_copy = k >= tuning::SYMMETRIC_MIN_VECTORS * self.tuning().lanes
            && n >= tuning::SYMMETRIC_MIN_SIDE;
        (general.levels > 0 || repays_copy)
            && self.tuning().commutative
            && job.is_symmetric(self.options, |x, y| self.kernel().are_same(x, y))
    }

    #[inline(never)]
    pub(super) fn symmetric(self, mut job: Job<T>) -> Report {
        let shape @ Shape { n, .. } = job.shape();
        let report = self.triangle(job.part(Shape::ZERO, shape), Triangle::Lower);
        let team = self.options.team_for_pass(Shape::new(n, 0, n));
        mirror(job.c, team, Some(self.kernel()));
        report
    }

    /// Updates one triangle of C, with its diagonal. The rest is neither read nor written.
    #[inline(never)]
    pub(super) fn triangle(mut self, job: Job<T>, triangle: Triangle) -> Report {
        self.options.triangle = None;
        if job.c.view().is_by_columns() {
            return self.triangle(job.transposed(), triangle.t());
        }
        let k = job.shape().k;
        let takes_scheme = |m, n| self.select(Shape { m, k, n }).levels > 0;
        let classical = self.with(self.options.classical());
        by_halves(job, triangle, &takes_scheme, &mut |job, is_diagonal| {
            if is_diagonal {
                staircase::run(classical, job, triangle);
                Report::CLASSICAL
            } else {
                self.call(job)
            }
        })
    }
}

/// Cuts a triangle into squares on the diagonal and the blocks beside them, while such a block of
/// so many rows and columns `is_worthwhile`. Returns the report for the largest.
pub(crate) fn by_halves<T: Ring>(
    mut job: Job<T>,
    triangle: Triangle,
    is_worthwhile: &dyn Fn(usize, usize) -> bool,
    multiply: &mut dyn FnMut(Job<T>, bool) -> Report,
) -> Report {
    let Shape { k, n, .. } = job.shape();
    let first = (n / 2).next_multiple_of(tuning::SYMMETRIC_UNIT);
    if first == 0 || first >= n || k == 0 || !is_worthwhile(n - first, first) {
        return multiply(job, true);
    }
    let second = n - first;
    for (start, side) in [(0, first), (first, second)] {
        let square = job.part(Shape::new(start, 0, start), Shape::new(side, k, side));
        by_halves(square, triangle, is_worthwhile, multiply);
    }
    let beside = match triangle {
        Triangle::Lower => job.part(Shape::new(first, 0, 0), Shape::new(second, k, first)),
        Triangle::Upper => job.part(Shape::new(0, 0, first), Shape::new(first, k, second)),
    };
    multiply(beside, false)
}

/// Copies the lower triangle to the upper.
pub(crate) fn mirror<T: Ring>(mut c: MatMut<T>, team: Team, kernel: Option<&dyn Kernel<T>>) {
    let mut blocks = Vec::new();
    while c.rows() > 0 {
        let mut upper = c.take_rows(tuning::MIRROR_BAND);
        let square = upper.take_cols(upper.rows());
        blocks.push((square, c.take_cols(upper.rows()), upper));
    }
    team.for_each(blocks.into_iter(), |(mut square, lower, upper)| {
        for (i, j) in below_diagonal(square.rows()) {
            square[(j, i)] = square[(i, j)].clone();
        }
        transpose(lower.view(), upper, kernel);
    });
}

fn transpose<T: Ring>(from: MatRef<T>, mut to: MatMut<T>, kernel: Option<&dyn Kernel<T>>) {
    if to.view().is_by_columns() {
        return transpose(from.t(), to.t(), kernel);
    }
    if let Some(kernel) = kernel.filter(|_| from.has_contiguous_rows()) {
        return kernel.unpack(from, None, Target::overwrite(to.t()));
    }
    for rows in cuts(from.rows(), tuning::MIRROR_LINES) {
        let band = from.band(rows.clone()).t();
        let mut places = to.take_cols(rows.len());
        for row in 0..places.rows() {
            for (place, entry) in places.along_row_mut(row).zip(band.along_row(row)) {
                *place = entry.clone();
            }
        }
    }
}
