//! From the planes of a product to C, by the explicit Chinese remainder theorem.
//!
//! Let M be the product of the moduli q, and y the result in a plane times the inverse of M / q.
//! Then the integer is the sum of y M / q, less M times the sum of y / q rounded to a whole number.
//! That can be evaluated in any ring, so the integer itself is never formed.

use std::iter::zip;

use super::basis::MAX_MODULI;
use super::operand::Line;
use super::{Basis, Stack, Word};
use crate::element::modulus::{Divisor, Modulus};
use crate::element::ring;
use crate::kernel::simd::{self, Algebra};
use crate::kernel::{Beta, Target, Update};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::team::Team;
use crate::matrix::{Same, cuts};
use crate::tuning::narrow::LINE;
use crate::{MatMut, MatRef};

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
    /// The long plane has the first two.
    weights: Vec<Weight>,
    /// Minus M, in the same ring.
    minus_all: u128,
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
            minus_all: basis.all().fold(minus_one, times),
            long_inverse: long_inverse.unwrap_or(0) as u32,
        }
    }

    pub fn run<W: Word>(&self, mut stack: Stack, Target { c, update }: Target<W>, team: Team) {
        let overwrites = update.alpha.is_one() && matches!(update.beta, Beta::Zero);
        team.for_each(zip(stack.bands(), c.bands()), |((_, stack), (_, mut c))| {
            let mut buffer = [W::zero(); LINE];
            for row in 0..c.rows() {
                for cols in cuts(c.cols(), LINE) {
                    let mut line = c.view_mut().block(row..=row, cols.clone());
                    if overwrites && line.has_contiguous_rows() {
                        self.evaluate(&stack, (row, cols.start), line.row_mut(0));
                    } else {
                        let values = &mut buffer[..cols.len()];
                        self.evaluate(&stack, (row, cols.start), values);
                        self.update(values, line, update);
                    }
                }
            }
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
            let count = match self.modulus {
                Some(modulus) => modulus.bits(),
                None => W::BITS,
            };
            let mut limbs = [[0; LINE]; MAX_LIMBS];
            let limbs = &mut limbs[..count.div_ceil(32) as usize];
            self.sum(shorts, stack.cols, longs, values.len(), limbs);
            self.carry(limbs, values);
        } else if longs.is_empty() {
            vectorised!(convert(shorts, values, |x| x as i16 as u128));
        } else {
            vectorised!(convert(longs, values, |x| x as i32 as u128));
        }
    }

    /// Adds up `len` entries, in limbs that are not carried. The planes are `apart` in `shorts`.
    #[inline(never)]
    fn sum(&self, shorts: &[u16], apart: usize, longs: &[u32], len: usize, limbs: &mut [Limbs]) {
        vectorised!({
            let mut halves: [Line; 2] = [[0; LINE]; 2];
            let [low, high] = &mut halves;
            for ((low, high), &long) in zip(zip(&mut low[..len], high), longs) {
                let y = long.wrapping_mul(self.long_inverse);
                (*low, *high) = (y as u16, (y >> 16) as u16);
            }
            let halves = halves.iter().filter(|_| !longs.is_empty());
            let lines = halves.map(|line| &line[..]).chain(shorts.chunks(apart));
            let mut fractions = [1u32 << (FRACTION_BITS - 1); LINE];
            for (line, weight) in zip(lines, &self.weights) {
                for (sum, &y) in zip(&mut fractions, &line[..len]) {
                    *sum = sum.wrapping_add(weight.fraction.wrapping_mul(y.into()));
                }
                add_multiple(&line[..len], weight.value, limbs);
            }
            let mut multiples: Line = [0; LINE];
            for (multiple, sum) in zip(&mut multiples[..len], &fractions) {
                *multiple = (sum >> FRACTION_BITS) as u16;
            }
            add_multiple(&multiples[..len], self.minus_all, limbs);
        });
    }

    fn carry<W: Word>(&self, limbs: &[Limbs], values: &mut [W]) {
        let total = |col: usize| {
            let from_top = limbs.iter().rev();
            from_top.fold(0u128, |sum, limb| {
                (sum << 32).wrapping_add(limb[col].into())
            })
        };
        let places = values.iter_mut().enumerate();
        match (self.modulus.map(Divisor::new), limbs) {
            // The sum is below 2^22 times the modulus.
            (Some(divisor), _) if W::BITS == 64 => places.for_each(|(col, value)| {
                *value = W::truncate(divisor.remainder(total(col) << divisor.shift).into());
            }),
            (_, [low, high]) if W::BITS == 64 => {
                vectorised!(
                    for ((_, value), (low, high)) in zip(places, zip(low, high)) {
                        *value = W::truncate(low.wrapping_add(high << 32).into());
                    }
                );
            }
            _ => places.for_each(|(col, value)| *value = W::truncate(total(col))),
        }
    }

    fn update<W: Word>(&self, values: &[W], mut line: MatMut<W>, update: Update<W>) {
        if let Some(modulus) = self.modulus
            && let Some(same) = Same::<W, u64>::identity()
        {
            let values = [MatRef::from_row_major(same.slice(values), 1, values.len())];
            let line = same.view_mut(line);
            let factors = modulus.factors(update.cast(same));
            return with_simd!(simd => simd::unpack(simd, modulus, &values, None, line, factors));
        }
        let alpha = update.alpha.add_to(None, W::one());
        let beta = match update.beta {
            Beta::Zero => W::zero(),
            Beta::One => W::one(),
            Beta::Other(&beta) => beta,
        };
        let put = |(place, &value): (&mut W, &W)| {
            *place = ring::add(ring::mul(alpha, value), ring::mul(beta, *place));
        };
        if line.has_contiguous_rows() {
            vectorised!(zip(line.row_mut(0), values).for_each(put));
        } else {
            zip(line.along_row_mut(0), values).for_each(put);
        }
    }
}

/// One limb of each entry of a line. It has at most 48 bits from each of fewer than 64 terms.
type Limbs = [u64; LINE];

#[inline(always)]
fn add_multiple(line: &[u16], factor: u128, limbs: &mut [Limbs]) {
    for (index, sums) in limbs.iter_mut().enumerate() {
        let limb = u64::from((factor >> (32 * index)) as u32);
        for (sum, &y) in zip(sums, line) {
            *sum = sum.wrapping_add(limb.wrapping_mul(y.into()));
        }
    }
}

#[inline(always)]
fn convert<T: Copy, W: Word>(from: &[T], to: &mut [W], widen: impl Fn(T) -> u128) {
    for (place, &x) in zip(to, from) {
        *place = W::truncate(widen(x));
    }
}
