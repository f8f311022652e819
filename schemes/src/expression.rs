//! Scheme expressions, such as `strassen * rotate(classical(1, 2, 3))`.

use crate::catalog::BUILTINS;
use crate::lower::Leaf;
use crate::read::{Decimals, Parser, Text, Token};
use crate::{Error, Position, Scheme, Verified, nearest};

type Operator = fn(&Scheme) -> Result<Scheme, Error>;

const OPERATORS: &[(&str, Operator)] =
    &[("rotate", |scheme| Ok(scheme.rotated())), ("transpose", |scheme| Ok(scheme.transposed()))];

/// Builds and verifies the scheme that an expression names.
///
/// An expression is a built-in name, a family such as `classical(2, 3, 4)`, `rotate(x)`,
/// `transpose(x)`, or `x * y` for y nested in x.
///
/// # Errors
///
/// On a syntax error, an unknown name, or a result past the [`limits`](crate::limits).
pub fn evaluate(expression: &str) -> Result<Verified, Error> {
    let decimals = &Decimals::exact();
    let mut parser = Parser::ignoring_lines(Text { text: expression, decimals })?;
    let scheme = nesting(&mut parser)?;
    parser.expect(&Token::End, "`*` or the end of the scheme expression")?;
    scheme.verify()
}

fn nesting(parser: &mut Parser) -> Result<Scheme, Error> {
    let mut scheme = operand(parser)?;
    while parser.eat('*')? {
        scheme = scheme.nested(&operand(parser)?)?;
    }
    Ok(scheme)
}

fn operand(parser: &mut Parser) -> Result<Scheme, Error> {
    if parser.at('(') {
        return parser.bracketed('(', ')', nesting);
    }
    let position = parser.position();
    let name = parser.name("the name of a scheme")?;
    if let Some((_, operator)) = OPERATORS.iter().find(|(known, _)| *known == name) {
        return operator(&parser.bracketed('(', ')', nesting)?);
    }
    let builtin =
        BUILTINS.iter().find(|builtin| builtin.name == name).ok_or_else(|| unknown(&name, position))?;
    let sizes =
        if parser.at('(') { parser.list('(', ')', |parser| parser.size("a size"))? } else { Vec::new() };
    if sizes.len() != builtin.parameters.len() {
        return Err(position.error(format!("`{name}` is written `{}`", builtin.usage())));
    }
    (builtin.build)(&sizes)
}

fn unknown(name: &str, position: Position) -> Error {
    if Leaf::named(name).is_some() {
        return Error::unreadable(format!(
            "`{name}` needs entries that commute, so it cannot be nested or work on blocks; in `#[mm_scheme]`, name it \
             alone, or put it under another scheme with `leaf = \"{name}\"`"
        ));
    }
    let names = BUILTINS.iter().map(|builtin| builtin.name).chain(OPERATORS.iter().map(|(name, _)| *name));
    let advice = match nearest(name, names) {
        Some(near) => format!("did you mean `{near}`?"),
        None => {
            let usages: Vec<_> = BUILTINS.iter().map(|builtin| builtin.usage()).collect();
            format!("the built-in ones are {}", usages.join(", "))
        }
    };
    let error = Error::unreadable(format!("unknown scheme `{name}`; {advice}"));
    if position.column > 1 { error.at(position) } else { error }
}
