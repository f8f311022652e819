//! The layout on which the levels below the top run.

use std::iter::successors;

use crate::kernel::{Packing, Stores};
use crate::matrix::{Abc, Shape};
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};

/// A packed piece: its blocks row by row, each laid out in the same way, down to tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub tile: Shape,
    pub levels: u32,
    pub split: Shape,
    pub rank: usize,
    /// Elements from one tile to the next: those of its packing, and a gap.
    pub strides: Abc<usize>,
    /// If the leaves run the passes of neighbouring blocks, the first product of a level that leaves
    /// the extra slots of A and B free for them.
    pub overlap: Option<usize>,
    pub sharing: Sharing,
}

/// How threads divide a piece. A depth counts the levels from the piece down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sharing {
    pub threads: usize,
    /// The products that are in progress at once. If those are fewer, threads share each leaf.
    pub products: usize,
    /// The depth from which a thread takes a product whole.
    pub coarsest: u32,
    /// The depth to which the last products are split, so that the threads finish together.
    pub finest: u32,
    /// Whether each shared level has a set of extra slots more than it needs.
    pub has_spare: bool,
}

impl Sharing {
    const ALONE: Self = Self {
        threads: 1,
        products: 1,
        coarsest: 0,
        finest: 0,
        has_spare: false,
    };
}

impl Tiling {
    pub(super) fn new(tile: Shape, levels: u32, scheme: &SchemeInfo, tuning: &Tuning) -> Self {
        let has_gap = tuning.lanes > 1 && tile.k * tile.n >= tuning::MIN_ENTRIES_FOR_GAP;
        let gap = usize::from(has_gap) * tuning::TILE_GAP_VECTORS * tuning.lanes;
        let strides = Packing::of(tile, tuning).map(|packing| packing.len() + gap);
        Self {
            tile,
            levels,
            split: scheme.split,
            rank: scheme.rank,
            strides,
            overlap: None,
            sharing: Sharing::ALONE,
        }
    }

    /// The same, with its passes overlapped if that is wanted and the scheme allows it.
    pub(super) fn with_overlap(self, is_wanted: bool, scheme: &SchemeInfo) -> Self {
        let is_possible = scheme.rank <= tuning::MAX_OVERLAPPED_RANK && self.levels > 1;
        Self {
            overlap: scheme
                .first_free_product()
                .filter(|_| is_wanted && is_possible),
            ..self
        }
    }

    /// Elements in a block that has `levels` levels below it.
    pub fn lens(&self, levels: u32) -> Abc<usize> {
        let tiles = self.split.pow(levels).entries();
        tiles.zip(self.strides, usize::saturating_mul)
    }

    /// Elements in the slots that such a block needs beyond its own.
    pub fn extra(&self, levels: u32) -> Abc<usize> {
        let slots = self.split.entries().map(|own| self.rank - own);
        slots.zip(self.lens(levels - 1), usize::saturating_mul)
    }

    /// The least scratch for such a block.
    pub fn scratch(&self, levels: u32) -> usize {
        let extra = (1..=levels).map(|levels| self.extra(levels).total());
        extra.fold(0, usize::saturating_add)
    }

    /// How the passes of such a block write its extra slots.
    pub fn stores(&self, levels: u32, tuning: &Tuning) -> Stores {
        let footprint = self.lens(levels - 1).total().saturating_mul(self.rank);
        Stores::for_footprint(footprint, tuning)
    }

    /// The sets of extra slots for the shared blocks at this depth: one for each that is in
    /// progress.
    pub fn copies(&self, depth: u32) -> usize {
        let Sharing {
            products,
            coarsest,
            has_spare,
            ..
        } = self.sharing;
        let products_in_each = self
            .rank
            .saturating_pow(coarsest.saturating_sub(depth).max(1));
        let copies = products.div_ceil(products_in_each) + usize::from(has_spare);
        copies.min(self.rank.saturating_pow(depth))
    }

    /// Elements that the threads share: the piece, and the extra slots of the shared levels.
    pub fn shared(&self) -> Abc<usize> {
        (0..self.sharing.finest).fold(self.lens(self.levels), |lens, depth| {
            let copies = self.copies(depth);
            let extra = self.extra(self.levels - depth);
            lens.zip(extra, |len, extra| {
                len.saturating_add(extra.saturating_mul(copies))
            })
        })
    }

    /// Elements of scratch that each thread has to itself.
    pub fn private(&self) -> usize {
        self.scratch(self.levels - self.sharing.coarsest)
    }

    pub(super) fn workspace(&self) -> usize {
        let private = self.private().saturating_mul(self.sharing.threads);
        self.shared().total().saturating_add(private)
    }

    /// The same tiles, in the coarsest tasks for the most threads that this much workspace allows.
    pub(super) fn with_threads(self, most: usize, room: usize) -> Self {
        let counts = successors(Some(most), |products| Some(products * 3 / 4));
        let sharings = counts.take_while(|&count| count > 1).flat_map(|products| {
            let tasks = products.saturating_mul(tuning::PRODUCTS_PER_THREAD);
            let least = (tasks - 1).ilog(self.rank.max(2)) + 1;
            // Each further depth about halves what the threads add to the workspace.
            (least..least + 3).flat_map(move |depth| {
                [true, false].map(|has_spare| Sharing {
                    threads: if depth < self.levels { products } else { most },
                    products,
                    coarsest: self.levels.min(depth),
                    finest: self.levels.min(depth + 1),
                    has_spare,
                })
            })
        });
        let mut tilings = sharings.map(|sharing| Self { sharing, ..self });
        tilings
            .find(|tiling| tiling.workspace() <= room)
            .unwrap_or(self)
    }
}
