//! The cost model: multiply-adds in the leaves, plus elements moved, in the kernel's own units.

use super::{Planner, Route, Schedule};
use crate::matrix::Shape;

impl Planner<'_> {
    /// Whether three levels would save more than the first one spends if it moves each block only once. This
    /// spares small products the search.
    #[inline]
    pub(super) fn may_gain(&self) -> bool {
        let saved =
            self.shape.volume() * (1.0 - (self.facts.rank as f64 / self.split().volume()).powi(3));
        let (entries, blocks) = (entries(self.shape), entries(self.split()));
        let moved: f64 = (0..3)
            .map(|matrix| entries[matrix] / blocks[matrix] * self.facts.terms[matrix] as f64)
            .sum();
        saved > moved * self.tuning.transfer_cost
    }

    /// Multiplications of elements, padding included.
    pub(super) fn products(&self, schedule: &Schedule) -> f64 {
        let leaf = schedule
            .block
            .zip(self.split().pow(schedule.levels - 1), usize::div_ceil);
        (self.facts.rank as f64).powi(schedule.levels as i32) * leaf.volume() + self.shape.volume()
            - schedule.core.volume()
    }

    pub(super) fn cost(&self, schedule: &Schedule) -> f64 {
        if schedule.levels == 0 {
            return self.classical_cost(self.shape);
        }
        let (
            Schedule {
                core, block, piece, ..
            },
            whole,
        ) = (*schedule, self.shape);
        let (rank, pieces) = (self.facts.rank as f64, block.zip(piece, usize::div_ceil));
        let [a, b, c] = entries(block);
        let [a_terms, b_terms, c_terms] = self.facts.terms.map(|terms| terms as f64);
        let (repeats_of_b, product) = match schedule.route {
            Route::Tiled(tiling) => (
                pieces.m,
                pieces.volume() * self.recursion_cost(tiling.tile, tiling.levels),
            ),
            Route::Nested(_) => {
                let inner = self
                    .inner(schedule)
                    .map_or(f64::INFINITY, |(planner, inner)| planner.cost(&inner));
                (1, inner + (a + b + c) * self.moves(a + b + c))
            }
            _ => (1, self.leaf_cost(block, pieces.k)),
        };
        // Floats are first read once from end to end, which is twice as quick.
        let inspected = if self.tuning.error_budget.is_finite() {
            entries(core)[0] + entries(core)[1]
        } else {
            0.0
        };
        let moved = a_terms * a * pieces.n as f64
            + b_terms * b * repeats_of_b as f64
            + c_terms * c * pieces.k as f64;
        let edges = [
            Shape {
                k: whole.k - core.k,
                ..core
            },
            Shape {
                m: core.m,
                k: whole.k,
                n: whole.n - core.n,
            },
            Shape {
                m: whole.m - core.m,
                ..whole
            },
        ];
        let peeled: f64 = edges
            .into_iter()
            .filter(|edge| edge.volume() > 0.0)
            .map(|edge| self.classical_cost(edge))
            .sum();
        // A streamed leaf fetches A and C while it works.
        let exposed = if self.tuning.fetches && schedule.route == Route::Streamed {
            0.6
        } else {
            1.0
        };
        rank * product
            + (exposed * moved + inspected / 2.0 + 2.0 * schedule.stacks as f64)
                * self.tuning.transfer_cost
            + peeled
    }

    fn classical_cost(&self, shape: Shape) -> f64 {
        let pieces = shape.zip(self.tuning.stream_limit, usize::div_ceil);
        let [a, b, c] = entries(shape);
        // The leaf hides most of its own traffic behind the arithmetic.
        let moved = b + (a * pieces.n as f64 + c * pieces.k as f64) / 4.0;
        self.leaf_cost(shape, pieces.k) + moved * self.tuning.transfer_cost
    }

    fn recursion_cost(&self, tile: Shape, levels: u32) -> f64 {
        let rank = self.facts.rank as f64;
        (0..levels).fold(self.leaf_cost(tile, 1), |below, level| {
            let blocks = entries(tile.zip(self.split().pow(level), usize::saturating_mul));
            let moved: f64 = blocks
                .iter()
                .zip(self.facts.passes().1)
                .map(|(len, moves)| len * moves as f64)
                .sum();
            rank * below + moved * self.moves(rank * blocks.iter().sum::<f64>())
        })
    }

    /// A product whose inner dimension is summed in this many pieces.
    fn leaf_cost(&self, Shape { m, k, n }: Shape, pieces: usize) -> f64 {
        if self.tuning.pairs_terms && m.min(k).min(n) > 1 {
            // A product of two sums takes two more additions than a plain one.
            let (m, n, pairs) = (m as f64, n as f64, (k / 2) as f64);
            return (m * n + m + n) * pairs * (1.0 + 2.0 * self.tuning.move_cost[0])
                + m * n * (k % 2) as f64;
        }
        let rows = m.next_multiple_of(self.tuning.strip.min(2));
        let cols = n.next_multiple_of(self.tuning.lanes);
        rows as f64 * cols as f64 * (k as f64 + self.tuning.entry_cost * pieces as f64)
    }

    /// The cost of moving an element, among this many that are in use.
    fn moves(&self, footprint: f64) -> f64 {
        self.tuning.move_cost[usize::from(footprint > self.tuning.cached as f64)]
    }
}

fn entries(shape: Shape) -> [f64; 3] {
    shape
        .matrices()
        .map(|(rows, cols)| rows as f64 * cols as f64)
}
