//! The orientation of a small product, which runs with no blocking and no workspace. Most are settled
//! by a few comparisons, since weighing their costs would take a good part of the call.

use super::unblocked::{self, is_small};
use super::{Options, Orientation, Problem, needs_plain_loop};
use crate::matrix::{Abc, Shape};
use crate::tuning::{self, Tuning};

/// The cheapest orientation of a product that cannot run directly, if it was found on the way.
pub(crate) type Weighed = Option<Orientation>;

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

/// Whether integers run [`Direct`](super::Method::Direct) without their kernel.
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
    if suits_dots(problem) {
        Ok(Orientation::new(m < n, true))
    } else if k >= tuning::SPLIT_MIN_TERMS && problem.has_few_sums(tuning) {
        Ok(Orientation::Dots)
    } else if k >= tuning::SPLIT_MIN_TERMS && problem.transposed().has_few_sums(tuning) {
        Ok(Orientation::TransposedDots)
    } else if suits_tiles(problem, tuning) && (n > 1 || m == 1) {
        Ok(Orientation::Tiles)
    } else if suits_tiles(problem.transposed(), tuning) && m > 1 {
        Ok(Orientation::TransposedTiles)
    } else {
        weighed(&problem, tuning)
    }
}

/// Whether a small product is quickest by micro-tiles, as it lies.
#[inline(always)]
fn suits_tiles(problem: Problem, tuning: &Tuning) -> bool {
    let Shape { m, k, n } = problem.shape;
    let Abc { a, b, .. } = problem.contiguous;
    let has_dots = a.rows && b.cols;
    let is_tiny = if k <= tuning::FEW_TERMS {
        m.max(n) <= tuning::TINY_SIDE_OF_FEW_TERMS
    } else {
        // Longer sums for few columns repay weighing turned tiles.
        let may_turn = k > tuning::TINY_TERMS / 2
            && m > 2 * n
            && problem.transposed().suits_turned_tiles(tuning);
        let is_compact = m.max(n) <= tuning::TINY_SIDE && k <= tuning::TINY_TERMS && !may_turn;
        // One line of C reads each entry once, so only the shortest could repay a transposition.
        let is_one_line = m.min(n) == 1 && m.max(n) >= tuning::TINY_LINE;
        !has_dots && (is_compact || is_one_line)
    };
    // The lanes are a power of two, and a division would show.
    let fills_vectors = !has_dots && m.max(k).max(n) <= tuning.nr && n & (tuning.lanes - 1) == 0;
    // The other way round, C would be transposed and its tiles no fuller.
    let is_wide_enough = n >= tuning.lanes && k <= tuning::TINY_TERMS && (a.rows || n >= m);
    problem.suits_kernel() && (n >= tuning.nr || is_tiny || fills_vectors || is_wide_enough)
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
