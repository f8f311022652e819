//! From a scheme modulo 2 to one over the integers or the rationals, by Hensel lifting.
//!
//! Each step finds the next binary digit of every coefficient from one linear system modulo 2,
//! whose matrix never changes. Fractions are then read off the digits.

use anyhow::Result;
use mm_schemes::{BilinearMap, Coeff, ErrorKind, Form, Rational, Scheme, Stage, Verified};
use num_integer::Integer;
use num_traits::Zero;

use super::Terms;

/// The system has (mkn)^2 equations, and takes about 150 MB and a minute at this size.
pub const LARGEST_LIFTED_VOLUME: usize = 216;

/// Enough for numerators and denominators up to 2^11.
const DIGITS: u32 = 23;

/// A coefficient: its term, side and entry.
type Unknown = (usize, usize, usize);

/// For each term and side, the coefficients as far as they are known.
type Approximation = Vec<[Vec<i64>; 3]>;

/// `None` if the scheme does not lift, or not with the digits that were chosen.
pub fn lift(terms: &Terms) -> Result<Option<Verified>> {
    let map = BilinearMap::from(terms.shape);
    let bits = Stage::ALL.map(|stage| terms.bits(stage));
    let digits = |term: usize, side: usize| {
        bits[side]
            .iter()
            .map(|bit| (terms.factors[side][term] >> bit & 1) as i64)
            .collect()
    };
    let mut x: Approximation = (0..terms.rank())
        .map(|term| [0, 1, 2].map(|side| digits(term, side)))
        .collect();
    let lengths = bits.each_ref().map(Vec::len);
    let target = map.tensor().entries;

    // Earlier unknowns are changed in preference, so zeros stay zero and ones become signs where
    // they can.
    let mut unknowns: Vec<Unknown> = (0..x.len())
        .flat_map(|term| {
            (0..3).flat_map(move |side| (0..lengths[side]).map(move |entry| (term, side, entry)))
        })
        .collect();
    unknowns.sort_by_key(|&(term, side, entry)| x[term][side][entry] == 0);
    let mut system = System::new(lengths.iter().product(), unknowns.len());
    for (number, &(term, side, entry)) in unknowns.iter().enumerate() {
        let mut derivative = x[term].clone();
        derivative[side] = (0..lengths[side])
            .map(|other| i64::from(other == entry))
            .collect();
        system.add_column(number, products(&derivative).map(|(equation, _)| equation));
    }

    for digit in 1..DIGITS {
        let mut errors = vec![0i64; lengths.iter().product()];
        target
            .iter()
            .for_each(|([a, b, c], _)| errors[(a * lengths[1] + b) * lengths[2] + c] = -1);
        x.iter()
            .flat_map(products)
            .for_each(|(equation, value)| errors[equation] = errors[equation].wrapping_add(value));
        let Some(changes) =
            system.solve((0..errors.len()).filter(|&equation| errors[equation] >> digit & 1 == 1))
        else {
            return Ok(None);
        };
        changes
            .into_iter()
            .map(|number| unknowns[number])
            .for_each(|(term, side, entry)| x[term][side][entry] += 1 << digit);
    }
    match Scheme::from_terms(map, x.iter().map(fractions))?.verify() {
        Err(error) if error.kind() == ErrorKind::Wrong => Ok(None),
        verdict => Ok(Some(verdict?)),
    }
}

/// What one term adds to each equation.
fn products([a, b, c]: &[Vec<i64>; 3]) -> impl Iterator<Item = (usize, i64)> {
    fn nonzero(factor: &[i64]) -> impl Iterator<Item = (usize, i64)> {
        factor
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, value)| value != 0)
    }
    let pairs =
        nonzero(a).flat_map(move |(i, x)| nonzero(b).map(move |(j, y)| (i * b.len() + j, x * y)));
    pairs.flat_map(move |(ij, xy)| {
        nonzero(c).map(move |(h, z)| (ij * c.len() + h, xy.wrapping_mul(z)))
    })
}

/// A term, scaled so that its first two factors have coprime integer coefficients.
fn fractions(term: &[Vec<i64>; 3]) -> [Form; 3] {
    let [a, b, c] = term.each_ref().map(|factor| {
        factor
            .iter()
            .map(|&digits| fraction(digits))
            .collect::<Vec<_>>()
    });
    let content = |factor: &[Rational]| {
        let gcd = |x: Rational, y: &Rational| {
            Rational::new(x.numer().gcd(y.numer()), x.denom().lcm(y.denom()))
        };
        factor.iter().fold(Rational::zero(), gcd)
    };
    let x = content(&a);
    let y = content(&b);
    let form = |factor: &[Rational], scale: Rational| {
        factor
            .iter()
            .map(|value| Coeff::from(value * &scale))
            .enumerate()
            .collect()
    };
    [form(&a, x.recip()), form(&b, y.recip()), form(&c, x * y)]
}

/// The smallest fraction with these binary digits, by Euclid's algorithm.
fn fraction(digits: i64) -> Rational {
    let mut before = (1i64 << DIGITS, 0i64);
    let mut last = (digits, 1);
    while last.0 >> (DIGITS / 2) != 0 {
        let quotient = before.0 / last.0;
        let next = (before.0 - quotient * last.0, before.1 - quotient * last.1);
        before = last;
        last = next;
    }
    Rational::new(last.0.into(), last.1.into())
}

/// A matrix modulo 2, as a basis of its columns in echelon form. Each vector has the bits of the
/// equations, and then those of the columns whose sum it is.
struct System {
    /// By the equation of its first bit.
    basis: Vec<Option<Vec<u64>>>,
    equation_words: usize,
    words: usize,
}

impl System {
    fn new(equations: usize, unknowns: usize) -> Self {
        let equation_words = equations.div_ceil(64);
        Self {
            basis: vec![None; equations],
            equation_words,
            words: equation_words + unknowns.div_ceil(64),
        }
    }

    fn add_column(&mut self, number: usize, equations: impl Iterator<Item = usize>) {
        if let (vector, Some(first)) =
            self.reduced(equations.chain([64 * self.equation_words + number]))
        {
            self.basis[first] = Some(vector);
        }
    }

    /// The columns whose sum has just these equations.
    fn solve(&self, equations: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        let (vector, None) = self.reduced(equations) else {
            return None;
        };
        let columns = &vector[self.equation_words..];
        Some(
            (0..64 * columns.len())
                .filter(|number| columns[number / 64] >> (number % 64) & 1 == 1)
                .collect(),
        )
    }

    /// The vector with these bits less what the basis removes, and the first equation that is left.
    fn reduced(&self, bits: impl Iterator<Item = usize>) -> (Vec<u64>, Option<usize>) {
        let mut vector = vec![0u64; self.words];
        bits.for_each(|bit| vector[bit / 64] ^= 1 << (bit % 64));
        for word in 0..self.equation_words {
            while vector[word] != 0 {
                let first = 64 * word + vector[word].trailing_zeros() as usize;
                let Some(known) = &self.basis[first] else {
                    return (vector, Some(first));
                };
                vector[word..]
                    .iter_mut()
                    .zip(&known[word..])
                    .for_each(|(x, y)| *x ^= y);
            }
        }
        (vector, None)
    }
}
