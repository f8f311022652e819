//! Numbers of the form a + b sqrt(d). With d = -1 they are the complex fractions.

use std::fmt;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Coeff, Rational};
use crate::{Error, limits};

/// `parts[0] + parts[1] * sqrt(radicand)`. The radicand has no square factor, and the second part
/// is not 0.
///
/// The parts may have smaller radicands of their own, so that any two coefficients can be added and
/// multiplied. The [limits](Coeff::check_limits) then refuse the result.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Surd {
    pub radicand: i64,
    pub parts: [Coeff; 2],
}

impl Coeff {
    /// The square root of -1.
    pub fn i() -> Self {
        Self::with_root(-1, [Self::ZERO, Self::ONE])
    }

    /// The square root of a fraction.
    pub(crate) fn sqrt(&self) -> Result<Self, Error> {
        let value = self.to_rational();
        let value = value.ok_or_else(|| Error::unreadable("only a fraction can have a root"))?;
        if value.is_zero() {
            return Ok(Self::ZERO);
        }
        let whole = (value.numer() * value.denom()).abs().to_usize();
        let whole = whole.unwrap_or(usize::MAX);
        limits::check(whole, limits::RADICAND, "units under a square root")?;
        let outside = (1..=whole.isqrt()).rfind(|root| whole.is_multiple_of(root * root));
        let outside = outside.expect("1 divides it");
        let size = (whole / (outside * outside)) as i64;
        let radicand = if value.is_negative() { -size } else { size };
        let factor = Rational::new(BigInt::from(outside), value.denom().clone()).into();
        Ok(match radicand {
            1 => factor,
            _ => Self::with_root(radicand, [Self::ZERO, factor]),
        })
    }
}

/// The sum, if either has a root.
pub(super) fn sum(x: &Coeff, y: &Coeff) -> Option<Coeff> {
    let radicand = x.radicand().max(y.radicand())?;
    let [a, b] = x.parts(radicand);
    let [c, d] = y.parts(radicand);
    Some(Coeff::with_root(radicand, [&a + &c, &b + &d]))
}

/// The product, if either has a root.
pub(super) fn product(x: &Coeff, y: &Coeff) -> Option<Coeff> {
    let radicand = x.radicand().max(y.radicand())?;
    let [a, b] = x.parts(radicand);
    let [c, d] = y.parts(radicand);
    // i sqrt(3) is how sqrt(-3) is usually written.
    for (root, of_root, other) in [(&a, &b, y), (&c, &d, x)] {
        let [real, imaginary] = other.parts(-1);
        if radicand > 0 && other.radicand() == Some(-1) && root.is_zero() && real.is_zero() {
            return Some(Coeff::with_root(
                -radicand,
                [Coeff::ZERO, of_root * &imaginary],
            ));
        }
    }
    let plain = &(&a * &c) + &(&(&b * &d) * &radicand.into());
    let of_root = &(&a * &d) + &(&b * &c);
    Some(Coeff::with_root(radicand, [plain, of_root]))
}

impl Surd {
    /// The same number with another value for each part.
    pub fn map(&self, change: impl Fn(&Coeff) -> Coeff) -> Coeff {
        Coeff::with_root(self.radicand, self.parts.each_ref().map(change))
    }

    pub fn recip(&self) -> Option<Coeff> {
        let [a, b] = &self.parts;
        let conjugate = Coeff::with_root(self.radicand, [a.clone(), -b]);
        let norm = &self.map(Coeff::clone) * &conjugate;
        Some(&conjugate * &norm.recip()?)
    }

    pub fn is_negative(&self) -> bool {
        self.parts[usize::from(self.parts[0].is_zero())].is_negative()
    }

    pub fn to_complex(&self) -> Complex64 {
        let [a, b] = &self.parts;
        let root = (self.radicand.abs() as f64).sqrt();
        let root = match self.radicand {
            ..0 => Complex64::new(0.0, root),
            _ => root.into(),
        };
        a.to_complex() + b.to_complex() * root
    }

    pub fn check_limits(&self) -> Result<(), Error> {
        check_one_root(self.parts.iter(), Some(self.radicand))?;
        self.parts.iter().try_for_each(Coeff::check_limits)
    }
}

/// Refuses a second root among the coefficients, and a root together with lambda.
pub(crate) fn check_one_root<'a>(
    coefficients: impl Iterator<Item = &'a Coeff>,
    radicand: Option<i64>,
) -> Result<(), Error> {
    let Some(first) = radicand else {
        return Ok(());
    };
    for coeff in coefficients {
        let other = match coeff.radicand() {
            Some(second) if second != first => format!("sqrt({second})"),
            _ if coeff.has_lambda() => "lambda".to_owned(),
            _ => continue,
        };
        return Err(Error::unreadable(format!(
            "the coefficients have both sqrt({first}) and {other}, and a scheme may have only one of them"
        )));
    }
    Ok(())
}

impl fmt::Display for Surd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [plain, of_root] = &self.parts;
        if !plain.is_zero() {
            f.write_str("(")?;
            plain.fmt(f)?;
            f.write_str(if of_root.is_negative() { " - " } else { " + " })?;
        } else if of_root.is_negative() {
            f.write_str("-")?;
        }
        if !of_root.is_sign() {
            of_root.abs().fmt(f)?;
            f.write_str("*")?;
        }
        write!(f, "sqrt({})", self.radicand)?;
        f.write_str(if plain.is_zero() { "" } else { ")" })
    }
}
