//! A product of one shape, with its options and its workspace.

use std::fmt;
use std::marker::PhantomData;

use crate::engine::{self, Engine};
use crate::execute::{Job, Report};
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::scheme::{Domain, Leaf, Scheme, SchemeInfo};
use crate::select::{Description, Options};
use crate::{AsMatrix, Destination, Ring};

/// Multiplies matrices of one shape, again and again in the same workspace. Printing a plan shows
/// the strategy that runs on row-major matrices.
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
    engine: Box<dyn Engine<T>>,
    workspaces: Pool,
    options: Options,
    last_call: Option<Report>,
}

impl<T: Ring> Plan<T> {
    /// Plans an `m` x `k` matrix times a `k` x `n` one, as [`matmul`](crate::matmul) would.
    pub fn new(m: usize, k: usize, n: usize) -> Self {
        Self {
            shape: Shape { m, k, n },
            engine: engine::automatic(),
            workspaces: Pool::new(),
            options: Options::DEFAULT,
            last_call: None,
        }
    }

    /// Uses a scheme from [`include_scheme!`](crate::include_scheme), which may be a built-in one.
    ///
    /// ```
    /// mm_runtime::include_scheme!(Laderman = "laderman");
    ///
    /// let plan = mm_runtime::Plan::<i64>::new(90, 90, 90).scheme::<Laderman>().levels(1);
    /// assert!(plan.to_string().contains("1 level of laderman"));
    /// ```
    #[must_use]
    pub fn scheme<S: Scheme<Domain: Domain<T>>>(mut self) -> Self {
        self.engine = engine::boxed::<T, S::Domain>(PhantomData::<S>, Leaf::Classical);
        self
    }

    /// Applies the scheme this many times, or until a side is 1. The error of floats is then
    /// [normwise](Self::normwise).
    #[must_use]
    pub fn levels(mut self, levels: u32) -> Self {
        self.options.depth = Depth::Levels(levels);
        self
    }

    /// Applies the scheme while a block's smallest side exceeds `side`. The error of floats is then
    /// [normwise](Self::normwise).
    #[must_use]
    pub fn cutoff(mut self, side: usize) -> Self {
        self.options.depth = Depth::Cutoff(side);
        self
    }

    /// Uses no scheme, so that each entry of a float product has the usual error bound of its own.
    #[must_use]
    pub fn classical(self) -> Self {
        self.levels(0)
    }

    /// Accepts a float error that is small beside the largest entries in each row of A and column
    /// of B, and not beside each entry's own terms. Sparse and triangular matrices then take a
    /// scheme too, and their zeros come out as rounding noise. A complex product takes three real
    /// ones, whatever the sizes of its parts.
    #[must_use]
    pub fn normwise(mut self) -> Self {
        self.options.normwise = true;
        self
    }

    /// Takes four real products for a complex one, even where three are accurate enough.
    /// [`classical`](Self::classical) implies it.
    #[must_use]
    pub fn four_products(mut self) -> Self {
        self.options.four_products = true;
        self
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
        self.options.threads = threads;
        self
    }

    /// Keeps the workspace within this many bytes, by smaller pieces and then by fewer levels. Any
    /// cap works, even 0.
    ///
    /// It does not count memory that elements own, bookkeeping of about ten words per row and
    /// column, or the 1 MiB or so for each thread in which integers and residues are encoded.
    #[must_use]
    pub fn memory_cap(mut self, bytes: usize) -> Self {
        self.options.cap = bytes;
        self.workspaces = Pool::new();
        self
    }

    /// The workspace for row-major matrices in the current rayon pool. It is allocated on first
    /// use.
    pub fn workspace_bytes(&self) -> usize {
        self.description().workspace_bytes
    }

    /// The path that the last product took, if there has been one. The entries of floats can rule
    /// out the planned one.
    ///
    /// ```
    /// use mm_runtime::{Matrix, Plan};
    ///
    /// let mut a = Matrix::from_fn(8, 8, |i, j| 0.1 * (1 + i + j) as f64);
    /// let mut c = Matrix::zeros(8, 8);
    /// let mut plan = Plan::new(8, 8, 8).levels(2);
    /// plan.matmul(&a, &a, &mut c);
    /// assert_eq!(plan.last_call().unwrap().levels(), 2);
    ///
    /// a[(0, 0)] = f64::NAN;
    /// plan.matmul(&a, &a, &mut c);
    /// let why = "classical and not 2 levels, because an operand has a NaN or an infinity";
    /// assert_eq!(plan.last_call().unwrap().to_string(), why);
    /// ```
    pub fn last_call(&self) -> Option<Report> {
        self.last_call
    }

    fn description(&self) -> Description {
        self.engine.describe(self.shape, self.options)
    }

    /// Like [`matmul`](crate::matmul).
    ///
    /// # Panics
    ///
    /// If the shapes are not those of the plan. `c` is then untouched.
    #[track_caller]
    pub fn matmul(
        &mut self,
        a: impl AsMatrix<Element = T>,
        b: impl AsMatrix<Element = T>,
        mut c: impl Destination<Element = T>,
    ) {
        let c = c.matrix_view_mut();
        self.run(Job::product(a.matrix_view(), b.matrix_view(), c));
    }

    /// Like [`gemm`](crate::gemm).
    ///
    /// # Panics
    ///
    /// If the shapes are not those of the plan. `c` is then untouched.
    #[track_caller]
    pub fn gemm(
        &mut self,
        alpha: T,
        a: impl AsMatrix<Element = T>,
        b: impl AsMatrix<Element = T>,
        beta: T,
        mut c: impl Destination<Element = T>,
    ) {
        let c = c.matrix_view_mut();
        let job = engine::scaled_job(&alpha, a.matrix_view(), b.matrix_view(), &beta, c);
        self.run(job);
    }

    #[track_caller]
    fn run(&mut self, job: Job<T>) {
        let shape = Shape::expect(job.a, job.b, job.c.view());
        assert!(
            shape == self.shape,
            "this plan is for a {} product, and the matrices make a {shape} one",
            self.shape
        );
        self.last_call = Some(self.engine.multiply(job, self.options, &self.workspaces));
    }
}

/// Gives a plan a scheme that was read at run time.
pub fn with_compact_scheme<T: Ring, D: Domain<T>>(
    plan: Plan<T>,
    scheme: &'static SchemeInfo,
) -> Plan<T> {
    let engine = engine::boxed::<T, D>(Some(scheme), Leaf::Classical);
    Plan { engine, ..plan }
}

/// Overrules the processor's tuning on whether leaves run the passes of other blocks.
pub fn with_overlap<T: Ring>(mut plan: Plan<T>, overlaps: bool) -> Plan<T> {
    plan.options.overlaps = Some(overlaps);
    plan
}

impl<T: Ring> fmt::Display for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.shape.is_empty() {
            return write!(f, "{}: nothing to multiply", self.shape);
        }
        write!(f, "{}: {}", self.shape, self.description())
    }
}

impl<T: Ring> fmt::Debug for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plan({self})")
    }
}
