//! Laurent polynomials in lambda over the rationals, and numbers with a square root.

mod surd;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Mul, Neg};
use std::sync::Arc;

use num_complex::Complex64;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Error, limits};
use surd::Surd;
pub(crate) use surd::check_one_root;

/// An exact fraction.
pub type Rational = num_rational::BigRational;

/// A coefficient of a scheme: a Laurent polynomial in lambda or a number with a square root, and
/// nearly always a small integer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coeff(Repr);

/// Each value has one representation, so the derived comparisons are right.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Repr {
    /// Keeps large schemes quick in a procedural macro, which cargo builds unoptimised.
    Small(i64),
    /// Nonzero terms by ascending power.
    General(Arc<Vec<(i32, Rational)>>),
    Surd(Arc<Surd>),
}

impl Coeff {
    /// The constant 0.
    pub const ZERO: Self = Self(Repr::Small(0));
    /// The constant 1.
    pub const ONE: Self = Self(Repr::Small(1));
    /// The constant -1.
    pub const MINUS_ONE: Self = Self(Repr::Small(-1));

    /// Lambda to the given power.
    pub fn lambda(power: i32) -> Self {
        Self::from_terms([(power, Rational::one())])
    }

    /// The quotient of two integers, the second not 0.
    pub fn fraction(numerator: i64, denominator: i64) -> Self {
        Rational::new(numerator.into(), denominator.into()).into()
    }

    /// The shortest decimal that rounds to this float, or 0 for one that is negligible.
    pub(crate) fn decimal(value: f64) -> Result<Self, Error> {
        if value.abs() < limits::NEGLIGIBLE {
            return Ok(Self::ZERO);
        }
        if value.fract() == 0.0 && value.abs() < 1e15 {
            return Ok((value as i64).into());
        }
        let text = format!("{value:e}");
        let not_finite = || Error::unreadable(format!("a coefficient is {value}"));
        let (mantissa, exponent) = text.split_once('e').ok_or_else(not_finite)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat().parse().expect("digits");
        let exponent = exponent.parse::<i32>().expect("digits") - fraction.len() as i32;
        let scale = Rational::from_integer(10.into()).pow(exponent);
        Self::from(Rational::from_integer(digits) * scale).within_limits()
    }

    /// The same for both parts.
    pub(crate) fn complex_decimal(value: Complex64) -> Result<Self, Error> {
        let parts = [Self::decimal(value.re)?, Self::decimal(value.im)?];
        Ok(Self::with_root(-1, parts))
    }

    /// The sum of `value * lambda^power` over the pairs.
    pub fn from_terms(terms: impl IntoIterator<Item = (i32, Rational)>) -> Self {
        let mut sums = BTreeMap::<i32, Rational>::new();
        for (power, value) in terms {
            sums.entry(power)
                .and_modify(|sum| *sum = sum_of(sum, &value))
                .or_insert(value);
        }
        let terms: Vec<_> = sums
            .into_iter()
            .filter(|(_, value)| !value.is_zero())
            .collect();
        let small = match terms.as_slice() {
            [] => Some(0),
            [(0, value)] if value.is_integer() => value.numer().to_i64(),
            _ => None,
        };
        Self(small.map_or_else(|| Repr::General(Arc::new(terms)), Repr::Small))
    }

    /// `parts[0] + parts[1] * sqrt(radicand)`, for a radicand with no square factor.
    pub(crate) fn with_root(radicand: i64, parts: [Self; 2]) -> Self {
        match parts {
            [plain, of_root] if of_root.is_zero() => plain,
            parts => Self(Repr::Surd(Arc::new(Surd { radicand, parts }))),
        }
    }

    /// The number whose square root it has, if any.
    pub fn radicand(&self) -> Option<i64> {
        match &self.0 {
            Repr::Surd(surd) => Some(surd.radicand),
            _ => None,
        }
    }

    /// What is free of that root, and what multiplies it.
    pub(crate) fn parts(&self, radicand: i64) -> [Self; 2] {
        match &self.0 {
            Repr::Surd(surd) if surd.radicand == radicand => surd.parts.clone(),
            _ => [self.clone(), Self::ZERO],
        }
    }

    /// The nonzero terms as (power of lambda, value), by ascending power. A multiple of a root is
    /// left out.
    pub fn terms(&self) -> Vec<(i32, Rational)> {
        match &self.0 {
            Repr::Small(0) => Vec::new(),
            Repr::Small(value) => vec![(0, Rational::from_integer((*value).into()))],
            Repr::General(terms) => terms.to_vec(),
            Repr::Surd(surd) => surd.parts[0].terms(),
        }
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value) => Some(value),
            _ => None,
        }
    }

    /// The value, if it is free of lambda and of roots.
    pub fn to_rational(&self) -> Option<Rational> {
        match self.terms().as_slice() {
            _ if self.radicand().is_some() => None,
            [] => Some(Rational::zero()),
            [(0, value)] => Some(value.clone()),
            _ => None,
        }
    }

    /// The nearest floats, for a lambda of 1.
    pub fn to_complex(&self) -> Complex64 {
        let float = |(_, value): &(i32, Rational)| value.to_f64().unwrap_or(f64::NAN);
        match &self.0 {
            Repr::Small(value) => (*value as f64).into(),
            Repr::General(terms) => terms.iter().map(float).sum::<f64>().into(),
            Repr::Surd(surd) => surd.to_complex(),
        }
    }

    /// The value for a lambda that is not 0.
    pub fn at(&self, lambda: &Rational) -> Self {
        if !self.has_lambda() {
            return self.clone();
        }
        self.general_terms()
            .iter()
            .map(|(power, value)| value * lambda.pow(*power))
            .sum::<Rational>()
            .into()
    }

    /// The numerator and denominator, if this is a fraction that is not negative and they fit.
    pub fn to_fraction(&self) -> Option<(u128, u128)> {
        self.to_rational()
            .and_then(|value| value.numer().to_u128().zip(value.denom().to_u128()))
    }

    fn general_terms(&self) -> &[(i32, Rational)] {
        match &self.0 {
            Repr::General(terms) => terms,
            _ => &[],
        }
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is 1 or -1, and so costs no multiplication.
    pub fn is_sign(&self) -> bool {
        matches!(self.0, Repr::Small(1 | -1))
    }

    /// Whether the term of lowest power is negative.
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(value) => *value < 0,
            Repr::General(terms) => terms[0].1.is_negative(),
            Repr::Surd(surd) => surd.is_negative(),
        }
    }

    /// Whether no term has a denominator or a root.
    pub(crate) fn is_integral(&self) -> bool {
        match &self.0 {
            Repr::Small(_) => true,
            Repr::General(terms) => terms.iter().all(|(_, value)| value.is_integer()),
            Repr::Surd(_) => false,
        }
    }

    /// Whether lambda occurs.
    pub fn has_lambda(&self) -> bool {
        self.general_terms().iter().any(|(power, _)| *power != 0)
    }

    /// This or its negation, whichever is not [negative](Self::is_negative).
    pub fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The sum of the terms' absolute values.
    pub fn magnitude(&self) -> f64 {
        let size = |value: &Rational| value.abs().to_f64().unwrap_or(f64::INFINITY);
        match &self.0 {
            Repr::Small(value) => value.unsigned_abs() as f64,
            Repr::General(terms) => terms.iter().map(|(_, value)| size(value)).sum(),
            Repr::Surd(surd) => surd.to_complex().norm(),
        }
    }

    /// The reciprocal, which 0 and a sum of powers of lambda lack.
    pub fn recip(&self) -> Option<Self> {
        if self.is_sign() {
            return Some(self.clone());
        }
        if let Repr::Surd(surd) = &self.0 {
            return surd.recip();
        }
        match self.terms().as_slice() {
            [(power, value)] => Some(Self::from_terms([(-power, value.recip())])),
            _ => None,
        }
    }

    /// The image modulo 2, or `None` if a denominator is even or there is a root.
    pub fn modulo_2(&self) -> Option<Self> {
        let terms = match &self.0 {
            Repr::Small(value) => return Some(Self::from(value & 1)),
            Repr::General(terms) => terms,
            Repr::Surd(_) => return None,
        };
        let odd = terms.iter().filter(|(_, value)| value.numer().is_odd());
        terms
            .iter()
            .all(|(_, value)| value.denom().is_odd())
            .then(|| Self::from_terms(odd.map(|(power, _)| (*power, Rational::one()))))
    }

    /// Refuses a coefficient past the [`limits`], before arithmetic on it grows costly.
    pub(crate) fn check_limits(&self) -> Result<(), Error> {
        if let Repr::Surd(surd) = &self.0 {
            return surd.check_limits();
        }
        for (power, value) in self.general_terms() {
            let bits = value.numer().bits().max(value.denom().bits()) as usize;
            limits::check(bits, limits::COEFFICIENT_BITS, "bits in a coefficient")?;
            limits::check(
                power.unsigned_abs() as usize,
                limits::LAMBDA_DEGREE,
                "powers of lambda",
            )?;
        }
        Ok(())
    }

    pub(crate) fn within_limits(self) -> Result<Self, Error> {
        self.check_limits().map(|()| self)
    }
}

impl From<i64> for Coeff {
    fn from(value: i64) -> Self {
        Self(Repr::Small(value))
    }
}

impl From<Rational> for Coeff {
    fn from(value: Rational) -> Self {
        Self::from_terms([(0, value)])
    }
}

impl Add for &Coeff {
    type Output = Coeff;

    fn add(self, other: Self) -> Coeff {
        if let (Repr::Small(x), Repr::Small(y)) = (&self.0, &other.0)
            && let Some(sum) = x.checked_add(*y)
        {
            return sum.into();
        }
        surd::sum(self, other)
            .unwrap_or_else(|| Coeff::from_terms(self.terms().into_iter().chain(other.terms())))
    }
}

impl Mul for &Coeff {
    type Output = Coeff;

    fn mul(self, other: Self) -> Coeff {
        match (&self.0, &other.0) {
            (Repr::Small(0), _) | (_, Repr::Small(0)) => return Coeff::ZERO,
            (Repr::Small(1), _) => return other.clone(),
            (_, Repr::Small(1)) => return self.clone(),
            (Repr::Small(x), Repr::Small(y)) => {
                if let Some(product) = x.checked_mul(*y) {
                    return product.into();
                }
            }
            _ => {}
        }
        if let Some(product) = surd::product(self, other) {
            return product;
        }
        let left = self.terms();
        let right = other.terms();
        Coeff::from_terms(
            left.iter()
                .flat_map(|x| right.iter().map(move |y| term_product(x, y))),
        )
    }
}

fn term_product((p, x): &(i32, Rational), (q, y): &(i32, Rational)) -> (i32, Rational) {
    (
        p + q,
        if x.is_integer() && y.is_integer() {
            (x.numer() * y.numer()).into()
        } else {
            x * y
        },
    )
}

/// Like [`term_product`], it spares integers the reduction to lowest terms, which takes most of the
/// time.
fn sum_of(x: &Rational, y: &Rational) -> Rational {
    if x.is_integer() && y.is_integer() {
        (x.numer() + y.numer()).into()
    } else {
        x + y
    }
}

impl Neg for &Coeff {
    type Output = Coeff;

    fn neg(self) -> Coeff {
        if let Repr::Surd(surd) = &self.0 {
            return surd.map(|part| -part);
        }
        match self.to_i64().and_then(i64::checked_neg) {
            Some(value) => value.into(),
            None => Coeff::from_terms(
                self.terms()
                    .into_iter()
                    .map(|(power, value)| (power, -value)),
            ),
        }
    }
}

/// Prints in the syntax of `.scheme` files, bracketed if there are several terms. With `{:#}`, a
/// fraction that floats hold is printed as a decimal.
impl fmt::Display for Coeff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Repr::Surd(surd) = &self.0 {
            return surd.fmt(f);
        }
        if f.alternate() && Self::decimal(self.to_complex().re).is_ok_and(|near| near == *self) {
            return write!(f, "{}", self.to_complex().re);
        }
        let terms = self.terms();
        let mut text = String::new();
        for (power, value) in &terms {
            text += match (text.is_empty(), value.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = value.abs();
            let factor = if size.is_one() {
                String::new()
            } else {
                format!("{size}*")
            };
            text += &match power {
                0 => size.to_string(),
                1 => format!("{factor}lambda"),
                _ => format!("{factor}lambda^{power}"),
            };
        }
        match terms.len() {
            0 => f.write_str("0"),
            1 => f.write_str(&text),
            _ => write!(f, "({text})"),
        }
    }
}
