//! The cost model: multiply-adds in the leaves, plus elements moved, in multiply-adds of the
//! kernel.

use super::{Method, Planner, Strategy, Tiling};
use crate::matrix::{Abc, Shape};
use crate::tuning;

impl Planner<'_> {
    /// Whether a few levels would save more than the first one spends if it moves each block only
    /// once. This spares small products the search.
    pub(super) fn may_gain(&self, shape: Shape) -> bool {
        let split = self.scheme.split;
        let share_left =
            (self.scheme.rank as f64 / split.volume()).powi(tuning::LEVELS_AHEAD as i32);
        let blocks = shape.areas().zip(split.areas(), |all, count| all / count);
        let moved = weighted(blocks, self.scheme.terms).sum();
        shape.volume() * (1.0 - share_left) > moved * self.tuning.pack_cost
    }

    /// Multiplications of elements, padding included.
    pub(super) fn products(&self, strategy: &Strategy) -> f64 {
        let Strategy { levels, block, .. } = *strategy;
        let leaves = (self.scheme.rank as f64).powi(levels as i32);
        let leaf = block.over(self.scheme.split.pow(levels - 1));
        leaves * leaf.volume() + strategy.shape.volume() - strategy.core.volume()
    }

    pub(super) fn cost(&self, strategy: &Strategy) -> f64 {
        let Strategy { method, block, .. } = *strategy;
        if strategy.levels == 0 {
            return self.classical_cost(strategy.shape);
        }
        let pieces = block.over(strategy.piece);
        let areas = block.areas();
        let (block_product, packings_of_b) = match method {
            Method::Recursive(tiling) => (pieces.volume() * self.recursion(tiling), pieces.m),
            Method::Interpreted => {
                let below = self.below(strategy);
                let inner = below.map_or(f64::INFINITY, |(planner, inner)| planner.cost(&inner));
                (inner + areas.sum() * self.move_cost(areas.sum()), 1)
            }
            _ => (self.leaf(block, pieces.k), 1),
        };
        let repeats = Abc {
            a: pieces.n,
            b: packings_of_b,
            c: pieces.k,
        };
        let mut packed = weighted(weighted(areas, self.scheme.terms), repeats).sum();
        let hides_packing = self.tuning.prefetches && !self.tuning.has_slow_l3;
        if hides_packing && method == Method::Blocked {
            packed *= tuning::ONE_LEVEL_EXPOSED;
        } else if matches!(method, Method::Recursive(_)) {
            // Each operand is packed several times, so it matters whether the largest stays in L3.
            let Abc { a, b, c } = strategy.core.areas();
            let cached = self.cached_share(a.max(b).max(c));
            packed *= cached + (1.0 - cached) * self.tuning.distant_pack_factor;
        }
        if self.tuning.error_budget.is_finite() {
            let Abc { a, b, .. } = strategy.core.areas();
            packed += (a + b) * tuning::SCAN_COST;
        }
        // A stack is written, and then read.
        packed += 2.0 * strategy.stacks as f64;
        let edges = strategy.edges().map(|(_, edge)| self.classical_cost(edge));
        let peeled: f64 = edges.sum();
        self.scheme.rank as f64 * block_product + packed * self.tuning.pack_cost + peeled
    }

    pub(super) fn classical_cost(&self, shape: Shape) -> f64 {
        let Abc { a, b, c } = shape.areas();
        let k_blocks = shape.k.div_ceil(self.tuning.kc);
        let n_blocks = shape.n.div_ceil(self.tuning.nc);
        let packed = b + (a * n_blocks as f64 + c * k_blocks as f64) * tuning::CLASSICAL_EXPOSED;
        self.leaf(shape, k_blocks) + packed * self.tuning.pack_cost
    }

    fn recursion(&self, tiling: Tiling) -> f64 {
        let Tiling { tile, split, .. } = tiling;
        let rank = self.scheme.rank as f64;
        // As the processor would have it: a caller's choice changes no plan, and so no rounding.
        let usual = tiling.with_overlap(self.tuning.overlaps, self.scheme);
        let mut leaf = self.leaf(tile, 1);
        if self.tuning.has_slow_l3 {
            leaf += tile.areas().sum() * self.tuning.l3_move_cost * tuning::slow_l3::LEAF_MOVES;
        }
        (0..tiling.levels).fold(leaf, |below, level| {
            let areas = tile.zip(split.pow(level), usize::saturating_mul).areas();
            let moved = weighted(areas, self.scheme.passes().moves).sum();
            // The highest level has no neighbours to run its passes.
            let is_hidden = usual.overlap.is_some() && level + 1 < tiling.levels;
            let exposed = if is_hidden {
                tuning::OVERLAP_EXPOSED
            } else {
                1.0
            };
            rank * below + moved * exposed * self.move_cost(rank * areas.sum())
        })
    }

    /// A classical product whose k is summed in this many blocks.
    fn leaf(&self, Shape { m, k, n }: Shape, k_blocks: usize) -> f64 {
        if self.tuning.pairs_terms && m.min(k).min(n) > 1 {
            let entries = m as f64 * n as f64;
            let products = (entries + m as f64 + n as f64) * (k / 2) as f64;
            // A product of two sums takes two more additions than a plain one.
            return products * (1.0 + 2.0 * self.tuning.l3_move_cost) + entries * (k % 2) as f64;
        }
        // The micro-kernels take rows in pairs.
        let rows = m.next_multiple_of(self.tuning.mr.min(2));
        let cols = n.next_multiple_of(self.tuning.lanes);
        rows as f64 * cols as f64 * (k as f64 + self.tuning.store_cost * k_blocks as f64)
    }

    /// The cost of moving an element, among this many that are in use.
    fn move_cost(&self, footprint: f64) -> f64 {
        let cached = self.cached_share(footprint);
        cached * self.tuning.l3_move_cost + (1.0 - cached) * self.tuning.memory_move_cost
    }

    /// The share of this many elements that is found in L3. Past its size that falls quickly, but
    /// with no step that would make the planner drop a level as n grows.
    fn cached_share(&self, footprint: f64) -> f64 {
        let share = self.tuning.l3_elements as f64 / footprint;
        share.min(1.0).powi(2)
    }
}

fn weighted(areas: Abc<f64>, counts: Abc<usize>) -> Abc<f64> {
    areas.zip(counts, |area, count| area * count as f64)
}
