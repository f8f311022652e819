//! Sums of products of encoded residues, in registers.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::algebra::Words;
use super::encodings::Instruction;
use crate::kernel::simd::nr_vectors;
use crate::tuning::{MR, RESIDUE_KC};

/// The widest NR of any instruction set.
pub(super) const MAX_NR: usize = 32;

/// One plane of a micro-panel of A.
pub(super) type PanelOfA = [[u64; RESIDUE_KC]; MR];
pub(super) type MicroTile = [[u64; MAX_NR]; MR];

/// Sets at least the first `cols` columns of the tile, given a micro-panel of B.
pub(super) trait MicroKernel: Send + Sync {
    fn multiply(&self, a: &PanelOfA, b: &[u64], cols: usize, tile: &mut MicroTile);
}

impl<S: Simd, I: Instruction> MicroKernel for (S, I) {
    fn multiply(&self, a: &PanelOfA, b: &[u64], cols: usize, tile: &mut MicroTile) {
        let (simd, instruction) = *self;
        if const { nr_vectors::<S>() > 2 } && cols > 2 * Words::<S>::LANES {
            micro_kernel::<S, I, 4>(simd, instruction, a, b, tile);
        } else {
            micro_kernel::<S, I, 2>(simd, instruction, a, b, tile);
        }
    }
}

/// For the first `VECTORS` vectors of NR. On its own, it has every register.
#[inline(never)]
fn micro_kernel<S: Simd, I: Instruction, const VECTORS: usize>(
    simd: S,
    instruction: I,
    a: &PanelOfA,
    b: &[u64],
    tile: &mut MicroTile,
) {
    instruction.enable(
        simd,
        #[inline(always)]
        || sum_products::<S, I, VECTORS>(simd, instruction, a, b, tile),
    );
}

#[inline(always)]
fn sum_products<S: Simd, I: Instruction, const VECTORS: usize>(
    simd: S,
    instruction: I,
    a: &PanelOfA,
    b: &[u64],
    tile: &mut MicroTile,
) {
    let lanes = Words::<S>::LANES;
    let nr = nr_vectors::<S>() * lanes;
    let mut sums = [[Words::zero(simd); VECTORS]; MR];
    let mut step = 0;
    for run in b.chunks(instruction.run() * nr) {
        for row in run.chunks_exact(nr) {
            let mut row_of_b = [Words::zero(simd); VECTORS];
            for j in 0..VECTORS {
                row_of_b[j] = Words::load(simd, row, j * lanes);
            }
            for i in 0..MR {
                let entry = Words::splat(simd, a[i][step % RESIDUE_KC]);
                instruction.mul_add(entry, row_of_b, &mut sums[i]);
            }
            step += 1;
        }
        // This keeps the constants of the fold out of the registers until they are needed.
        let instruction = std::hint::black_box(instruction);
        for i in 0..MR {
            for j in 0..VECTORS {
                sums[i][j] = instruction.fold(sums[i][j]);
            }
        }
    }
    for i in 0..MR {
        for j in 0..VECTORS {
            sums[i][j].store(&mut tile[i], j * lanes);
        }
    }
}
