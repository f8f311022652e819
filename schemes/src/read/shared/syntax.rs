//! Arithmetic expressions, as papers and computer algebra systems print them.
//!
//! The grammar lives here, and what its operations mean is up to an [`Algebra`].

use super::lexer::LONGEST_TOKEN;
use super::{Parser, Token};
use crate::{Coeff, Error, Position, limits};

/// Gives expressions their values. The parser adds a position to errors that lack one.
pub(in crate::read) trait Algebra {
    type Value;

    fn constant(&mut self, value: Coeff) -> Self::Value;
    fn as_constant(value: &Self::Value) -> Option<&Coeff>;
    /// A name other than `lambda`. Indices in brackets come joined to it: `a[1,2]` is `a_1_2`.
    fn name(&mut self, name: &str, position: Position) -> Result<Self::Value, Error>;
    /// Two or more terms, each with its place.
    fn sum(&mut self, terms: Vec<(Self::Value, Position)>) -> Result<Self::Value, Error>;
    /// `scale` times one or more factors that are not constant.
    fn product(&mut self, scale: Coeff, factors: Vec<Self::Value>) -> Result<Self::Value, Error>;
}

impl Parser<'_> {
    /// A sum of products. It goes on past a line break only after an operator or within brackets.
    pub(in crate::read) fn expression<A: Algebra>(
        &mut self,
        algebra: &mut A,
    ) -> Result<A::Value, Error> {
        let start = self.position();
        let first = self.term(algebra)?;
        if !self.at_sign() {
            return Ok(first);
        }
        let mut terms = vec![(first, start)];
        while self.at_sign() {
            let position = self.position();
            terms.push((self.term(algebra)?, position));
        }
        let constants: Option<Vec<&Coeff>> =
            terms.iter().map(|(term, _)| A::as_constant(term)).collect();
        let Some(constants) = constants else {
            return algebra.sum(terms).map_err(|error| error.at(start));
        };
        let mut total = Coeff::ZERO;
        for constant in constants {
            total = bounded(&total + constant, start)?;
        }
        Ok(algebra.constant(total))
    }

    /// Calls `statement` for each one. They end at a line break or a separator, or where the next
    /// assignment starts.
    pub(in crate::read) fn statements(
        &mut self,
        mut statement: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let ended = |token: &Token| {
            matches!(
                token,
                Token::Newline | Token::End | Token::Symbol(';' | ',')
            )
        };
        while *self.token() != Token::End {
            if ended(self.token()) {
                self.advance()?;
                continue;
            }
            let start = self.position();
            statement(self).map_err(|error| error.at(start))?;
            if !ended(self.token()) && !self.at_assignment() {
                return Err(self.expected("an operator or the end of the line"));
            }
        }
        Ok(())
    }

    /// Passes all up to the next name, and returns it with its indices.
    pub(in crate::read) fn next_name(&mut self) -> Result<Option<String>, Error> {
        while !matches!(self.token(), Token::Name(_)) {
            if self.advance()? == Token::End {
                return Ok(None);
            }
        }
        self.indexed_name().map(Some)
    }

    /// A name with the indices that follow it, if any.
    pub(in crate::read) fn indexed_name(&mut self) -> Result<String, Error> {
        let mut name = self.name("a name")?;
        while self.at('[') {
            for index in self.list('[', ']', |parser| parser.size("an index"))? {
                name += &format!("_{index}");
            }
            limits::check(name.len(), LONGEST_TOKEN, "characters in a name")?;
        }
        Ok(name)
    }

    /// Whether `name =` comes next.
    pub(in crate::read) fn at_assignment(&self) -> bool {
        let mut ahead = self.clone();
        matches!(self.token(), Token::Name(_)) && ahead.indexed_name().is_ok() && ahead.at('=')
    }

    fn at_sign(&self) -> bool {
        self.at('+') || self.at('-')
    }

    /// Passes any signs, and tells whether they negate.
    fn signs(&mut self) -> Result<bool, Error> {
        let mut negative = false;
        while self.at_sign() {
            negative ^= self.advance()? == Token::Symbol('-');
            self.skip_newlines()?;
        }
        Ok(negative)
    }

    fn term<A: Algebra>(&mut self, algebra: &mut A) -> Result<A::Value, Error> {
        let start = self.position();
        let mut scale = Coeff::ONE;
        let mut factors = Vec::new();
        let mut dividing = false;
        loop {
            if self.signs()? {
                scale = -&scale;
            }
            let position = self.position();
            let factor = self.power(algebra)?;
            match (A::as_constant(&factor), dividing) {
                (Some(constant), false) => scale = bounded(&scale * constant, position)?,
                (Some(constant), true) => {
                    scale = bounded(&scale * &reciprocal(constant, position)?, position)?
                }
                (None, false) => factors.push(factor),
                (None, true) => return Err(position.error("only a constant can be a divisor")),
            }
            dividing = self.eat('/')?;
            if dividing || self.eat('*')? {
                self.skip_newlines()?;
            } else if !(self.at('(')
                || matches!(self.token(), Token::Name(_)) && !self.at_assignment())
            {
                break;
            }
        }
        if factors.is_empty() {
            return Ok(algebra.constant(scale));
        }
        algebra
            .product(scale, factors)
            .map_err(|error| error.at(start))
    }

    fn power<A: Algebra>(&mut self, algebra: &mut A) -> Result<A::Value, Error> {
        let position = self.position();
        let base = self.atom(algebra)?;
        if !self.eat('^')? {
            return Ok(base);
        }
        let negative = self.signs()?;
        let exponent = self.atom(algebra)?;
        if let Some(base) = A::as_constant(&base)
            && A::as_constant(&exponent) == Some(&Coeff::fraction(1, 2))
        {
            let root = base.sqrt().map_err(|error| error.at(position))?;
            let root = if negative {
                reciprocal(&root, position)?
            } else {
                root
            };
            return Ok(algebra.constant(root));
        }
        let exponent = A::as_constant(&exponent)
            .and_then(Coeff::to_i64)
            .filter(|e| e.unsigned_abs() <= 512);
        let (Some(base), Some(exponent)) = (A::as_constant(&base), exponent) else {
            return Err(position
                .error("a power needs a constant base and a whole exponent from -512 to 512"));
        };
        let base = if negative == (exponent < 0) {
            base.clone()
        } else {
            reciprocal(base, position)?
        };
        // By squaring, from the highest bit, so that no step passes the power itself.
        let exponent = exponent.unsigned_abs();
        let mut value = Coeff::ONE;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            value = bounded(&value * &value, position)?;
            if exponent >> bit & 1 == 1 {
                value = bounded(&value * &base, position)?;
            }
        }
        Ok(algebra.constant(value))
    }

    fn root<A: Algebra>(&mut self, algebra: &mut A) -> Result<A::Value, Error> {
        let radicand = self.bracketed('(', ')', |parser| parser.expression(algebra))?;
        let radicand = A::as_constant(&radicand);
        let radicand =
            radicand.ok_or_else(|| Error::unreadable("only a constant can have a root"))?;
        Ok(algebra.constant(radicand.sqrt()?))
    }

    fn atom<A: Algebra>(&mut self, algebra: &mut A) -> Result<A::Value, Error> {
        let position = self.position();
        match self.token().clone() {
            Token::Symbol('(') => self.bracketed('(', ')', |parser| parser.expression(algebra)),
            Token::Number(value) => self.advance().map(|_| algebra.constant(value)),
            Token::Name(_) => match self.indexed_name()?.as_str() {
                "lambda" => Ok(algebra.constant(Coeff::lambda(1))),
                // A file may have a `sqrt` of its own.
                name => match algebra.name(name, position) {
                    Err(_) if name == "sqrt" && self.at('(') => self.root(algebra),
                    value => value,
                }
                .map_err(|error| error.at(position)),
            },
            _ => Err(self.expected("a name, a number or `(`")),
        }
    }
}

fn bounded(value: Coeff, position: Position) -> Result<Coeff, Error> {
    value.within_limits().map_err(|error| error.at(position))
}

fn reciprocal(value: &Coeff, position: Position) -> Result<Coeff, Error> {
    value
        .recip()
        .ok_or_else(|| position.error(format!("cannot divide by {value}")))
}
