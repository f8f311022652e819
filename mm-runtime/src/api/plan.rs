//! A product of one shape, with its options and its workspace.

use std::fmt;

use crate::driver::{Depth, Driver, Job, Options, Route, Workspace};
use crate::scheme::{Domain, Level, Scheme, Table};
use crate::shape::Shape;
use crate::{MatMut, MatRef, Ring};

/// Multiplies matrices of one shape, again and again in the same workspace. Printing a plan shows
/// what it chose.
///
/// ```
/// use mm_runtime::{Matrix, Plan};
///
/// let a = Matrix::from_fn(300, 200, |i, j| (i + j) as f64);
/// let mut c = Matrix::zeros(300, 300);
/// let mut plan = Plan::new(300, 200, 300).levels(2).threads(1).memory_cap(1 << 20);
/// plan.matmul(a.view(), a.view().t(), c.view_mut());
/// assert!(plan.workspace_bytes() <= 1 << 20);
/// assert!(plan.to_string().starts_with("300x200x300: 2 levels of strassen"));
/// ```
pub struct Plan<T: Ring> {
    shape: Shape,
    driver: Driver<T>,
    workspace: Workspace<T>,
}

impl<T: Ring> Plan<T> {
    /// Plans an `m` x `k` matrix times a `k` x `n` one, as [`matmul`](crate::matmul) would.
    pub fn new(m: usize, k: usize, n: usize) -> Self {
        let (driver, workspace) = (Driver::new(None, Options::DEFAULT), Workspace::from_pool(None));
        Self { shape: Shape { m, k, n }, driver, workspace }
    }

    /// Uses a scheme from [`include_scheme!`](crate::include_scheme).
    #[must_use]
    pub fn scheme<S: Scheme<Domain: Domain<T>>>(mut self) -> Self {
        self.driver.level = Level::of::<S>();
        self
    }

    /// Uses a scheme that was read at run time. For `mm-scheme` only.
    #[doc(hidden)]
    #[must_use]
    pub fn __table<D: Domain<T>>(mut self, table: &'static Table) -> Self {
        self.driver.level = Level::of_table::<D>(table);
        self
    }

    /// Applies the scheme this many times, or until a side is 1.
    #[must_use]
    pub fn levels(mut self, levels: u32) -> Self {
        self.driver.options.depth = Depth::Levels(levels);
        self
    }

    /// Applies the scheme while a block's smallest side exceeds `side`.
    #[must_use]
    pub fn cutoff(mut self, side: usize) -> Self {
        self.driver.options.depth = Depth::Cutoff(side);
        self
    }

    /// Uses no scheme, so that each entry of a float product has the usual error bound of its own.
    #[must_use]
    pub fn classical(self) -> Self {
        self.levels(0)
    }

    /// Uses at most this many threads of the caller's rayon pool.
    ///
    /// # Panics
    ///
    /// If `threads` is 0.
    #[must_use]
    #[track_caller]
    pub fn threads(mut self, threads: usize) -> Self {
        assert!(threads > 0, "a plan needs at least 1 thread");
        self.driver.options.threads = threads;
        self
    }

    /// Keeps the workspace within this many bytes, by smaller pieces and then by fewer levels. Any
    /// cap works, even 0.
    ///
    /// It does not count memory that elements own, or bookkeeping of a few words per row and column.
    #[must_use]
    pub fn memory_cap(mut self, bytes: usize) -> Self {
        let elements = bytes.checked_div(size_of::<T>()).unwrap_or(usize::MAX);
        self.driver.options.cap = elements.saturating_sub(Workspace::<T>::SLACK);
        self.workspace = Workspace::from_pool(None);
        self
    }

    /// The workspace for row-major matrices in the current rayon pool. It is allocated on first use.
    pub fn workspace_bytes(&self) -> usize {
        let elements =
            if self.shape.volume() == 0.0 { 0 } else { self.driver.schedule(self.shape).workspace };
        if elements == 0 {
            0
        } else {
            elements.saturating_add(Workspace::<T>::SLACK).saturating_mul(size_of::<T>())
        }
    }

    /// Like [`matmul`](crate::matmul).
    ///
    /// # Panics
    ///
    /// If the shapes are not those of the plan. `c` is then untouched.
    #[track_caller]
    pub fn matmul(&mut self, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>) {
        self.run(Job::product(a, b, c));
    }

    /// Like [`gemm`](crate::gemm).
    ///
    /// # Panics
    ///
    /// If the shapes are not those of the plan. `c` is then untouched.
    #[track_caller]
    pub fn gemm(&mut self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>) {
        self.run(Job::scaled(&alpha, a, b, &beta, c));
    }

    #[track_caller]
    fn run(&mut self, job: Job<T>) {
        let shape = Shape::expect(job.a, job.b, job.c.view());
        assert!(
            shape == self.shape,
            "this plan is for a {} product, and the matrices make a {shape} one",
            self.shape
        );
        self.driver.run(job, Some(&mut self.workspace));
    }
}

impl<T: Ring> fmt::Display for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.shape)?;
        if self.shape.volume() == 0.0 {
            return f.write_str("nothing to multiply");
        }
        let (schedule, name) = (self.driver.schedule(self.shape), self.driver.level.facts.name);
        match (schedule.levels, schedule.route) {
            (0, _) => write!(f, "classical")?,
            (levels, Route::Tiled(tiling)) => {
                write!(f, "{levels} levels of {name} on tiles of {}", tiling.tile)?
            }
            _ => write!(f, "1 level of {name}")?,
        }
        if schedule.core != self.shape {
            write!(f, ", peeled to {}", schedule.core)?;
        }
        let (kernel, threads) = (self.driver.kernel_name(), schedule.team.size());
        let (plural, kibibytes) =
            (if threads == 1 { "" } else { "s" }, self.workspace_bytes().div_ceil(1024));
        write!(f, ", {kernel} kernel, {threads} thread{plural}, {kibibytes} KiB of workspace")
    }
}

impl<T: Ring> fmt::Debug for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plan({self})")
    }
}
