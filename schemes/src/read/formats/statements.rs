//! What the statements of a `.scheme` file share with its `target` lines: results and shapes.

use std::collections::BTreeMap;

use crate::read::shared::{Index, Parser, Space, Token, Value};
use crate::{Error, Form, Position, Shape};

/// The entries of C that are assigned.
pub(super) type Results = BTreeMap<Index, (Form, Position)>;

/// The form of an entry of the result.
pub(super) fn result(name: &str, value: Value) -> Result<Form, Error> {
    match value {
        Value::Linear(Space::Products, form) => Ok(form),
        Value::Constant(constant) if constant.is_zero() => Ok(Form::default()),
        _ => Err(Error::unreadable(format!(
            "`{name}` is an entry of the result, and must be a sum of products"
        ))),
    }
}

/// `2x3x4`, `2 x 3 x 4`, `2, 3, 4` or `2 3 4`.
pub(super) fn shape(parser: &mut Parser) -> Result<Shape, Error> {
    let mut text = String::new();
    while !matches!(
        parser.token(),
        Token::Newline | Token::End | Token::Symbol(';' | '+')
    ) {
        match parser.advance()? {
            Token::Number(value) => text += &format!(" {value}"),
            Token::Name(name) => text += &name.replace('x', " "),
            _ => {}
        }
    }
    match text
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<Vec<u32>, _>>()
        .as_deref()
    {
        Ok(&[m, k, n]) => Shape::new(m as usize, k as usize, n as usize).checked(),
        _ => Err(Error::unreadable(
            "a shape is three whole numbers, as in `shape 2x3x4`",
        )),
    }
}
