//! A cursor over tokens, with the steps that every grammar takes.

use super::Text;
use super::lexer::{Lexer, Token};
use crate::{Error, Position, limits};

#[derive(Clone)]
pub(crate) struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    position: Position,
    /// Brackets now open. Inside them a line break is only a space.
    depth: usize,
    lines_matter: bool,
}

impl<'a> Parser<'a> {
    /// A parser for a grammar in which a line break ends a statement.
    pub fn by_lines(text: Text<'a>) -> Result<Self, Error> {
        Self::new(Lexer::new(text), true)
    }

    /// A parser that never sees [`Token::Newline`].
    pub fn ignoring_lines(text: Text<'a>) -> Result<Self, Error> {
        Self::new(Lexer::new(text), false)
    }

    fn new(lexer: Lexer<'a>, lines_matter: bool) -> Result<Self, Error> {
        let position = Position { line: 1, column: 1 };
        let mut parser = Self {
            lexer,
            token: Token::End,
            position,
            depth: 0,
            lines_matter,
        };
        parser.advance()?;
        Ok(parser)
    }

    pub fn token(&self) -> &Token {
        &self.token
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// Moves on, and returns the token that was passed.
    pub fn advance(&mut self) -> Result<Token, Error> {
        loop {
            let (token, position) = self.lexer.next()?;
            if token != Token::Newline || (self.lines_matter && self.depth == 0) {
                self.position = position;
                return Ok(std::mem::replace(&mut self.token, token));
            }
        }
    }

    pub fn at(&self, symbol: char) -> bool {
        self.token == Token::Symbol(symbol)
    }

    /// Passes `symbol` if it is next.
    pub fn eat(&mut self, symbol: char) -> Result<bool, Error> {
        let found = self.at(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn skip_newlines(&mut self) -> Result<(), Error> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        Ok(())
    }

    pub fn expected(&self, what: &str) -> Error {
        self.position
            .error(format!("expected {what}, found {}", self.token))
    }

    pub fn expect(&mut self, token: &Token, what: &str) -> Result<(), Error> {
        if self.token != *token {
            return Err(self.expected(what));
        }
        self.advance().map(drop)
    }

    pub fn name(&mut self, what: &str) -> Result<String, Error> {
        let Token::Name(name) = self.token.clone() else {
            return Err(self.expected(what));
        };
        self.advance()?;
        Ok(name)
    }

    /// A whole number that is not negative.
    pub fn size(&mut self, what: &str) -> Result<usize, Error> {
        let size = match &self.token {
            Token::Number(value) => value.to_i64().and_then(|value| u32::try_from(value).ok()),
            _ => None,
        };
        let size = size.ok_or_else(|| self.expected(what))?;
        self.advance()?;
        Ok(size as usize)
    }

    /// What `inside` reads between two brackets.
    pub fn bracketed<T>(
        &mut self,
        open: char,
        close: char,
        inside: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = self.position;
        self.depth += 1;
        limits::check(self.depth, limits::NESTING, "nested brackets")
            .map_err(|error| error.at(start))?;
        self.expect(&Token::Symbol(open), &format!("`{open}`"))?;
        let value = inside(self)?;
        self.depth -= 1;
        if !self.at(close) {
            let Position { line, column } = self.position;
            return Err(start.error(format!(
                "this `{open}` is not closed: expected `{close}` at line {line}, column {column}, found {}",
                self.token
            )));
        }
        self.advance()?;
        Ok(value)
    }

    /// Items with commas between them, in brackets.
    pub fn list<T>(
        &mut self,
        open: char,
        close: char,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.bracketed(open, close, |parser| {
            let mut items = Vec::new();
            while !parser.at(close) {
                items.push(item(parser)?);
                if !parser.eat(',')? {
                    break;
                }
            }
            Ok(items)
        })
    }
}
