//! The layout on which the levels below the top run.

use crate::kernel::Packing;
use crate::matrix::{Abc, Shape};
use crate::scheme::SchemeInfo;
use crate::tuning::{self, Tuning};

/// A packed piece: its blocks row by row, each laid out in the same way, down to tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub tile: Shape,
    pub levels: u32,
    pub split: Shape,
    rank: usize,
    /// Elements from one tile to the next: those of its packing, and a gap.
    pub strides: Abc<usize>,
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

    /// The workspace of a piece, with which `threads` threads can each have a product of their own.
    pub(super) fn workspace(&self, threads: usize) -> usize {
        let of_helpers = self.scratch(self.levels - 1).saturating_mul(threads - 1);
        let scratch = self.scratch(self.levels).saturating_add(of_helpers);
        self.lens(self.levels).total().saturating_add(scratch)
    }
}
