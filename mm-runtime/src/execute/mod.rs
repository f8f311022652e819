//! The one execution of a strategy, for every scheme and element type.
//!
//! First the float safeguards and the memory must allow it ([`guard`]).
//!
//! The top level of a scheme runs one block product at a time, straight from the caller's matrices
//! ([`top`]). Each of those is [`blocked`] for the caches, or packed into tiles ([`recursive`]) on
//! which the other [`levels`] run. Both take a packed product in [`bands`]. A compact scheme has no
//! code to run on tiles, so each of its levels is a top level ([`interpreted`]), and its shared sums
//! are laid out beforehand ([`stacks`]). Threads share the tiles as [`tasks`]. Of a matrix times its
//! transpose, only half is computed ([`symmetric`]).

mod bands;
mod blocked;
mod guard;
mod interpreted;
mod job;
mod levels;
mod recursive;
mod report;
mod skinny;
mod stacks;
pub(crate) mod symmetric;
mod tasks;
mod top;
mod tuned;

pub(crate) use job::Job;
pub use report::Report;
pub use tasks::{Effort, task_graph};
pub(crate) use tuned::Tuned;

use crate::MatMut;
use crate::element::ring::{self, Ring};
use crate::float::{Scaling, Verdict};
use crate::kernel::{self, Kernel, Level, Packing, Panels, SchemeCode, Source};
use crate::machine::team::Team;
use crate::machine::workspace::{Pool, Workspace};
use crate::matrix::Shape;
use crate::scheme::Leaf;
use crate::select::Orientation::{Dots, Tiles, TransposedDots, TransposedTiles};
use crate::select::{self, Description, Method, Options, Planner, Problem, Strategy, Weighed};
use crate::tuning::Tuning;
use top::TopLevel;

/// A kernel, with the answers that each call would otherwise ask it for.
pub(crate) struct Backend<T> {
    kernel: Box<dyn Kernel<T>>,
    pub tuning: Tuning,
    default_scheme: SchemeCode<T>,
}

impl<T: Ring> Backend<T> {
    #[inline]
    pub fn new(kernel: Box<dyn Kernel<T>>) -> Self {
        Self {
            tuning: kernel.tuning(),
            default_scheme: kernel.default_scheme(),
            kernel,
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

    #[inline]
    fn team(&self, strategy: &Strategy) -> Team {
        Team {
            size: strategy.threads,
            helpers: self.options.helpers,
        }
    }

    #[inline]
    pub fn with(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// For row-major matrices.
    pub fn select(self, shape: Shape) -> Strategy {
        let problem = Problem::row_major(shape);
        select::select(problem, self.scheme.info, self.tuning(), self.options)
    }

    fn planner(self, shape: Shape) -> Planner<'a> {
        let problem = Problem::row_major(shape);
        Planner::new(problem, self.scheme.info, self.tuning(), self.options)
    }

    pub fn describe(self, shape: Shape) -> Description {
        let strategy = self.select(shape);
        strategy.describe(self.scheme.info.name, self.tuning())
    }

    /// Selects a strategy, and executes it.
    #[inline(always)]
    pub fn multiply(self, job: Job<T>) -> Report {
        if let Some(triangle) = self.options.triangle {
            return self.triangle(job, triangle);
        }
        let problem = job.problem();
        let shape = problem.shape;
        // An arm for each, so that each is compiled for its one method.
        match select::tiniest(problem, self.tuning(), self.options) {
            Some(Tiles) => self.execute(&Tiles.direct(shape), job),
            Some(TransposedTiles) => self.execute(&TransposedTiles.direct(shape), job),
            _ => self.multiply_larger(job),
        }
    }

    /// A copy of the driver would stall on the stores that made it.
    #[inline(never)]
    fn multiply_larger(&self, job: Job<T>) -> Report {
        let problem = job.problem();
        let shape = problem.shape;
        if self.takes_triangle(&job) {
            return self.symmetric(job);
        }
        match select::tiny(problem, self.tuning(), self.options) {
            Ok(Tiles) => self.execute(&Tiles.direct(shape), job),
            Ok(TransposedTiles) => self.execute(&TransposedTiles.direct(shape), job),
            Ok(Dots) => self.execute(&Dots.direct(shape), job),
            Ok(TransposedDots) => self.execute(&TransposedDots.direct(shape), job),
            Err(weighed) => self.multiply_any(job, weighed),
        }
    }

    #[inline(never)]
    fn multiply_any(&self, job: Job<T>, weighed: Weighed) -> Report {
        let scheme = self.scheme.info;
        let strategy = select::larger(job.problem(), weighed, scheme, self.tuning(), self.options);
        self.execute(&strategy, job)
    }

    /// [`multiply`](Self::multiply), where inlining it would gain nothing.
    #[inline(never)]
    pub fn call(self, job: Job<T>) -> Report {
        self.multiply(job)
    }

    #[inline(always)]
    fn execute(&self, strategy: &Strategy, job: Job<T>) -> Report {
        // Turning the job round where it lies would stall the loads that follow.
        if strategy.is_transposed {
            self.execute_oriented(strategy, job.transposed())
        } else {
            self.execute_oriented(strategy, job)
        }
    }

    /// The methods that need no workspace are inlined, for the tiniest products.
    #[inline(always)]
    fn execute_oriented(&self, strategy: &Strategy, mut job: Job<T>) -> Report {
        let Job { a, b, .. } = job;
        let kernel = self.kernel();
        match strategy.method {
            Method::Direct => kernel.multiply(a, Panels::InPlace(b), &mut [job.target()], &[]),
            Method::DirectDots => kernel.inner_products(a, b.t(), &mut job.target()),
            Method::PlainLoop => kernel.plain_loop(a, b.t(), job.target(), self.team(strategy)),
            _ => return self.guarded(strategy, job),
        }
        Report::CLASSICAL
    }

    /// The other methods, on floats that are safe with this scaling.
    fn execute_in(
        self,
        mut workspace: Workspace<T>,
        strategy: &Strategy,
        scaling: Option<&Scaling<T>>,
        mut job: Job<T>,
    ) {
        let kernel = self.kernel();
        let buffer = workspace.slice();
        match strategy.method {
            Method::Empty => job.scale_c(|x, y| kernel.mul(x, y)),
            Method::DirectPacked => {
                let packing = Packing::of(strategy.shape, self.tuning()).b;
                let b = Source::whole(job.b, None);
                kernel.pack(&b, buffer, packing);
                let b = Panels::Packed(buffer, packing);
                kernel.multiply(job.a, b, &mut [job.target()], &[]);
            }
            Method::FewColumns => skinny::few_columns(self, strategy, job, buffer),
            Method::FewRows => skinny::few_rows(self, strategy, job, buffer),
            _ => {
                let level = (strategy.levels > 0).then(|| self.level());
                let core = job.part(Shape::ZERO, strategy.core);
                self.run_core(strategy, level.as_ref(), scaling, core, buffer);
                drop(workspace);
                self.run_edges(strategy, job);
            }
        }
    }

    fn level(self) -> Level<T> {
        self.scheme.level(self.kernel().modulus())
    }

    fn run_core(
        self,
        strategy: &Strategy,
        level: Option<&Level<T>>,
        scaling: Option<&Scaling<T>>,
        job: Job<T>,
        workspace: &mut [T],
    ) {
        if let Some(level) = level.filter(|_| strategy.stacks > 0) {
            return stacks::run(self, strategy, level, &mut [(job, scaling)], workspace);
        }
        let top = TopLevel::new(self, strategy, level, scaling, &job);
        run_top(&top, job.c, workspace);
    }

    fn run_edges(self, strategy: &Strategy, mut job: Job<T>) {
        let mut classical = self.with(self.options.classical());
        classical.options.is_edge = true;
        for (start, edge) in strategy.edges() {
            classical.call(job.part(start, edge));
        }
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
        let tuning = &kernel::scalar::tuning::<T>(Leaf::Classical);
        let strategy = select::plain_loop(job.shape(), tuning, options);
        kernel::plain_loop::multiply(a, b, job.target(), options.team(strategy.threads));
    }
    Report::CLASSICAL
}

pub(crate) fn describe_plain_loop<T>(shape: Shape, options: Options) -> Description {
    let tuning = &kernel::scalar::tuning::<T>(Leaf::Classical);
    select::plain_loop(shape, tuning, options).describe("", tuning)
}
