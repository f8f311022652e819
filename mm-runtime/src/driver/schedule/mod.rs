//! How a product is cut up: its depth, its tiles and its threads.
//!
//! Nothing that affects rounding depends on the number of threads.

mod compact;
mod cost;

use super::recursion::Tiling;
use super::{Depth, Options};
use crate::float::Growth;
use crate::kernel::Tuning;
use crate::machine::team::Team;
use crate::matrix::Shape;
use crate::scheme::Facts;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// One call of the leaf, for want of memory.
    Unbuffered,
    Streamed,
    Tiled(Tiling),
    /// Each block product is a job of its own, which takes this many elements more.
    Nested(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub route: Route,
    pub levels: u32,
    /// The part of the product that the scheme does. The rest is peeled off, and classical.
    pub core: Shape,
    /// A block of the top level, padding included.
    pub block: Shape,
    /// The part of a block that is multiplied at once.
    pub piece: Shape,
    /// Elements of workspace.
    pub workspace: usize,
    /// Elements beside those, if a compact scheme needs its operands in stacks.
    pub stacks: usize,
    pub team: Team,
}

impl Schedule {
    #[inline]
    fn solo(route: Route, levels: u32, [core, block, piece]: [Shape; 3], workspace: usize) -> Self {
        Self {
            route,
            levels,
            core,
            block,
            piece,
            workspace,
            stacks: 0,
            team: Team::SOLO,
        }
    }

    /// No side of `shape` may be 0. `cap` is in elements.
    #[inline]
    pub fn choose(
        shape: Shape,
        facts: &Facts,
        tuning: &Tuning,
        options: Options,
        cap: usize,
    ) -> Self {
        let planner = Planner {
            shape,
            facts,
            tuning,
            cap,
            peels: options.peels,
        };
        let schedule = match options.depth {
            Depth::Fastest => planner.fastest(options.most_levels),
            Depth::Levels(levels) => planner.forced(planner.deepest(0).min(levels)),
            Depth::Cutoff(cutoff) => planner.forced(planner.deepest(cutoff)),
        };
        planner.staffed(schedule, options.threads)
    }

    /// One level of a compact scheme on blocks of this shape, with no cap on memory.
    pub fn once(block: Shape, facts: &Facts, tuning: &Tuning, threads: usize) -> Self {
        let shape = block.zip(Shape::from_sides(facts.shape), usize::saturating_mul);
        let planner = Planner {
            shape,
            facts,
            tuning,
            cap: usize::MAX,
            peels: false,
        };
        planner.staffed(planner.compact(shape, 1).expect("no cap"), threads)
    }

    /// What it does to the values and errors of a product with this inner size.
    pub fn growth(&self, inner: usize, facts: &Facts) -> Growth {
        let levels = self.levels as i32;
        let below = (facts.shape[1] as f64).powi((levels - 1).max(0));
        // A leaf's share of the inner dimension, and the piece of it that is summed at once.
        let [leaf, piece] = [self.block.k, self.piece.k].map(|len| (len as f64 / below).ceil());
        Growth {
            levels: self.levels,
            magnitude: leaf * facts.magnitude_growth.powi(levels)
                + inner.saturating_sub(self.core.k) as f64,
            weight: (facts.typical_error_growth / facts.shape[1] as f64)
                .powi(levels)
                .max(1.0),
            chain: piece + leaf / piece,
            is_integral: levels == 0
                || facts
                    .constants
                    .iter()
                    .all(|constant| constant.denominator == 1),
        }
    }

    /// The elements that it takes beside its workspace.
    pub fn borrowed(&self) -> [usize; 2] {
        [
            self.stacks,
            if let Route::Nested(inner) = self.route {
                inner
            } else {
                0
            },
        ]
    }
}

#[derive(Clone, Copy)]
struct Planner<'a> {
    shape: Shape,
    facts: &'a Facts,
    tuning: &'a Tuning,
    cap: usize,
    peels: bool,
}

/// A workspace of this many elements is never worth economising on.
const MODEST_WORKSPACE: usize = 1 << 20;

impl Planner<'_> {
    fn split(&self) -> Shape {
        Shape::from_sides(self.facts.shape)
    }

    /// The levels until a side is at most `cutoff`, or a side that would be split is 1.
    fn deepest(&self, cutoff: usize) -> u32 {
        let split = self.split();
        let splits = |block: &Shape| {
            let mut sides = block.sides().into_iter().zip(split.sides());
            split != Shape::UNIT
                && sides.all(|(side, parts)| side > cutoff && (side > 1 || parts == 1))
        };
        let blocks = std::iter::successors(Some(self.shape), |block| {
            Some(block.zip(split, usize::div_ceil))
        });
        blocks.take_while(splits).count() as u32
    }

    fn fastest(&self, most_levels: u32) -> Schedule {
        let mut best = self.classical(self.shape);
        if !self.may_gain() {
            return best;
        }
        let growth = self.facts.error_growth / self.split().k as f64;
        let accurate = |&levels: &u32| growth.powi(levels as i32) <= self.tuning.error_budget;
        let mut least = self.cost(&best);
        for levels in (1..=self.deepest(0).min(most_levels)).take_while(accurate) {
            if levels > best.levels + 3 {
                break;
            }
            for schedule in self
                .candidates(levels)
                .filter(|schedule| self.products(schedule) <= self.shape.volume())
            {
                let cost = self.cost(&schedule);
                if cost < least {
                    (best, least) = (schedule, cost);
                }
            }
        }
        best
    }

    /// Only a cap on memory can make this shallower than asked.
    fn forced(&self, levels: u32) -> Schedule {
        let cheapest = |levels| {
            self.candidates(levels)
                .min_by(|x, y| self.cost(x).total_cmp(&self.cost(y)))
        };
        (1..=levels)
            .rev()
            .find_map(cheapest)
            .unwrap_or_else(|| self.classical(self.shape))
    }

    /// The ways to pad or peel each side. Peeling takes less than an eighth.
    fn candidates(&self, levels: u32) -> impl Iterator<Item = Schedule> {
        let mut unit = self.split().pow(levels);
        unit.n = unit.n.saturating_mul(self.tuning.lanes);
        let peels = self.peels;
        let choices = move |side: usize, unit: usize| {
            let rest = side % unit;
            std::iter::once(side)
                .chain((peels && rest > 0 && rest < side / 8).then_some(side - rest))
        };
        let Shape { m, k, n } = self.shape;
        let cores = choices(m, unit.m).flat_map(move |m| {
            choices(k, unit.k).flat_map(move |k| choices(n, unit.n).map(move |n| Shape { m, k, n }))
        });
        cores.filter_map(move |core| match levels {
            _ if self.facts.compact().is_some() => self.compact(core, levels),
            1 => self.streamed(core, 1),
            _ => self.tiled(core, levels),
        })
    }

    #[inline]
    fn classical(&self, shape: Shape) -> Schedule {
        self.streamed(shape, 0)
            .unwrap_or(Schedule::solo(Route::Unbuffered, 0, [shape; 3], 0))
    }

    #[inline]
    fn streamed(&self, core: Shape, levels: u32) -> Option<Schedule> {
        let block = if levels == 0 {
            core
        } else {
            core.zip(self.split(), usize::div_ceil)
        };
        let mut limit = self.tuning.stream_limit;
        if self.tuning.has_few_rows(block) {
            // B is read quickest in long rows.
            limit = Shape {
                k: block.m.max(32),
                n: 4 * limit.n,
                ..limit
            };
        }
        if self.tuning.fetches && block.n <= self.tuning.panel {
            // No strip of A is used twice, so it need not stay in the first-level cache, and is read quickest in long rows.
            limit.k = (self.tuning.resident / block.n.next_multiple_of(self.tuning.lanes))
                .clamp(limit.k, 4 * limit.k);
        }
        // A piece that is short on one side has room to grow on the others.
        let entries = (limit.n * limit.k).min(self.tuning.resident);
        limit.n = limit.n.max(entries / even_parts(block.k, limit.k));
        let lines = |piece: Shape| piece.k + piece.n;
        limit.m *= (lines(self.tuning.stream_limit) / lines(block.zip(limit, usize::min))).max(1);
        loop {
            let mut piece = block.zip(limit, usize::min);
            piece.k = even_parts(block.k, limit.k);
            let workspace = self
                .tuning
                .packings(piece)
                .iter()
                .map(|packing| packing.len())
                .sum();
            if workspace <= self.cap {
                return Some(Schedule::solo(
                    Route::Streamed,
                    levels,
                    [core, block, piece],
                    workspace,
                ));
            }
            limit = piece.halved()?;
        }
    }

    fn tiled(&self, core: Shape, levels: u32) -> Option<Schedule> {
        let (split, mut limit) = (self.split(), self.tuning.tile_limit);
        let whole_tile = core.zip(split.pow(levels), usize::div_ceil);
        loop {
            let tiling = Tiling::new(
                whole_tile.zip(limit, even_parts),
                levels - 1,
                self.facts,
                self.tuning,
            );
            let (workspace, next) = (tiling.workspace(1), tiling.tile.halved());
            if workspace <= self.cap && (workspace <= self.allowance() || next.is_none()) {
                let piece = tiling.tile.zip(tiling.grid(), usize::saturating_mul);
                let block = core
                    .zip(split, usize::div_ceil)
                    .zip(piece, usize::next_multiple_of);
                return Some(Schedule::solo(
                    Route::Tiled(tiling),
                    levels,
                    [core, block, piece],
                    workspace,
                ));
            }
            // Below this, fewer levels are far quicker.
            limit = next.filter(|tile| tile.volume() >= (self.tuning.lanes as f64).powi(4))?;
        }
    }

    /// The workspace that a product may take unasked: 2 n^2 for a square one.
    fn allowance(&self) -> usize {
        let entries = self
            .shape
            .entries()
            .into_iter()
            .fold(0, usize::saturating_add);
        (entries / 3 * 2).max(MODEST_WORKSPACE).min(self.cap)
    }

    /// Adds the threads that the work can occupy, and their workspace.
    #[inline]
    fn staffed(&self, schedule: Schedule, limit: usize) -> Schedule {
        let useful = (self.shape.volume() / self.tuning.work_per_thread) as usize;
        match schedule.route {
            Route::Unbuffered => schedule,
            Route::Streamed => {
                let room = self.cap
                    - if schedule.stacks > 0 {
                        schedule.stacks + compact::ALIGNMENT
                    } else {
                        0
                    };
                let team = Team::from_pool(limit.min(useful).min(room / schedule.workspace));
                Schedule {
                    team,
                    workspace: schedule.workspace * team.size(),
                    ..schedule
                }
            }
            Route::Nested(_) => self.staffed_nested(schedule, limit),
            Route::Tiled(tiling) => {
                // Here the threads meet several times in each piece.
                let per_piece = schedule.piece.volume() / self.tuning.work_per_thread;
                let team = Team::from_pool(limit.min(per_piece as usize));
                let workspace = tiling
                    .workspace(team.size())
                    .min(self.allowance())
                    .max(schedule.workspace);
                Schedule {
                    team,
                    workspace,
                    ..schedule
                }
            }
        }
    }
}

/// The size of the fewest equal parts, of at most `limit`, that cover `len`.
#[inline]
fn even_parts(len: usize, limit: usize) -> usize {
    if len <= limit {
        len
    } else {
        len.div_ceil(len.div_ceil(limit))
    }
}
