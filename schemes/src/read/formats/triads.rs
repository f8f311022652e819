//! A list of products, each three matrices, in Mathematica's syntax or in Maple's.

use super::content;
use crate::read::Draft;
use crate::read::shared::{Constants, Parser, Text, Token, dense};
use crate::{Coeff, Error, Form, Position};

/// One factor of a product.
struct Factor {
    form: Form,
    size: (usize, usize),
    position: Position,
}

pub(super) fn matches_mathematica(text: &str) -> bool {
    content(text)
        .next()
        .is_some_and(|line| ["{", "[", "(*"].iter().any(|start| line.starts_with(start)))
}

/// `{{{{1, 0}, {0, 1}}, ...`, or the same in square brackets.
pub(super) fn read_mathematica(text: Text) -> Result<Draft, Error> {
    // Blanks take the place of comments and of the backslash that continues a line.
    let mut plain = String::new();
    let mut rest = text.text;
    while let Some((start, length)) = rest
        .find("(*")
        .and_then(|start| Some((start, rest[start..].find("*)")? + 2)))
    {
        plain += &rest[..start];
        plain.extend(
            rest[start..][..length]
                .chars()
                .map(|c| if c == '\n' { c } else { ' ' }),
        );
        rest = &rest[start + length..];
    }
    let plain = (plain + rest).replace("\\\n", " \n").replace("*^", "e");
    let mut parser = Parser::ignoring_lines(Text {
        text: &plain,
        ..text
    })?;
    let (open, close) = if parser.at('[') {
        ('[', ']')
    } else {
        ('{', '}')
    };
    let products = parser.list(open, close, |parser| {
        parser.list(open, close, |parser| factor(parser, open, close))
    })?;
    parser.eat(';')?;
    parser.expect(&Token::End, "the end of the text")?;
    draft(products)
}

const MAPLE_START: &str = "triadset";

pub(super) fn matches_maple(text: &str) -> bool {
    content(text).any(|line| line.contains(MAPLE_START))
}

/// `TriadSet([Triad([Matrix(2, 2, [[1, 0], [0, 1]]), ...`. The statements around it are not read.
pub(super) fn read_maple(text: Text) -> Result<Draft, Error> {
    let start = content(text.text)
        .find_map(|line| Some(&line[line.find(MAPLE_START)?..]))
        .unwrap_or(text.text);
    let matrix = |parser: &mut Parser| {
        call(parser, "matrix", |parser| {
            while !parser.at('[') {
                parser.size("a size")?;
                parser.eat(',')?;
            }
            factor(parser, '[', ']')
        })
    };
    let triad = |parser: &mut Parser| call(parser, "triad", |parser| parser.list('[', ']', matrix));
    draft(call(
        &mut Parser::starting_at(text, start)?,
        MAPLE_START,
        |parser| parser.list('[', ']', triad),
    )?)
}

fn call<T>(
    parser: &mut Parser,
    name: &str,
    inside: impl FnOnce(&mut Parser) -> Result<T, Error>,
) -> Result<T, Error> {
    parser.expect(&Token::Name(name.into()), &format!("`{name}`"))?;
    parser.bracketed('(', ')', inside)
}

fn factor(parser: &mut Parser, open: char, close: char) -> Result<Factor, Error> {
    let position = parser.position();
    let rows: Vec<Vec<Coeff>> = parser.list(open, close, |parser| {
        parser.list(open, close, |parser| parser.expression(&mut Constants))
    })?;
    let size = (rows.len(), rows.first().map_or(0, Vec::len));
    if rows.iter().any(|row| row.len() != size.1) {
        return Err(position.error("the rows of this matrix differ in length"));
    }
    Ok(Factor {
        form: dense(rows.into_iter().flatten().map(Ok))?,
        size,
        position,
    })
}

fn draft(products: Vec<Vec<Factor>>) -> Result<Draft, Error> {
    let mut sizes = [None; 3];
    let mut forms = <[Vec<Form>; 3]>::default();
    for (number, factors) in (1..).zip(products) {
        if factors.len() != 3 {
            return Err(Error::unreadable(format!(
                "product {number} has {} factors, and needs 3",
                factors.len()
            )));
        }
        for (
            side,
            Factor {
                form,
                size,
                position,
            },
        ) in factors.into_iter().enumerate()
        {
            let (rows, cols) = *sizes[side].get_or_insert(size);
            if size != (rows, cols) {
                return Err(position.error(format!(
                    "this factor is not {rows}x{cols}, as that of the first product is"
                )));
            }
            forms[side].push(form);
        }
    }
    Draft::of_products(
        sizes.map(|size| size.map_or(0, |(rows, cols)| rows * cols)),
        forms,
    )
}
