//! How a product of arrays runs. Nothing here reads an entry, and all of it folds to constants.

use core::mem::needs_drop;

use super::levels::scratch_len;
use crate::element::known;
use crate::element::ring::Ring;
use crate::matrix::{Shape, Sides};
use crate::modular::is_residue;
use crate::scheme::{Depth, Scheme, SchemeInfo, Settings};
use crate::tuning::arrays as tuning;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// One leaf, with no scheme.
    Classical,
    /// As many [`levels`] as the settings ask for, and then the leaf that they name.
    Recursive,
    /// As matrices of run-time size, which have packing, threads and a workspace on the heap.
    Views,
}

#[inline(always)]
pub(super) fn strategy<S: Scheme, O: Settings, T: Ring, Z: Sides>() -> Strategy {
    let is_cheap = known::is_float::<T>() || known::is_machine_integer::<T>() || is_residue::<T>();
    let is_large = if is_residue::<T>() {
        const { is_large::<S, O, T>(Z::SHAPE, true) }
    } else {
        const { is_large::<S, O, T>(Z::SHAPE, false) }
    };
    if cfg!(feature = "std") && (known::is_bignum::<T>() || is_cheap && is_large) {
        Strategy::Views
    } else if is_cheap && const { !is_forced::<O>() } {
        Strategy::Classical
    } else if const { O::PAIRS_TERMS || levels::<O>(S::INFO, Z::SHAPE) > 0 } {
        Strategy::Recursive
    } else {
        Strategy::Classical
    }
}

/// Whether [`strategy`] can choose views for some type with the layout of `T`. Where it cannot,
/// their code is not even generated.
pub(super) const fn may_take_views<S: Scheme, O: Settings, T>(shape: Shape) -> bool {
    if needs_drop::<T>() {
        known::has_layout_of_bignum::<T>()
    } else {
        size_of::<T>() <= size_of::<u128>()
            && is_large::<S, O, T>(shape, known::has_layout_of::<T, u64>())
    }
}

/// Whether the function asks for a scheme even where it cannot pay.
pub(super) const fn is_forced<O: Settings>() -> bool {
    O::PAIRS_TERMS || !matches!(O::DEPTH, Depth::Fastest)
}

/// Whether a product of cheap elements has outgrown the kernels for arrays.
const fn is_large<S: Scheme, O: Settings, T>(shape: Shape, is_residue: bool) -> bool {
    let Shape { m, k, n } = shape;
    let levels = levels::<O>(S::INFO, shape);
    if is_forced::<O>() && levels > 0 {
        let scratch = scratch_len::<O>(S::INFO, shape, levels);
        return scratch.saturating_mul(size_of::<T>()) > tuning::STACK_BYTES;
    }
    let longest = max(m, max(k, n));
    let entries = max(m.saturating_mul(max(k, n)), k.saturating_mul(n));
    let repays_encoding = is_residue && shape.least_side() >= tuning::RESIDUE_ENCODE_SIDE;
    (longest > tuning::MAX_SIDE || repays_encoding) && entries > tuning::HEAP_FREE_ENTRIES
}

const fn max(x: usize, y: usize) -> usize {
    if x > y { x } else { y }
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
