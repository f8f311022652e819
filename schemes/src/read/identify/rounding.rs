//! From the floats that a numerical search leaves to the exact coefficients that they stand for.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use num_complex::Complex64;
use num_integer::Integer;
use num_traits::Zero;

use crate::{Coeff, Form, Rational, Scheme, Stage};

/// From the last digits of a double to those of a search that has barely converged.
pub(super) const TOLERANCES: [f64; 7] = [1e-13, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 5e-2];
/// Past this, too many numbers are near a square root.
const ROOT_TOLERANCE: f64 = 1e-4;
/// Of a square, such as 1/12 for sqrt(3)/6.
const ROOT_DENOMINATOR: f64 = 1000.0;

pub(super) struct Rounding {
    /// Each float becomes the simplest number within this distance.
    tolerance: f64,
    largest_change: Cell<f64>,
    /// A scheme has few different coefficients, and a fraction is slow to make.
    known: RefCell<HashMap<u64, Coeff>>,
}

impl Rounding {
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            largest_change: 0.0.into(),
            known: RefCell::default(),
        }
    }

    /// What it has done, if anything.
    pub fn note(&self, is_scaled: bool) -> Option<String> {
        let change = self.largest_change.get();
        let scaled = if is_scaled {
            "each product was scaled back, and "
        } else {
            ""
        };
        let note =
            format!("{scaled}decimals were rounded to exact numbers, by at most {change:.1e}");
        (is_scaled || change > 0.0).then_some(note)
    }

    /// `None` if a coefficient is near nothing simple.
    pub fn rounded(&self, scheme: &Scheme) -> Option<Scheme> {
        scheme.with_coefficients(|coeff| self.coefficient(coeff))
    }

    fn coefficient(&self, coeff: &Coeff) -> Option<Coeff> {
        if coeff.to_i64().is_some() {
            return Some(coeff.clone());
        }
        if !coeff.has_lambda() {
            return self.complex(coeff.to_complex());
        }
        coeff
            .terms()
            .into_iter()
            .try_fold(Coeff::ZERO, |sum, (power, value)| {
                let value = self.real(Coeff::from(value).to_complex().re)?;
                Some(&sum + &(&value * &Coeff::lambda(power)))
            })
    }

    fn complex(&self, value: Complex64) -> Option<Coeff> {
        let real = self.real(value.re)?;
        if value.im.abs() <= self.tolerance {
            return Some(real);
        }
        let sum = &real + &(&self.real(value.im)? * &Coeff::i());
        sum.within_limits().ok()
    }

    fn real(&self, value: f64) -> Option<Coeff> {
        if let Some(known) = self.known.borrow().get(&value.to_bits()) {
            return Some(known.clone());
        }
        let size = value.abs();
        // Every number is near some fraction, so one with a large denominator means nothing.
        let fraction = convergents(size, self.tolerance.powf(-0.5))
            .find(|(above, below)| (above / below - size).abs() <= self.tolerance);
        let simpler = fraction.map_or(ROOT_DENOMINATOR, |(_, below)| below - 1.0);
        let square = convergents(size * size, simpler.min(ROOT_DENOMINATOR))
            .find(|(above, below)| ((above / below).sqrt() - size).abs() <= self.tolerance)
            .filter(|_| self.tolerance <= ROOT_TOLERANCE);
        let exact = |(above, below): (f64, f64)| Coeff::fraction(above as i64, below as i64);
        let root = square.and_then(|square| exact(square).sqrt().ok());
        let found = root.or(fraction.map(exact))?;
        let change = (found.to_complex().re - size).abs();
        self.largest_change
            .set(change.max(self.largest_change.get()));
        let found = if value < 0.0 { -&found } else { found };
        self.known
            .borrow_mut()
            .insert(value.to_bits(), found.clone());
        Some(found)
    }

    /// The same, once each product's first two factors are divided by their largest coefficients,
    /// and its third is multiplied by them. That undoes any scaling of the products.
    pub fn rescaled(&self, scheme: &Scheme) -> Option<Scheme> {
        if scheme.is_approximate() {
            return None;
        }
        let [left, right, spread] = scheme.expanded().ok()?;
        let scaled = |form: &Form, scale: Complex64| -> Option<Form> {
            let term =
                |(at, x): &(usize, Coeff)| Some((*at, self.complex(x.to_complex() * scale)?));
            form.terms().iter().map(term).collect()
        };
        let mut terms = Vec::new();
        for ((left, right), spread) in left.iter().zip(&right).zip(&spread) {
            let (Some(x), Some(y)) = (largest(left), largest(right)) else {
                continue;
            };
            let spread = scaled(spread, x * y)?;
            // What is left of a product that a search has dropped can be anything.
            if !spread.is_zero() {
                terms.push(with_whole_factors([
                    scaled(left, x.inv())?,
                    scaled(right, y.inv())?,
                    spread,
                ]));
            }
        }
        Scheme::from_terms(scheme.map().clone(), terms).ok()
    }
}

/// The best fractions for a number that is not negative, with denominators up to `most`.
fn convergents(value: f64, most: f64) -> impl Iterator<Item = (f64, f64)> {
    let mut before = (0.0, 1.0);
    let mut last = (1.0, 0.0);
    let mut rest = value;
    std::iter::from_fn(move || {
        let whole = rest.floor();
        let next = (whole * last.0 + before.0, whole * last.1 + before.1);
        before = std::mem::replace(&mut last, next);
        rest = (rest - whole).recip();
        (next.1 <= most && next.0 < 1e15).then_some(next)
    })
}

fn largest(form: &Form) -> Option<Complex64> {
    let values = form.terms().iter().map(|(_, coeff)| coeff.to_complex());
    values.max_by(|x, y| x.norm_sqr().total_cmp(&y.norm_sqr()))
}

/// Where it can, it gives the first two factors coprime integers. A scheme over the integers then
/// has no fraction.
fn with_whole_factors(mut term: [Form; 3]) -> [Form; 3] {
    for side in [Stage::Left, Stage::Right].map(|stage| stage as usize) {
        let content = term[side]
            .terms()
            .iter()
            .try_fold(Rational::zero(), |x, (_, y)| {
                let y = y.to_rational()?;
                let content = Rational::new(x.numer().gcd(y.numer()), x.denom().lcm(y.denom()));
                (content.denom().bits() <= u64::BITS.into()).then_some(content)
            });
        if let Some(content) = content.filter(|content| !content.is_zero()) {
            term[side] = term[side].scaled(&content.recip().into());
            term[2] = term[2].scaled(&content.into());
        }
    }
    term
}
