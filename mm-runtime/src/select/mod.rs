//! The one choice of how a product runs. It is a pure function, and touches no element.
//!
//! First comes its [`orientation`]. A small product then runs [`direct`], and a skinny one needs no
//! blocking either ([`unblocked`]). For any other, the [`planner`] lists the ways to cut it up, and
//! takes the one of least [`cost`].
//!
//! Nothing that affects rounding depends on the number of threads.

mod cost;
mod direct;
mod options;
mod orientation;
mod planner;
mod problem;
mod strategy;
mod tiling;
mod unblocked;

pub(crate) use direct::{Weighed, is_tiny_for_integers, tiniest, tiny};
pub use options::Options;
pub(crate) use orientation::Orientation;
pub(crate) use planner::Planner;
pub use problem::{Contiguous, Problem};
pub(crate) use strategy::Method;
pub use strategy::{Description, Strategy};
pub(crate) use tiling::Tiling;
pub(crate) use unblocked::is_small;

use crate::machine::workspace;
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::scheme::SchemeInfo;
use crate::tuning::Tuning;

/// The strategy for a product.
pub fn select(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    match tiniest(problem, tuning, options).map_or_else(|| tiny(problem, tuning, options), Ok) {
        Ok(orientation) => orientation.direct(problem.shape),
        Err(weighed) => larger(problem, weighed, scheme, tuning, options),
    }
}

/// For a product that [`tiniest`] and [`tiny`] have passed on.
pub(crate) fn larger(
    problem: Problem,
    weighed: Weighed,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let shape = problem.shape;
    if shape.is_empty() {
        Strategy::new(Method::Empty, shape)
    } else if options.is_edge {
        // Like the rest of its product, an edge has the same bits whatever the strides.
        Planner::new(Problem::row_major(shape), scheme, tuning, options).select()
    } else if needs_plain_loop(tuning, options) {
        plain_loop(shape, tuning, options)
    } else {
        oriented(problem, weighed, scheme, tuning, options)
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

/// The strategy for the product or for its transpose, whichever suits the layouts.
#[inline(always)]
fn oriented(
    problem: Problem,
    weighed: Weighed,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let orientation = match weighed {
        Some(orientation) => orientation,
        None if options.forces_scheme() => Orientation::along_c(problem, tuning),
        None => Orientation::cheapest(problem, tuning),
    };
    let problem = orientation.turn(problem);
    let fits = |x: &Strategy| workspace::bytes(x.workspace, tuning.element_bytes) <= options.cap;
    let mut strategy = unblocked::select(problem, orientation.by_inner_products(), tuning, options)
        .filter(fits)
        .unwrap_or_else(|| Planner::new(problem, scheme, tuning, options).select());
    strategy.is_transposed = orientation.is_transposed();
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
