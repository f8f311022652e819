//! Products of residues that are too small or too skinny to repay encoding. They take any words,
//! reduced or not, and any strides.

use std::iter::zip;

use super::in_place;
use crate::MatRef;
use crate::element::modulus::{Divisor, Modulus};
use crate::kernel::Target;
use crate::kernel::simd::{self, Algebra};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::team::Team;
use crate::matrix::{Shape, cuts};
use crate::select::Options;
use crate::tuning::residues as tuning;

/// Terms that are added to a running sum each time it is loaded.
const UNROLL: usize = 4;
/// Terms up to which the halves of products of small entries can be summed in words.
const MOST_SMALL_TERMS: usize = u32::MAX as usize;
/// Rows that are done at once, which bounds the scratch.
const MOST_ROWS: usize = 32;
/// Entries in a line from which a vector loop repays its start.
const LONG_LINE: usize = 8;

pub(super) fn suits(modulus: Modulus, shape: Shape, is_b_by_rows: bool) -> bool {
    let lines = shape.m.min(shape.n);
    if is_b_by_rows && goes_in_place(modulus, shape.n) {
        let is_skinny =
            lines <= tuning::IN_PLACE_LINES || shape.m.max(shape.n) <= 2 * tuning::IN_PLACE_LINES;
        is_skinny || shape.volume() < tuning::IN_PLACE_WORK
    } else {
        let small_side = match modulus.bits() {
            ..=31 => 0,
            32..=50 => tuning::SMALL_SIDE_OF_TWO_LIMBS,
            _ => tuning::SMALL_SIDE_OF_THREE_LIMBS,
        };
        let is_small = shape.m.max(shape.k).max(shape.n) <= small_side;
        lines <= tuning::FEW_LINES || is_small || shape.volume() < tuning::ENCODE_MIN_WORK
    }
}

/// For a B with contiguous rows.
fn goes_in_place(modulus: Modulus, cols: usize) -> bool {
    modulus.bits() <= in_place::BITS && cols > tuning::FEW_LINES
}

pub(super) fn multiply(
    modulus: Modulus,
    a: MatRef<u64>,
    b: MatRef<u64>,
    Target { mut c, update }: Target<u64>,
    team: Team,
) {
    let is_in_place = b.has_contiguous_rows() && goes_in_place(modulus, c.cols());
    if c.cols() < c.rows() && !is_in_place {
        return multiply(modulus, b.t(), a.t(), Target::new(c.t(), update), team);
    }
    if c.rows() > MOST_ROWS {
        let bands = cuts(c.rows(), MOST_ROWS).map(|rows| (a.band(rows), c.take_rows(MOST_ROWS)));
        let alone = Options::DEFAULT.team(1);
        return team.for_each(bands, |(a, c)| {
            multiply(modulus, a, b, Target::new(c, update), alone);
        });
    }
    let factors = modulus.factors(update);
    let divisor = Divisor::new(modulus);
    let is_small = modulus.bits() <= in_place::BITS && a.cols() <= MOST_SMALL_TERMS;
    let by_rows = b.has_contiguous_rows() && b.cols() >= LONG_LINE;
    let by_columns =
        !by_rows && !is_in_place && b.t().has_contiguous_rows() && a.cols() >= LONG_LINE;
    let copy: Vec<_>;
    let mut a = a;
    if by_columns && !a.has_contiguous_rows() {
        copy = a.each_entry().copied().collect();
        a = MatRef::from_row_major(&copy, a.rows(), a.cols());
    }
    let width = c.cols().div_ceil(team.size).clamp(1, tuning::LINE);
    let panels = cuts(c.cols(), width).map(|cols| (b.columns(cols), c.take_cols(width)));
    team.for_each(panels, |(b, c)| {
        let (m, n) = c.view().size();
        let mut residues = vec![0; m * n];
        let is_done = is_in_place && in_place::multiply(modulus.get(), a, b, &mut residues);
        if !is_done && by_rows {
            for (i, residues) in residues.chunks_exact_mut(n).enumerate() {
                combine(divisor, a.band(i..i + 1), b, residues);
            }
        } else if !is_done {
            for (j, i) in (0..n).flat_map(|j| (0..m).map(move |i| (j, i))) {
                let sum = if by_columns {
                    let (row, column) = (a.row(i), b.t().row(j));
                    let small = is_small.then(|| vectorised!(dot_small(row, column)));
                    small.flatten().unwrap_or_else(|| dot(zip(row, column)))
                } else {
                    dot(zip(a.along_row(i), b.t().along_row(j)))
                };
                residues[i * n + j] = sum.reduce(divisor);
            }
        }
        let residues = [MatRef::from_row_major(&residues, m, n)];
        with_simd!(simd => simd::unpack(simd, modulus, &residues, None, c, factors));
    });
}

/// A sum of products of words, in three words.
#[derive(Clone, Copy, Default)]
struct Sum {
    low: u128,
    high: u64,
}

impl Sum {
    #[inline(always)]
    fn add(self, (&x, &y): (&u64, &u64)) -> Self {
        let (low, carry) = self.low.overflowing_add(u128::from(x) * u128::from(y));
        let high = self.high.wrapping_add(carry.into());
        Self { low, high }
    }

    #[inline(always)]
    fn reduce(self, divisor: Divisor) -> u64 {
        let step = |rest: u64, word: u64| {
            divisor.remainder((u128::from(rest) << 64 | u128::from(word)) << divisor.shift)
        };
        let mut rest = (self.low >> 64) as u64;
        if self.high > 0 || rest >= divisor.modulus() {
            rest = step(step(0, self.high), rest);
        }
        step(rest, self.low as u64)
    }
}

#[inline(always)]
fn dot<'a>(terms: impl Iterator<Item = (&'a u64, &'a u64)>) -> Sum {
    terms.fold(Sum::default(), Sum::add)
}

#[inline(always)]
fn small_product(x: u64, y: u64) -> u64 {
    u64::from(x as u32).wrapping_mul(u64::from(y as u32))
}

/// `None` if an entry is not small.
#[inline(always)]
fn dot_small(row: &[u64], column: &[u64]) -> Option<Sum> {
    let [mut low, mut high, mut bits] = [0u64; 3];
    for (&x, &y) in zip(row, column) {
        bits |= x | y;
        low = low.wrapping_add(small_product(x, y) & u64::from(u32::MAX));
        high = high.wrapping_add(small_product(x, y) >> 32);
    }
    let low = u128::from(low) + (u128::from(high) << 32);
    (bits >> in_place::BITS == 0).then_some(Sum { low, high: 0 })
}

/// Some terms of a row of A, each with its row of B. Past the last they are zero.
#[inline(always)]
fn terms<'b>(row: MatRef<u64>, b: MatRef<'b, u64>, first: usize) -> [(u64, &'b [u64]); UNROLL] {
    let mut terms = [(0, b.row(first)); UNROLL];
    for (term, at) in zip(&mut terms, first..row.cols()) {
        *term = (row[(0, at)], b.row(at));
    }
    terms
}

/// A row times B, which has contiguous rows.
fn combine(divisor: Divisor, row: MatRef<u64>, b: MatRef<u64>, residues: &mut [u64]) {
    let mut sums = vec![Sum::default(); b.cols()];
    for first in (0..row.cols()).step_by(UNROLL) {
        let [(w, ws), (x, xs), (y, ys), (z, zs)] = terms(row, b, first);
        for (sum, ((p, q), (r, s))) in zip(&mut sums, zip(zip(ws, xs), zip(ys, zs))) {
            *sum = sum.add((&w, p)).add((&x, q)).add((&y, r)).add((&z, s));
        }
    }
    zip(residues, sums).for_each(|(residue, sum)| *residue = sum.reduce(divisor));
}
