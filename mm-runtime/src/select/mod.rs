//! The one choice of how a product runs. It is a pure function, and touches no element.
//!
//! A small or skinny product needs no blocking ([`unblocked`]). For any other, the [`planner`]
//! lists the ways to cut it up, and takes the one of least [`cost`].
//!
//! Nothing that affects rounding depends on the number of threads.

mod cost;
mod options;
mod planner;
mod problem;
mod strategy;
mod tiling;
mod unblocked;

pub use options::{Depth, Options};
pub(crate) use planner::has_few_rows;
pub use problem::{Contiguous, Problem};
pub(crate) use strategy::Method;
pub use strategy::{Description, Strategy};
pub(crate) use tiling::Tiling;

use crate::machine::workspace;
use crate::matrix::Shape;
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};
use planner::Planner;

/// The strategy for a product.
///
/// Its first tests are inlined into the caller, so that the tiniest products pay for no others.
#[inline(always)]
pub fn select(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    if problem.shape.is_empty() {
        Strategy::new(Method::Empty, problem.shape)
    } else if tuning.keeps_order && needs_plain_loop(tuning, options) {
        plain_loop(problem.shape, tuning, options)
    } else if !options.forces_scheme() && unblocked::is_tiny(problem, tuning) {
        unblocked::direct(problem)
    } else {
        // Fresh copies keep the compiler from laying these out in memory on the paths above.
        select_larger(Problem { ..problem }, scheme, tuning, Options { ..options })
    }
}

#[inline(never)]
fn select_larger(
    problem: Problem,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let is_transposed =
        tuning.commutative && !options.is_edge && is_better_transposed(problem, tuning);
    let problem = if is_transposed {
        problem.transposed()
    } else {
        problem
    };
    let planner = Planner::new(problem, scheme, tuning, options);
    let strategy = unblocked::select(problem, tuning, options)
        .filter(|strategy| {
            strategy.workspace <= workspace::capacity(options.cap, tuning.element_bytes)
        })
        .unwrap_or_else(|| planner.select());
    Strategy {
        is_transposed,
        ..strategy
    }
}

/// The kernels go along rows, so the matrix that is moved most had better have contiguous ones.
fn is_better_transposed(Problem { shape, contiguous }: Problem, tuning: &Tuning) -> bool {
    let Shape { m, k, n } = shape;
    let is_skinny = m.min(n) <= tuning.skinny_side && m.max(n) > tuning.skinny_side;
    let large_operand = if m < n { contiguous.b } else { contiguous.a };
    if is_skinny && k >= tuning::MIN_DOT_TERMS {
        large_operand
    } else {
        contiguous.c
    }
    .is_by_columns()
}

/// A scheme subtracts, and blocking adds up parts of k separately. That is harmless in an exact ring.
/// Any other type may overflow, saturate or panic, so it gets either only if the caller asks.
#[inline]
fn needs_plain_loop(tuning: &Tuning, options: Options) -> bool {
    match options.depth {
        Depth::Fastest => !tuning.allows_default_depth,
        depth => depth == Depth::Levels(0) && !options.is_edge,
    }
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

/// The strategy for each block product of an [interpreted](Method::Interpreted) one.
pub(crate) fn below(
    outer: &Strategy,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let cap = workspace::bytes(outer.workspace, tuning.element_bytes);
    let options = Options { cap, ..options };
    let planner = Planner::new(Problem::row_major(outer.shape), scheme, tuning, options);
    let (planner, inner) = planner.below(outer).expect("a strategy that fits");
    planner.with_threads(inner)
}

/// One level of a scheme for disjoint products, on blocks of this shape, with no cap on memory.
pub(crate) fn disjoint(
    block: Shape,
    scheme: &SchemeInfo,
    tuning: &Tuning,
    options: Options,
) -> Strategy {
    let shape = block.zip(scheme.split, usize::saturating_mul);
    let options = Options {
        cap: usize::MAX,
        ..options
    };
    let planner = Planner::new(Problem::row_major(shape), scheme, tuning, options);
    planner.with_threads(planner.compact(shape, 1).expect("no cap"))
}
