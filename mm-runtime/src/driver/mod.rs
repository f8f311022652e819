//! The one driver, for every scheme and element type.
//!
//! A [`Schedule`] says how to cut a product up. Its top level runs one block product at a time,
//! straight from the caller's matrices ([`top`]). With at most one level, each of those is streamed
//! through the caches ([`stream`]); with more, it is packed into tiles ([`tiled`]), and the other
//! levels run on the tiles ([`recursion`]).

mod recursion;
mod schedule;
mod stream;
mod tiled;
mod top;
mod workspace;

pub use schedule::{Depth, Options};
pub(crate) use schedule::{Route, Schedule};
pub(crate) use workspace::{Pool, Workspace};

use crate::float::{Headroom, Verdict};
use crate::kernel::{self, Keep, Kernel, Panels, Update, Weight};
use crate::ring::{self, Ring};
use crate::scheme::Level;
use crate::shape::Shape;
use crate::{MatMut, MatRef};
use top::TopLevel;

/// `c = alpha * a * b + keep(c)`, for shapes that agree. No `alpha` means 1.
pub(crate) struct Job<'a, T> {
    pub alpha: Option<&'a T>,
    pub a: MatRef<'a, T>,
    pub b: MatRef<'a, T>,
    pub keep: Keep<'a, T>,
    pub c: MatMut<'a, T>,
}

impl<'a, T: Ring> Job<'a, T> {
    /// `c = a * b`.
    pub fn product(a: MatRef<'a, T>, b: MatRef<'a, T>, c: MatMut<'a, T>) -> Self {
        Self { alpha: None, a, b, keep: Keep::Nothing, c }
    }

    /// `c = alpha * a * b + beta * c`.
    pub fn scaled(alpha: &'a T, a: MatRef<'a, T>, b: MatRef<'a, T>, beta: &'a T, c: MatMut<'a, T>) -> Self {
        let keep = match beta {
            _ if beta.is_zero() => Keep::Nothing,
            _ if ring::is_one(beta) => Keep::All,
            _ => Keep::Times(beta),
        };
        Self { alpha: Some(alpha).filter(|alpha| !ring::is_one(*alpha)), a, b, keep, c }
    }

    fn shape(&self) -> Shape {
        Shape { m: self.a.rows(), k: self.a.cols(), n: self.b.cols() }
    }

    /// Whether a tuned leaf can work on the caller's matrices as they lie.
    #[inline]
    fn suits_leaf(&self) -> bool {
        self.b.has_contiguous_rows() && self.c.view().has_contiguous_rows()
    }

    #[inline]
    fn run_in_place(self, kernel: &dyn Kernel<T>) {
        let update = Update { weight: Weight { negative: false, factor: self.alpha }, keep: self.keep };
        kernel.multiply(self.a, Panels::InPlace(self.b), self.c, update, None);
    }

    /// All that is left to do when the product is zero.
    fn keep_only(mut self) {
        for i in 0..self.c.rows() {
            for j in 0..self.c.cols() {
                let place = &mut self.c[(i, j)];
                match self.keep {
                    Keep::Nothing => *place = T::zero(),
                    Keep::All => return,
                    Keep::Times(beta) => *place = ring::mul(beta.clone(), ring::take(place)),
                }
            }
        }
    }
}

/// Runs jobs with one scheme, under one set of options.
pub(crate) struct Driver<T: 'static> {
    kernel: &'static dyn Kernel<T>,
    pub level: Level<T>,
    pub options: Options,
}

impl<T: Ring> Driver<T> {
    /// No `level` means the kernel's own choice.
    #[inline]
    pub fn new(level: Option<Level<T>>, options: Options) -> Self {
        let kernel = kernel::select::<T>();
        Self { kernel, level: level.unwrap_or_else(|| kernel.default_level()), options }
    }

    pub fn kernel_name(&self) -> &'static str {
        self.kernel.tuning().name
    }

    pub fn schedule(&self, shape: Shape) -> Schedule {
        Schedule::choose(shape, self.level.facts, self.kernel.tuning(), self.options)
    }

    /// Runs a job in a workspace that is borrowed for the occasion.
    #[inline]
    pub fn run_once(&self, job: Job<T>) {
        self.run(job, None);
    }

    #[inline]
    pub fn run(&self, job: Job<T>, workspace: Option<&mut Workspace<T>>) {
        // Planning would take longer than the smallest products do.
        let limit = self.kernel.tuning().unplanned_side;
        if self.options.depth == Depth::Fastest
            && job.shape().sides().iter().all(|side| (1..=limit).contains(side))
            && job.suits_leaf()
            && !job.alpha.is_some_and(T::is_zero)
        {
            return job.run_in_place(self.kernel);
        }
        match workspace {
            Some(workspace) => self.run_planned(job, workspace),
            None => self.run_planned(job, &mut Workspace::from_pool(self.kernel.pool())),
        }
    }

    #[inline(never)]
    fn run_planned(&self, mut job: Job<T>, workspace: &mut Workspace<T>) {
        let tuning = self.kernel.tuning();
        if job.c.rows() == 0 || job.c.cols() == 0 {
            return;
        }
        if job.a.cols() == 0 || job.alpha.is_some_and(T::is_zero) {
            return job.keep_only();
        }
        if tuning.commutative && !job.c.view().has_contiguous_rows() && job.c.view().t().has_contiguous_rows()
        {
            job = Job { a: job.b.t(), b: job.a.t(), c: job.c.t(), ..job };
        }
        let schedule = self.schedule(job.shape());
        if schedule.levels == 0 {
            return self.run_classical(job, &schedule, workspace);
        }

        let Shape { m, k, n } = schedule.core;
        let (a, b) = (job.a.block(..m, ..k), job.b.block(..k, ..n));
        let headroom =
            Headroom(job.a.cols() as f64 * self.level.facts.magnitude_growth.powi(schedule.levels as i32));
        let Verdict::Fast(scaling) = self.kernel.inspect(a, b, job.alpha, headroom, schedule.team) else {
            return self.classical(job, workspace);
        };
        let (upper, lower) = job.c.split_at_row(m);
        let (mut core, right) = upper.split_at_col(n);
        let top = TopLevel::new(Some(&self.level), scaling.as_ref(), &schedule, job.alpha, [a, b], job.keep);
        match schedule.route {
            Route::Tiled(tiling) => {
                tiled::run(self.kernel, &self.level, &top, tiling, core.view_mut(), workspace)
            }
            _ => stream::run(self.kernel, &top, core.view_mut(), workspace),
        }

        // What was peeled off the core.
        let edges = [
            (job.a.block(..m, k..), job.b.block(k.., ..n), Keep::All, core),
            (job.a.block(..m, ..), job.b.block(.., n..), job.keep, right),
            (job.a.block(m.., ..), job.b, job.keep, lower),
        ];
        for (a, b, keep, c) in edges {
            if a.rows() > 0 && a.cols() > 0 && b.cols() > 0 {
                self.classical(Job { alpha: job.alpha, a, b, keep, c }, workspace);
            }
        }
    }

    fn classical(&self, job: Job<T>, workspace: &mut Workspace<T>) {
        let options = Options { depth: Depth::Levels(0), ..self.options };
        let schedule = Schedule::choose(job.shape(), self.level.facts, self.kernel.tuning(), options);
        self.run_classical(job, &schedule, workspace);
    }

    fn run_classical(&self, job: Job<T>, schedule: &Schedule, workspace: &mut Workspace<T>) {
        if schedule.route == Route::Unbuffered || schedule.route == Route::Small && job.suits_leaf() {
            return job.run_in_place(self.kernel);
        }
        let top = TopLevel::new(None, None, schedule, job.alpha, [job.a, job.b], job.keep);
        stream::run(self.kernel, &top, job.c, workspace);
    }
}
