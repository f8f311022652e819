//! The leaf for residues. It encodes its operands as integers whose sums of products fit a word,
//! multiplies those, and reduces once for each entry of C.

mod encodings;

use pulp::Simd;

use super::algebra::Algebra;
use super::leaf::STRIP;
use super::vector::Vector;
use super::words::{self, Words};
use super::{Vectorised, panel_vectors, transfer};
use crate::element::Modulus;
use crate::kernel::{Keep, Panels, Update};
use crate::machine::cpu::Cpu;
use crate::machine::isa::compiled_for;
use crate::machine::memory::{CACHE_LINE, prefetch};
use crate::machine::workspace::{Pool, Workspace};
use crate::{MatMut, MatRef};
pub(super) use encodings::kernel;

/// The most products that are summed before a reduction. Every encoding's bounds assume it.
const DEPTH: usize = 256;
const MOST_PLANES: usize = 6;
/// Words in the widest panel.
const MOST_WORDS: usize = 32;

/// Reduced residues as words. An entry may become several planes, each with a product of its own; or
/// several entries of B may share a word, each in a field.
pub(super) trait Encoding: Copy + Send + Sync + 'static {
    fn planes(self) -> usize {
        1
    }

    /// Fields in a word, and the bits from one to the next.
    fn fields(self) -> (usize, usize) {
        (1, 0)
    }

    /// The word for an entry of A.
    fn left(self, plane: usize, x: u64) -> u64;

    /// The field for an entry of B.
    #[inline(always)]
    fn right(self, plane: usize, x: u64) -> u64 {
        self.left(plane, x)
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        words::widening(x, y)
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        x + y
    }

    /// Adds `x` times each vector of `row` to its sum.
    #[inline(always)]
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        mut row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    ) {
        for y in &mut row {
            *y = self.mul(x, *y);
        }
        for (sum, product) in sums.iter_mut().zip(&Vector::together(row)) {
            *sum = self.add(*sum, *product);
        }
    }

    /// How many products a sum can take before it must be [folded](Self::fold).
    fn run(self) -> usize {
        DEPTH
    }

    /// Smaller sums with the same residues.
    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums
    }

    /// The residue of an entry, given its word in each plane, shifted down to its field.
    fn decode(self, word: impl Fn(usize) -> u64) -> u64;

    /// Runs `work`, compiled for the instructions that `mul_add` uses.
    #[inline(always)]
    fn enable<S: Simd>(self, simd: S, work: impl FnOnce()) {
        compiled_for(simd, work);
    }
}

/// A strip of A, encoded.
type Strip = [[u64; DEPTH]; STRIP];
/// The sums of one register tile.
type Sums = [[u64; MOST_WORDS]; STRIP];

impl<S: Simd, E: Encoding> Vectorised<u64, S, Modulus, E> {
    pub(super) fn multiply_residues(
        &self,
        a: MatRef<u64>,
        b: Panels<u64>,
        mut c: MatMut<u64>,
        update: Update<u64>,
    ) {
        static SCRATCH: Pool<u64> = Pool::new();
        let (rows, depth, cols) = (c.rows(), a.cols(), c.cols());
        if cols < 3
            || (rows * depth).saturating_mul(cols) < 512
            || !c.view().has_contiguous_rows()
            || !b.has_contiguous_rows()
        {
            return by_entries(self.algebra, a, b, c, update);
        }
        let (planes, panel) = (self.leaf.planes(), self.tuning.panel);
        let (span, step) = (
            self.leaf.fields().0 * panel,
            depth.div_ceil(depth.div_ceil(DEPTH)),
        );
        // A group of columns is as wide as keeps its encoded panels in the cache.
        let (panels, resident) = (
            cols.div_ceil(span),
            Cpu::current().l2_bytes / 2 / size_of::<u64>(),
        );
        let group = panels.div_ceil(panels.div_ceil(resident.div_ceil(planes * step * panel)));
        let mut workspace = Workspace::from_pool(Some(&SCRATCH));
        let (strips, encoded) = workspace
            .get(planes * (STRIP * DEPTH + group * step * panel))
            .split_at_mut(planes * STRIP * DEPTH);
        let strips: &mut [Strip] = bytemuck::cast_slice_mut(strips);
        for first in (0..cols).step_by(group * span) {
            let mut c = c.view_mut().clipped(0..rows, first..first + group * span);
            for inner in (0..depth).step_by(step) {
                let a = a.clipped(0..rows, inner..inner + step);
                let update = if inner == 0 {
                    update
                } else {
                    Update {
                        keep: Keep::All,
                        ..update
                    }
                };
                let encoded = &mut encoded[..c.cols().div_ceil(span) * planes * a.cols() * panel];
                compiled_for(
                    self.simd,
                    #[inline(always)]
                    || {
                        self.encode_right(b, (inner, first), (a.cols(), c.cols()), encoded);
                        self.multiply_group(a, strips, encoded, c.view_mut(), update);
                    },
                );
            }
        }
    }

    /// Each span of columns becomes a panel for each plane.
    #[inline(always)]
    fn encode_right(
        &self,
        b: Panels<u64>,
        at: (usize, usize),
        (depth, cols): (usize, usize),
        encoded: &mut [u64],
    ) {
        let (encoding, panel) = (self.leaf, panel_vectors::<S>() * Words::<S>::LANES);
        let (fields, bits) = encoding.fields();
        for row in 0..depth {
            for (start, planes) in (0..)
                .step_by(fields * panel)
                .zip(encoded.chunks_exact_mut(encoding.planes() * depth * panel))
            {
                for (plane, places) in planes.chunks_exact_mut(depth * panel).enumerate() {
                    // The compiler vectorises this only if it can see that nothing overlaps.
                    let mut words = [0; MOST_WORDS];
                    for (field, first) in (start..cols).step_by(panel).take(fields).enumerate() {
                        let entries =
                            b.panel_row(at.0 + row, at.1 + first, panel.min(cols - first));
                        prefetch_all(b.panel_row(
                            (at.0 + row + 3).min(at.0 + depth - 1),
                            at.1 + first,
                            entries.len(),
                        ));
                        zip_panel::<S>(&mut words, entries, |word, x| {
                            word | encoding.right(plane, x) << (field * bits)
                        });
                    }
                    places[row * panel..][..panel].copy_from_slice(&words[..panel]);
                }
            }
        }
    }

    #[inline(always)]
    fn multiply_group(
        &self,
        a: MatRef<u64>,
        strips: &mut [Strip],
        b: &[u64],
        mut c: MatMut<u64>,
        update: Update<u64>,
    ) {
        let (encoding, depth, panel) = (
            self.leaf,
            a.cols(),
            panel_vectors::<S>() * Words::<S>::LANES,
        );
        let ((fields, bits), update) = (encoding.fields(), self.algebra.scalars(update));
        let (mut sums, mut residues) = (
            [[[0; MOST_WORDS]; STRIP]; MOST_PLANES],
            [[0; MOST_WORDS]; STRIP],
        );
        for first in (0..a.rows()).step_by(STRIP) {
            let mut band = c.take_rows(STRIP);
            for (plane, strip) in strips.iter_mut().enumerate() {
                // Rows past the last keep what they held, and their sums are not used.
                for (row, words) in (first..a.rows()).zip(strip) {
                    match a.has_contiguous_rows() {
                        true => words
                            .iter_mut()
                            .zip(a.row(row))
                            .for_each(|(word, &x)| *word = encoding.left(plane, x)),
                        false => words
                            .iter_mut()
                            .zip(a.along_row(row))
                            .for_each(|(word, &x)| *word = encoding.left(plane, x)),
                    }
                }
            }
            let all = b.chunks_exact(strips.len() * depth * panel);
            let share = depth.div_ceil(all.len());
            for (number, panels) in all.enumerate() {
                // These arrive while the tiles are multiplied: this part of C, and a share of the next strip.
                for row in 0..STRIP {
                    prefetch_all(band.view().clipped(0..STRIP, 0..fields * panel).row(row));
                    if a.has_contiguous_rows() {
                        prefetch_all(
                            a.clipped(0..a.rows(), number * share..(number + 1) * share)
                                .row(first + STRIP + row),
                        );
                    }
                }
                let vectors = band.cols().min(panel).div_ceil(Words::<S>::LANES);
                for ((strip, b), sums) in strips
                    .iter()
                    .zip(panels.chunks_exact(depth * panel))
                    .zip(&mut sums)
                {
                    match vectors {
                        3.. if const { panel_vectors::<S>() > 2 } => {
                            tile::<S, E, 4>(self.simd, encoding, strip, b, sums)
                        }
                        _ => tile::<S, E, 2>(self.simd, encoding, strip, b, sums),
                    }
                }
                for field in 0..fields {
                    let c = band.take_cols(panel);
                    for (row, residues) in residues.iter_mut().enumerate().take(if c.cols() > 0 {
                        c.rows()
                    } else {
                        0
                    }) {
                        for (col, residue) in residues[..panel].iter_mut().enumerate() {
                            *residue =
                                encoding.decode(|plane| sums[plane][row][col] >> (field * bits));
                        }
                    }
                    let residues =
                        MatRef::from_row_major(residues.as_flattened(), STRIP, MOST_WORDS);
                    transfer::unpack(self.simd, self.algebra, residues, None, c, update);
                }
            }
        }
    }
}

#[inline(always)]
fn prefetch_all(words: &[u64]) {
    words
        .iter()
        .step_by(CACHE_LINE / size_of::<u64>())
        .for_each(|word| prefetch(word));
}

/// Knowing the length of a whole panel lets the compiler use whole vectors.
#[inline(always)]
fn zip_panel<S: Simd>(words: &mut [u64], entries: &[u64], combine: impl Fn(u64, u64) -> u64) {
    let panel = panel_vectors::<S>() * Words::<S>::LANES;
    match entries.get(..panel) {
        Some(whole) => words[..panel]
            .iter_mut()
            .zip(whole)
            .for_each(|(word, &x)| *word = combine(*word, x)),
        None => words
            .iter_mut()
            .zip(entries)
            .for_each(|(word, &x)| *word = combine(*word, x)),
    }
}

/// A strip of A times the first `VECTORS` vectors of a panel of B. On its own, it has every register.
#[inline(never)]
fn tile<S: Simd, E: Encoding, const VECTORS: usize>(
    simd: S,
    encoding: E,
    a: &Strip,
    b: &[u64],
    result: &mut Sums,
) {
    encoding.enable(
        simd,
        #[inline(always)]
        || sum_products::<S, E, VECTORS>(simd, encoding, a, b, result),
    );
}

#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]
fn sum_products<S: Simd, E: Encoding, const VECTORS: usize>(
    simd: S,
    encoding: E,
    a: &Strip,
    b: &[u64],
    result: &mut Sums,
) {
    let (lanes, panel) = (Words::<S>::LANES, panel_vectors::<S>() * Words::<S>::LANES);
    let (mut sums, mut step) = ([[Vector::zero(simd); VECTORS]; STRIP], 0);
    for run in b.chunks(encoding.run() * panel) {
        for row in run.chunks_exact(panel) {
            let mut row_of_b = [Vector::zero(simd); VECTORS];
            for j in 0..VECTORS {
                row_of_b[j] = Vector::load(simd, row, j * lanes);
            }
            for i in 0..STRIP {
                let entry = Vector::splat(simd, a[i][step % DEPTH]);
                encoding.mul_add(entry, row_of_b, &mut sums[i]);
            }
            step += 1;
        }
        // This keeps the constants of the fold out of the registers until they are needed.
        let encoding = std::hint::black_box(encoding);
        for i in 0..STRIP {
            for j in 0..VECTORS {
                sums[i][j] = encoding.fold(sums[i][j]);
            }
        }
    }
    for i in 0..STRIP {
        for j in 0..VECTORS {
            sums[i][j].store(&mut result[i], j * lanes);
        }
    }
}

/// For products too small or thin to repay encoding, and for any strides.
fn by_entries(
    modulus: Modulus,
    a: MatRef<u64>,
    b: Panels<u64>,
    mut c: MatMut<u64>,
    update: Update<u64>,
) {
    // A product is below 2^126, so a sum whose high word is kept below the modulus has room for it.
    let limit = u128::from(modulus.get()) << 64;
    for i in 0..c.rows() {
        for (j, place) in c.along_row_mut(i).enumerate() {
            let sum = a.along_row(i).enumerate().fold(0, |sum, (p, &x)| {
                let sum: u128 = sum + u128::from(x) * u128::from(*b.get(p, j));
                sum.min(sum.wrapping_sub(limit))
            });
            let value = update
                .weight
                .factor
                .into_iter()
                .fold(modulus.reduce(sum), |x, &y| modulus.mul(x, y));
            let kept = match update.keep {
                Keep::Nothing => 0,
                Keep::All => *place,
                Keep::Times(&beta) => modulus.mul(beta, *place),
            };
            *place = if update.weight.negative {
                modulus.sub(kept, value)
            } else {
                modulus.narrow(kept + value)
            };
        }
    }
}
