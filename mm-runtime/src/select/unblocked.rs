//! Classical products that need no cost model. In a small one, planning would take longer than the
//! arithmetic. A skinny one takes as long as one reading of its large operand, which is never
//! packed.

use super::{Method, Options, Problem, Strategy};
use crate::kernel::Packing;
use crate::matrix::{Abc, Shape};
use crate::tuning::{self, Tuning};

/// The widest panel of any kernel, to which the lines of a skinny product are rounded.
const LINE_UNIT: usize = 64;

/// Whether B and the work are at most those of the kernel's direct cube.
#[inline]
pub(crate) fn is_small(shape: Shape, tuning: &Tuning) -> bool {
    let [m, k, n] = shape.sides().map(|side| side as u64);
    let side = tuning.direct_side as u64;
    // The first test keeps the others from overflowing.
    (m | k | n) < 1 << 20 && k * n <= side * side && m * k * n <= side * side * side
}

/// Whether inner products read a copy of B.
#[inline(always)]
fn copies_b(problem: Problem, tuning: &Tuning) -> bool {
    !problem.contiguous.b.cols && !problem.has_few_sums(tuning)
}

/// Whether it is small, and any such copy fits the stack.
#[inline(always)]
pub(super) fn has_direct_dots(problem: Problem, tuning: &Tuning) -> bool {
    let shape = problem.shape;
    let copy_bytes = || (shape.k + LINE_UNIT) * shape.n * tuning.element_bytes;
    is_small(shape, tuning)
        && (!copies_b(problem, tuning) || copy_bytes() <= tuning::STACK_BLOCK_BYTES)
}

#[inline(always)]
pub(super) fn select(
    problem: Problem,
    by_inner_products: bool,
    tuning: &Tuning,
    options: Options,
) -> Option<Strategy> {
    let shape @ Shape { m, k, n } = problem.shape;
    let Abc { b, c, .. } = problem.contiguous;
    let is_small = is_small(shape, tuning);
    let b_fits_l2 = k.saturating_mul(n) <= tuning.l2_elements;
    let suits_one_core = is_small || b_fits_l2 && shape.volume() < 2.0 * tuning.work_per_thread;
    let panels = if streams_b(shape, tuning) {
        tuning::PANELS_TO_PACK_LARGE_B
    } else if n / tuning::FEW_ROWS_ASPECT < m {
        tuning::PANELS_TO_PACK_CACHED_B
    } else if tuning.follows_many_rows {
        tuning::PANELS_TO_PACK_FOLLOWED_B
    } else {
        tuning::PANELS_TO_PACK_WIDE_B
    };
    let has_few_rows =
        m <= panels * tuning.mr && n > tuning.skinny_side && k >= tuning::FEW_ROWS_ASPECT * m;

    if options.forces_scheme() {
        None
    } else if by_inner_products && has_direct_dots(problem, tuning) {
        Some(Strategy::new(Method::DirectDots, shape))
    } else if by_inner_products {
        Some(few_columns(problem, tuning, options))
    } else if tuning.takes_any_layout && has_few_rows && b.rows && !b_fits_l2 {
        Some(few_rows(shape, tuning, options))
    } else if problem.suits_kernel() || tuning.takes_any_layout {
        suits_one_core.then(|| Strategy::new(Method::Direct, shape))
    } else if is_small && c.rows {
        let mut strategy = Strategy::new(Method::DirectPacked, shape);
        strategy.workspace = Packing::of(shape, tuning).b.len();
        Some(strategy)
    } else {
        None
    }
}

/// Whether only a few rows of B can be read side by side: because it lies in main memory, or because
/// its rows, if they follow one another, all share a few sets of the cache.
fn streams_b(shape: Shape, tuning: &Tuning) -> bool {
    let row_bytes = shape.n.saturating_mul(tuning.element_bytes);
    let is_distant = row_bytes.saturating_mul(shape.k) > tuning::FEW_ROWS_CACHED_BYTES;
    !tuning.follows_many_rows && (is_distant || row_bytes.is_multiple_of(tuning::ALIASING_BYTES))
}

fn few_columns(problem: Problem, tuning: &Tuning, options: Options) -> Strategy {
    let shape @ Shape { m, k, n } = problem.shape;
    let threads = options.team_for_pass(shape).size;
    let kc = k.min(tuning::SKINNY_LINE);
    let line = kc.next_multiple_of(LINE_UNIT);
    let packed_columns = if copies_b(problem, tuning) { n } else { 0 };
    Strategy {
        piece: Shape::new(
            m.div_ceil(threads).next_multiple_of(tuning::DOT_ROWS),
            kc,
            n,
        ),
        threads,
        workspace: packed_columns * line * threads,
        ..Strategy::new(Method::FewColumns, shape)
    }
}

fn few_rows(shape: Shape, tuning: &Tuning, options: Options) -> Strategy {
    let Shape { m, k, n } = shape;
    let threads = options.team_for_pass(shape).size;
    let (least, line) = if streams_b(shape, tuning) {
        (tuning::FEW_ROWS_MEMORY_KC, tuning::SKINNY_LINE)
    } else if tuning.follows_many_rows {
        (tuning::FEW_ROWS_CACHED_KC, tuning::SKINNY_LINE)
    } else {
        let most = tuning::FEW_ROWS_CACHED_KC;
        let line = tuning::FEW_ROWS_SUMS_BYTES / tuning.element_bytes / m;
        (
            (tuning::FEW_ROWS_CACHED_BLOCK / n).clamp(most / 2, most),
            line.next_multiple_of(LINE_UNIT).min(tuning::SKINNY_LINE),
        )
    };
    let kc = least.max(tuning::FEW_ROWS_MIN_BLOCK / n).min(k);
    let share = n.div_ceil(threads).next_multiple_of(LINE_UNIT);
    let nc = share.min(line).min(n);
    Strategy {
        piece: Shape { m, k: kc, n: nc },
        threads,
        workspace: m * n.min(line) * threads,
        ..Strategy::new(Method::FewRows, shape)
    }
}
