//! The Brent equations, checked on integers once the denominators are cleared.

use std::collections::BTreeSet;
use std::ops::{AddAssign, Mul};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::{Coeff, Error, Form, Rational, Tensor, limits};

pub(super) enum Verdict {
    /// With the lowest and highest powers of lambda in the error, or zeros.
    Holds([u32; 2]),
    /// At these entries of a, b and c.
    Fails([usize; 3]),
    /// The check would take this many multiplications of words, which is past the limit.
    TooLong(usize),
}

/// Checks that the sum of the products' three `factors` is `target`, up to positive powers of
/// lambda.
pub(super) fn check(
    factors: &[Vec<Form>; 3],
    target: &Tensor,
    modulo_2: bool,
) -> Result<Verdict, Error> {
    let coefficients = factors.iter().flatten().flat_map(Form::terms);
    let radicand = coefficients
        .map(|(_, coeff)| coeff)
        .find_map(Coeff::radicand);
    if let Some(radicand) = radicand {
        return check_with_root(factors, target, radicand);
    }
    // With the target subtracted as further products, every sum must come to zero.
    let negated: [Vec<Form>; 3] = [0, 1, 2].map(|side| {
        let coeff = |value: &Coeff| if side == 2 { -value } else { Coeff::ONE };
        target
            .entries
            .iter()
            .map(|(at, value)| Form::from_iter([(at[side], coeff(value))]))
            .collect()
    });
    let [u, v, w] = [0, 1, 2].map(|side| Cleared::new(factors[side].iter().chain(&negated[side])));
    let sides = [u?, v?, w?];

    let [u, v, w] = sides.each_ref().map(|side| &side.products);
    let cost =
        |((x, y), z): ((&Vec<_>, &Vec<_>), &Vec<_>)| (x.len() * y.len()).saturating_mul(z.len());
    let steps = u
        .iter()
        .zip(v)
        .zip(w)
        .map(cost)
        .fold(0, usize::saturating_add);
    let bits = sides.iter().map(|side| side.bits).sum::<u64>() + u64::from(steps.max(1).ilog2());
    let (weight, find): (usize, Finder) = match bits {
        ..62 => (1, first_failure::<i64>),
        62..126 => (2, first_failure::<i128>),
        _ => (100, first_failure::<BigInt>),
    };
    if steps.saturating_mul(weight) > limits::VERIFICATION_STEPS {
        return Ok(Verdict::TooLong(steps.saturating_mul(weight)));
    }
    Ok(find(&sides, target.lengths, modulo_2).map_or_else(Verdict::Fails, Verdict::Holds))
}

/// Each product becomes four over the rationals. The entries of c are doubled: the second half
/// takes the multiples of the root, which must cancel.
fn check_with_root(
    factors: &[Vec<Form>; 3],
    target: &Tensor,
    radicand: i64,
) -> Result<Verdict, Error> {
    let [a, b, c] = target.lengths;
    let part = |form: &Form, part: usize| -> Form {
        let terms = form.terms().iter();
        let terms = terms.map(|(at, coeff)| (*at, coeff.parts(radicand)[part].clone()));
        terms.collect()
    };
    let root = Coeff::with_root(radicand, [Coeff::ZERO, Coeff::ONE]);
    let powers = [Coeff::ONE, root, radicand.into()];
    let mut rational = <[Vec<Form>; 3]>::default();
    for ((left, right), spread) in factors[0].iter().zip(&factors[1]).zip(&factors[2]) {
        for (of_left, of_right) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let spread = spread.scaled(&powers[of_left + of_right]);
            rational[0].push(part(left, of_left));
            rational[1].push(part(right, of_right));
            rational[2].push(part(&spread, 0) + part(&spread, 1).renamed(|at| c + at));
        }
    }
    let doubled = Tensor {
        lengths: [a, b, 2 * c],
        entries: target.entries.clone(),
    };
    Ok(match check(&rational, &doubled, false)? {
        Verdict::Fails([i, j, h]) => Verdict::Fails([i, j, h % c]),
        verdict => verdict,
    })
}

type Finder = fn(&[Cleared; 3], [usize; 3], bool) -> Result<[u32; 2], [usize; 3]>;

#[derive(Clone)]
struct Term<N> {
    entry: usize,
    power: i32,
    value: N,
}

/// One side's factors, all multiplied by their common denominator.
struct Cleared {
    products: Vec<Vec<Term<BigInt>>>,
    /// Bits in the largest value.
    bits: u64,
    lowest_power: i32,
    highest_power: i32,
}

impl Cleared {
    fn new<'a>(forms: impl Iterator<Item = &'a Form> + Clone) -> Result<Self, Error> {
        let coefficients = forms.clone().flat_map(Form::terms).map(|(_, coeff)| coeff);
        let fractions: BTreeSet<&Coeff> =
            coefficients.filter(|coeff| !coeff.is_integral()).collect();
        let mut denominator = BigInt::one();
        for (_, value) in fractions.into_iter().flat_map(Coeff::terms) {
            denominator = denominator.lcm(value.denom());
            limits::check(
                denominator.bits() as usize,
                limits::COEFFICIENT_BITS,
                "bits in the common denominator",
            )?;
        }
        let clear = |value: Rational| value.numer() * (&denominator / value.denom());
        let product = |form: &Form| {
            let mut terms = Vec::with_capacity(form.terms().len());
            for &(entry, ref coeff) in form.terms() {
                match coeff.to_i64() {
                    Some(small) => terms.push(Term {
                        entry,
                        power: 0,
                        value: &denominator * small,
                    }),
                    None => terms.extend(coeff.terms().into_iter().map(|(power, value)| Term {
                        entry,
                        power,
                        value: clear(value),
                    })),
                }
            }
            terms
        };
        let products: Vec<_> = forms.map(product).collect();
        let terms = || products.iter().flatten();
        Ok(Self {
            bits: terms().map(|term| term.value.bits()).max().unwrap_or(0),
            lowest_power: terms().map(|term| term.power).min().unwrap_or(0),
            highest_power: terms().map(|term| term.power).max().unwrap_or(0),
            products,
        })
    }

    fn narrowed<N: TryFrom<BigInt>>(&self) -> Vec<Vec<Term<N>>> {
        let narrow = |term: &Term<BigInt>| Term {
            entry: term.entry,
            power: term.power,
            value: N::try_from(term.value.clone())
                .ok()
                .expect("the type was chosen to fit"),
        };
        self.products
            .iter()
            .map(|terms| terms.iter().map(narrow).collect())
            .collect()
    }
}

/// The powers of the error, or the first position whose sum has a term at a power of lambda up to
/// 0.
///
/// Sums are taken for one entry of a and one of b at a time, so memory stays small.
fn first_failure<N>(
    sides: &[Cleared; 3],
    lengths: [usize; 3],
    modulo_2: bool,
) -> Result<[u32; 2], [usize; 3]>
where
    N: Integer + Clone + AddAssign + TryFrom<BigInt>,
    for<'a> &'a N: Mul<Output = N>,
{
    let [u, v, w] = sides.each_ref().map(Cleared::narrowed::<N>);
    let lowest: i32 = sides.iter().map(|side| side.lowest_power).sum();
    let span = (sides.iter().map(|side| side.highest_power).sum::<i32>() - lowest + 1) as usize;

    let mut by_a = vec![Vec::new(); lengths[0]];
    for (product, terms) in u.iter().enumerate() {
        terms.iter().for_each(|x| by_a[x.entry].push((product, x)));
    }
    let mut by_b = vec![Vec::new(); lengths[1]];
    let mut sums = vec![N::zero(); lengths[2] * span];
    let mut touched_b = Vec::new();
    let mut touched_sums = Vec::new();
    let mut error_order = u32::MAX;
    let mut error_degree = 0;
    for (a, with_a) in by_a.iter().enumerate() {
        for &(product, x) in with_a {
            for y in &v[product] {
                if by_b[y.entry].is_empty() {
                    touched_b.push(y.entry);
                }
                by_b[y.entry].push((product, x.power + y.power - lowest, &x.value * &y.value));
            }
        }
        touched_b.sort_unstable();
        for b in touched_b.drain(..) {
            for (product, power, xy) in by_b[b].drain(..) {
                for z in &w[product] {
                    let index = z.entry * span + (power + z.power) as usize;
                    if sums[index].is_zero() {
                        touched_sums.push(index);
                    }
                    sums[index] += &xy * &z.value;
                }
            }
            let mut failure = None;
            for index in touched_sums.drain(..) {
                let sum = std::mem::replace(&mut sums[index], Zero::zero());
                if sum.is_zero() || (modulo_2 && sum.is_even()) {
                    continue;
                }
                match (index % span) as i32 + lowest {
                    power @ 1.. => {
                        error_order = error_order.min(power as u32);
                        error_degree = error_degree.max(power as u32);
                    }
                    _ => failure = Some(failure.unwrap_or(usize::MAX).min(index / span)),
                }
            }
            if let Some(c) = failure {
                return Err([a, b, c]);
            }
        }
    }
    Ok([error_order.min(error_degree), error_degree])
}
