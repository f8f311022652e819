//! A micro-kernel that also runs a pass over other blocks: one vector of each, every few steps.
//!
//! A pass waits for memory, which the leaves leave idle. Like the passes, this is compiled into the
//! user's crate for the user's schemes.

#![allow(unsafe_code)]

use pulp::Simd;

use super::micro_kernel::{MicroTile, steps_per_round};
use super::slots::Vectors;
use super::streaming::Fence;
use super::{Lane, Plain, Vector, has_fast_paths, nr_vectors};
use crate::kernel::grid::MicroTiles;
use crate::kernel::prefetch::PrefetchQueue;
use crate::kernel::{Backlog, Blocks, OverlappedPass, Stage, Stores};
use crate::machine::isa::{compiled_for, with_simd};
use crate::tuning::{MAX_OVERLAPPED_RANK, MR, ROUNDS_PER_DISTANT_PLACE};

/// That micro-kernel for one stage, if there is one.
#[inline]
pub(super) fn of_stage<P: Stage, T: Lane>() -> Option<OverlappedPass<T>> {
    if const { T::IS_FLOAT && P::SLOTS <= MAX_OVERLAPPED_RANK } {
        Some(dispatch::<P, T>)
    } else {
        None
    }
}

/// Rounds of the k loop for each place of the pass. Main memory could not keep up with every one.
#[inline(always)]
fn pace(stores: Stores) -> usize {
    match stores {
        Stores::Cached => 1,
        Stores::Streaming | Stores::Distant => ROUNDS_PER_DISTANT_PLACE,
    }
}

/// Places of the pass that fit into one micro-tile.
#[inline(always)]
fn places_per_tile<S: Simd>(k: usize, stores: Stores) -> usize {
    k / steps_per_round(nr_vectors::<S>()) / pace(stores)
}

/// Whether the tiles are MR x NR, with contiguous rows of A and a packed B.
#[inline(always)]
fn are_full<T: Lane, S: Simd>(tiles: &MicroTiles<T>) -> bool {
    let nr = nr_vectors::<S>() * Vector::<T, S>::LANES;
    let is_packed = tiles.b_row_stride == nr as isize && tiles.a.has_contiguous_rows();
    tiles.height == MR && tiles.width == nr && is_packed
}

/// Runs the first rows of the grid beside a pass, and cuts `down` to those. Returns false, with
/// nothing multiplied, if the grid or the backlog does not suit.
///
/// # Safety
///
/// As for [`MicroTiles::run`].
#[inline(always)]
pub(super) unsafe fn run<T: Lane, S: Simd>(
    tiles: &mut MicroTiles<T>,
    queue: &mut PrefetchQueue,
    backlog: &mut (impl Backlog<T> + ?Sized),
) -> bool {
    let lanes = Vector::<T, S>::LANES;
    if !are_full::<T, S>(tiles) {
        return false;
    }
    while let Some(mut pass) = backlog.most_urgent() {
        let per_row = tiles.across * places_per_tile::<S>(tiles.a.cols(), pass.stores) * lanes;
        let Some(micro_kernel) = pass.code.overlapped.filter(|_| per_row > 0) else {
            break;
        };
        if pass.left() < per_row {
            pass.finish();
            continue;
        }
        tiles.down = tiles.down.min(pass.left() / per_row);
        // SAFETY: the caller's promise, for no more rows.
        unsafe { micro_kernel(tiles, queue, pass.take(tiles.down * per_row)) };
        return true;
    }
    false
}

/// # Safety
///
/// As for [`MicroTiles::run`].
unsafe fn dispatch<P: Stage, T: Lane>(
    tiles: &MicroTiles<T>,
    queue: &mut PrefetchQueue,
    blocks: Blocks<T>,
) {
    #[inline(always)]
    unsafe fn by_registers<P: Stage, T: Lane, S: Simd>(
        simd: S,
        tiles: &MicroTiles<T>,
        queue: &mut PrefetchQueue,
        blocks: Blocks<T>,
    ) {
        // SAFETY: the caller's promise, and the constants are chosen to match.
        unsafe {
            if const { !has_fast_paths::<T, S>() } {
                unreachable!("the portable kernel overlaps nothing");
            } else if const { nr_vectors::<S>() == 2 } {
                micro_kernel::<P, T, S, 2, { steps_per_round(2) }>(simd, tiles, queue, blocks);
            } else {
                micro_kernel::<P, T, S, 4, { steps_per_round(4) }>(simd, tiles, queue, blocks);
            }
        }
    }
    // SAFETY: the caller's promise.
    with_simd!(simd => unsafe { by_registers::<P, T, _>(simd, tiles, queue, blocks) });
}

/// # Safety
///
/// As for [`MicroTiles::run`].
#[inline(never)]
unsafe fn micro_kernel<P: Stage, T: Lane, S: Simd, const VECTORS: usize, const STEPS: usize>(
    simd: S,
    tiles: &MicroTiles<T>,
    queue: &mut PrefetchQueue,
    mut blocks: Blocks<T>,
) {
    compiled_for(
        simd,
        #[inline(always)]
        || {
            assert!(are_full::<T, S>(tiles));
            let nr = VECTORS * Vector::<T, S>::LANES;
            let k = tiles.a.cols();
            let pace = pace(blocks.stores);
            let places = places_per_tile::<S>(k, blocks.stores);
            let rounds = places * pace;
            let lines_per_place = pace * STEPS / 4;
            let _fence = Fence(blocks.stores);
            let mut slots = Vectors::<T, _, S, true>::new::<P>(simd, &mut blocks, Plain, &[]);
            for row in (tiles.row..).step_by(MR).take(tiles.down) {
                let a_rows = tiles.rows_of_a::<MR>(row);
                for across in 0..tiles.across {
                    let col = tiles.col + across * nr;
                    let b = tiles.b.wrapping_add(across * tiles.b_step);
                    let mut tile = MicroTile::<T, S, MR, VECTORS, false>::new(
                        simd,
                        a_rows,
                        b,
                        nr as isize,
                        nr,
                    );
                    tile.prefetch_c(tiles.outputs, row, col);
                    let mut part = slots.take_places(places);
                    let mut done = 0;
                    while done < places {
                        let most = (places - done) * lines_per_place;
                        let (mut ahead, lines) = queue.next(most).unwrap_or(((b.addr(), 0), most));
                        let end = done + lines.div_ceil(lines_per_place);
                        for place in done..end {
                            for _ in 0..pace {
                                // SAFETY: the caller's promise, and the tiles are full.
                                unsafe { tile.round::<STEPS, true>(1, &mut ahead) };
                            }
                            P::run(&mut part, place..place + 1);
                        }
                        done = end;
                    }
                    // SAFETY: the same, and these make k steps in all.
                    unsafe { tile.finish(k - rounds * STEPS, tiles, row, col) };
                }
            }
            assert!(slots.places() == 0, "the tiles cover the blocks");
        },
    );
}
