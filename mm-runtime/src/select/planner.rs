//! The ways to cut a product up: its depth, its block sizes, and its threads.

use std::iter::{once, successors};

use super::{Method, Options, Problem, Strategy, Tiling};
use crate::kernel::Packing;
use crate::machine::workspace;
use crate::matrix::{Abc, Shape};
use crate::scheme::Depth;
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning, slow_l3};

#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    problem: Problem,
    pub(super) scheme: &'a SchemeInfo,
    pub(super) tuning: &'a Tuning,
    options: Options,
    /// The cap on the workspace, in elements.
    room: usize,
}

impl<'a> Planner<'a> {
    pub fn new(
        problem: Problem,
        scheme: &'a SchemeInfo,
        tuning: &'a Tuning,
        options: Options,
    ) -> Self {
        let room = workspace::capacity(options.cap, tuning.element_bytes);
        Self {
            problem,
            scheme,
            tuning,
            options,
            room,
        }
    }

    pub fn select(&self) -> Strategy {
        self.with_threads(match self.options.depth {
            Depth::Fastest => self.fastest(),
            Depth::Levels(levels) => self.forced(self.deepest(0).min(levels)),
            Depth::Cutoff(cutoff) => self.forced(self.deepest(cutoff)),
        })
    }

    /// The levels until a side is at most `cutoff`, or a side that would be split is 1.
    fn deepest(&self, cutoff: usize) -> u32 {
        let split = self.scheme.split;
        let splits = |block: &Shape| {
            let mut sides = block.sides().into_iter().zip(split.sides());
            split != Shape::UNIT
                && sides.all(|(side, parts)| side > cutoff && (side > 1 || parts == 1))
        };
        let blocks = successors(Some(self.problem.shape), |block| Some(block.over(split)));
        blocks.take_while(splits).count() as u32
    }

    fn fastest(&self) -> Strategy {
        let shape = self.problem.shape;
        let mut best = self.classical();
        if !self.may_gain(shape) {
            return best;
        }
        let growth = self.scheme.error_growth / self.scheme.split.k as f64;
        let mut least_cost = self.cost(&best);
        // Fewer levels than this must pack their operands several times. So they can all lose to
        // the classical product where a deeper one wins.
        let to_one_tile = self.deepest(self.tuning.max_tile_terms);
        for levels in 1..=self.deepest(0).min(self.options.max_levels) {
            let is_accurate = growth.powi(levels as i32) <= self.tuning.error_budget;
            if !is_accurate || levels > (best.levels + tuning::LEVELS_AHEAD).max(to_one_tile + 1) {
                break;
            }
            for strategy in self.candidates(levels) {
                let cost = self.cost(&strategy);
                if cost < least_cost && self.products(&strategy) <= shape.volume() {
                    best = strategy;
                    least_cost = cost;
                }
            }
        }
        best
    }

    /// Only a cap on memory can make this shallower than asked.
    fn forced(&self, levels: u32) -> Strategy {
        let by_cost = |x: &Strategy, y: &Strategy| self.cost(x).total_cmp(&self.cost(y));
        let cheapest = |levels| self.candidates(levels).min_by(by_cost);
        let deepest = (1..=levels).rev().find_map(cheapest);
        deepest.unwrap_or_else(|| self.classical())
    }

    /// The ways to pad or peel each side.
    fn candidates(&self, levels: u32) -> impl Iterator<Item = Strategy> {
        let mut unit = self.scheme.split.pow(levels);
        unit.n = unit.n.saturating_mul(self.tuning.lanes);
        let choices = |side: usize, unit: usize| {
            let rest = side % unit;
            let peels = self.options.peels && rest > 0 && rest < side / tuning::PEEL_PARTS;
            once(side).chain(peels.then_some(side - rest))
        };
        let Shape { m, k, n } = self.problem.shape;
        let cores = choices(m, unit.m).flat_map(move |m| {
            choices(k, unit.k).flat_map(move |k| choices(n, unit.n).map(move |n| Shape { m, k, n }))
        });
        cores.filter_map(move |core| match levels {
            _ if self.scheme.compact().is_some() => self.compact(core, levels),
            1 => self.blocked(core, 1),
            _ => self.recursive(core, levels),
        })
    }

    fn classical(&self) -> Strategy {
        let shape = self.problem.shape;
        let direct = || Strategy::new(Method::Direct, shape);
        self.blocked(shape, 0).unwrap_or_else(direct)
    }

    fn strategy(&self, method: Method, core: Shape, levels: u32) -> Strategy {
        let block = core.over(self.scheme.split.pow(levels.min(1)));
        Strategy {
            levels,
            core,
            block,
            piece: block,
            ..Strategy::new(method, self.problem.shape)
        }
    }

    fn blocked(&self, core: Shape, levels: u32) -> Option<Strategy> {
        let mut strategy = self.strategy(Method::Blocked, core, levels);
        let block = strategy.block;
        let mut limit = self.block_sizes(block, levels);
        loop {
            strategy.piece = block.zip(limit, usize::min);
            strategy.piece.k = even_parts(block.k, limit.k);
            strategy.workspace = Packing::of(strategy.piece, self.tuning).lens().total();
            if strategy.workspace <= self.room {
                return Some(strategy);
            }
            limit = strategy.piece.halved()?;
        }
    }

    /// The kernel's MC, KC and NC, stretched to suit this shape.
    fn block_sizes(&self, block: Shape, levels: u32) -> Shape {
        let mut kc = self.tuning.kc;
        let mut nc = self.tuning.nc;
        let b_block = self.tuning.b_block;
        let whole_panels = |cols: usize| cols - cols % self.tuning.nr;
        if has_few_rows(block, self.tuning) && self.problem.suits_kernel() {
            // B is read quickest in long rows.
            kc = block.m.max(tuning::FEW_ROWS_MIN_KC);
            nc *= tuning::MAX_BLOCK_STRETCH;
            if self.tuning.has_slow_l3 {
                nc = nc.min(whole_panels(b_block / kc));
            }
        }
        if self.tuning.prefetches && block.n <= self.tuning.nr {
            // No micro-panel of A is used twice, so it need not stay in L1, and can have long rows.
            let rows_of_b = b_block / block.n.next_multiple_of(self.tuning.lanes);
            kc = rows_of_b.clamp(kc, tuning::MAX_BLOCK_STRETCH * kc);
        }
        let Abc { a, c, .. } = self.problem.contiguous;
        let is_crosswise = !a.rows && self.tuning.reads_a_crosswise(block.sides());
        if is_crosswise && c.rows && !self.tuning.follows_many_rows {
            // Each cache line of A serves several micro-panels, so its whole block should stay in L1.
            let terms = tuning::CROSSWISE_BLOCK_BYTES / self.tuning.element_bytes / block.m;
            kc = kc.min(terms.max(tuning::CROSSWISE_MIN_KC));
        }
        // A block that is short on one side has room to grow on the others.
        nc = nc.max(whole_panels(
            (kc * nc).min(b_block) / even_parts(block.k, kc),
        ));
        let packs_a = levels > 0 || !a.rows && !is_crosswise;
        if self.tuning.has_slow_l3 && packs_a && block.m >= self.tuning.kc / 2 && block.n > nc {
            // A would be packed anew for each block of B that fits L2.
            let nc = slow_l3::NC_STRETCH * self.tuning.nc;
            return Shape::new(slow_l3::MC, slow_l3::KC, nc);
        }
        let shortness = (self.tuning.kc + self.tuning.nc) / (block.k.min(kc) + block.n.min(nc));
        Shape::new(self.tuning.mc * shortness.max(1), kc, nc)
    }

    fn recursive(&self, core: Shape, levels: u32) -> Option<Strategy> {
        let split = self.scheme.split;
        let side = self.tuning.max_tile_side;
        let mut limit = Shape::new(side, self.tuning.max_tile_terms, side);
        loop {
            let tile = core.over(split.pow(levels)).zip(limit, even_parts);
            let tiling = Tiling::new(tile, levels - 1, self.scheme, self.tuning);
            let overlaps = self.options.overlaps.unwrap_or(self.tuning.overlaps);
            let tiling = tiling.with_overlap(overlaps, self.scheme);
            let workspace = tiling.workspace();
            if workspace <= self.allowance() || workspace <= self.room && tile == Shape::UNIT {
                let mut strategy = self.strategy(Method::Recursive(tiling), core, levels);
                strategy.piece = tile.zip(split.pow(levels - 1), usize::saturating_mul);
                strategy.block = strategy.block.zip(strategy.piece, usize::next_multiple_of);
                strategy.workspace = workspace;
                return Some(strategy);
            }
            // Below this, fewer levels are far quicker.
            let least_volume = (self.tuning.lanes as f64).powi(4);
            limit = tile.halved().filter(|tile| tile.volume() >= least_volume)?;
        }
    }

    /// The workspace that a product may take unasked: 2 n^2 for a square one.
    fn allowance(&self) -> usize {
        let two_matrices = self.problem.shape.footprint() / 3 * 2;
        two_matrices.max(tuning::MODEST_WORKSPACE).min(self.room)
    }

    /// For a compact scheme, which goes one product at a time at every level.
    fn compact(&self, core: Shape, levels: u32) -> Option<Strategy> {
        let mut strategy = self.strategy(Method::Interpreted, core, levels);
        let lens = Packing::row_major(strategy.block, self.tuning).lens();
        let slots = self.scheme.stack_slots().unwrap_or_default();
        let stacks = slots.zip(lens, usize::saturating_mul).total();
        let room = self.room.checked_sub(stacks)?;
        strategy.workspace = lens.total();
        if levels == 1 {
            strategy = Self { room, ..*self }.blocked(core, 1)?;
        }
        strategy.stacks = stacks;
        strategy.workspace += stacks;
        (levels == 1 || self.below(&strategy).is_some()).then_some(strategy)
    }

    /// The planner and the strategy for the block products of an interpreted strategy.
    pub(super) fn below(&self, outer: &Strategy) -> Option<(Self, Strategy)> {
        let blocks = Packing::row_major(outer.block, self.tuning).lens().total();
        let mut planner = *self;
        planner.problem = Problem::row_major(outer.block);
        planner.room = self.room.checked_sub(outer.stacks.saturating_add(blocks))?;
        Some((planner, planner.compact(outer.block, outer.levels - 1)?))
    }

    /// That strategy, as it runs within the workspace of the outer one.
    pub fn inner(mut self, outer: &Strategy) -> Strategy {
        self.room = outer.workspace;
        self.with_threads_below(outer)
    }

    fn with_threads_below(&self, outer: &Strategy) -> Strategy {
        let (planner, inner) = self.below(outer).expect("a strategy that fits");
        planner.with_threads(inner)
    }

    /// One level of a scheme for disjoint products, with no cap on memory.
    pub fn disjoint(mut self) -> Strategy {
        self.room = usize::MAX;
        self.with_threads(self.compact(self.problem.shape, 1).expect("no cap"))
    }

    /// Adds the threads that the work can occupy, and their workspace.
    fn with_threads(&self, mut strategy: Strategy) -> Strategy {
        let useful = |shape: Shape| (shape.volume() / self.tuning.work_per_thread) as usize;
        match strategy.method {
            Method::Blocked => {
                let share = strategy.workspace - strategy.stacks;
                let affordable = (self.room - strategy.stacks) / share;
                let useful = useful(strategy.shape).min(affordable);
                strategy.threads = self.options.threads_for(useful);
                strategy.workspace += share * (strategy.threads - 1);
            }
            Method::Recursive(tiling) => {
                let threads = self.options.threads_for(useful(strategy.piece));
                let tiling = tiling.with_threads(threads, self.allowance().max(strategy.workspace));
                strategy.method = Method::Recursive(tiling);
                strategy.threads = tiling.sharing.threads;
                strategy.workspace = tiling.workspace();
            }
            Method::Interpreted => {
                let inner = self.with_threads_below(&strategy);
                strategy.threads = inner.threads;
                strategy.workspace += inner.workspace;
            }
            _ => {}
        }
        strategy
    }
}

/// Whether so few rows use each block of B that reading it is much of the work.
fn has_few_rows(block: Shape, tuning: &Tuning) -> bool {
    tuning.prefetches && block.m < tuning.kc / 2 && block.n >= tuning::FEW_ROWS_ASPECT * block.m
}

/// The size of the fewest equal parts, of at most `limit`, that cover `len`.
fn even_parts(len: usize, limit: usize) -> usize {
    len.div_ceil(len.div_ceil(limit))
}
