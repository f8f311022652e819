//! Products of residues that are too small or too skinny to repay encoding. They take any words,
//! reduced or not, and any strides.

use std::iter::zip;

use crate::MatRef;
use crate::element::modulus::{Divisor, Modulus, Small};
use crate::kernel::Target;
use crate::kernel::simd::{self, Algebra};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::team::Team;
use crate::matrix::{Shape, cuts};
use crate::tuning::{self, RESIDUE_LINE};

/// Terms that are added to a running sum each time it is loaded.
const UNROLL: usize = 4;
/// That many products of numbers of this many bits fit a word.
const SMALL_BITS: u32 = 31;
/// Terms up to which the halves of such words can be summed in words.
const MOST_SMALL_TERMS: usize = u32::MAX as usize;
/// Rows that are done at once, which bounds the scratch.
const MOST_ROWS: usize = 8;
/// Entries in a line from which a vector loop repays its start.
const LONG_LINE: usize = 8;

pub(super) fn suits(shape: Shape) -> bool {
    shape.m.min(shape.n) <= tuning::RESIDUE_FEW_LINES || shape.volume() < tuning::ENCODE_MIN_WORK
}

pub(super) fn multiply(
    modulus: Modulus,
    a: MatRef<u64>,
    b: MatRef<u64>,
    Target { mut c, update }: Target<u64>,
    team: Team,
) {
    if c.cols() < c.rows() {
        return multiply(modulus, b.t(), a.t(), Target::new(c.t(), update), team);
    }
    if c.rows() > MOST_ROWS {
        for rows in cuts(c.rows(), MOST_ROWS) {
            let band = Target::new(c.take_rows(MOST_ROWS), update);
            multiply(modulus, a.band(rows), b, band, team);
        }
        return;
    }
    let factors = modulus.factors(update);
    let divisor = Divisor::new(modulus);
    let is_small = modulus.bits() <= SMALL_BITS && a.cols() <= MOST_SMALL_TERMS;
    let by_rows = b.has_contiguous_rows() && b.cols() >= LONG_LINE;
    let by_columns = !by_rows && b.t().has_contiguous_rows() && a.cols() >= LONG_LINE;
    let copy: Vec<_>;
    let mut a = a;
    if by_columns && !a.has_contiguous_rows() {
        copy = a.each_entry().copied().collect();
        a = MatRef::from_row_major(&copy, a.rows(), a.cols());
    }
    let width = c.cols().div_ceil(team.size).clamp(1, RESIDUE_LINE);
    let panels = cuts(c.cols(), width).map(|cols| (b.columns(cols), c.take_cols(width)));
    team.for_each(panels, |(b, c)| {
        let (m, n) = c.view().size();
        let mut residues = vec![0; m * n];
        if by_rows {
            for (i, residues) in residues.chunks_exact_mut(n).enumerate() {
                let row = a.band(i..i + 1);
                if !(is_small && combine_small(Small::new(modulus.get()), row, b, residues)) {
                    combine(divisor, row, b, residues);
                }
            }
        } else {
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
    (bits >> SMALL_BITS == 0).then_some(Sum { low, high: 0 })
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

/// The same in vectors, into zeros. It fails if an entry is not small.
fn combine_small(modulus: Small, row: MatRef<u64>, b: MatRef<u64>, lows: &mut [u64]) -> bool {
    // The low and the high halves of the products are summed apart.
    let highs = &mut vec![0u64; b.cols()][..];
    let mut all_bits = 0;
    vectorised!(for first in (0..row.cols()).step_by(UNROLL) {
        let [(w, ws), (x, xs), (y, ys), (z, zs)] = terms(row, b, first);
        let mut bits = w | x | y | z;
        let columns = zip(zip(ws, xs), zip(ys, zs));
        for ((low, high), ((&p, &q), (&r, &s))) in zip(zip(&mut *lows, &mut *highs), columns) {
            bits |= p | q | r | s;
            let first_two = small_product(w, p).wrapping_add(small_product(x, q));
            let last_two = small_product(y, r).wrapping_add(small_product(z, s));
            let sum = first_two.wrapping_add(last_two);
            *low = low.wrapping_add(sum & u64::from(u32::MAX));
            *high = high.wrapping_add(sum >> 32);
        }
        all_bits |= bits;
    });
    vectorised!(for (low, high) in zip(lows, highs) {
        let upper = modulus.reduce(high.wrapping_add(*low >> 32));
        *low = modulus.reduce(upper << 32 | *low & u64::from(u32::MAX));
    });
    all_bits >> SMALL_BITS == 0
}
