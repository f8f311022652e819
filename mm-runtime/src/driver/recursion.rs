//! The levels below the top, on packed tiles.
//!
//! Every block of every level is contiguous, and sums of blocks are elementwise. So a level is three
//! passes over plain slices, whatever the order within a tile, and the leaves pack nothing.

use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{
    Blocks, Kernel, Level, Packing, Panels, Stores, Target, Tuning, Upcoming, Update,
};
use crate::machine::team::Team;
use crate::matrix::Shape;
use crate::scheme::Facts;

/// The layout of a packed piece: blocks row by row, each laid out in the same way, down to tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub tile: Shape,
    pub levels: u32,
    pub packings: [Packing; 3],
    split: Shape,
    rank: usize,
    /// Elements between tiles.
    gap: usize,
}

impl Tiling {
    pub fn new(tile: Shape, levels: u32, facts: &Facts, tuning: &Tuning) -> Self {
        // Blocks a multiple of a page apart would share cache sets. With only a vector or two between
        // them, a pass's loads would seem to the processor to depend on its last stores.
        let gap = if tuning.lanes > 1 && tile.k * tile.n >= 2048 {
            9 * tuning.lanes
        } else {
            0
        };
        let split = Shape::from_sides(facts.shape);
        Self {
            tile,
            levels,
            packings: tuning.packings(tile),
            split,
            rank: facts.rank,
            gap,
        }
    }

    /// Tiles along each side of a piece.
    pub fn grid(&self) -> Shape {
        self.split.pow(self.levels)
    }

    /// Elements in a block of A, B and C that has `levels` levels below it.
    pub fn lens(&self, levels: u32) -> [usize; 3] {
        let tiles = self.split.pow(levels).entries();
        [0, 1, 2].map(|matrix| tiles[matrix].saturating_mul(self.packings[matrix].len() + self.gap))
    }

    /// Passes add up the gap that ends a tile along with the rest, and what they left there could overflow in time.
    pub fn clear_gap<T: Ring>(&self, tile: &mut [T]) {
        let start = tile.len() - self.gap;
        tile[start..].fill(T::zero());
    }

    /// The tiles of A (0), B (1) or C (2), from the order in which they are stored into the rows of the grid.
    pub fn by_rows<Tile>(
        &self,
        matrix: usize,
        tiles: impl Iterator<Item = Tile>,
    ) -> Vec<Vec<Tile>> {
        let (down, across) = self.split.matrices()[matrix];
        let mut rows: Vec<_> = (0..down.pow(self.levels)).map(|_| Vec::new()).collect();
        for (index, tile) in tiles.enumerate() {
            let digit =
                |level: u32| index / (down * across).pow(level) / across % down * down.pow(level);
            // The tiles of any one row are stored from left to right.
            rows[(0..self.levels).map(digit).sum::<usize>()].push(tile);
        }
        rows
    }

    /// Elements in the slots that a block with `levels` levels needs beyond its own, for A, B and C.
    fn extra(&self, levels: u32) -> [usize; 3] {
        let (lens, at_home) = (self.lens(levels - 1), self.split.entries());
        [0, 1, 2].map(|matrix| (self.rank - at_home[matrix]).saturating_mul(lens[matrix]))
    }

    /// The least scratch for a block with `levels` levels.
    fn scratch(&self, levels: u32) -> usize {
        (1..=levels)
            .flat_map(|levels| self.extra(levels))
            .fold(0, usize::saturating_add)
    }

    /// The workspace of a piece, with which `threads` threads can each work on a product of their own.
    pub fn workspace(&self, threads: usize) -> usize {
        let others = self.scratch(self.levels - 1).saturating_mul(threads - 1);
        self.lens(self.levels)
            .into_iter()
            .chain([self.scratch(self.levels), others])
            .fold(0, usize::saturating_add)
    }
}

/// Blocks of A, B and C, and the factors of the product that is likely to follow.
pub(super) struct Product<'a, T> {
    pub operands: [&'a mut [T]; 3],
    pub upcoming: [Upcoming; 2],
    /// Leaves that follow it within its piece.
    pub leaves_after: usize,
}

pub(super) struct Recursion<'a, T> {
    pub kernel: &'a dyn Kernel<T>,
    pub level: &'a Level<T>,
    pub tiling: Tiling,
    /// What the top level will touch once the piece is done. The last leaves fetch one each, from the back.
    pub afterwards: &'a [Upcoming],
}

impl<T: Ring> Recursion<'_, T> {
    /// Sets `c` to `a` times `b`, and spoils those two.
    pub fn multiply(&self, levels: u32, product: Product<T>, mut scratch: &mut [T], team: Team) {
        let Product {
            operands: [a, b, c],
            upcoming,
            leaves_after,
        } = product;
        if levels == 0 {
            let afterwards = self
                .afterwards
                .get(leaves_after)
                .copied()
                .unwrap_or_default();
            return self.leaf([a, b], c, [upcoming[0], upcoming[1], afterwards], team);
        }
        let lens = self.tiling.lens(levels - 1);
        let [a_extra, b_extra, c_extra] = self.tiling.extra(levels).map(|len| {
            scratch
                .split_off_mut(..len)
                .expect("scratch for every level")
        });
        let mut slots = [[a, a_extra], [b, b_extra], [c, c_extra]];
        self.passes(0..2, &mut slots, lens, team);

        let mut matrix = 0..;
        let [mut a, mut b, c] = slots.each_mut().map(|[home, extra]| {
            let len = matrix.next().map_or(0, |matrix| lens[matrix]);
            home.chunks_exact_mut(len)
                .chain(extra.chunks_exact_mut(len))
                .collect::<Vec<_>>()
        });
        let ((factors, _), rank) = (self.level.facts.passes(), self.tiling.rank);
        let stays_cached = self.stores(lens) == Stores::Cached;
        let products = c.into_iter().enumerate().map(|(number, c)| {
            let upcoming = match factors.get(number + 1) {
                // Leaves whose own factors stay in the cache share the fetching, half of them for each factor.
                _ if levels == 1 && stays_cached => [
                    upcoming[number % 2].part(number / 2, (rank + 1 - number % 2) / 2),
                    Upcoming::default(),
                ],
                Some(&[i, j]) => [Upcoming::of(a[i]), Upcoming::of(b[j])],
                None => upcoming,
            };
            let [i, j] = factors[number];
            let leaves_after = leaves_after.saturating_add(
                (rank - 1 - number).saturating_mul(rank.saturating_pow(levels - 1)),
            );
            Product {
                operands: [std::mem::take(&mut a[i]), std::mem::take(&mut b[j]), c],
                upcoming,
                leaves_after,
            }
        });
        self.products(levels - 1, products, scratch, team);

        self.passes(2..3, &mut slots, lens, team);
    }

    /// Whole products go to separate groups of threads for as long as that leaves few idle. The
    /// whole team shares each of the rest.
    fn products<'p>(
        &self,
        levels: u32,
        mut products: impl ExactSizeIterator<Item = Product<'p, T>> + Send,
        scratch: &mut [T],
        team: Team,
    ) {
        let (threads, room) = (
            team.size(),
            scratch.len().checked_div(self.tiling.scratch(levels)),
        );
        while products.len() > 0 {
            let most = threads.min(products.len()).min(room.unwrap_or(threads));
            let groups = (1..=most)
                .rfind(|groups| threads % groups * 8 <= threads)
                .unwrap_or(1);
            let (count, share) = (
                products.len() / groups * groups,
                self.share(levels, scratch.len(), groups),
            );
            let mut rest = &mut *scratch;
            let shares = std::iter::from_fn(|| rest.split_off_mut(..share));
            team.at_most(groups).for_each_with(
                shares,
                products.by_ref().take(count),
                |scratch, product| {
                    self.multiply(levels, product, scratch, team.at_most(threads / groups));
                },
            );
        }
    }

    /// One group's part of `len` elements of scratch, in whole vectors.
    fn share(&self, levels: u32, len: usize, groups: usize) -> usize {
        let lanes = self.kernel.tuning().lanes;
        if levels == 0 {
            0
        } else {
            len / groups / lanes * lanes
        }
    }

    /// For a level whose blocks have these lengths.
    fn stores(&self, lens: [usize; 3]) -> Stores {
        self.kernel
            .tuning()
            .stores(self.tiling.rank * lens.iter().sum::<usize>())
    }

    fn passes(
        &self,
        stages: std::ops::Range<usize>,
        slots: &mut [[&mut [T]; 2]; 3],
        lens: [usize; 3],
        team: Team,
    ) {
        let lanes = self.kernel.tuning().lanes;
        let stores = self.stores(lens);
        let tasks = slots
            .iter_mut()
            .enumerate()
            .filter(|(stage, _)| stages.contains(stage));
        let tasks = tasks.flat_map(|(stage, [home, extra])| {
            let len = lens[stage];
            let [mut home, mut extra] = [home, extra].map(|slots| {
                let count = slots.len() / len;
                MatMut::from_row_major(slots, count, len)
            });
            let width = len.div_ceil(2 * team.size() - 1).next_multiple_of(lanes);
            (0..len.div_ceil(width)).map(move |_| {
                (
                    stage,
                    Blocks {
                        home: home.take_cols(width),
                        extra: extra.take_cols(width),
                        stores,
                    },
                )
            })
        });
        team.for_each(tasks, |(stage, blocks)| self.level.pass(stage, blocks));
    }

    fn leaf(&self, [a, b]: [&[T]; 2], c: &mut [T], upcoming: [Upcoming; 3], team: Team) {
        let (tile, [a_packing, b_packing, c_packing]) = (self.tiling.tile, self.tiling.packings);
        self.tiling.clear_gap(c);
        let (a, mut c) = (a_packing.view(a).block(.., ..tile.k), c_packing.view_mut(c));
        let (tuning, b) = (self.kernel.tuning(), Panels::Packed(b, b_packing));
        let height = tile.m.div_ceil(team.size()).next_multiple_of(tuning.strip);
        let shares = (0..tile.m)
            .step_by(height)
            .map(|row| (a.clipped(row..row + height, 0..tile.k), c.take_rows(height)));
        team.for_each(shares, |(a, mut c)| {
            // If B is taken in groups of columns, only a band of A can wait in the cache for them all.
            let height = if b_packing.len() > tuning.resident {
                tuning.stream_limit.m
            } else {
                height
            };
            let (count, band) = (a.rows().div_ceil(height), |index| {
                a.clipped(index * height..(index + 1) * height, 0..tile.k)
            });
            for index in 0..count {
                let target = Target {
                    c: c.take_rows(height),
                    update: Update::OVERWRITE,
                };
                let [a, c] = [band(index + 1), c.view().clipped(0..height, 0..tile.n)]
                    .map(Upcoming::of_view);
                let [x, y, z] = upcoming.map(|whole| whole.part(index, count));
                self.kernel
                    .multiply(band(index), b, &mut [target], &[a, c, x, y, z]);
            }
        });
    }
}
