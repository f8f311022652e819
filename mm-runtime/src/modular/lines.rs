//! Products of residues that are too small or too skinny to repay encoding. They take any words,
//! reduced or not, and any strides.

use std::iter::zip;

use super::in_place::{self, Way};
use crate::element::modulus::{Divisor, Modulus};
use crate::execute::Tuned;
use crate::kernel::Target;
use crate::kernel::simd::{self, Algebra};
use crate::machine::cpu;
use crate::machine::isa::with_simd;
use crate::machine::memory::opaque;
use crate::machine::team::Team;
use crate::matrix::{Abc, Shape, cuts};
use crate::planes::float_holds_sum;
use crate::select::Problem;
use crate::tuning::{FEW_ROWS_ASPECT, residues as tuning};
use crate::{MatMut, MatRef, Matrix};

/// Terms that are added to a running sum each time it is loaded.
const UNROLL: usize = 4;
/// Rows that are done at once, which bounds the scratch.
const MOST_ROWS: usize = 32;
/// Entries in a line from which a vector loop repays its start.
const LONG_LINE: usize = 8;

/// How such a product runs.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    modulus: Modulus,
    /// Whether the transposed product runs instead, so that C has few rows.
    is_transposed: bool,
    method: Method,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// By micro-tiles, on contiguous rows of B, or on a copy of a few.
    Tiles,
    /// By inner products in vectors, on contiguous columns of B.
    Dots,
    /// One multiplication at a time.
    Scalars,
}

impl Method {
    fn of(modulus: Modulus, Problem { shape, contiguous }: Problem) -> Self {
        if goes_by_tiles(modulus, shape, contiguous.map(|lines| lines.rows)) {
            Self::Tiles
        } else if modulus.bits() <= in_place::BITS && contiguous.b.cols && shape.k >= LONG_LINE {
            Self::Dots
        } else {
            Self::Scalars
        }
    }
}

/// Whether it does not pay to encode.
#[inline]
pub(super) fn suits(modulus: Modulus, shape: Shape, is_by_rows: Abc<bool>) -> bool {
    let Shape { m, k, n } = shape;
    if goes_by_tiles(modulus, shape, is_by_rows) {
        let is_skinny =
            m.min(n) <= tuning::IN_PLACE_LINES || m.max(n) <= 2 * tuning::IN_PLACE_LINES;
        if !in_place::takes_floats(modulus) {
            return is_skinny || shape.volume() < tuning::IN_PLACE_WORK;
        }
        let has_few_rows = m <= tuning::FLOAT_ROWS.min(n / FEW_ROWS_ASPECT);
        let work = match float_holds_sum(modulus, k) {
            true => tuning::FLOAT_PLANE_WORK,
            false => tuning::FLOAT_WORK,
        };
        return is_skinny || has_few_rows || shape.volume() < work;
    }
    let (few, small) = match modulus.bits() {
        ..=31 => (tuning::FEW_LINES, 0),
        32..=50 => (
            tuning::FEW_LINES_OF_TWO_LIMBS,
            tuning::SMALL_SIDE_OF_TWO_LIMBS,
        ),
        _ => (
            tuning::FEW_LINES_OF_THREE_LIMBS,
            tuning::SMALL_SIDE_OF_THREE_LIMBS,
        ),
    };
    // Encoding pads a narrow C to whole micro-tiles, which only many terms repay.
    let width = if is_by_rows.c { n } else { m };
    let is_thin = m.min(n) <= few || modulus.bits() > in_place::BITS && k <= tuning::SCALAR_TERMS;
    is_thin || k.max(width) <= small || shape.volume() < tuning::ENCODE_MIN_WORK
}

fn goes_by_tiles(modulus: Modulus, Shape { m, k, n }: Shape, is_by_rows: Abc<bool>) -> bool {
    // A few columns go by inner products, unless those would be too short.
    let has_short_sums = k < LONG_LINE && n > 2 && m > 2;
    let fills_tiles = match is_by_rows.b {
        true => has_short_sums || n > tuning::FEW_LINES,
        // Each band of rows must repay its copy of B.
        false => has_short_sums && is_by_rows.c && n <= MOST_ROWS && m > MOST_ROWS,
    };
    modulus.bits() <= in_place::BITS && fills_tiles
}

impl Lines {
    #[inline]
    pub fn new(modulus: Modulus, problem: Problem) -> Self {
        let mut method = Method::of(modulus, problem);
        let transposed = || Method::of(modulus, problem.transposed());
        let suits_transposed = || !problem.contiguous.c.rows && transposed() == Method::Tiles;
        let is_transposed =
            problem.shape.n < problem.shape.m && (method != Method::Tiles || suits_transposed());
        if is_transposed {
            method = transposed();
        }
        Self {
            modulus,
            is_transposed,
            method,
        }
    }

    /// Its multiply-adds in a cycle, and how many of them an entry of A, of B and of C costs.
    pub fn costs(self, shape: Shape) -> (f64, Abc<f64>) {
        let floats = &f64::backend().tuning;
        let rate = match in_place::takes_floats(self.modulus) {
            true => tuning::FLOAT_RATE,
            false => {
                let vector_bytes = floats.lanes * size_of::<f64>();
                tuning::IN_PLACE_RATE * cpu::processor().integer_rate(vector_bytes)
            }
        };
        let (speed, c) = match self.method {
            Method::Tiles => (rate * floats.speed, tuning::IN_PLACE_STORE_COST),
            Method::Dots => (rate * floats.speed, tuning::DOT_STORE_COST),
            Method::Scalars => (tuning::SCALAR_SPEED, tuning::SCALAR_STORE_COST),
        };
        let mut costs = Abc { a: 0.0, b: 0.0, c };
        if self.method == Method::Tiles {
            let rows = if self.is_transposed {
                &mut costs.b
            } else {
                &mut costs.a
            };
            *rows = tuning::IN_PLACE_ROW_CYCLES * speed / shape.k.min(tuning::IN_PLACE_KC) as f64;
        }
        (speed, costs)
    }

    pub fn multiply(self, a: MatRef<u64>, b: MatRef<u64>, target: Target<u64>, team: Team) {
        let Target { c, update } = target;
        let (a, b, c) = match self.is_transposed {
            true => (b.t(), a.t(), c.t()),
            false => (a, b, c),
        };
        if c.rows() <= MOST_ROWS {
            return self.band(a, b, Target { c, update }, team);
        }
        team.for_each(c.bands_of(MOST_ROWS), |(top, c)| {
            let a = a.band(top..top + c.rows());
            self.band(a, b, Target { c, update }, team.at_most(1));
        });
    }

    fn band(
        self,
        a: MatRef<u64>,
        b: MatRef<u64>,
        Target { mut c, update }: Target<u64>,
        team: Team,
    ) {
        let copy;
        let mut a = a;
        let wants_rows =
            self.method == Method::Dots || self.method == Method::Scalars && has_long_columns(b);
        if wants_rows && !a.has_contiguous_rows() {
            copy = Matrix::from(a);
            a = copy.view();
        }
        // Cutting one panel would cost the smallest products a tenth of their time.
        if team.size == 1 && c.cols() <= tuning::LINE {
            return self.panel(a, b, Target { c, update });
        }
        let width = c.cols().div_ceil(team.size).min(tuning::LINE);
        let panels = cuts(c.cols(), width).map(|cols| (b.columns(cols), c.take_cols(width)));
        team.for_each(panels, |(b, c)| self.panel(a, b, Target { c, update }));
    }

    #[inline(never)]
    fn panel(self, a: MatRef<u64>, b: MatRef<u64>, Target { c, update }: Target<u64>) {
        let is_turned = self.method != Method::Tiles && c.view().is_by_columns();
        let mut c = if is_turned { c.t() } else { c };
        let (rows, cols) = c.view().size();
        if update.overwrites()
            && let Some(residues) = c.as_one_row_mut()
        {
            return self.products(a, b, residues, is_turned);
        }
        let mut residues = vec![0; rows * cols];
        self.products(a, b, &mut residues, is_turned);
        let residues = [MatRef::from_row_major(&residues, rows, cols)];
        let factors = self.modulus.factors(update);
        with_simd!(simd => simd::unpack(simd, self.modulus, &residues, None, c, factors));
    }

    /// The residues are set row by row, or column by column if they are turned.
    fn products(self, a: MatRef<u64>, b: MatRef<u64>, residues: &mut [u64], is_turned: bool) {
        let (p, (m, n)) = (self.modulus, (a.rows(), b.cols()));
        let is_done = match self.method {
            Method::Tiles if b.has_contiguous_rows() => {
                in_place::multiply(p, Way::Tiles, [a, b], residues)
            }
            Method::Tiles => {
                in_place::multiply(p, Way::Tiles, [a, Matrix::from(b).view()], residues)
            }
            Method::Dots => in_place::multiply(p, Way::Dots { is_turned }, [a, b], residues),
            Method::Scalars => false,
        };
        if !is_done {
            let residues = match is_turned {
                true => MatMut::from_col_major(residues, m, n),
                false => MatMut::from_row_major(residues, m, n),
            };
            by_scalars(self.modulus, a, b, residues);
        }
    }
}

fn has_long_columns(b: MatRef<u64>) -> bool {
    b.t().has_contiguous_rows() && b.rows() >= LONG_LINE
}

pub(super) fn by_scalars(modulus: Modulus, a: MatRef<u64>, b: MatRef<u64>, mut c: MatMut<u64>) {
    let divisor = Divisor::new(modulus);
    let (k, n) = b.size();
    // This spares the loops their checks.
    assert!(a.size() == (c.rows(), k) && n == c.cols());
    match k {
        1 => return by_few_terms::<1>(divisor, a, b, c),
        2 => return by_few_terms::<2>(divisor, a, b, c),
        3 => return by_few_terms::<3>(divisor, a, b, c),
        4 => return by_few_terms::<4>(divisor, a, b, c),
        _ => {}
    }
    if b.has_contiguous_rows() && n >= LONG_LINE && k * n > tuning::CROSSWISE_ENTRIES {
        return by_rows(divisor, a, b, c);
    }
    let are_contiguous = has_long_columns(b) && a.has_contiguous_rows();
    for j in 0..n {
        for i in 0..a.rows() {
            let sum = match are_contiguous {
                true => long_dot(a.row(i), b.t().row(j)),
                false => dot(zip(a.along_row(i), b.t().along_row(j))),
            };
            c[(i, j)] = sum.reduce(divisor);
        }
    }
}

/// A row of A stays in registers while the columns of B pass.
fn by_few_terms<const TERMS: usize>(
    divisor: Divisor,
    a: MatRef<u64>,
    b: MatRef<u64>,
    mut c: MatMut<u64>,
) {
    // This spares the loops their checks.
    assert!(a.size() == (c.rows(), TERMS) && b.size() == (TERMS, c.cols()));
    for i in 0..c.rows() {
        let row: [u64; TERMS] = std::array::from_fn(|p| a[(i, p)]);
        for j in 0..c.cols() {
            c[(i, j)] = dot((0..TERMS).map(|p| (&row[p], &b[(p, j)]))).reduce(divisor);
        }
    }
}

/// A sum of products of words, in three words.
#[derive(Clone, Copy, Default)]
struct Sum {
    low: u128,
    /// The carries.
    high: usize,
}

impl Sum {
    #[inline(always)]
    fn add(self, (&x, &y): (&u64, &u64)) -> Self {
        let (low, carry) = self.low.overflowing_add(u128::from(x) * u128::from(y));
        // The optimiser would add up the carries of several terms first, which takes longer.
        let high = opaque(self.high.wrapping_add(carry.into()) as isize) as usize;
        Self { low, high }
    }

    #[inline(always)]
    fn reduce(self, divisor: Divisor) -> u64 {
        // The mask tells the compiler that the shift is less than a word.
        let step = |rest: u64, word: u64| {
            divisor.remainder((u128::from(rest) << 64 | u128::from(word)) << (divisor.shift & 63))
        };
        let (high, mut rest) = (self.high as u64, (self.low >> 64) as u64);
        if high | rest == 0 {
            return divisor.remainder_of_word(self.low as u64);
        } else if high >= divisor.modulus() {
            rest = step(step(0, high), rest);
        } else if high > 0 || rest >= divisor.modulus() {
            rest = step(high, rest);
        }
        step(rest, self.low as u64)
    }
}

#[inline(always)]
fn dot<'a>(terms: impl Iterator<Item = (&'a u64, &'a u64)>) -> Sum {
    terms.fold(Sum::default(), Sum::add)
}

#[inline(always)]
fn long_dot(row: &[u64], column: &[u64]) -> Sum {
    let (xs, last_xs) = row.as_chunks::<UNROLL>();
    let (ys, last_ys) = column.as_chunks::<UNROLL>();
    let add_all = |sum, (xs, ys): (&[u64; UNROLL], &[u64; UNROLL])| zip(xs, ys).fold(sum, Sum::add);
    zip(xs, ys).fold(dot(zip(last_xs, last_ys)), add_all)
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

/// For a B with contiguous rows, which is read along them.
fn by_rows(divisor: Divisor, a: MatRef<u64>, b: MatRef<u64>, mut c: MatMut<u64>) {
    let mut sums = vec![Sum::default(); b.cols()];
    for i in 0..a.rows() {
        for first in (0..a.cols()).step_by(UNROLL) {
            let [(w, ws), (x, xs), (y, ys), (z, zs)] = terms(a.band(i..i + 1), b, first);
            for (sum, ((p, q), (r, s))) in zip(&mut sums, zip(zip(ws, xs), zip(ys, zs))) {
                *sum = sum.add((&w, p)).add((&x, q)).add((&y, r)).add((&z, s));
            }
        }
        for (place, sum) in zip(c.along_row_mut(i), &mut sums) {
            *place = std::mem::take(sum).reduce(divisor);
        }
    }
}
