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
    select_then(problem, scheme, tuning, options, |strategy| *strategy)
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

/// Hands that strategy to `then`. Once both are inlined, the tiniest products run straight from the
/// first test, and their strategy never reaches memory.
#[inline(always)]
pub(crate) fn select_then<R>(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
    then: impl FnOnce(&Strategy) -> R,
) -> R {
    if let Some(strategy) = &tiny(problem, tuning, options) {
        return then(strategy);
    }
    // In parts, or else the compiler lays the problem out in memory on the path above too.
    let Problem { shape, contiguous } = problem;
    then(&larger(shape.sides(), contiguous, scheme, tuning, options))
}

#[inline(always)]
fn tiny(problem: Problem, tuning: &Tuning, options: Options) -> Option<Strategy> {
    let shape @ Shape { m, k, n } = problem.shape;
    if shape.is_empty() || options.forces_scheme() || !unblocked::is_small(shape, tuning) {
        return None;
    }
    if needs_plain_loop(tuning, options) {
        return Some(Strategy::new(Method::PlainLoop, shape));
    }
    let is_cheap = m.max(k).max(n) <= tuning::TINY_SIDE;
    let fills_lanes = n >= tuning.nr || is_cheap || !tuning.takes_any_layout;
    let Abc { a, b, .. } = problem.contiguous;
    if tuning.takes_any_layout && n == 1 && k > tuning::TINY_SIDE && a.rows && b.cols {
        Some(Strategy::new(Method::DirectDots, shape))
    } else if problem.suits_kernel() && fills_lanes {
        Some(Strategy::new(Method::Direct, shape))
    } else if tuning.takes_any_layout && is_cheap && !options.is_edge {
        let is_transposed = problem.contiguous.c.is_by_columns();
        Some(Strategy {
            is_transposed,
            ..Strategy::new(
                Method::Direct,
                if is_transposed { shape.t() } else { shape },
            )
        })
    } else {
        None
    }
}

#[inline(never)]
fn larger(
    sides: [usize; 3],
    contiguous: Abc<Contiguous>,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let shape = Shape::from_sides(sides);
    let mut problem = Problem { shape, contiguous };
    if shape.is_empty() {
        return Strategy::new(Method::Empty, shape);
    }
    if needs_plain_loop(tuning, options) {
        return plain_loop(shape, tuning, options);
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
