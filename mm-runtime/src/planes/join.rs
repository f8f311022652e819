//! From the planes of a product to C, by the explicit Chinese remainder theorem.
//!
//! Let M be the product of the moduli q, and y the result in a plane times the inverse of M / q.
//! Then the integer is the sum of y M / q, less M times the sum of y / q rounded to a whole number.
//! That can be evaluated in any ring, so the integer itself is never formed.

use std::iter::zip;
use std::slice::Chunks;

use super::basis::MAX_MODULI;
use super::stack::COLUMN_UNIT;
use super::{Basis, Stack, Word, store};
use crate::element::modulus::{Divisor, Modulus};
use crate::kernel::Target;
use crate::machine::isa::vectorised;
use crate::machine::memory::prefetch;
use crate::machine::team::Team;
use crate::tuning::narrow::JOIN_AHEAD;

/// Bits after the point in the sum of y / q. Each odd q is below 2^13, so its term is short by less
/// than 2^-12. Together they err by less than 0.011, and the margin of the basis allows 0.023.
const FRACTION_BITS: u32 = 25;
const _: () = assert!(MAX_MODULI + 2 < 1 << (32 - FRACTION_BITS));

/// Of 32 bits, in the widest result.
const MAX_LIMBS: usize = 4;

/// What a unit in 16 bits of y counts for.
#[derive(Clone, Copy)]
struct Weight {
    /// In the sum of y / q.
    fraction: u32,
    /// In the result, modulo its modulus or 2^128.
    value: u128,
}

pub(super) struct Joining<'a> {
    basis: &'a Basis,
    modulus: Option<Modulus>,
    divisor: Option<Divisor>,
    /// The long plane has the first two.
    weights: Vec<Weight>,
    /// Minus M, in the same ring.
    minus_all: Weight,
    /// The long plane is not yet multiplied by this.
    long_inverse: u32,
}

impl<'a> Joining<'a> {
    pub fn new(basis: &'a Basis, modulus: Option<Modulus>) -> Self {
        let times = |x: u128, y: u64| match modulus {
            Some(modulus) => modulus.reduce(x * u128::from(y)).into(),
            None => x.wrapping_mul(y.into()),
        };
        let mut weights = Vec::new();
        for own in basis.all().filter(|_| !basis.is_own) {
            let cofactor = basis.all().filter(|&other| other != own).fold(1, times);
            let units = [1, 1 << 16].into_iter().filter(|&unit| unit < own);
            weights.extend(units.map(|unit| Weight {
                fraction: ((unit << FRACTION_BITS) / own) as u32,
                value: times(cofactor, unit),
            }));
        }
        let minus_one = modulus.map_or(u128::MAX, |modulus| (modulus.get() - 1).into());
        let long_inverse = basis.long_levels.map(|_| basis.inverse_cofactor(1 << 32));
        Self {
            basis,
            modulus,
            weights,
            divisor: modulus.map(Divisor::new),
            minus_all: Weight {
                fraction: 0,
                value: basis.all().fold(minus_one, times),
            },
            long_inverse: long_inverse.unwrap_or(0) as u32,
        }
    }

    pub fn run<W: Word>(&self, mut stack: Stack, Target { c, update }: Target<W>, team: Team) {
        team.for_each(zip(stack.bands(), c.bands()), |((_, stack), (_, c))| {
            let evaluate = |place, values: &mut [W]| self.evaluate(&stack, place, values);
            store::by_lines(self.modulus, Target::new(c, update), evaluate);
        });
    }

    /// The entries of the product from this row and column on.
    #[inline(never)]
    fn evaluate<W: Word>(&self, stack: &Stack, (row, col): (usize, usize), values: &mut [W]) {
        let shorts = stack.shorts.view().row(row).get(col..).unwrap_or_default();
        let longs = stack.longs.view().row(row).get(col..).unwrap_or_default();
        if self.basis.is_own {
            vectorised!(convert(shorts, values, u128::from));
        } else if W::BITS <= 16 {
            unreachable!("such a result has a plane of its own");
        } else if self.basis.count() > 1 || self.modulus.is_some() {
            vectorised!(
                for (index, values) in values.chunks_mut(COLUMN_UNIT).enumerate() {
                    let first = index * COLUMN_UNIT;
                    let longs = longs.get(first..).and_then(<[_]>::first_chunk);
                    let shorts = shorts.get(first..).unwrap_or_default().chunks(stack.cols);
                    self.carry(&self.sum::<W>(longs, shorts), values);
                }
            );
        } else if longs.is_empty() {
            vectorised!(convert(shorts, values, |x| x as i16 as u128));
        } else {
            vectorised!(convert(longs, values, |x| x as i32 as u128));
        }
    }

    /// Adds up the first few entries of each plane.
    #[inline(always)]
    fn sum<W: Word>(&self, longs: Option<&[u32; COLUMN_UNIT]>, shorts: Chunks<u16>) -> Sums {
        let mut sums = Sums {
            fractions: [1 << (FRACTION_BITS - 1); _],
            limbs: [[0; _]; _],
        };
        let mut weights = self.weights.iter();
        if let Some(longs) = longs {
            for (shift, weight) in zip([0, 16], &mut weights) {
                let half = |col: usize| longs[col].wrapping_mul(self.long_inverse) >> shift;
                sums.add::<W>(|col| half(col) as u16, weight);
            }
        }
        for (plane, weight) in zip(shorts, weights) {
            let entries: &[u16; COLUMN_UNIT] = plane.first_chunk().expect("padded columns");
            // There are more planes than the hardware follows.
            prefetch(plane.as_ptr().wrapping_add(JOIN_AHEAD));
            sums.add::<W>(|col| entries[col], weight);
        }
        let fractions = sums.fractions;
        sums.add::<W>(
            |col| (fractions[col] >> FRACTION_BITS) as u16,
            &self.minus_all,
        );
        sums
    }

    #[inline(always)]
    fn carry<W: Word>(&self, sums: &Sums, values: &mut [W]) {
        let total = |col: usize| {
            let from_top = sums.limbs[..Sums::limbs::<W>()].iter().rev();
            from_top.fold(0u128, |sum, limb| {
                (sum << 32).wrapping_add(limb[col].into())
            })
        };
        let mut totals = [W::zero(); COLUMN_UNIT];
        for (col, value) in totals.iter_mut().enumerate() {
            *value = W::truncate(match self.divisor {
                // The sum is below 2^22 times the modulus.
                Some(divisor) if W::BITS == 64 => {
                    divisor.remainder(total(col) << divisor.shift).into()
                }
                _ => total(col),
            });
        }
        match values.first_chunk_mut() {
            Some(whole) => *whole = totals,
            None => values.copy_from_slice(&totals[..values.len()]),
        }
    }
}

/// Those of a few entries, which stay in registers.
struct Sums {
    /// Of y / q.
    fractions: [u32; COLUMN_UNIT],
    /// Of the result, not carried. Each has at most 48 bits from each of fewer than 64 terms.
    limbs: [[u64; COLUMN_UNIT]; MAX_LIMBS],
}

impl Sums {
    const fn limbs<W: Word>() -> usize {
        W::BITS.div_ceil(32) as usize
    }

    #[inline(always)]
    fn add<W: Word>(&mut self, entry: impl Fn(usize) -> u16, weight: &Weight) {
        for (col, sum) in self.fractions.iter_mut().enumerate() {
            *sum = sum.wrapping_add(weight.fraction.wrapping_mul(entry(col).into()));
        }
        for (index, sums) in self.limbs[..Self::limbs::<W>()].iter_mut().enumerate() {
            let limb = u64::from((weight.value >> (32 * index)) as u32);
            for (col, sum) in sums.iter_mut().enumerate() {
                *sum = sum.wrapping_add(limb.wrapping_mul(entry(col).into()));
            }
        }
    }
}

#[inline(always)]
fn convert<T: Copy, W: Word>(from: &[T], to: &mut [W], widen: impl Fn(T) -> u128) {
    for (place, &x) in zip(to, from) {
        *place = W::truncate(widen(x));
    }
}
