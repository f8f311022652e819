//! Scheme expressions, such as `strassen * rotate(classical(1, 2, 3))`.

use std::path::{Path, PathBuf};

use crate::catalog::BUILTINS;
use crate::lower::Leaf;
use crate::read::{self, Decimals, Parser, Text, Token};
use crate::{Error, Position, Scheme, Verified, nearest};

type Operator = fn(Scheme) -> Result<Scheme, Error>;

const OPERATORS: &[(&str, Operator)] = &[
    ("rotate", |scheme| Ok(scheme.rotated())),
    ("transpose", |scheme| Ok(scheme.transposed())),
    ("exact", |scheme| scheme.verify()?.interpolated()),
];

/// The scheme that an expression names, and the files that it took.
#[derive(Clone, Debug)]
pub struct Evaluated {
    /// The scheme.
    pub scheme: Verified,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
}

/// Builds and verifies the scheme that an expression names.
///
/// An expression is a built-in name, a family such as `classical(2, 3, 4)`, a file such as
/// `'my.scheme'`, `rotate(x)`, `transpose(x)`, `exact(x)`, or `x * y` for y nested in x.
///
/// # Errors
///
/// On a syntax error, an unknown name, or a result past the [`limits`](crate::limits).
pub fn evaluate(expression: &str) -> Result<Verified, Error> {
    build(expression)?.verify()
}

/// The same without the proof, for a caller that only counts.
///
/// # Errors
///
/// As for [`evaluate`].
pub fn build(expression: &str) -> Result<Scheme, Error> {
    Evaluator::new(Path::new(""))
        .whole(expression)?
        .without_idle_products()
}

/// Like [`evaluate`], with paths taken from the folder `base`.
///
/// # Errors
///
/// As for [`evaluate`].
pub fn evaluate_in(base: &Path, expression: &str) -> Result<Evaluated, Error> {
    let mut evaluator = Evaluator::new(base);
    Ok(Evaluated {
        scheme: evaluator.whole(expression)?.verify()?,
        files: evaluator.files,
    })
}

struct Evaluator<'a> {
    base: &'a Path,
    /// The quoted paths that are still to come, last first.
    paths: Vec<&'a str>,
    files: Vec<PathBuf>,
}

impl<'a> Evaluator<'a> {
    fn new(base: &'a Path) -> Self {
        Self {
            base,
            paths: Vec::new(),
            files: Vec::new(),
        }
    }

    fn whole(&mut self, expression: &'a str) -> Result<Scheme, Error> {
        let parts: Vec<&str> = expression.split('\'').collect();
        if parts.len().is_multiple_of(2) {
            return Err(Error::unreadable(
                "a path in this expression has no closing `'`",
            ));
        }
        // The parser sees each path as empty square brackets of the same width.
        let blanked = parts
            .iter()
            .enumerate()
            .map(|(index, part)| match index % 2 {
                0 => (*part).to_owned(),
                _ => format!("[{}]", " ".repeat(part.chars().count())),
            });
        self.paths = parts.iter().copied().skip(1).step_by(2).rev().collect();
        let text = &blanked.collect::<String>();
        let decimals = &Decimals::exact();
        let mut parser = Parser::ignoring_lines(Text { text, decimals })?;
        let scheme = self.nesting(&mut parser)?;
        parser.expect(&Token::End, "`*` or the end of the scheme expression")?;
        Ok(scheme)
    }

    fn nesting(&mut self, parser: &mut Parser) -> Result<Scheme, Error> {
        let mut scheme = self.operand(parser)?;
        while parser.eat('*')? {
            scheme = scheme.nested(&self.operand(parser)?)?;
        }
        Ok(scheme)
    }

    fn operand(&mut self, parser: &mut Parser) -> Result<Scheme, Error> {
        if parser.at('(') {
            return parser.bracketed('(', ')', |parser| self.nesting(parser));
        }
        if parser.at('[')
            && let Some(path) = self.paths.pop()
        {
            parser.bracketed('[', ']', |_| Ok(()))?;
            let loaded = read::from_file(self.base, Path::new(path), None)?;
            self.files.extend(loaded.files);
            return Ok(loaded.scheme.into_scheme());
        }
        let position = parser.position();
        let name = parser.name("the name of a scheme")?;
        if let Some((_, operator)) = OPERATORS.iter().find(|(known, _)| *known == name) {
            return operator(parser.bracketed('(', ')', |parser| self.nesting(parser))?);
        }
        let builtin = BUILTINS
            .iter()
            .find(|builtin| builtin.name == name)
            .ok_or_else(|| unknown(&name, position))?;
        let sizes = if parser.at('(') {
            parser.list('(', ')', |parser| parser.size("a size"))?
        } else {
            Vec::new()
        };
        if sizes.len() != builtin.parameters.len() {
            return Err(position.error(format!("`{name}` is written `{}`", builtin.usage())));
        }
        (builtin.build)(&sizes)
    }
}

fn unknown(name: &str, position: Position) -> Error {
    if Leaf::named(name).is_some() {
        return Error::unreadable(format!(
            "`{name}` needs entries that commute, so it cannot be nested or work on blocks; in `#[mm_scheme]`, name it \
             alone, or put it under another scheme with `leaf = \"{name}\"`"
        ));
    }
    let names = BUILTINS
        .iter()
        .map(|builtin| builtin.name)
        .chain(OPERATORS.iter().map(|(name, _)| *name));
    let advice = match nearest(name, names) {
        Some(near) => format!("did you mean `{near}`?"),
        None => {
            let usages: Vec<_> = BUILTINS.iter().map(|builtin| builtin.usage()).collect();
            format!("the built-in ones are {}", usages.join(", "))
        }
    };
    let error = Error::unreadable(format!("unknown scheme `{name}`; {advice}"));
    if position.column > 1 {
        error.at(position)
    } else {
        error
    }
}
