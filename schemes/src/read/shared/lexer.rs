//! The tokens of every text format.

use std::fmt;

use num_bigint::BigInt;

use super::{Decimals, Text};
use crate::{Coeff, Error, Position, Rational, limits};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    /// An integer or a decimal, exactly.
    Number(Coeff),
    /// In lower case, with `λ` spelled `lambda`.
    Name(String),
    /// Punctuation. `**` comes as `^`, and `:=` as `=`.
    Symbol(char),
    Newline,
    End,
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(f, "`{value}`"),
            Self::Name(name) => write!(f, "`{name}`"),
            Self::Symbol(symbol) => write!(f, "`{symbol}`"),
            Self::Newline => f.write_str("the end of the line"),
            Self::End => f.write_str("the end of the text"),
        }
    }
}

/// Longer names and numbers are refused, so that messages stay short and arithmetic quick.
pub(in crate::read) const LONGEST_TOKEN: usize = 200;

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    rest: &'a str,
    position: Position,
    decimals: &'a Decimals,
}

impl<'a> Lexer<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self {
            rest: text.text,
            position: Position { line: 1, column: 1 },
            decimals: text.decimals,
        }
    }

    /// The next token and where it starts. `#` comments are passed over.
    pub fn next(&mut self) -> Result<(Token, Position), Error> {
        self.take_while(|c| c.is_whitespace() && c != '\n');
        if self.rest.starts_with('#') {
            self.take_while(|c| c != '\n');
        }
        let start = self.position;
        self.token()
            .map(|token| (token, start))
            .map_err(|error| error.at(start))
    }

    fn token(&mut self) -> Result<Token, Error> {
        let mut chars = self.rest.chars();
        let (token, length) = match (chars.next(), chars.next()) {
            (None, _) => return Ok(Token::End),
            (Some('\n'), _) => {
                self.rest = &self.rest[1..];
                self.position = Position {
                    line: self.position.line + 1,
                    column: 1,
                };
                return Ok(Token::Newline);
            }
            (Some('0'..='9'), _) | (Some('.'), Some('0'..='9')) => {
                return self.number().map(Token::Number);
            }
            (Some('a'..='z' | 'A'..='Z' | '_'), _) => return self.name().map(Token::Name),
            (Some('λ'), _) => (Token::Name("lambda".into()), 'λ'.len_utf8()),
            (Some('*'), Some('*')) => (Token::Symbol('^'), 2),
            (Some(':'), Some('=')) => (Token::Symbol('='), 2),
            (Some(c), _) if "+-*/^=()[]{},;:".contains(c) => (Token::Symbol(c), 1),
            (Some(c), _) => return Err(Error::unreadable(format!("unexpected character {c:?}"))),
        };
        self.take(length);
        Ok(token)
    }

    fn name(&mut self) -> Result<String, Error> {
        let bytes = self.rest.as_bytes();
        let digits = bytes[1..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        // Papers write `a11b12` for a product of two entries.
        let is_entry =
            |at: usize| matches!(bytes[at..], [b'a'..=b'd' | b'A'..=b'D', b'0'..=b'9', ..]);
        let name = if is_entry(0) && is_entry(1 + digits) {
            self.take(1 + digits)
        } else {
            self.take_while(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        limits::check(name.len(), LONGEST_TOKEN, "characters in a name")?;
        Ok(name.to_ascii_lowercase())
    }

    fn number(&mut self) -> Result<Coeff, Error> {
        let start = self.rest;
        let whole = self.take_while(|c| c.is_ascii_digit());
        let fraction = if self.rest.starts_with('.') {
            self.take(1);
            self.take_while(|c| c.is_ascii_digit())
        } else {
            ""
        };
        let mut exponent = -(fraction.len() as i64);
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] | [b'e' | b'E', b'0'..=b'9', ..] =
            self.rest.as_bytes()
        {
            self.take(1);
            let negative = self.take_while(|c| c == '+' || c == '-') == "-";
            let size = i64::from(
                self.take_while(|c| c.is_ascii_digit())
                    .parse()
                    .unwrap_or(u32::MAX),
            );
            exponent += if negative { -size } else { size };
        }
        if let (0, "", Ok(small)) = (exponent, fraction, whole.parse::<i64>()) {
            return Ok(small.into());
        }
        if self.decimals.are_floats {
            self.decimals.met.set(true);
            let float = start[..start.len() - self.rest.len()].parse::<f64>();
            if float.is_ok_and(|value| value < limits::NEGLIGIBLE) {
                return Ok(Coeff::ZERO);
            }
        }
        let digits = (whole.len() + fraction.len()).max(exponent.unsigned_abs() as usize);
        limits::check(digits, LONGEST_TOKEN, "digits in a number")?;
        let mantissa: BigInt = format!("{whole}{fraction}")
            .parse()
            .expect("only digits were taken");
        Coeff::from(
            Rational::from(mantissa) * Rational::from(BigInt::from(10)).pow(exponent as i32),
        )
        .within_limits()
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        self.position.column += taken.chars().count();
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }
}
