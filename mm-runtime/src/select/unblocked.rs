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
pub(super) fn is_small(shape: Shape, tuning: &Tuning) -> bool {
    let [m, k, n] = shape.sides().map(|side| side as u64);
    let side = tuning.direct_side as u64;
    // The first test keeps the others from overflowing.
    (m | k | n) < 1 << 20 && k * n <= side * side && m * k * n <= side * side * side
}

#[inline]
pub(super) fn wastes_lanes(Shape { m, k, n }: Shape) -> bool {
    (2..=tuning::NARROW_COLUMNS).contains(&n) && m.min(k) >= tuning::NARROW_MIN_SIDE
}

#[inline]
pub(super) fn direct(Problem { shape, contiguous }: Problem) -> Method {
    let is_long_column = shape.n == 1 && shape.k >= tuning::MIN_DOT_TERMS;
    if is_long_column && contiguous.a.rows && contiguous.b.cols {
        Method::DirectDots
    } else {
        Method::Direct
    }
}

pub(super) fn select(problem: Problem, tuning: &Tuning, options: Options) -> Option<Strategy> {
    let shape @ Shape { m, k, n } = problem.shape;
    let Abc { a, b, c } = problem.contiguous;
    let skinny = tuning.skinny_side;
    let is_long = skinny > 0 && k >= tuning::MIN_DOT_TERMS;
    let b_fits_l2 = k.saturating_mul(n) <= tuning.l2_elements;
    let has_few_columns = if b.cols {
        n < tuning.lanes.max(tuning::NARROW_COLUMNS) || n.max(m) <= skinny / 2
    } else {
        n < tuning.lanes && m >= tuning::MIN_ROWS_TO_PACK_COLUMNS
    };
    let has_few_rows = m <= skinny && n > skinny && k >= tuning::FEW_ROWS_ASPECT * m;

    if options.forces_scheme() {
        None
    } else if is_long && has_few_columns && a.rows {
        Some(few_columns(problem, options))
    } else if is_long && has_few_rows && b.rows && !(b_fits_l2 && c.rows) {
        Some(few_rows(shape, tuning, options))
    } else if problem.suits_kernel() {
        let suits_one_core = b_fits_l2 && shape.volume() < 2.0 * tuning.work_per_thread;
        (suits_one_core || is_small(shape, tuning)).then(|| Strategy::new(direct(problem), shape))
    } else if is_small(shape, tuning) && c.rows {
        let mut strategy = Strategy::new(Method::DirectPacked, shape);
        strategy.workspace = Packing::of(shape, tuning).b.len();
        Some(strategy)
    } else {
        None
    }
}

fn few_columns(Problem { shape, contiguous }: Problem, options: Options) -> Strategy {
    let Shape { m, k, n } = shape;
    let threads = options.team_for_pass(shape).size;
    let kc = match n {
        1 => tuning::SKINNY_LINE,
        _ => tuning::FEW_COLUMNS_KC,
    };
    let line = k.min(tuning::SKINNY_LINE).next_multiple_of(LINE_UNIT);
    let packed_columns = if contiguous.b.cols { 0 } else { n };
    Strategy {
        piece: Shape::new(m.div_ceil(threads), kc.min(k), n),
        threads,
        workspace: packed_columns * line * threads,
        ..Strategy::new(Method::FewColumns, shape)
    }
}

fn few_rows(shape: Shape, tuning: &Tuning, options: Options) -> Strategy {
    let Shape { m, k, n } = shape;
    let threads = options.team_for_pass(shape).size;
    let kc = if k.saturating_mul(n) < tuning::FEW_ROWS_CACHED_B {
        tuning::FEW_ROWS_CACHED_KC
    } else {
        tuning::FEW_ROWS_MEMORY_KC << u32::from(m > tuning.mr)
    };
    let share = n.div_ceil(threads).next_multiple_of(LINE_UNIT);
    let nc = share.min(tuning::SKINNY_LINE).min(n);
    Strategy {
        piece: Shape { m, k: kc, n: nc },
        threads,
        workspace: m * n.min(tuning::SKINNY_LINE) * threads,
        ..Strategy::new(Method::FewRows, shape)
    }
}
