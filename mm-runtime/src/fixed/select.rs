//! How a product of arrays runs. Nothing here reads an entry, and all of it folds to constants.

use core::mem::needs_drop;

use super::sizes::{is_forced, levels, scratch_len};
use crate::element::known;
use crate::element::ring::Ring;
use crate::matrix::{Shape, Sides};
use crate::modular::is_residue;
use crate::scheme::{Scheme, Settings};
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
    if cfg!(feature = "std")
        && (known::is_bignum::<T>() || is_large && (is_cheap || is_forced::<O>()))
    {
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
    let may_be_cheap = !needs_drop::<T>() && size_of::<T>() <= size_of::<u128>();
    let is_large = is_large::<S, O, T>(shape, known::has_layout_of::<T, u64>());
    known::has_layout_of_bignum::<T>() || is_large && (may_be_cheap || is_forced::<O>())
}

/// Whether a product has outgrown the kernels for arrays.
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
