//! The entries of an operand, as digits of 16 bits.

use std::iter::zip;
use std::ops::Range;

use bytemuck::Pod;
use num_traits::{AsPrimitive, PrimInt};

use crate::MatRef;
use crate::element::modulus::Modulus;
use crate::element::ring::{self, Ring};
use crate::machine::isa::vectorised;
use crate::machine::memory::prefetch_all;
use crate::narrow::Short;
use crate::tuning::narrow::LINE;

/// An unsigned primitive integer.
pub(crate) trait Word: Ring + Pod + PrimInt + AsPrimitive<u16> + AsPrimitive<u128> {
    const BITS: u32 = 8 * size_of::<Self>() as u32;

    /// The low bits of `x`.
    fn truncate(x: u128) -> Self;
}

macro_rules! words {
    ($($word:ty)*) => {$(
        impl Word for $word {
            #[inline(always)]
            fn truncate(x: u128) -> Self {
                x as Self
            }
        }
    )*};
}

words!(u8 u16 u32 u64 u128);

/// The integers that the entries stand for lie from `least` to `least + width`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub least: i128,
    pub width: u128,
}

impl Span {
    pub const ZERO: Self = Self { least: 0, width: 0 };

    /// That of reduced residues.
    pub fn below(modulus: Short) -> Self {
        let width = u128::from(modulus.get() - 1);
        Self { least: 0, width }
    }

    /// That of the residues nearest to zero.
    pub fn centred(modulus: Modulus) -> Self {
        Self {
            least: -i128::from(modulus.get() / 2),
            width: u128::from(modulus.get() - 1),
        }
    }

    /// That of any entries. Those of 128 bits must be signed.
    pub fn whole<E: Word>(is_signed: bool) -> Self {
        Self::between(E::zero(), E::max_value(), sign_bit(is_signed))
    }

    /// That of these entries and zero.
    pub fn of<E: Word>(matrix: MatRef<E>, is_signed: bool) -> Self {
        // With the sign bit flipped, signed numbers are in the order of unsigned ones.
        let flip = sign_bit::<E>(is_signed);
        let widen = |(least, most): (E, E), &x: &E| (least.min(x ^ flip), most.max(x ^ flip));
        let (least, most) = vectorised!(matrix.fold_entries((flip, flip), widen));
        Self::between(least, most, flip)
    }

    fn between<E: Word>(least: E, most: E, flip: E) -> Self {
        let [least, most, flip]: [u128; 3] = [least, most, flip].map(E::as_);
        Self {
            least: least.wrapping_sub(flip) as i128,
            width: most - least,
        }
    }

    pub fn most(self) -> i128 {
        self.least.wrapping_add_unsigned(self.width)
    }

    pub fn magnitude(self) -> u128 {
        self.least.unsigned_abs().max(self.most().unsigned_abs())
    }

    /// In an entry's distance from the least.
    pub fn digits(self) -> usize {
        self.width.max(1).ilog2() as usize / 16 + 1
    }
}

pub(super) fn sign_bit<E: Word>(is_signed: bool) -> E {
    E::truncate(u128::from(is_signed) << (E::BITS - 1))
}

pub(super) const MAX_DIGITS: usize = 8;

/// One digit of some entries of a row.
pub(super) type Line = [u16; LINE];

/// An operand, whatever its element type.
pub(super) trait Digits: Sync {
    fn span(&self) -> Span;

    /// Shows `visit` each line of these rows and columns: its row and column within them, its
    /// length, and the digits of each entry's distance from the least of the span.
    fn read(&self, rows: Range<usize>, cols: Range<usize>, visit: &mut Visitor);
}

pub(super) type Visitor<'a> = dyn FnMut((usize, usize), usize, &[Line]) + 'a;

pub(super) struct Operand<'a, E> {
    matrix: MatRef<'a, E>,
    span: Span,
    /// 0 for integers, which is as if it were 2 to their number of bits.
    modulus: E,
}

impl<'a, E: Word> Operand<'a, E> {
    pub fn new(matrix: MatRef<'a, E>, span: Span, modulus: Option<Modulus>) -> Self {
        Self {
            matrix,
            span,
            modulus: E::truncate(modulus.map_or(0, Modulus::get).into()),
        }
    }

    /// Returns whether the entries are reduced. If not, the digits are wrong.
    #[inline(always)]
    fn cut(&self, entries: &[E], digits: &mut [Line]) -> bool {
        let Self { span, modulus, .. } = *self;
        let least = E::truncate(span.least as u128);
        // Residues above this stand for negative numbers.
        let most = E::truncate(span.most() as u128);
        let largest = ring::sub(modulus, E::one());
        let mut is_reduced = true;
        if let [line] = digits {
            // So short a span has no negative residue.
            for (digit, &x) in zip(line, entries) {
                is_reduced &= x <= largest;
                *digit = ring::sub(x, least).as_();
            }
            return is_reduced;
        }
        let mut distances = [E::zero(); LINE];
        for (distance, &x) in zip(&mut distances, entries) {
            is_reduced &= x <= largest;
            let lowered = ring::sub(x, if x > most { modulus } else { E::zero() });
            *distance = ring::sub(lowered, least);
        }
        for (index, line) in digits.iter_mut().enumerate() {
            let shift = 16 * index % E::BITS as usize;
            for (digit, &distance) in zip(line, &distances[..entries.len()]) {
                *digit = (distance >> shift).as_();
            }
        }
        is_reduced
    }

    #[inline(never)]
    fn cut_any(&self, entries: &[E], digits: &mut [Line]) {
        if !vectorised!(self.cut(entries, digits)) {
            let reduced: Vec<_> = entries.iter().map(|&x| x % self.modulus).collect();
            self.cut_any(&reduced, digits);
        }
    }
}

impl<E: Word> Digits for Operand<'_, E> {
    fn span(&self) -> Span {
        self.span
    }

    fn read(&self, rows: Range<usize>, cols: Range<usize>, visit: &mut Visitor) {
        let block = self.matrix.clipped(rows, cols);
        let mut digits = [[0; LINE]; MAX_DIGITS];
        let digits = &mut digits[..self.span.digits()];
        let mut show = |place, entries: &[E]| {
            self.cut_any(entries, digits);
            visit(place, entries.len(), digits);
        };
        if block.has_contiguous_rows() {
            for row in 0..block.rows() {
                for (index, entries) in block.row(row).chunks(LINE).enumerate() {
                    // The hardware stops prefetching while a line is put into the planes.
                    prefetch_all(entries.as_ptr().wrapping_add(2 * LINE), entries.len());
                    show((row, index * LINE), entries);
                }
            }
            return;
        }
        // Going down the columns, this reads whole cache lines of a transposed matrix.
        let width = LINE.min(block.cols());
        let mut copy = vec![E::zero(); block.rows() * width];
        for first in (0..block.cols()).step_by(LINE) {
            let columns = block.columns(first..first + LINE).t();
            for col in 0..columns.rows() {
                for (row, &x) in columns.along_row(col).enumerate() {
                    copy[row * width + col] = x;
                }
            }
            for (row, entries) in copy.chunks_exact(width).enumerate() {
                show((row, first), &entries[..columns.rows()]);
            }
        }
    }
}
