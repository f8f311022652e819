//! From a plane's entries to the numbers that an instruction multiplies, and from its sums back.
//! Each form comes with the bound that makes it exact.
//!
//! Below, p is the modulus. A *centred* residue is the one nearest to zero, which is at most p / 2.

use std::iter::zip;
use std::ops::Range;

use bytemuck::cast_slice_mut;
use num_traits::AsPrimitive;
use pulp::Simd;

use super::Short;
use super::shifts::Shifts;
use crate::MatRef;
use crate::kernel::Panels;
use crate::kernel::encoded::{PanelOfA, nr};
use crate::kernel::simd::{Lane, Vector, nr_vectors};
use crate::machine::memory::prefetch_all;
use crate::matrix::cuts;
use crate::tuning::ENCODED_STEPS;
use crate::tuning::narrow::{MAX_BLOCK_COLUMNS, ROWS_AHEAD};

/// What 32 bits of an operand hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Four terms, for p <= 256. Those of B are centred, and so fit signed bytes. Integers are
    /// [shifted](super::shifts) instead.
    Quads { centres_a: bool },
    /// Two centred terms.
    Pairs,
    /// One term, as `a b = a low + (256 a) high`. Here `low` and `high` are the signed bytes of the
    /// centred b, and the two multiples of a are centred.
    Split,
    /// One term of whole words, less the product of their low limbs, which is left to pairs. Modulo
    /// 2^32 that is 2^16 times `low(a) high(b) + high(a) low(b)`, so the sums may wrap.
    Crossed,
}

impl Form {
    pub const fn terms(self) -> usize {
        match self {
            Self::Quads { .. } => 4,
            Self::Pairs => 2,
            Self::Split | Self::Crossed => 1,
        }
    }

    /// A bound on the magnitude of a term.
    fn largest_term(self, p: u32) -> u32 {
        match self {
            Self::Quads { .. } => (p - 1) * (p / 2),
            Self::Pairs => (p / 2) * (p / 2),
            Self::Split => (p / 2) * 2 * 128,
            Self::Crossed => 1 << 31,
        }
    }

    /// How many terms a sum of 32 bits can take. [`Encoding::decode`] needs it within 2^31 - p of
    /// zero, unless p divides 2^32, when it may wrap.
    pub fn run(self, p: u32) -> usize {
        let most = ENCODED_STEPS * self.terms();
        if p.is_power_of_two() {
            return most;
        }
        most.min((((1 << 31) - p) / self.largest_term(p)) as usize)
    }

    /// The same for quads whose sums are in two halves of 16 bits, each with two terms of a step.
    /// Those two must not saturate, though after that a power of two may wrap.
    pub fn short_run(self, p: u32) -> usize {
        let steps = (i16::MAX as u32 / (2 * self.largest_term(p))) as usize;
        if p.is_power_of_two() && steps > 0 {
            return self.run(p);
        }
        self.run(p).min(steps * self.terms())
    }
}

/// An entry of a plane.
pub(super) trait Entry: Lane + AsPrimitive<u16> + From<u16> {
    /// Whether it is a residue. If not, it is an integer, and its sums wrap.
    ///
    /// A vector of residues becomes two vectors of a micro-panel. The one has its even columns and
    /// the other its odd, so that no lane has far to move either way.
    const IS_RESIDUE: bool;

    /// The two limbs of 16 bits. The low one has a sign, for which the high one makes up.
    fn limbs(self) -> Pair;
}

impl Entry for u16 {
    const IS_RESIDUE: bool = true;

    fn limbs(self) -> Pair {
        unreachable!("a residue is one limb")
    }
}

impl Entry for u32 {
    const IS_RESIDUE: bool = false;

    #[inline(always)]
    fn limbs(self) -> Pair {
        [self as u16, (self.wrapping_add(1 << 15) >> 16) as u16]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub form: Form,
    pub shifts: Shifts,
    modulus: Short,
    /// The largest multiple of p up to 2^31, which makes any sum positive.
    bias: u32,
}

/// Columns in a micro-panel of B.
pub(super) const fn panel_cols<S: Simd>() -> usize {
    2 * nr::<S>()
}

impl Encoding {
    pub fn new(form: Form, modulus: Short, shifts: Shifts) -> Self {
        let bias = (1 << 31) / modulus.get() * modulus.get();
        Self {
            form,
            shifts,
            modulus,
            bias,
        }
    }

    /// In two's complement.
    #[inline(always)]
    fn centred<T: Entry>(self, x: T) -> u16 {
        let x = x.as_();
        let largest = (self.modulus.get().wrapping_sub(1) / 2) as u16;
        if T::IS_RESIDUE && x > largest {
            x.wrapping_sub(self.modulus.get() as u16)
        } else {
            x
        }
    }

    /// Rows and terms past the last keep what they held. Those terms meet zeros in B.
    #[inline(always)]
    pub fn encode_a<T: Entry>(self, a: MatRef<T>, panel: &mut PanelOfA) {
        for (row, words) in (0..a.rows()).zip(panel) {
            let row = a.row(row);
            match self.form {
                Form::Quads { centres_a } if T::IS_RESIDUE => {
                    for (place, &x) in zip(cast_slice_mut::<_, u8>(words), row) {
                        *place = if centres_a { self.centred(x) } else { x.as_() } as u8;
                    }
                }
                Form::Quads { .. } => {
                    for (place, &x) in zip(cast_slice_mut::<_, u8>(words), row) {
                        *place = x.as_().wrapping_add(self.shifts.a as u16) as u8;
                    }
                }
                Form::Split if T::IS_RESIDUE => {
                    for (place, &x) in zip(cast_slice_mut(words), row) {
                        let scaled = self.modulus.times(x.as_(), 256);
                        *place = word([self.centred(x), self.centred(scaled)]);
                    }
                }
                Form::Crossed if !T::IS_RESIDUE => {
                    for (place, &x) in zip(cast_slice_mut(words), row) {
                        *place = word(x.limbs());
                    }
                }
                _ => {
                    for (place, &x) in zip(cast_slice_mut(words), row) {
                        *place = self.centred(x);
                    }
                }
            }
        }
    }

    /// Fills a micro-panel for each few columns. If B is packed, they must start one of its panels.
    #[inline(always)]
    pub fn encode_b<T: Entry, S: Simd>(
        self,
        simd: S,
        b: Panels<T>,
        terms: Range<usize>,
        cols: Range<usize>,
        block: &mut [u32],
    ) {
        let rows = Rows {
            b,
            terms,
            cols,
            padding: (self.shifts.b as u16).wrapping_neg().into(),
            simd,
        };
        match self.form {
            Form::Quads { .. } => rows.interleave(
                block,
                #[inline(always)]
                |[w, x, y, z]| {
                    let shift = if T::IS_RESIDUE {
                        0
                    } else {
                        self.shifts.b as u16
                    };
                    let byte = |x| self.centred(x).wrapping_add(shift) as u8;
                    let bytes = |x, y| u16::from_ne_bytes([byte(x), byte(y)]);
                    [bytes(w, x), bytes(y, z)]
                },
            ),
            Form::Split if T::IS_RESIDUE => rows.interleave(
                block,
                #[inline(always)]
                |[x]| {
                    let centred = self.centred(x) as i16;
                    let low = i16::from(centred as i8);
                    let high = (centred >> 8).wrapping_add(i16::from(low < 0));
                    [low as u16, high as u16]
                },
            ),
            Form::Crossed if !T::IS_RESIDUE => rows.interleave(
                block,
                #[inline(always)]
                |[x]| {
                    let [low, high] = x.limbs();
                    [high, low]
                },
            ),
            _ => rows.interleave(
                block,
                #[inline(always)]
                |[x, y]| [self.centred(x), self.centred(y)],
            ),
        }
    }

    /// For whole micro-tiles.
    #[inline(always)]
    pub fn decode<S: Simd>(self, simd: S, sums: &[u32], residues: &mut [u16]) {
        let lanes = Vector::<u32, S>::LANES;
        let bias = Vector::splat(simd, self.bias);
        let places = residues.chunks_exact_mut(2 * lanes);
        for (places, sums) in zip(places, sums.chunks_exact(2 * lanes)) {
            let even = Vector::load(simd, sums, 0) + bias;
            let odd = Vector::load(simd, sums, lanes) + bias;
            self.modulus.reduce_halves([even, odd]).store(places, 0);
        }
    }
}

/// Two numbers of 16 bits, in the order in which they lie in memory.
type Pair = [u16; 2];

/// The block of B that is being encoded.
struct Rows<'a, T, S> {
    b: Panels<'a, T>,
    terms: Range<usize>,
    cols: Range<usize>,
    /// An entry that is encoded as zero.
    padding: T,
    simd: S,
}

impl<T: Entry, S: Simd> Rows<'_, T, S> {
    /// Makes a pair of each column in each `TERMS` rows. Rows past the last are zero.
    #[inline(always)]
    fn interleave<const TERMS: usize>(self, block: &mut [u32], pair: impl Fn([T; TERMS]) -> Pair) {
        let Self { b, simd, .. } = self;
        let width = panel_cols::<S>();
        let steps = self.terms.len().div_ceil(TERMS);
        let zeros = [self.padding; MAX_BLOCK_COLUMNS];
        // B is read in the order in which it lies.
        let sweep = match b {
            Panels::InPlace(_) => self.cols.len(),
            Panels::Packed(..) => nr_vectors::<S>() * Vector::<T, S>::LANES,
        };
        for cols in cuts(self.cols.len(), sweep) {
            for (step, top) in self.terms.clone().step_by(TERMS).enumerate() {
                let mut rows = [&zeros[..cols.len()]; TERMS];
                for (row, term) in zip(&mut rows, top..self.terms.end) {
                    let left = self.cols.start + cols.start;
                    *row = b.panel_row(term, left, cols.len());
                    if let Panels::InPlace(b) = b {
                        let ahead = b.row(term + ROWS_AHEAD).as_ptr();
                        prefetch_all(ahead.wrapping_add(left), cols.len());
                    }
                }
                for first in (0..cols.len()).step_by(width) {
                    let start = (cols.start + first) * steps + step * width;
                    interleave_row(simd, rows, first, &mut block[start..][..width], &pair);
                }
            }
        }
    }
}

/// One step of a micro-panel, from this column of the rows on.
#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]
fn interleave_row<T: Entry, S: Simd, const TERMS: usize>(
    simd: S,
    rows: [&[T]; TERMS],
    first: usize,
    words: &mut [u32],
    pair: impl Fn([T; TERMS]) -> Pair,
) {
    let lanes = Vector::<T, S>::LANES;
    for (index, words) in words.chunks_exact_mut(lanes).enumerate() {
        let mut vectors = [Vector::zero(simd); TERMS];
        for term in 0..TERMS {
            vectors[term] = Vector::load(simd, rows[term], first + index * lanes);
        }
        let mut halves = [Vector::<u16, S>::zero(simd); 2];
        let mut wholes = Vector::<u32, S>::zero(simd);
        for lane in 0..lanes {
            let mut terms = [T::zero(); TERMS];
            for term in 0..TERMS {
                terms[term] = vectors[term].lanes()[lane];
            }
            let [x, y] = pair(terms);
            if T::IS_RESIDUE {
                halves[0].lanes_mut()[lane] = x;
                halves[1].lanes_mut()[lane] = y;
            } else {
                wholes.lanes_mut()[lane] = word([x, y]);
            }
        }
        if !T::IS_RESIDUE {
            wholes.store(words, 0);
            continue;
        }
        let [low, high] = in_order_of_value(halves);
        let (low, high) = (
            low.as_lanes_of::<u32>().halves(),
            high.as_lanes_of::<u32>().halves(),
        );
        for half in 0..2 {
            Vector::of_halves([low[half], high[half]]).store(words, half * lanes / 2);
        }
    }
}

#[inline(always)]
fn in_order_of_value<Half>([first, second]: [Half; 2]) -> [Half; 2] {
    if cfg!(target_endian = "little") {
        [first, second]
    } else {
        [second, first]
    }
}

#[inline(always)]
fn word(pair: Pair) -> u32 {
    let [low, high] = in_order_of_value(pair);
    u32::from(low) | u32::from(high) << 16
}
