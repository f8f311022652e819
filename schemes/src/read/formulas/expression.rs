//! One formula as a tree, by way of the syntax of our own format.

use std::rc::Rc;

use super::statements::{bracket, split};
use super::tokens::{Name, Token};
use crate::read::shared::{self, Algebra, Decimals, Parser, Text};
use crate::{Coeff, Error, Position, limits};

#[derive(Clone)]
pub(super) enum Expression {
    Constant(Coeff),
    /// A name that has no value at this point.
    Free(Rc<Name>),
    /// The value of an earlier statement, by its number.
    Defined(usize),
    Sum(Vec<Expression>),
    Product(Coeff, Vec<Expression>),
}

impl Expression {
    /// Visits each name and each use of a statement.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Sum(parts) | Self::Product(_, parts) => {
                parts.iter().for_each(|x| x.for_each_leaf(visit))
            }
            Self::Constant(_) => {}
            leaf => visit(leaf),
        }
    }

    pub fn change_leaves(&mut self, change: &impl Fn(&mut Self)) {
        match self {
            Self::Sum(parts) | Self::Product(_, parts) => {
                parts.iter_mut().for_each(|x| x.change_leaves(change))
            }
            leaf => change(leaf),
        }
    }
}

/// `meaning` gives the value of a name, or fails for one that is no variable.
pub(super) fn parse(
    tokens: &[Token],
    meaning: &dyn Fn(&Rc<Name>) -> Result<Expression, Error>,
    decimals: &Decimals,
) -> Result<Expression, Error> {
    let mut tree = Tree {
        meaning,
        leaves: Vec::new(),
        text: String::new(),
    };
    let count = |symbols: [char; 2]| {
        tokens
            .iter()
            .filter(|x| symbols.iter().any(|&y| **x == Token::Symbol(y)))
            .count()
    };
    if count(['(', '[']) != count([')', ']']) {
        return Err(Error::unreadable("the brackets do not match"));
    }
    tree.write(tokens, 0)?;
    let text = &std::mem::take(&mut tree.text);
    let mut parser = Parser::ignoring_lines(Text { text, decimals })?;
    let value = parser.expression(&mut tree)?;
    parser.expect(&shared::Token::End, "an operator")?;
    Ok(value)
}

struct Tree<'a> {
    meaning: &'a dyn Fn(&Rc<Name>) -> Result<Expression, Error>,
    /// The text calls them `x0`, `x1` and so on.
    leaves: Vec<Expression>,
    text: String,
}

impl Tree<'_> {
    fn write(&mut self, mut tokens: &[Token], depth: usize) -> Result<(), Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested calls")?;
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            match (token, rest) {
                // A module, as in `np.dot`.
                (Token::Name(module), [Token::Symbol('.'), Token::Name(name), ..])
                    if name.is_word() && !module.is_indexed() && module.is_word() =>
                {
                    tokens = &rest[1..];
                }
                (Token::Symbol('.'), [Token::Name(method), after @ ..]) if method.is_word() => {
                    let (arguments, after) = bracket(after).ok_or_else(|| no_arithmetic(method))?;
                    match &*method.stem {
                        "clone" | "copy" if arguments.is_empty() => tokens = after,
                        "dot" | "matmul" | "mm" | "mul" => {
                            self.text += " * ";
                            tokens = &rest[1..];
                        }
                        _ => return Err(no_arithmetic(method)),
                    }
                }
                (Token::Name(name), _) if name.stem == "sqrt" => {
                    self.text += &match name.indices.first() {
                        Some(radicand) => format!(" sqrt({radicand})"),
                        None => " sqrt".into(),
                    };
                }
                (Token::Name(name), _) => match (self.meaning)(name) {
                    Ok(value) => {
                        self.text += &format!(" x{} ", self.leaves.len());
                        self.leaves.push(value);
                    }
                    Err(error) => {
                        let (arguments, after) = bracket(rest).ok_or(error)?;
                        self.call(name, arguments, depth)?;
                        tokens = after;
                    }
                },
                (Token::Number(number), _) => self.text += &format!(" {number} "),
                (Token::Symbol(symbol), _) => self.text.push(match symbol {
                    '.' => '*',
                    '[' => '(',
                    ']' => ')',
                    _ => *symbol,
                }),
                (Token::Assign(_), _) => self.text.push('='),
            }
        }
        Ok(())
    }

    /// A function of two matrices adds or subtracts them if its name says so, and otherwise
    /// multiplies them, as a recursive call does. Further arguments are sizes.
    fn call(&mut self, name: &Name, arguments: &[Token], depth: usize) -> Result<(), Error> {
        let [first, second, ..] = split(arguments, |token| *token == Token::Symbol(','))[..] else {
            return Err(no_arithmetic(name));
        };
        let says = |words: &[&str]| words.iter().any(|word| name.stem.contains(word));
        self.text += " ((";
        self.write(first, depth + 1)?;
        self.text += match () {
            _ if says(&["sub", "minus", "diff"]) => ") - (",
            _ if says(&["add", "sum", "plus"]) => ") + (",
            _ => ") * (",
        };
        self.write(second, depth + 1)?;
        self.text += ")) ";
        Ok(())
    }
}

fn no_arithmetic(name: &Name) -> Error {
    Error::unreadable(format!("`{name}` is no sum or product"))
}

impl Algebra for Tree<'_> {
    type Value = Expression;

    fn constant(&mut self, value: Coeff) -> Expression {
        Expression::Constant(value)
    }

    fn as_constant(value: &Expression) -> Option<&Coeff> {
        match value {
            Expression::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    fn name(&mut self, name: &str, _: Position) -> Result<Expression, Error> {
        let leaf = || {
            self.leaves
                .get(name.strip_prefix('x')?.parse::<usize>().ok()?)
        };
        let unknown = || Error::unreadable(format!("`{name}` needs a number in brackets"));
        leaf().cloned().ok_or_else(unknown)
    }

    fn sum(&mut self, terms: Vec<(Expression, Position)>) -> Result<Expression, Error> {
        let terms = terms.into_iter().map(|(term, _)| term);
        let is_zero = |term: &Expression| Self::as_constant(term).is_some_and(Coeff::is_zero);
        Ok(Expression::Sum(
            terms.filter(|term| !is_zero(term)).collect(),
        ))
    }

    fn product(&mut self, scale: Coeff, mut factors: Vec<Expression>) -> Result<Expression, Error> {
        if scale == Coeff::ONE && factors.len() == 1 {
            return Ok(factors.remove(0));
        }
        Ok(Expression::Product(scale, factors))
    }
}
