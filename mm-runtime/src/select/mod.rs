//! The one choice of how a product runs. It is a pure function, and touches no element.
//!
//! First comes its [`orientation`]. A small or skinny product needs no blocking ([`unblocked`]).
//! For any other, the [`planner`] lists the ways to cut it up, and takes the one of least [`cost`].
//!
//! Nothing that affects rounding depends on the number of threads.

mod cost;
mod options;
mod orientation;
mod planner;
mod problem;
mod strategy;
mod tiling;
mod unblocked;

pub use options::Options;
use orientation::Orientation;
pub(crate) use planner::{Planner, has_few_rows};
pub use problem::{Contiguous, Problem};
pub(crate) use strategy::Method;
pub use strategy::{Description, Strategy};
pub(crate) use tiling::Tiling;

use crate::machine::workspace;
use crate::matrix::{Abc, Shape};
use crate::scheme::Depth;
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};

/// The strategy for a product.
pub fn select(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    match tiny(problem, tuning, options) {
        Some(tiny) => tiny.strategy(problem.shape),
        None => larger(problem, scheme, tuning, options),
    }
}

/// How many times faster than the classical product the cost model finds a strategy.
pub fn modelled_gain(strategy: &Strategy, scheme: &SchemeInfo, tuning: &Tuning) -> f64 {
    let planner = Planner::new(
        Problem::row_major(strategy.shape),
        scheme,
        tuning,
        Options::DEFAULT,
    );
    planner.classical_cost(strategy.shape) / planner.cost(strategy)
}

/// The choices that take a few comparisons. Once inlined, the tiniest products run straight from
/// those, and their strategy never reaches memory.
#[derive(Clone, Copy)]
pub(crate) enum Tiny {
    PlainLoop,
    Direct,
    /// Direct, on the transposed product.
    Transposed,
    /// A single column, by inner products.
    Dots,
}

impl Tiny {
    #[inline(always)]
    pub fn strategy(self, shape: Shape) -> Strategy {
        match self {
            Self::PlainLoop => Strategy::new(Method::PlainLoop, shape),
            Self::Direct => Strategy::new(Method::Direct, shape),
            Self::Dots => Strategy::new(Method::DirectDots, shape),
            Self::Transposed => Strategy {
                is_transposed: true,
                ..Strategy::new(Method::Direct, shape.t())
            },
        }
    }
}

#[inline(always)]
pub(crate) fn tiny(problem: Problem, tuning: &Tuning, options: Options) -> Option<Tiny> {
    let shape @ Shape { m, k, n } = problem.shape;
    let Abc { a, b, c } = problem.contiguous;
    let is_cheap = m.max(k).max(n) <= tuning::TINY_SIDE;
    if shape.is_empty() || options.forces_scheme() {
        None
    } else if is_cheap && tuning.takes_any_layout {
        let transposes = c.is_by_columns() && !options.is_edge;
        Some(if transposes {
            Tiny::Transposed
        } else {
            Tiny::Direct
        })
    } else if !unblocked::is_small(shape, tuning) {
        None
    } else if needs_plain_loop(tuning, options) {
        Some(Tiny::PlainLoop)
    } else if tuning.takes_any_layout && n < tuning.nr {
        (n == 1 && k > tuning::TINY_SIDE && a.rows && b.cols).then_some(Tiny::Dots)
    } else {
        problem.suits_kernel().then_some(Tiny::Direct)
    }
}

/// The strategy for a product that is not [`tiny`].
pub(crate) fn larger(
    mut problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let shape = problem.shape;
    if shape.is_empty() {
        return Strategy::new(Method::Empty, shape);
    }
    if needs_plain_loop(tuning, options) {
        return plain_loop(shape, tuning, options);
    }
    if options.is_edge && tuning.takes_any_layout && shape.k > 1 {
        // Like the rest of its product, an edge has the same bits whatever the strides.
        return Planner::new(Problem::row_major(shape), scheme, tuning, options).select();
    }
    let may_transpose = tuning.commutative && !options.is_edge;
    let orientation = if options.forces_scheme() {
        Orientation::along_c(problem, may_transpose)
    } else {
        Orientation::cheapest(problem, tuning, may_transpose)
    };
    if orientation.is_transposed {
        problem = problem.transposed();
    }
    let fits = |x: &Strategy| workspace::bytes(x.workspace, tuning.element_bytes) <= options.cap;
    let mut strategy = unblocked::select(problem, orientation.by_inner_products, tuning, options)
        .filter(fits)
        .unwrap_or_else(|| Planner::new(problem, scheme, tuning, options).select());
    strategy.is_transposed = orientation.is_transposed;
    strategy
}

/// A scheme subtracts, and blocking adds up parts of k separately. That is harmless in an exact
/// ring. Any other type may overflow, saturate or panic, so it gets either only if the caller asks.
#[inline]
fn needs_plain_loop(tuning: &Tuning, options: Options) -> bool {
    let is_classical = match options.depth {
        Depth::Fastest => !tuning.allows_default_depth,
        depth => depth == Depth::Levels(0) && !options.is_edge,
    };
    tuning.keeps_order && is_classical
}

#[inline]
pub(crate) fn plain_loop(shape: Shape, tuning: &Tuning, options: Options) -> Strategy {
    let useful = (shape.volume() / tuning.work_per_thread) as usize;
    let threads = options.threads_for(useful.min(shape.m.saturating_mul(shape.n)));
    Strategy {
        threads,
        ..Strategy::new(Method::PlainLoop, shape)
    }
}
