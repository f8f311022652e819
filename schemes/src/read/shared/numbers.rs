//! Coefficients as tables write them.

use super::syntax::Algebra;
use super::{Parser, Text, Token, excerpt};
use crate::{Coeff, Error, Form, Position};

/// Expressions with no variable but the parameter of an approximate scheme.
struct Constants;

impl Algebra for Constants {
    type Value = Coeff;

    fn constant(&mut self, value: Coeff) -> Coeff {
        value
    }

    fn as_constant(value: &Coeff) -> Option<&Coeff> {
        Some(value)
    }

    /// `x`, `x2`, `xi` and `x2i` are lambda to the powers 1, 2, -1 and -2. `i`, `j` and `im`
    /// are the square root of -1.
    fn name(&mut self, name: &str, _: Position) -> Result<Coeff, Error> {
        if matches!(name, "i" | "j" | "im") {
            return Ok(Coeff::i());
        }
        if let Some(Ok(radicand)) = name.strip_prefix("sqrt").map(str::parse::<i64>) {
            return Coeff::from(radicand).sqrt();
        }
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
        power()
            .map(Coeff::lambda)
            .ok_or_else(|| Error::unreadable(format!("`{name}` is not a number")))
    }

    fn sum(&mut self, _: Vec<(Coeff, Position)>) -> Result<Coeff, Error> {
        unreachable!("the parser folds constants")
    }

    fn product(&mut self, _: Coeff, _: Vec<Coeff>) -> Result<Coeff, Error> {
        unreachable!("the parser folds constants")
    }
}

impl Text<'_> {
    /// The value of the whole text.
    pub fn constant(self) -> Result<Coeff, Error> {
        let mut parser = Parser::ignoring_lines(self)?;
        let value = parser.expression(&mut Constants)?;
        parser.expect(&Token::End, "the end of the number")?;
        Ok(value)
    }

    /// The value of one cell of a table, which is a slice of this text.
    pub fn number(&self, cell: &str) -> Result<Coeff, Error> {
        if let Ok(small) = cell.parse::<i64>() {
            return Ok(small.into());
        }
        let read = || {
            let text = &cell.replace('λ', "x").replace("lambda", "x");
            Text { text, ..*self }.constant()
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
