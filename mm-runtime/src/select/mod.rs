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
pub(crate) use orientation::Orientation;
pub(crate) use planner::Planner;
pub use problem::{Contiguous, Problem};
pub(crate) use strategy::Method;
pub use strategy::{Description, Strategy};
pub(crate) use tiling::Tiling;
pub(crate) use unblocked::is_small;

use crate::machine::workspace;
use crate::matrix::{Abc, Shape};
use crate::scheme::Depth;
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};

/// The cheapest orientation of a product that cannot run directly, if it was found on the way.
pub(crate) type Weighed = Option<Orientation>;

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

/// For the products that are decided in the caller's own code.
#[inline(always)]
pub(crate) fn tiniest(problem: Problem, tuning: &Tuning, options: Options) -> Option<Orientation> {
    let shape @ Shape { m, k, n } = problem.shape;
    if shape.is_empty() || options.forces_scheme() || options.is_edge {
        None
    } else if !tuning.takes_any_layout {
        let is_direct = is_small(shape, tuning) && problem.suits_kernel();
        (is_direct && !needs_plain_loop(tuning, options)).then_some(Orientation::Tiles)
    } else if m.max(k).max(n) > tuning::TINY_SIDE || suits_dots(problem) {
        None
    } else {
        let is_transposed = if problem.contiguous.c.is_by_columns() {
            !turns_tiles(problem.transposed(), tuning)
        } else {
            turns_tiles(problem, tuning)
        };
        Some(Orientation::new(is_transposed, false))
    }
}

/// Whether one of the tiniest products runs the other way round, in turned tiles, to spare
/// transposing B. Transposing is quicker for many rows, or where strips do it in registers.
#[inline(always)]
fn turns_tiles(problem: Problem, tuning: &Tuning) -> bool {
    let sides @ [m, k, _] = problem.shape.sides();
    !problem.contiguous.b.rows
        && problem.transposed().suits_turned_tiles(tuning)
        && m / 2 <= k
        && !tuning.goes_by_strips(sides, false)
}

/// Whether integers run [`Method::Direct`] without their kernel.
#[inline(always)]
pub(crate) fn is_tiny_for_integers(shape: Shape, options: Options) -> bool {
    let is_tiny = |side| (1..=tuning::TINY_INTEGER_SIDE).contains(&side);
    shape.sides().into_iter().all(is_tiny) && !options.forces_scheme() && options.triangle.is_none()
}

/// For other small products. Where the layouts leave no doubt, nothing is weighed.
#[inline(always)]
pub(crate) fn tiny(
    problem: Problem,
    tuning: &Tuning,
    options: Options,
) -> Result<Orientation, Weighed> {
    let shape @ Shape { m, k, n } = problem.shape;
    let is_free = tuning.takes_any_layout && !options.forces_scheme() && !options.is_edge;
    if !is_free || shape.is_empty() || !is_small(shape, tuning) {
        return Err(None);
    }
    let has_dots = problem.contiguous.a.rows && problem.contiguous.b.cols;
    // Whether micro-tiles this wide are the best there is.
    let is_tiny = if k <= tuning::FEW_TERMS {
        m.max(n) <= tuning::TINY_SIDE_OF_FEW_TERMS
    } else {
        let has_few_sums = m.max(n) <= tuning::TINY_SIDE && k <= tuning::TINY_TERMS;
        // One line of C reads each entry once, so only the shortest could repay a transposition.
        let is_one_line = m.min(n) == 1 && m.max(n) >= tuning::TINY_LINE;
        !has_dots && (has_few_sums || is_one_line)
    };
    let is_short = !has_dots && m.max(k).max(n) <= tuning.nr;
    // The lanes are a power of two, and a division would show.
    let fills_vectors = |cols: usize| is_short && cols & (tuning.lanes - 1) == 0;
    let suits = |rows: usize, cols: usize, is_a_by_rows: bool| {
        // The other way round, C would be transposed and its tiles no fuller.
        let is_wide_enough =
            cols >= tuning.lanes && k <= tuning::TINY_TERMS && (is_a_by_rows || cols >= rows);
        cols >= tuning.nr || is_tiny || fills_vectors(cols) || is_wide_enough
    };
    let Abc { a, b, .. } = problem.contiguous;
    if suits_dots(problem) {
        Ok(Orientation::new(m < n, true))
    } else if problem.suits_kernel() && suits(m, n, a.rows) && (n > 1 || m == 1) {
        Ok(Orientation::Tiles)
    } else if problem.transposed().suits_kernel() && suits(n, m, b.cols) && m > 1 {
        Ok(Orientation::TransposedTiles)
    } else {
        weighed(&problem, tuning)
    }
}

/// For the rest, the cheaper way round.
#[inline(never)]
fn weighed(problem: &Problem, tuning: &Tuning) -> Result<Orientation, Weighed> {
    let orientation = Orientation::cheapest(*problem, tuning);
    let problem = orientation.turn(*problem);
    let is_direct = match orientation.by_inner_products() {
        false => is_small(problem.shape, tuning),
        true => unblocked::has_direct_dots(problem, tuning),
    };
    is_direct.then_some(orientation).ok_or(Some(orientation))
}

/// Whether a small product is quickest by inner products. Short sums are, if micro-tiles would need a
/// transposition.
#[inline(always)]
fn suits_dots(problem: Problem) -> bool {
    let Shape { m, k, n } = problem.shape;
    k > tuning::FEW_TERMS
        && m.min(n) <= tuning::TINY_DOT_SIDE
        && problem.contiguous.a.rows
        && problem.contiguous.b.cols
        && (k > tuning::TINY_SIDE || !problem.suits_kernel())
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
