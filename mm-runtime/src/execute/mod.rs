//! The one execution of a strategy, for every scheme and element type.
//!
//! The top level of a scheme runs one block product at a time, straight from the caller's matrices
//! ([`top`]). Each of those is [`blocked`] for the caches, or packed into tiles ([`recursive`]) on
//! which the other [`levels`] run. A compact scheme has no code to run on tiles, so each of its levels
//! is a top level ([`interpreted`]), and its shared sums are laid out beforehand ([`stacks`]).

mod blocked;
mod interpreted;
mod job;
mod levels;
mod recursive;
mod report;
mod skinny;
mod stacks;
mod top;

pub(crate) use job::Job;
pub use report::Report;

use crate::MatMut;
use crate::element::ring::{self, Ring};
use crate::float::{Reason, Request, Scaling, Verdict};
use crate::kernel::{self, Kernel, Level, Packing, Panels, SchemeCode, Source, Stores};
use crate::machine::team::Team;
use crate::machine::workspace::{self, Pool};
use crate::matrix::Shape;
use crate::scheme::Leaf;
use crate::select::{self, Depth, Description, Method, Options, Problem, Strategy};
use crate::tuning::Tuning;
use top::TopLevel;

/// A kernel, with what each call would otherwise ask it for.
pub(crate) struct Backend<T> {
    kernel: Box<dyn Kernel<T>>,
    pub tuning: Tuning,
    default_scheme: SchemeCode<T>,
    /// Through this pointer, the code for tuned types is compiled here and not in each user's crate.
    execute: fn(Driver<T>, &Strategy, Job<T>) -> Report,
}

impl<T: Ring> Backend<T> {
    #[inline]
    pub fn new(kernel: Box<dyn Kernel<T>>) -> Self {
        Self {
            tuning: kernel.tuning(),
            default_scheme: kernel.default_scheme(),
            kernel,
            execute: |driver, strategy, job| driver.execute(strategy, job),
        }
    }

    #[inline]
    pub fn driver<'a>(
        &'a self,
        scheme: Option<SchemeCode<T>>,
        options: Options,
        pool: &'a Pool,
    ) -> Driver<'a, T> {
        Driver {
            backend: self,
            scheme: scheme.unwrap_or(self.default_scheme),
            options,
            pool,
            verdict: None,
        }
    }
}

/// All that a job runs with.
pub(crate) struct Driver<'a, T> {
    pub backend: &'a Backend<T>,
    pub scheme: SchemeCode<T>,
    pub options: Options,
    pub pool: &'a Pool,
    /// What the float safeguards make of the operands, if that is known already.
    pub verdict: Option<&'a Verdict<T>>,
}

copy_for_any_element!(Driver<'a, T>);

impl<'a, T: Ring> Driver<'a, T> {
    #[inline]
    fn kernel(&self) -> &'a dyn Kernel<T> {
        &*self.backend.kernel
    }

    #[inline]
    pub fn tuning(&self) -> &'a Tuning {
        &self.backend.tuning
    }

    fn team(&self, strategy: &Strategy) -> Team {
        Team {
            size: strategy.threads,
            helpers: self.options.helpers,
        }
    }

    pub fn with(self, options: Options) -> Self {
        Self { options, ..self }
    }

    #[inline(always)]
    pub fn select(self, problem: Problem) -> Strategy {
        select::select(problem, self.scheme.info, self.tuning(), self.options)
    }

    /// For row-major matrices.
    pub fn describe(self, shape: Shape) -> Description {
        let strategy = self.select(Problem::row_major(shape));
        strategy.describe(self.scheme.info.name, self.tuning())
    }

    /// Selects a strategy, and executes it.
    #[inline(always)]
    pub fn multiply(self, job: Job<T>) -> Report {
        let strategy = self.select(job.problem());
        // This is an arm of `execute`, inlined for the tiniest products.
        if let Method::Direct { by_inner_products } = strategy.method
            && !strategy.is_transposed
        {
            self.direct(job, by_inner_products);
            return Report::CLASSICAL;
        }
        // Fresh copies keep the compiler from laying these out in memory on the path above.
        (self.backend.execute)(Self { ..self }, &strategy, Job { ..job })
    }

    /// Selects again, once the entries or the memory have ruled a strategy out.
    #[inline(never)]
    fn instead_of(self, strategy: &Strategy, reason: Reason, job: Job<T>) -> Report {
        self.multiply(job).instead_of(strategy.levels, reason)
    }

    fn execute(self, strategy: &Strategy, job: Job<T>) -> Report {
        let mut job = if strategy.is_transposed {
            job.transposed()
        } else {
            job
        };
        let own_verdict;
        let mut scaling = None;
        if strategy.levels > 0 {
            own_verdict = self.verdict.is_none().then(|| self.inspect(strategy, &job));
            let verdict = self.verdict.or(own_verdict.as_ref());
            let allowance = match verdict.expect("one or the other") {
                Ok(allowance) => allowance,
                Err(reason) => {
                    return self
                        .with(self.options.classical())
                        .instead_of(strategy, *reason, job);
                }
            };
            if let Some(reason) = allowance.objection(&strategy.growth(self.scheme.info)) {
                let mut shallower = Driver { verdict, ..self };
                shallower.options.max_levels = strategy.levels - 1;
                return shallower.instead_of(strategy, reason, job);
            }
            scaling = allowance.scaling.as_ref();
        }
        let Some(mut workspace) = self.pool.take(strategy.workspace) else {
            let mut smaller = self;
            smaller.options.cap = workspace::bytes(strategy.workspace, size_of::<T>()) / 2;
            return smaller.instead_of(strategy, Reason::Memory, job);
        };

        let Job { a, b, .. } = job;
        let buffer = workspace.slice();
        match strategy.method {
            Method::Empty => job.scale_c(|x, y| self.kernel().mul(x, y)),
            Method::PlainLoop => self
                .kernel()
                .plain_loop(a, b, job.target(), self.team(strategy)),
            Method::Direct { by_inner_products } => self.direct(job, by_inner_products),
            Method::DirectPacked => {
                let packing = Packing::of(strategy.shape, self.tuning()).b;
                self.kernel().pack(
                    &Source::whole(b, None),
                    (0, 0),
                    buffer,
                    packing,
                    Stores::Cached,
                );
                self.kernel().multiply(
                    a,
                    Panels::Packed(buffer, packing),
                    &mut [job.target()],
                    &[],
                );
            }
            Method::FewColumns => skinny::few_columns(self, strategy, job, buffer),
            Method::FewRows => skinny::few_rows(self, strategy, job, buffer),
            Method::Blocked | Method::Recursive(_) | Method::Interpreted => {
                let level = (strategy.levels > 0).then(|| self.level());
                let core = job.part(Shape::ZERO, strategy.core);
                self.run_core(strategy, level.as_ref(), scaling, core, buffer);
                drop(workspace);
                self.run_edges(strategy, job);
            }
        }
        Report::of(strategy.levels, scaling.is_some())
    }

    #[inline(always)]
    fn direct(self, mut job: Job<T>, by_inner_products: bool) {
        let Job { a, b, .. } = job;
        if by_inner_products {
            self.kernel().inner_products(a, b, job.target());
        } else {
            self.kernel()
                .multiply(a, Panels::InPlace(b), &mut [job.target()], &[]);
        }
    }

    fn level(self) -> Level<T> {
        self.scheme.level(self.kernel().modulus())
    }

    fn request<'j>(self, strategy: &Strategy, job: &'j Job<T>) -> Request<'j, T> {
        Request {
            a: job.a,
            b: job.b,
            demand: job.demand(strategy.growth(self.scheme.info)),
            is_entrywise: self.options.is_entrywise(),
            team: self.team(strategy),
        }
    }

    fn inspect(self, strategy: &Strategy, job: &Job<T>) -> Verdict<T> {
        let mut request = self.request(strategy, job);
        if !request.is_entrywise {
            // The depth will not change, so neither will what is peeled off.
            let Shape { m, k, n } = strategy.core;
            request.a = job.a.block(..m, ..k);
            request.b = job.b.block(..k, ..n);
        }
        self.kernel().inspect(&request)
    }

    /// The top level, on floats that are safe with this scaling.
    fn run_core(
        self,
        strategy: &Strategy,
        level: Option<&Level<T>>,
        scaling: Option<&Scaling<T>>,
        job: Job<T>,
        workspace: &mut [T],
    ) {
        match level {
            Some(level) if strategy.stacks > 0 => {
                stacks::run(self, strategy, level, &mut [(job, scaling)], workspace)
            }
            _ => run_top(
                &TopLevel::new(self, strategy, level, scaling, &job),
                job.c,
                workspace,
            ),
        }
    }

    /// What was peeled off the core.
    fn run_edges(self, &Strategy { shape, core, .. }: &Strategy, mut job: Job<T>) {
        let mut classical = self.with(self.options.classical());
        classical.options.is_edge = true;
        let edges = [
            ([0, core.k, 0], [core.m, shape.k, core.n]),
            ([0, 0, core.n], [core.m, shape.k, shape.n]),
            ([core.m, 0, 0], shape.sides()),
        ];
        for (start, len) in edges {
            let edge = job.part(Shape::from_sides(start), Shape::from_sides(len));
            if !edge.shape().is_empty() {
                classical.multiply(edge);
            }
        }
    }

    /// Runs one level of a scheme for disjoint products, with a job for each.
    pub fn multiply_disjoint(self, mut jobs: Vec<Job<T>>) {
        if self.try_disjoint(&mut jobs).is_none() {
            for job in jobs {
                self.with(self.options.classical()).multiply(job);
            }
        }
    }

    fn try_disjoint(self, jobs: &mut Vec<Job<T>>) -> Option<()> {
        let info = self.scheme.info;
        if self.options.depth == Depth::Levels(0) || jobs.iter().any(|job| job.shape().is_empty()) {
            return None;
        }
        let splits = jobs.iter().zip(info.compact()?.splits);
        let blocks = splits.map(|(job, &split)| job.shape().over(split));
        let block = blocks.reduce(|x, y| x.zip(y, usize::max))?;
        let strategy = &select::disjoint(block, info, self.tuning(), self.options);
        let inspect = |job: &Job<T>| {
            let mut request = self.request(strategy, job);
            request.demand.near_one = true;
            let allowance = self.kernel().inspect(&request).ok()?;
            allowance
                .objection(&request.demand.growth)
                .is_none()
                .then_some(allowance.scaling)
        };
        let scalings: Vec<_> = jobs.iter().map(inspect).collect::<Option<_>>()?;
        let mut workspace = self.pool.take(strategy.workspace)?;
        let mut jobs: Vec<_> = jobs
            .drain(..)
            .zip(scalings.iter().map(Option::as_ref))
            .collect();
        stacks::run(self, strategy, &self.level(), &mut jobs, workspace.slice());
        Some(())
    }
}

/// Each block product of the top level.
fn run_top<T: Ring>(top: &TopLevel<T>, c: MatMut<T>, workspace: &mut [T]) {
    match top.strategy.method {
        Method::Recursive(tiling) => recursive::run(top, tiling, c, workspace),
        Method::Interpreted => interpreted::run(top, c, workspace),
        _ => blocked::run(top, c, workspace),
    }
}

/// [`Method::PlainLoop`] alone, for types that need no other, and are spared compiling a driver.
#[inline]
pub(crate) fn plain_loop<T: Ring>(mut job: Job<T>, options: Options) -> Report {
    let Job { a, b, .. } = job;
    if job.shape().is_empty() {
        job.scale_c(ring::mul);
    } else {
        let strategy = select::plain_loop(
            job.shape(),
            &kernel::scalar::tuning::<T>(Leaf::Classical),
            options,
        );
        kernel::plain_loop::multiply(a, b, job.target(), options.team(strategy.threads));
    }
    Report::CLASSICAL
}

pub(crate) fn describe_plain_loop<T>(shape: Shape, options: Options) -> Description {
    let tuning = &kernel::scalar::tuning::<T>(Leaf::Classical);
    select::plain_loop(shape, tuning, options).describe("", tuning)
}
