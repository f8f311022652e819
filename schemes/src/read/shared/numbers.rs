//! Coefficients as tables write them, and the rounding of decimals.

use std::cell::Cell;

use super::syntax::Algebra;
use super::{Parser, Text, Token, excerpt};
use crate::{Coeff, Error, Form, Position, Rational};

/// How one reading of a file takes its decimals.
pub(crate) struct Decimals {
    /// Each becomes the simplest fraction within this distance. `None` takes them exactly.
    tolerance: Option<f64>,
    met: Cell<bool>,
    largest_change: Cell<f64>,
}

impl Decimals {
    pub fn exact() -> Self {
        Self {
            tolerance: None,
            met: false.into(),
            largest_change: 0.0.into(),
        }
    }

    /// From the last digits of a double to those of a search that has barely converged.
    pub fn roundings() -> impl Iterator<Item = Self> {
        let tolerances = [1e-13, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 5e-2];
        tolerances.into_iter().map(|tolerance| Self {
            tolerance: Some(tolerance),
            ..Self::exact()
        })
    }

    pub fn were_met(&self) -> bool {
        self.met.get()
    }

    pub fn note(&self) -> Option<String> {
        let change = self.largest_change.get();
        (change > 0.0)
            .then(|| format!("decimals were rounded to fractions, by at most {change:.1e}"))
    }

    /// `None` if this reading takes the value exactly.
    ///
    /// Every number is near some fraction, so one with a large denominator shows that the tolerance is
    /// too fine, and ends the reading.
    pub fn round(&self, value: f64) -> Option<Result<Coeff, Error>> {
        // Every reading takes a whole number alike, so it is no reason to read again.
        if value.fract() == 0.0 && value.abs() < 1e15 && self.tolerance.is_some() {
            return Some(Ok((value as i64).into()));
        }
        let tolerance = self.tolerance?;
        self.met.set(true);
        // The convergents of the continued fraction.
        let (mut before, mut last, mut rest) = ((0.0, 1.0), (1.0, 0.0), value.abs());
        loop {
            let whole = rest.floor();
            (before, last) = (last, (whole * last.0 + before.0, whole * last.1 + before.1));
            if !(last.1 * last.1 * tolerance <= 1.0 && last.0 < 1e15) {
                return Some(Err(Error::unreadable(format!(
                    "{value} is near no simple fraction"
                ))));
            }
            let change = (last.0 / last.1 - value.abs()).abs();
            if change <= tolerance {
                self.largest_change
                    .set(change.max(self.largest_change.get()));
                return Some(Ok(match (last.0.copysign(value) as i64, last.1 as i64) {
                    (numerator, 1) => numerator.into(),
                    (numerator, denominator) => {
                        Rational::new_raw(numerator.into(), denominator.into()).into()
                    }
                }));
            }
            rest = (rest - whole).recip();
        }
    }
}

/// Expressions with no variable but the parameter of an approximate scheme.
pub(in crate::read) struct Constants;

impl Algebra for Constants {
    type Value = Coeff;

    fn constant(&mut self, value: Coeff) -> Coeff {
        value
    }

    fn as_constant(value: &Coeff) -> Option<&Coeff> {
        Some(value)
    }

    /// `x`, `x2`, `xi` and `x2i` are lambda to the powers 1, 2, -1 and -2.
    fn name(&mut self, name: &str, _: Position) -> Result<Coeff, Error> {
        let power = || {
            let power = name.strip_prefix('x')?;
            let (digits, sign) = power
                .strip_suffix('i')
                .map_or((power, 1), |digits| (digits, -1));
            Some(
                sign * i32::from(if digits.is_empty() {
                    1
                } else {
                    digits.parse::<u8>().ok()?
                }),
            )
        };
        power().map(Coeff::lambda).ok_or_else(|| {
            Error::unreadable(format!(
                "`{name}` is not a number; coefficients must be rational, with no square roots or complex parts"
            ))
        })
    }

    fn sum(&mut self, _: Vec<(Coeff, Position)>) -> Result<Coeff, Error> {
        unreachable!("the parser folds constants")
    }

    fn product(&mut self, _: Coeff, _: Vec<Coeff>) -> Result<Coeff, Error> {
        unreachable!("the parser folds constants")
    }
}

impl Text<'_> {
    /// The value of one cell of a table, which is a slice of this text.
    pub fn number(&self, cell: &str) -> Result<Coeff, Error> {
        if let Ok(small) = cell.parse::<i64>() {
            return Ok(small.into());
        }
        let read = || {
            let text = &cell.replace('λ', "x").replace("lambda", "x");
            let mut parser = Parser::ignoring_lines(Text { text, ..*self })?;
            let value = parser.expression(&mut Constants)?;
            parser
                .expect(&Token::End, "the end of the number")
                .map(|()| value)
        };
        read().map_err(|error| {
            self.error(cell, format!("in `{}`: {}", excerpt(cell), error.message()))
        })
    }

    /// A cell that counts something.
    pub fn size(&self, cell: &str, what: &str) -> Result<usize, Error> {
        let wrong = |_| self.error(cell, format!("expected {what}, found `{}`", excerpt(cell)));
        // Other programs write sizes as `"2"` or `2.0`.
        cell.trim_matches('"')
            .trim_end_matches(".0")
            .parse::<u32>()
            .map(|size| size as usize)
            .map_err(wrong)
    }
}

/// The form with these coefficients on the variables 0, 1, 2 and so on.
pub(in crate::read) fn dense(
    coefficients: impl IntoIterator<Item = Result<Coeff, Error>>,
) -> Result<Form, Error> {
    let terms = coefficients
        .into_iter()
        .enumerate()
        .map(|(variable, coeff)| Ok((variable, coeff?)));
    terms
        .filter(|term| !matches!(term, Ok((_, coeff)) if coeff.is_zero()))
        .collect()
}
