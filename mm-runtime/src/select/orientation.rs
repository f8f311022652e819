//! Which way round a product runs, and whether by micro-tiles or by inner products.
//!
//! The micro-kernel needs contiguous rows of B and C, and wastes lanes on few columns. Inner
//! products need contiguous rows of A and columns of B, and must add up the lanes of each entry.
//! Where a side is short, those costs and that of transposing a matrix decide.

use super::{Method, Problem, Strategy};
use crate::matrix::Shape;
use crate::tuning::{self, Tuning};

#[derive(Clone, Copy)]
pub(crate) enum Orientation {
    Tiles,
    /// By micro-tiles, on the transposed product.
    TransposedTiles,
    /// The same two, by inner products.
    Dots,
    TransposedDots,
}

impl Orientation {
    #[inline(always)]
    pub(super) fn new(is_transposed: bool, by_inner_products: bool) -> Self {
        match (is_transposed, by_inner_products) {
            (false, false) => Self::Tiles,
            (true, false) => Self::TransposedTiles,
            (false, true) => Self::Dots,
            (true, true) => Self::TransposedDots,
        }
    }

    /// That of a large product, whose C is read and written most often.
    #[inline]
    pub(super) fn along_c(problem: Problem, tuning: &Tuning) -> Self {
        let is_transposed = tuning.commutative && problem.contiguous.c.is_by_columns();
        Self::new(is_transposed, false)
    }

    #[inline(always)]
    pub(super) fn cheapest(problem: Problem, tuning: &Tuning) -> Self {
        let Shape { m, n, .. } = problem.shape;
        let is_short = m.min(n) <= tuning.direct_side;
        if !tuning.takes_any_layout || !is_short {
            return Self::along_c(problem, tuning);
        }
        let plain = costs(problem, tuning);
        let transposed = costs(problem.transposed(), tuning);
        let least = |[tiles, dots]: [f32; 2]| tiles.min(dots);
        let is_transposed = least(transposed) < least(plain);
        let [tiles, dots] = if is_transposed { transposed } else { plain };
        Self::new(is_transposed, dots < tiles)
    }

    #[inline(always)]
    pub(super) fn is_transposed(self) -> bool {
        matches!(self, Self::TransposedTiles | Self::TransposedDots)
    }

    #[inline(always)]
    pub(super) fn by_inner_products(self) -> bool {
        matches!(self, Self::Dots | Self::TransposedDots)
    }

    /// The product that runs.
    #[inline(always)]
    pub(super) fn turn(self, problem: Problem) -> Problem {
        match self.is_transposed() {
            false => problem,
            true => problem.transposed(),
        }
    }

    /// The strategy with no blocking and no workspace. Once this is inlined, the tiniest products
    /// run straight from a few comparisons, and their strategy never reaches memory.
    #[inline(always)]
    pub fn direct(self, shape: Shape) -> Strategy {
        let method = match self.by_inner_products() {
            false => Method::Direct,
            true => Method::DirectDots,
        };
        let is_transposed = self.is_transposed();
        Strategy {
            is_transposed,
            ..Strategy::new(method, if is_transposed { shape.t() } else { shape })
        }
    }
}

/// By micro-tiles and by inner products, in multiply-adds of vectors.
#[inline(always)]
fn costs(problem @ Problem { shape, contiguous }: Problem, tuning: &Tuning) -> [f32; 2] {
    if tuning.goes_by_shuffles(shape.sides()) && contiguous.a.rows && contiguous.c.rows {
        return [float(shape.m), f32::INFINITY];
    }
    [tiles(problem, tuning), dots(problem, tuning)]
}

/// A signed number converts in one instruction.
#[inline(always)]
fn float(count: usize) -> f32 {
    count as isize as f32
}

/// Those that hold a line of this length.
#[inline(always)]
fn vectors(len: usize, tuning: &Tuning) -> f32 {
    float(((len - 1) >> tuning.lanes.trailing_zeros()) + 1)
}

#[inline(always)]
fn transposing(rows: usize, cols: usize, tuning: &Tuning) -> f32 {
    if tuning.gathers {
        return float(rows) * float(cols) * tuning::GATHER_COST + tuning::TRANSPOSE_START_COST;
    }
    let lanes = float(tuning.lanes);
    let (down, across) = (vectors(rows, tuning), vectors(cols, tuning));
    let count = down * across * lanes;
    let each = if count * lanes > 2.0 * float(tuning.l2_elements) {
        tuning::DISTANT_TRANSPOSE_COST
    } else if count > tuning::L1_VECTORS || down.min(across) == 1.0 {
        tuning::SLOW_TRANSPOSE_COST
    } else {
        tuning::TRANSPOSE_COST
    };
    count * each + tuning::TRANSPOSE_START_COST
}

#[inline(always)]
fn tiles(problem @ Problem { shape, contiguous }: Problem, tuning: &Tuning) -> f32 {
    let [m, k, n] = shape.sides().map(float);
    let across = vectors(shape.n, tuning);
    let is_wide = tuning.has_wide_tiles && across == 3.0;
    let ends_narrow = !is_wide && (1..=tuning.lanes).contains(&(shape.n & (tuning.nr - 1)));
    let step = across
        + if ends_narrow {
            tuning::NARROW_TILE_COST - 1.0
        } else {
            0.0
        };
    let is_turned = problem.suits_turned_tiles(tuning);
    let by_strips = !is_turned && tuning.goes_by_strips(shape.sides(), contiguous.b.rows);
    let mut cost = if is_turned {
        let unit = tuning::turned_rows(shape.m);
        let bands = float(shape.m.div_ceil(tuning::TURNED_ROWS));
        let [rows, stored] = [unit, unit.next_power_of_two()].map(|x| bands * float(x));
        // The columns of a taller C do not follow one another, so each is stored on its own.
        let columns = if shape.m > unit { n * bands } else { 0.0 };
        // With eight rows, a narrow tile loses half as much.
        k * (rows * (across + step) / 2.0).max(tuning::LEAST_TURNED_SUMS)
            + stored * across * tuning::TURNED_STORE_COST
            + columns * tuning::TURNED_COLUMN_COST
    } else if by_strips {
        across * (k + m * (k + tuning::STRIP_STORE_COST))
    } else {
        // A short micro-tile pays for its missing rows.
        let is_one_row = shape.m == 1 && across >= tuning::ROW_VECTORS as f32;
        let rows = if is_one_row {
            1.0
        } else {
            m.max(tuning::LEAST_TILE_ROWS)
        };
        rows * (k * step + across * tuning::TILE_STORE_COST)
    };
    cost += if by_strips && !contiguous.b.rows {
        // In registers.
        across * float(tuning.lanes) * tuning::TRANSPOSE_COST
    } else if contiguous.b.rows {
        0.0
    } else {
        let is_ragged = shape.n & (tuning.lanes - 1) != 0;
        let ragged_rows = if is_ragged { k } else { 0.0 };
        transposing(shape.k, shape.n, tuning) + ragged_rows * tuning::RAGGED_ROW_COST
    };
    let is_turned_in_cache = is_turned && m * n <= float(tuning.l2_elements);
    if !contiguous.c.rows && !is_turned_in_cache {
        let factor = if contiguous.b.rows {
            1.0
        } else {
            tuning::NESTED_TRANSPOSE_FACTOR
        };
        cost += transposing(shape.m, shape.n, tuning) * (1.0 + k / float(tuning.kc)) * factor;
    }
    if !contiguous.a.rows && shape.m > tuning.skinny_side {
        // A micro-tile uses little of each cache line, so beyond L2 A is transposed first.
        let is_cached =
            m * k <= float(tuning.l2_elements) || shape.k <= tuning::MAX_CROSSWISE_TERMS;
        cost += if is_cached {
            vectors(shape.m, tuning) * k * tuning::CROSSWISE_COST
        } else {
            transposing(shape.m, shape.k, tuning)
        };
    }
    cost
}

#[inline(always)]
fn dots(problem @ Problem { shape, contiguous }: Problem, tuning: &Tuning) -> f32 {
    let [m, k, n] = shape.sides().map(float);
    if problem.has_few_sums(tuning) {
        let each = k * tuning::SPLIT_STEP_COST + tuning::SPLIT_START_COST;
        return m * vectors(shape.n, tuning) * each;
    }
    if !contiguous.a.rows || shape.n > tuning.skinny_side {
        return f32::INFINITY;
    }
    let along = vectors(shape.k, tuning);
    let rows = if shape.m == 1 && shape.n == 1 {
        1
    } else {
        shape.m.next_multiple_of(tuning::DOT_ROWS)
    };
    let is_slow = shape.n > tuning::DOT_ROWS && n * along > tuning::L1_VECTORS;
    let step = if !is_slow {
        tuning::DOT_COST
    } else if m * k * float(tuning.element_bytes) <= tuning::DISTANT_DOT_BYTES {
        tuning::SLOW_DOT_COST
    } else {
        tuning::DISTANT_DOT_COST
    };
    let sums = float(rows) * n * (along * step + tuning::DOT_TOTAL_COST);
    let copying = if contiguous.b.cols {
        0.0
    } else if tuning.picks_lanes && shape.n <= tuning::PICKED_VECTORS {
        n * along * tuning::TRANSPOSE_COST + tuning::PICKING_START_COST
    } else {
        transposing(shape.k, shape.n, tuning)
    };
    sums + copying
}
