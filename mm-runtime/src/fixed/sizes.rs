//! The depth, blocks and scratch of a recursion over arrays, as constants of types.

use core::marker::PhantomData;

use super::memory::Length;
use crate::matrix::{Abc, Shape, Sides};
use crate::scheme::{Compact, Depth, Scheme, SchemeInfo, Settings};
use crate::tuning::arrays as tuning;

/// A product within the recursion.
pub(super) trait Level: Sides {
    /// The levels from here down.
    const LEVELS: u32;
    /// Those of the function.
    type Settings: Settings;
}

/// The whole product, by the scheme `S` and the settings `O`.
pub(super) struct Top<S, O, const M: usize, const K: usize, const N: usize>(PhantomData<(S, O)>);

impl<S, O, const M: usize, const K: usize, const N: usize> Sides for Top<S, O, M, K, N> {
    const SHAPE: Shape = Shape::new(M, K, N);
}

impl<S: Scheme, O: Settings, const M: usize, const K: usize, const N: usize> Level
    for Top<S, O, M, K, N>
{
    const LEVELS: u32 = levels::<O>(S::INFO, Self::SHAPE);
    type Settings = O;
}

impl<S: Scheme, O: Settings, const M: usize, const K: usize, const N: usize> Length
    for Top<S, O, M, K, N>
{
    const LEN: usize = scratch_len::<O>(S::INFO, Self::SHAPE, Self::LEVELS);
}

/// A product of the blocks of `Z`.
pub(super) struct Block<S, Z>(PhantomData<(S, Z)>);

impl<S: Scheme, Z: Sides> Sides for Block<S, Z> {
    const SHAPE: Shape = Z::SHAPE.peeled_block(S::INFO.split);
}

impl<S: Scheme, Z: Level> Level for Block<S, Z> {
    const LEVELS: u32 = Z::LEVELS - 1;
    type Settings = Z::Settings;
}

/// The entries in the slots of one level, for blocks of this shape.
pub(super) const fn slot_entries(scheme: &SchemeInfo, block: Shape) -> Abc<usize> {
    let Shape { m, k, n } = scheme.split;
    let slots = match scheme.compact() {
        // The last is for the product in hand.
        Some(Compact { sums, .. }) => Abc {
            a: m * k + sums.a + 1,
            b: k * n + sums.b + 1,
            c: m * n + sums.c + 1,
        },
        None => Abc {
            a: scheme.rank,
            b: scheme.rank,
            c: scheme.rank,
        },
    };
    Abc {
        a: slots.a.saturating_mul(block.m * block.k),
        b: slots.b.saturating_mul(block.k * block.n),
        c: slots.c.saturating_mul(block.m * block.n),
    }
}

/// The elements for the scheme's constants, the slots of every level, and the leaf.
pub(super) const fn scratch_len<O: Settings>(
    scheme: &SchemeInfo,
    mut shape: Shape,
    mut levels: u32,
) -> usize {
    let mut len = scheme.constants.len();
    while levels > 0 {
        shape = shape.peeled_block(scheme.split);
        len = len.saturating_add(slot_entries(scheme, shape).total());
        levels -= 1;
    }
    len.saturating_add(if O::PAIRS_TERMS { shape.m + shape.n } else { 0 })
}

/// Whether the function asks for a scheme even where it cannot pay.
pub(super) const fn is_forced<O: Settings>() -> bool {
    O::PAIRS_TERMS || !matches!(O::DEPTH, Depth::Fastest)
}

/// How many times the scheme is applied, if it is. It stops where a side has too few entries to be
/// cut.
pub(super) const fn levels<O: Settings>(scheme: &SchemeInfo, mut shape: Shape) -> u32 {
    let (most, cutoff) = match O::DEPTH {
        Depth::Levels(levels) => (levels, 0),
        Depth::Cutoff(cutoff) => (u32::MAX, cutoff),
        Depth::Fastest if O::PAIRS_TERMS => (u32::MAX, tuning::PAIRED_CUTOFF),
        Depth::Fastest => (u32::MAX, 0),
    };
    let split = scheme.split;
    let cuts = split.m > 1 || split.k > 1 || split.n > 1;
    let mut levels = 0;
    while cuts && levels < most && shape.m > cutoff && shape.k > cutoff && shape.n > cutoff {
        shape = shape.peeled_block(split);
        if shape.is_empty() {
            break;
        }
        levels += 1;
    }
    levels
}

/// A bound on the factor by which these levels enlarge a value.
pub(super) const fn growth(scheme: &SchemeInfo, mut levels: u32) -> f64 {
    let mut growth = 1.0;
    while levels > 0 {
        growth *= scheme.magnitude_growth;
        levels -= 1;
    }
    growth
}
