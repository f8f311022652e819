//! The one driver, for every scheme and element type.
//!
//! A [`Schedule`] says how to cut a product up. Its top level runs one block product at a time,
//! straight from the caller's matrices ([`top`]). With at most one level, each of those is streamed
//! through the caches ([`stream`]); with more, it is packed into tiles ([`tiled`]), and the other
//! levels run on the tiles ([`recursion`]). A small or thin product needs no schedule ([`shortcut`]).
//!
//! A compact scheme has no code to run on tiles, so all its levels go as the top one does ([`nested`]). Its
//! shared sums, and the operands of disjoint products, are laid out beforehand ([`stacks`]).

mod job;
mod nested;
mod options;
mod recursion;
mod report;
mod schedule;
mod shortcut;
mod stacks;
mod stream;
mod tiled;
mod top;

pub(crate) use job::Job;
pub use options::{Depth, Options};
pub use report::Report;
use schedule::{Route, Schedule};

use crate::MatMut;
use crate::element::ring::Ring;
use crate::float::{Growth, Reason, Scaling, Verdict};
use crate::kernel::{Keep, Kernel, KernelRef, Level, Tuning};
use crate::machine::workspace::{Reuse, Workspace};
use crate::matrix::Shape;
use crate::scheme::Facts;
use shortcut::Shortcut;
use top::TopLevel;

/// Runs jobs with one kernel and scheme, in one workspace.
pub(crate) struct Driver<T: 'static> {
    method: Method<T>,
    workspace: Workspace<T>,
    /// Of the last job that had a schedule, until it is taken.
    report: Report,
}

struct Method<T: 'static> {
    kernel: KernelRef<T>,
    /// `None` leaves the choice to the kernel.
    level: Option<Level<T>>,
}

/// What a plan prints.
pub(crate) struct Summary {
    pub method: String,
    /// Of workspace.
    pub bytes: usize,
}

impl<T: Ring> Driver<T> {
    #[inline]
    pub fn new(kernel: KernelRef<T>, level: Option<Level<T>>, reuse: Reuse) -> Self {
        let workspace = Workspace::from_pool(reuse.of(kernel.pool()));
        Self {
            method: Method { kernel, level },
            workspace,
            report: Report::CLASSICAL,
        }
    }

    #[inline]
    pub fn tuning(&self) -> &Tuning {
        self.method.kernel.tuning()
    }

    pub fn release(&mut self) {
        self.workspace.release();
    }

    pub fn take_report(&mut self) -> Report {
        std::mem::replace(&mut self.report, Report::CLASSICAL)
    }

    #[inline]
    pub fn run(&mut self, job: Job<T>, options: Options) {
        self.run_with(job, options, None);
    }

    /// A `verdict` that the caller has for these floats spares the driver its own. They must then lie by rows.
    #[inline]
    pub fn run_with(&mut self, job: Job<T>, options: Options, verdict: Option<&Verdict<T>>) {
        // Planning would take longer than the smallest products do.
        let (kernel, tuning) = (&*self.method.kernel, self.tuning());
        if !job.has_product() {
            job.keep_only(kernel);
        } else if job.is_best_in_place(tuning.unplanned_side, options) {
            job.run_in_place(kernel);
        } else {
            self.run_planned(job, options, verdict);
        }
    }

    #[inline(never)]
    fn run_planned(&mut self, mut job: Job<T>, options: Options, verdict: Option<&Verdict<T>>) {
        if self.tuning().commutative && verdict.is_none() && job.is_better_transposed(self.tuning())
        {
            job = job.transposed();
        }
        let (kernel, workspace) = (&*self.method.kernel, &mut self.workspace);
        if options.allows_shortcuts()
            && let Some((shortcut, team)) =
                Shortcut::prepare(&job, kernel.tuning(), options, workspace)
        {
            return shortcut.run(kernel, job, team, workspace);
        }
        self.report = self
            .method
            .with_plan(job.shape(), options, |level, schedule| {
                Run {
                    kernel,
                    level,
                    options,
                    workspace,
                }
                .job(job, schedule, verdict)
            });
    }

    /// The growth of the classical product, and of the fastest schedule. No side of `shape` may be 0.
    pub fn growths(&self, shape: Shape, options: Options) -> [Growth; 2] {
        [options.classical(), options].map(|options| {
            self.method.with_plan(shape, options, |level, schedule| {
                schedule.growth(shape.k, level.facts)
            })
        })
    }

    /// Runs one level of a scheme for disjoint products, with a job for each.
    pub fn run_disjoint(&mut self, jobs: Vec<Job<T>>, options: Options) {
        let (kernel, level) = (
            &*self.method.kernel,
            self.method.level.as_ref().expect("a scheme"),
        );
        let compact = level.facts.compact().expect("a compact scheme");
        if options.depth != Depth::Levels(0) && jobs.iter().all(Job::has_product) {
            let blocks = jobs.iter().zip(compact.shapes);
            let blocks = blocks
                .map(|(job, &split)| job.shape().zip(Shape::from_sides(split), usize::div_ceil));
            let block = blocks.fold(Shape::UNIT, |x, y| x.zip(y, usize::max));
            let schedule = Schedule::once(block, level.facts, kernel.tuning(), options.threads);
            let growth = schedule.growth(0, level.facts);
            let inspect = |job: &Job<T>| {
                let mut request = job.request(growth, options, schedule.team);
                request.demand.near_one = true;
                kernel
                    .inspect(&request)
                    .ok()
                    .filter(|allowance| allowance.objection(&growth).is_none())
            };
            if let Some(allowances) = jobs.iter().map(inspect).collect::<Option<Vec<_>>>() {
                let scalings = allowances
                    .iter()
                    .map(|allowance| allowance.scaling.as_ref());
                let mut jobs: Vec<_> = jobs.into_iter().zip(scalings).collect();
                let mut run = Run {
                    kernel,
                    level,
                    options,
                    workspace: &mut self.workspace,
                };
                return run.stacked(compact, &mut jobs, &schedule);
            }
        }
        jobs.into_iter()
            .for_each(|job| self.run(job, options.classical()));
    }

    /// No side of `shape` may be 0.
    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        self.method.with_plan(shape, options, |level, schedule| {
            let mut method = match (schedule.levels, schedule.route, level.facts.name) {
                (0, ..) => "classical".to_owned(),
                (levels, Route::Tiled(tiling), name) => {
                    format!("{levels} levels of {name} on tiles of {}", tiling.tile)
                }
                (levels, Route::Nested(_), name) => {
                    format!("{levels} levels of {name}, a product at a time")
                }
                (.., name) => format!("1 level of {name}"),
            };
            if schedule.core != shape {
                method += &format!(", peeled to {}", schedule.core);
            }
            let (kernel, threads) = (self.tuning().name, schedule.team.size());
            method += &format!(
                ", {kernel} kernel, {threads} thread{}",
                if threads == 1 { "" } else { "s" }
            );
            let buffers = schedule.borrowed().into_iter().chain([schedule.workspace]);
            let bytes = buffers
                .map(Workspace::<T>::bytes)
                .fold(0, usize::saturating_add);
            let shortcut =
                Workspace::<T>::bytes(Shortcut::most_workspace(shape, self.tuning(), options));
            Summary {
                method,
                bytes: bytes.max(shortcut.min(options.cap)),
            }
        })
    }
}

fn schedule<T: Ring>(
    kernel: &dyn Kernel<T>,
    shape: Shape,
    facts: &Facts,
    options: Options,
) -> Schedule {
    Schedule::choose(
        shape,
        facts,
        kernel.tuning(),
        options,
        Workspace::<T>::elements_within(options.cap),
    )
}

impl<T: Ring> Method<T> {
    fn with_plan<R>(
        &self,
        shape: Shape,
        options: Options,
        run: impl FnOnce(&Level<T>, Schedule) -> R,
    ) -> R {
        let default;
        let level = match &self.level {
            Some(level) => level,
            None => {
                default = self.kernel.default_level();
                &default
            }
        };
        run(level, schedule(&*self.kernel, shape, level.facts, options))
    }
}

struct Run<'a, T: 'static> {
    kernel: &'a dyn Kernel<T>,
    level: &'a Level<T>,
    options: Options,
    workspace: &'a mut Workspace<T>,
}

impl<T: Ring> Run<'_, T> {
    /// This schedule if its workspace can be had, or else one that needs less.
    fn affordable(&mut self, shape: Shape, mut chosen: Schedule, mut options: Options) -> Schedule {
        while chosen.route != Route::Unbuffered && !self.workspace.reserve(chosen.workspace) {
            options.cap = Workspace::<T>::bytes(chosen.workspace) / 2;
            chosen = schedule(self.kernel, shape, self.level.facts, options);
        }
        chosen
    }

    /// Runs the job with as many of the planned levels as memory and the safeguards allow.
    fn job(&mut self, job: Job<T>, planned: Schedule, given: Option<&Verdict<T>>) -> Report {
        let (shape, facts) = (job.shape(), self.level.facts);
        let mut chosen = self.affordable(shape, planned, self.options);
        let mut report = Report::planned(planned.levels).cut_to(chosen.levels, Reason::Memory);
        if chosen.levels == 0 {
            self.classical_as(job, &chosen);
            return report;
        }
        let inspect = || {
            let mut request = job.request(chosen.growth(shape.k, facts), self.options, chosen.team);
            if !request.is_entrywise {
                // The depth will not change, so neither will what is peeled off.
                let Shape { m, k, n } = chosen.core;
                (request.a, request.b) = (job.a.block(..m, ..k), job.b.block(..k, ..n));
            }
            self.kernel.inspect(&request)
        };
        let own = given.is_none().then(inspect);
        let allowance = match given.or(own.as_ref()).expect("one or the other") {
            Ok(allowance) => allowance,
            Err(reason) => {
                self.classical(job);
                return report.cut_to(0, *reason);
            }
        };
        while let Some(reason) = allowance.objection(&chosen.growth(shape.k, facts)) {
            let options = Options {
                most_levels: chosen.levels - 1,
                ..self.options
            };
            chosen = self.affordable(shape, schedule(self.kernel, shape, facts, options), options);
            report = report.cut_to(chosen.levels, reason);
            if chosen.levels == 0 {
                self.classical(job);
                return report;
            }
        }
        self.unguarded(job, allowance.scaling.as_ref(), &chosen);
        report.scaled(allowance.scaling.is_some())
    }

    /// Runs a job whose floats are known to be safe with this scaling.
    fn unguarded(&mut self, job: Job<T>, scaling: Option<&Scaling<T>>, schedule: &Schedule) {
        if schedule.levels == 0 {
            return self.classical_as(job, schedule);
        }
        let (kernel, level, Shape { m, k, n }) = (self.kernel, self.level, schedule.core);
        let (a, b) = (job.a.block(..m, ..k), job.b.block(..k, ..n));
        let (upper, lower) = job.c.split_at_row(m);
        let (mut core, right) = upper.split_at_col(n);
        if let Some(compact) = level.facts.compact().filter(|_| schedule.stacks > 0) {
            let job = Job {
                alpha: job.alpha,
                a,
                b,
                keep: job.keep,
                c: core.view_mut(),
            };
            self.stacked(compact, &mut [(job, scaling)], schedule);
        } else {
            let top = TopLevel::new(
                kernel,
                Some(level),
                scaling,
                schedule,
                job.alpha,
                [a, b],
                job.keep,
            );
            self.products(&top, core.view_mut());
        }

        // What was peeled off the core.
        let edges = [
            (
                job.a.block(..m, k..),
                job.b.block(k.., ..n),
                Keep::All,
                core,
            ),
            (job.a.block(..m, ..), job.b.block(.., n..), job.keep, right),
            (job.a.block(m.., ..), job.b, job.keep, lower),
        ];
        for (a, b, keep, c) in edges {
            if a.rows() > 0 && a.cols() > 0 && b.cols() > 0 {
                self.classical(Job {
                    alpha: job.alpha,
                    a,
                    b,
                    keep,
                    c,
                });
            }
        }
    }

    fn products(&mut self, top: &TopLevel<T>, c: MatMut<T>) {
        match top.schedule.route {
            Route::Tiled(tiling) => {
                tiled::run(self.kernel, self.level, top, tiling, c, self.workspace)
            }
            Route::Nested(_) => self.nested(top, c),
            _ => stream::run(self.kernel, top, c, self.workspace),
        }
    }

    fn classical(&mut self, job: Job<T>) {
        let (kernel, shape, options) = (self.kernel, job.shape(), self.options.classical());
        if let Some((shortcut, team)) =
            Shortcut::prepare(&job, kernel.tuning(), options, self.workspace)
        {
            return shortcut.run(kernel, job, team, self.workspace);
        }
        let schedule = self.affordable(
            shape,
            schedule(kernel, shape, self.level.facts, options),
            options,
        );
        self.classical_as(job, &schedule);
    }

    fn classical_as(&mut self, job: Job<T>, schedule: &Schedule) {
        if schedule.route == Route::Unbuffered {
            return job.run_in_place(self.kernel);
        }
        let top = TopLevel::new(
            self.kernel,
            None,
            None,
            schedule,
            job.alpha,
            [job.a, job.b],
            job.keep,
        );
        stream::run(self.kernel, &top, job.c, self.workspace);
    }
}
