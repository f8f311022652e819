//! A matrix times its own transpose. One triangle is computed, and copied to the other.
//!
//! The triangle is halved for as long as the block beside the diagonal is large enough for a
//! scheme. What remains along the diagonal is classical.

use super::top::TopLevel;
use super::{Driver, Job, Report, blocked};
use crate::element::ring::Ring;
use crate::kernel::{Beta, Kernel, Panels, Target};
use crate::machine::team::Team;
use crate::matrix::{Shape, Triangle, cuts};
use crate::select::{Method, Options, is_small};
use crate::{MatMut, MatRef, tuning};

impl<T: Ring> Job<'_, T> {
    /// Whether B is a view of A's transpose, and what is kept of C is symmetric. Then so is the
    /// result, if the elements commute.
    pub fn is_symmetric(&self, options: Options, are_same: impl Fn(&T, &T) -> bool) -> bool {
        let is_transpose = self.a.size() == self.b.t().size() && self.a.raw() == self.b.t().raw();
        is_transpose
            && !options.forces_scheme()
            && !options.is_edge
            && (matches!(self.beta, Beta::Zero) || mirrors(self.c.view(), are_same))
    }
}

/// Whether a square equals its transpose. Both are read by whole cache lines.
fn mirrors<T>(c: MatRef<T>, are_same: impl Fn(&T, &T) -> bool) -> bool {
    cuts(c.rows(), tuning::MIRROR_LINES).all(|rows| {
        let column =
            |j: usize| (rows.start.max(j + 1)..rows.end).all(|i| are_same(&c[(i, j)], &c[(j, i)]));
        (0..rows.end).all(column)
    })
}

impl<T: Ring> Driver<'_, T> {
    /// Whether to compute one triangle. A smaller product is classical, and sums every entry in one
    /// order, so its result is symmetric anyway.
    #[inline(always)]
    pub(super) fn takes_triangle(&self, job: &Job<T>) -> bool {
        let Shape { k, n, .. } = job.shape();
        job.a.raw().0 == job.b.raw().0
            && n >= tuning::SYMMETRIC_MIN_SIDE
            && k >= tuning::SYMMETRIC_MIN_VECTORS * self.tuning().lanes
            && self.tuning().takes_any_layout
            && job.is_symmetric(self.options, |x, y| self.kernel().are_same(x, y))
    }

    #[inline(never)]
    pub(super) fn symmetric(&self, mut job: Job<T>) -> Report {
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
        let shape @ Shape { k, n, .. } = job.shape();
        let has_long_sums = n <= self.tuning().skinny_side && k > self.tuning().direct_side;
        if shape.is_empty() || has_long_sums {
            self.whole_square(job, triangle);
            return Report::CLASSICAL;
        }
        if is_small(shape, self.tuning()) {
            self.direct_triangle(job, triangle);
            return Report::CLASSICAL;
        }
        let takes_scheme = |m, n| self.select(Shape { m, k, n }).levels > 0;
        let classical = self.with(self.options.classical());
        by_halves(job, triangle, &takes_scheme, &mut |job, is_diagonal| {
            if is_diagonal {
                classical.blocked_triangle(job, triangle);
                Report::CLASSICAL
            } else {
                self.call(job)
            }
        })
    }

    #[inline(always)]
    fn direct_triangle(self, mut job: Job<T>, triangle: Triangle) {
        let Job { a, b, .. } = job;
        let b = Panels::InPlace(b);
        self.kernel()
            .multiply_triangle(a, b, job.target(), triangle, (0, 0), &[]);
    }

    /// The driver must be classical.
    fn blocked_triangle(self, job: Job<T>, triangle: Triangle) {
        let strategy = &self.planner(job.shape()).select();
        let workspace = self.pool.take(strategy.workspace);
        let Some(mut workspace) = workspace.filter(|_| strategy.method == Method::Blocked) else {
            return self.direct_triangle(job, triangle);
        };
        let mut top = TopLevel::new(self, strategy, None, None, &job);
        top.triangle = Some(triangle);
        blocked::run(&top, job.c, workspace.slice());
    }

    /// Computes both triangles apart, and takes one. With few rows that costs next to nothing, and
    /// allows inner products.
    fn whole_square(self, mut job: Job<T>, triangle: Triangle) {
        let Shape { k, n, .. } = job.shape();
        let mut workspace = self.pool.take(n * n * k.min(1)).filter(|_| k > 0);
        let sums = workspace.as_mut().map(|workspace| {
            self.call(Job::product(
                job.a,
                job.b,
                MatMut::from_row_major(workspace.slice(), n, n),
            ));
            MatRef::from_row_major(workspace.slice(), n, n)
        });
        for row in 0..n {
            let cols = triangle.columns(row, 0, n);
            let mut part = job.part(Shape::new(row, 0, cols.start), Shape::new(1, k, cols.len()));
            match sums {
                Some(sums) => {
                    self.kernel()
                        .unpack(sums.clipped(row..row + 1, cols), None, part.target())
                }
                None => _ = self.call(part),
            }
        }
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
pub(crate) fn mirror<T: Ring>(c: MatMut<T>, team: Team, kernel: Option<&dyn Kernel<T>>) {
    if c.rows() <= tuning::MIRROR_BAND {
        return mirror_square(c, kernel);
    }
    let wide: Vec<_> = bands(c, tuning::MIRROR_BAND).collect();
    team.for_each(wide.into_iter(), |[square, lower, upper]| {
        mirror_square(square, kernel);
        transpose(lower.view(), upper, kernel);
    });
}

/// Each square of this side on the diagonal, what lies below it, and what lies to its right.
fn bands<T>(mut c: MatMut<T>, side: usize) -> impl Iterator<Item = [MatMut<T>; 3]> {
    (0..c.rows().div_ceil(side)).map(move |_| {
        let mut upper = c.take_rows(side);
        let square = upper.take_cols(upper.rows());
        [square, c.take_cols(upper.rows()), upper]
    })
}

fn mirror_square<T: Ring>(c: MatMut<T>, kernel: Option<&dyn Kernel<T>>) {
    for [mut square, lower, upper] in bands(c, tuning::MIRROR_LINES) {
        for i in 1..square.rows() {
            for j in 0..i {
                square[(j, i)] = square[(i, j)].clone();
            }
        }
        transpose(lower.view(), upper, kernel);
    }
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
