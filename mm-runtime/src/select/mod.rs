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
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};

/// The strategy for a product.
#[inline]
pub fn select(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let shape = problem.shape;
    if let Some(tiny) = tiny(problem, tuning, options) {
        tiny.strategy(shape)
    } else if shape.is_empty() {
        Strategy::new(Method::Empty, shape)
    } else if options.is_edge {
        // Like the rest of its product, an edge has the same bits whatever the strides.
        Planner::new(Problem::row_major(shape), scheme, tuning, options).select()
    } else if needs_plain_loop(tuning, options) {
        plain_loop(shape, tuning, options)
    } else {
        oriented(problem, scheme, tuning, options)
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
    Direct,
    /// Direct, on the transposed product.
    Transposed,
}

impl Tiny {
    #[inline(always)]
    pub fn strategy(self, shape: Shape) -> Strategy {
        match self {
            Self::Direct => Strategy::new(Method::Direct, shape),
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
    if shape.is_empty() || options.forces_scheme() || options.is_edge {
        None
    } else if m.max(k).max(n) <= tuning::TINY_SIDE && tuning.takes_any_layout {
        Some(if problem.contiguous.c.is_by_columns() {
            Tiny::Transposed
        } else {
            Tiny::Direct
        })
    } else {
        let fills_tiles = n >= tuning.nr || !tuning.takes_any_layout;
        let is_direct = unblocked::is_small(shape, tuning) && fills_tiles && problem.suits_kernel();
        (is_direct && !needs_plain_loop(tuning, options)).then_some(Tiny::Direct)
    }
}

/// The strategy for the product or for its transpose, whichever suits the layouts.
#[inline(always)]
fn oriented(
    mut problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let orientation = if options.forces_scheme() {
        Orientation::along_c(problem, tuning)
    } else {
        Orientation::cheapest(problem, tuning)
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
        depth => depth == Depth::Levels(0),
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
