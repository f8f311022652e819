//! The levels below the top, on packed tiles.
//!
//! Every block of every level is contiguous, and sums of blocks are elementwise. So a level is
//! three passes over plain slices, whatever the order within a tile, and the leaves pack nothing.

use std::iter::repeat;
use std::mem::take;

use super::top::TopLevel;
use crate::element::ring::Ring;
use crate::kernel::{Blocks, CompiledPass, Packing, Panels, Prefetch, Stores, Target};
use crate::machine::team::Team;
use crate::matrix::{Abc, Shape, cuts};
use crate::select::Tiling;
use crate::{MatMut, tuning};

/// The factors of the product that is likely to follow.
type Next = [Prefetch; 2];

/// One matrix's blocks at a level. The first lie where the parent block was.
struct Slots<'a, T> {
    home: &'a mut [T],
    extra: &'a mut [T],
    /// Elements in each.
    len: usize,
}

impl<T> Slots<'_, T> {
    fn each(&mut self) -> impl Iterator<Item = &mut [T]> {
        let extra = self.extra.chunks_exact_mut(self.len);
        self.home.chunks_exact_mut(self.len).chain(extra)
    }

    /// The same places of every block, in parts for the team to share.
    fn parts(
        &mut self,
        team: Team,
        lanes: usize,
        stores: Stores,
    ) -> impl Iterator<Item = Blocks<'_, T>> {
        let len = self.len;
        let [mut home, mut extra] = [&mut *self.home, self.extra].map(|slots| {
            let count = slots.len() / len;
            MatMut::from_row_major(slots, count, len)
        });
        let width = len.div_ceil(2 * team.size - 1).next_multiple_of(lanes);
        cuts(len, width).map(move |_| Blocks {
            home: home.take_cols(width),
            extra: extra.take_cols(width),
            stores,
        })
    }
}

pub(super) struct Recursion<'a, T> {
    pub top: &'a TopLevel<'a, T>,
    pub tiling: Tiling,
}

impl<T: Ring> Recursion<'_, T> {
    /// Sets C to A times B, and spoils those two.
    pub fn multiply(
        &self,
        levels: u32,
        blocks: Abc<&mut [T]>,
        next: Next,
        mut scratch: &mut [T],
        team: Team,
    ) {
        if levels == 0 {
            return self.leaf(blocks, next, team);
        }
        let lanes = self.top.tuning.lanes;
        let level = self.top.level.expect("a scheme");
        let passes = level.passes.expect("a compiled scheme");
        let rank = level.info.rank;
        let lens = self.tiling.lens(levels - 1);
        let stores = Stores::for_footprint(rank * lens.total(), self.top.tuning);
        let extra = self.tiling.extra(levels).cut(&mut scratch);
        let slots = blocks.zip(extra, |home, extra| (home, extra));
        let mut slots = slots.zip(lens, |(home, extra), len| Slots { home, extra, len });
        let run_pass = |(pass, blocks): (CompiledPass<T>, Blocks<T>)| pass(blocks, level);

        let of_a = repeat(passes.a).zip(slots.a.parts(team, lanes, stores));
        let of_b = repeat(passes.b).zip(slots.b.parts(team, lanes, stores));
        team.for_each(of_a.chain(of_b), run_pass);

        let mut a: Vec<_> = slots.a.each().collect();
        let mut b: Vec<_> = slots.b.each().collect();
        let factors = level.info.passes().factor_slots;
        let products = slots.c.each().enumerate().map(|(number, c)| {
            let next = match factors.get(number + 1) {
                // Leaves whose own factors stay in the cache share the parent's, half for each.
                _ if levels == 1 && stores == Stores::Cached => {
                    let sharers = (rank + 1 - number % 2) / 2;
                    let share = next[number % 2].part(number / 2, sharers);
                    [share, Prefetch::default()]
                }
                Some(&(i, j)) => [Prefetch::of_slice(a[i]), Prefetch::of_slice(b[j])],
                None => next,
            };
            let (i, j) = factors[number];
            let a = take(&mut a[i]);
            let b = take(&mut b[j]);
            (Abc { a, b, c }, next)
        });
        self.products(levels - 1, products, rank, scratch, team);

        let of_c = repeat(passes.c).zip(slots.c.parts(team, lanes, stores));
        team.for_each(of_c, run_pass);
    }

    /// Whole products go to separate groups of threads for as long as that leaves few idle. The
    /// whole team shares each of the rest.
    fn products<'p>(
        &self,
        levels: u32,
        mut products: impl Iterator<Item = (Abc<&'p mut [T]>, Next)> + Send,
        mut left: usize,
        scratch: &mut [T],
        team: Team,
    ) {
        let threads = team.size;
        let lanes = self.top.tuning.lanes;
        let room = scratch.len().checked_div(self.tiling.scratch(levels));
        while left > 0 {
            let most = threads.min(left).min(room.unwrap_or(threads));
            let is_busy = |groups: &usize| threads % groups * tuning::IDLE_PARTS <= threads;
            let groups = (1..=most).rfind(is_busy).unwrap_or(1);
            let share = scratch.len() / groups / lanes * lanes;
            let mut rest = &mut *scratch;
            let shares = std::iter::from_fn(|| rest.split_off_mut(..share));
            let round = products.by_ref().take(left - left % groups);
            let group = team.at_most(threads / groups);
            let leaders = team.at_most(groups);
            leaders.for_each_with(shares, round, |scratch, (blocks, next)| {
                self.multiply(levels, blocks, next, scratch, group);
            });
            left %= groups;
        }
    }

    fn leaf(&self, Abc { a, b, c }: Abc<&mut [T]>, next: Next, team: Team) {
        let tuning = self.top.tuning;
        let Shape { m, k, .. } = self.tiling.tile;
        let packings = Packing::of(self.tiling.tile, tuning);
        // The passes read the gap too.
        c[packings.c.len()..].fill(T::zero());
        let a = packings.a.view(a, k);
        let b = Panels::Packed(b, packings.b);
        let mut c = packings.c.view_mut(c, packings.c.cols);
        let share = m.div_ceil(team.size).next_multiple_of(tuning.mr);
        // If B is taken in several blocks, only MC rows of A can wait in the cache for them all.
        let height = if packings.b.len() > tuning.b_block {
            tuning.mc
        } else {
            share
        };
        let shares = cuts(m, share).map(|rows| (a.band(rows), c.take_rows(share)));
        team.for_each(shares, |(a, mut c)| {
            let count = a.rows().div_ceil(height);
            for (index, rows) in cuts(a.rows(), height).enumerate() {
                let target = Target::overwrite(c.take_rows(height));
                let next_a = Prefetch::of(a.band(rows.end..rows.end + height));
                let next_c = Prefetch::of(c.view().band(0..height));
                let [x, y] = next.map(|whole| whole.part(index, count));
                let later = [next_a, next_c, x, y];
                let a = a.band(rows);
                self.top.kernel.multiply(a, b, &mut [target], &later);
            }
        });
    }
}
