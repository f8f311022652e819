//! A micro-tile of sums in registers, and the loop over k.

#![allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]

use pulp::Simd;

use super::{Instruction, Words};
use crate::kernel::simd::{Vector, nr_vectors, unrolled};
use crate::machine::memory::prefetch_to_l2;
use crate::tuning::{ENCODED_STEPS, MR};

/// The most words in a row of a micro-tile, on any instruction set.
pub(crate) const MAX_NR: usize = 32;

const STEPS_PER_ROUND: usize = 4;

/// A micro-tile. On NEON a vector of words would be split between two registers from step to step.
type Sums<S, I, const VECTORS: usize> = [[Vector<<I as Instruction>::Lane, S>; VECTORS]; MR];

/// Whether the loop is unrolled, as it is with AVX2 and AVX-512.
const fn has_rounds<S: Simd>() -> bool {
    size_of::<S::u64s>() > 16
}

/// Words in a row of a micro-tile.
pub(crate) const fn nr<S: Simd>() -> usize {
    nr_vectors::<S>() * Words::<S>::LANES
}

/// A micro-panel of A. An instruction with lanes of 32 bits reads only the first half of each row.
pub(crate) type PanelOfA = [[u64; ENCODED_STEPS]; MR];

/// Two rows that the micro-kernel prefetches, a little with each step. All at once, the prefetches
/// would wait for one another.
#[derive(Clone, Copy)]
pub(crate) struct Ahead {
    addresses: [usize; 2],
    bytes_per_step: [usize; 2],
}

impl Ahead {
    /// An empty row leaves it prefetching `near`, which must be in the cache.
    #[inline(always)]
    pub fn new<T>(rows: [&[T]; 2], steps: usize, near: &[u64]) -> Self {
        let address = |row: &[T]| {
            row.first()
                .map_or(near.as_ptr().addr(), |x| (&raw const *x).addr())
        };
        Self {
            addresses: rows.map(address),
            bytes_per_step: rows.map(|row| size_of_val(row).div_ceil(steps)),
        }
    }

    /// Two addresses that advanced side by side would be kept in a vector register, and a sum
    /// would be spilled for them.
    #[inline(always)]
    fn prefetch(self, step: usize) {
        for (address, bytes) in self.addresses.into_iter().zip(self.bytes_per_step) {
            prefetch_to_l2(address.wrapping_add(bytes.wrapping_mul(step)));
        }
    }
}

pub(crate) trait MicroKernel: Send + Sync {
    /// Sets at least the first `words` of each row of a micro-tile, given a micro-panel of B. Those
    /// rows are `stride` words apart in `tile`.
    fn multiply(
        &self,
        a: &PanelOfA,
        b: &[u64],
        words: usize,
        tile: &mut [u64],
        stride: usize,
        ahead: &Ahead,
    );
}

impl<S: Simd, I: Instruction> MicroKernel for (S, I) {
    fn multiply(
        &self,
        a: &PanelOfA,
        b: &[u64],
        words: usize,
        tile: &mut [u64],
        stride: usize,
        ahead: &Ahead,
    ) {
        let (simd, instruction) = *self;
        if const { nr_vectors::<S>() > 2 } && words > 2 * Words::<S>::LANES {
            micro_kernel::<S, I, 4>(simd, instruction, a, b, tile, stride, ahead);
        } else {
            micro_kernel::<S, I, 2>(simd, instruction, a, b, tile, stride, ahead);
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
    tile: &mut [u64],
    stride: usize,
    ahead: &Ahead,
) {
    instruction.enable(
        simd,
        #[inline(always)]
        || {
            let sums = sum_products::<S, I, VECTORS>(simd, instruction, a, b, *ahead);
            let lanes = Words::<S>::LANES;
            for i in 0..MR {
                let row = &mut tile[i * stride..][..VECTORS * lanes];
                for j in 0..VECTORS {
                    sums[i][j].as_lanes_of().store(row, j * lanes);
                }
            }
        },
    );
}

#[inline(always)]
fn sum_products<S: Simd, I: Instruction, const VECTORS: usize>(
    simd: S,
    instruction: I,
    a: &PanelOfA,
    b: &[u64],
    ahead: Ahead,
) -> Sums<S, I, VECTORS> {
    let nr = nr::<S>();
    let mut sums = [[Vector::zero(simd); VECTORS]; MR];
    let mut step = 0;
    for mut run in b.chunks(instruction.run() * nr) {
        // Or else the loop's own instructions would show.
        if const { has_rounds::<S>() } {
            let rounds = run.chunks_exact(STEPS_PER_ROUND * nr);
            run = rounds.remainder();
            for rows in rounds {
                assert!(step <= ENCODED_STEPS - STEPS_PER_ROUND);
                unrolled!(further < STEPS_PER_ROUND => {
                    add_step(instruction, a, step + further, &rows[further * nr..], &mut sums);
                }; 0 1 2 3);
                ahead.prefetch(step);
                step += STEPS_PER_ROUND;
            }
        }
        for row in run.chunks_exact(nr) {
            add_step(instruction, a, step % ENCODED_STEPS, row, &mut sums);
            ahead.prefetch(step);
            step += 1;
        }
        // This keeps the constants of the fold out of the registers until they are needed.
        let instruction = std::hint::black_box(instruction);
        for i in 0..MR {
            for j in 0..VECTORS {
                sums[i][j] = instruction.fold(sums[i][j].as_lanes_of()).as_lanes_of();
            }
        }
    }
    sums
}

/// Adds a column of A times a row of B.
#[inline(always)]
fn add_step<S: Simd, I: Instruction, const VECTORS: usize>(
    instruction: I,
    a: &PanelOfA,
    step: usize,
    row: &[u64],
    sums: &mut Sums<S, I, VECTORS>,
) {
    let simd = sums[0][0].simd();
    let mut row_of_b = [Words::zero(simd); VECTORS];
    for j in 0..VECTORS {
        row_of_b[j] = Words::load(simd, row, j * Words::<S>::LANES);
    }
    for i in 0..MR {
        let mut entry = Vector::splat(simd, bytemuck::cast_slice::<u64, I::Lane>(&a[i])[step]);
        if const { size_of::<I::Lane>() == 8 && size_of::<S::u64s>() > 16 } {
            // Or else the compiler extends its sign in a general register, at half the speed.
            entry = entry.settled();
        }
        let mut words = row_of_b;
        for j in 0..VECTORS {
            words[j] = sums[i][j].as_lanes_of();
        }
        instruction.mul_add(entry.as_lanes_of(), row_of_b, &mut words);
        for j in 0..VECTORS {
            sums[i][j] = words[j].as_lanes_of();
            if const { has_rounds::<S>() } {
                // Or else it regroups the sums of a round, and spills.
                sums[i][j] = sums[i][j].settled();
            }
        }
    }
}
