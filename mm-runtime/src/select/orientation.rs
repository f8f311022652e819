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
    let lanes = tuning.lanes as f32;
    let shift = tuning.lanes.trailing_zeros();
    let vectors = |len: usize| (((len - 1) >> shift) + 1) as isize as f32;
    let [m, k, n] = shape.sides().map(|side| side as isize as f32);
    let [down, along, across] = shape.sides().map(vectors);
    if tuning.goes_by_shuffles(shape.sides()) && contiguous.a.rows && contiguous.c.rows {
        return [m, f32::INFINITY];
    }
    let transposing = |rows: f32, cols: f32| {
        let vectors = rows * cols * lanes;
        let is_beyond_l2 = vectors * lanes > 2.0 * tuning.l2_elements as f32;
        let is_slow = vectors > tuning::L1_VECTORS || rows.min(cols) == 1.0;
        let each = if tuning.gathers {
            lanes * tuning::GATHER_COST
        } else if is_beyond_l2 {
            tuning::DISTANT_TRANSPOSE_COST
        } else if is_slow {
            tuning::SLOW_TRANSPOSE_COST
        } else {
            tuning::TRANSPOSE_COST
        };
        vectors * each + tuning::TRANSPOSE_START_COST
    };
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
    let mut tiles = if is_turned {
        let unit = tuning::turned_rows(shape.m);
        let bands = shape.m.div_ceil(tuning::TURNED_ROWS) as isize as f32;
        let [rows, stored] = [unit, unit.next_power_of_two()].map(|x| bands * x as isize as f32);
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
    tiles += if by_strips && !contiguous.b.rows {
        // In registers.
        across * lanes * tuning::TRANSPOSE_COST
    } else if contiguous.b.rows {
        0.0
    } else {
        let is_ragged = shape.n & (tuning.lanes - 1) != 0;
        let ragged_rows = if is_ragged { along * lanes } else { 0.0 };
        transposing(along, across) + ragged_rows * tuning::RAGGED_ROW_COST
    };
    let is_turned_in_cache = is_turned && m * n <= tuning.l2_elements as f32;
    if !contiguous.c.rows && !is_turned_in_cache {
        let factor = if contiguous.b.rows {
            1.0
        } else {
            tuning::NESTED_TRANSPOSE_FACTOR
        };
        tiles += transposing(down, across) * (1.0 + k / tuning.kc as f32) * factor;
    }
    if !contiguous.a.rows && shape.m > tuning.skinny_side {
        // A micro-tile uses little of each cache line, so beyond L2 A is transposed first.
        let is_cached =
            m * k <= tuning.l2_elements as f32 || shape.k <= tuning::MAX_CROSSWISE_TERMS;
        tiles += if is_cached {
            down * k * tuning::CROSSWISE_COST
        } else {
            transposing(down, along)
        };
    }
    if !contiguous.a.rows || shape.n > tuning.skinny_side {
        return [tiles, f32::INFINITY];
    }
    let rows = if shape.m == 1 && shape.n == 1 {
        1
    } else {
        shape.m.next_multiple_of(tuning::DOT_ROWS)
    };
    let is_slow = shape.n > tuning::DOT_ROWS && n * along > tuning::L1_VECTORS;
    let step = if is_slow {
        tuning::SLOW_DOT_COST
    } else {
        tuning::DOT_COST
    };
    let dots = rows as isize as f32 * n * (along * step + tuning::DOT_TOTAL_COST);
    let copying = if contiguous.b.cols {
        0.0
    } else if tuning.picks_lanes && shape.n <= tuning::PICKED_VECTORS {
        n * along * tuning::TRANSPOSE_COST + tuning::PICKING_START_COST
    } else {
        transposing(along, across)
    };
    [tiles, dots + copying]
}
