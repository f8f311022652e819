//! The words of formulas. A name takes its indices with it, however they are written.

use std::fmt;
use std::rc::Rc;

use super::markup::BREAK;
use crate::read::shared::LONGEST_TOKEN;
use crate::{Error, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name {
    /// In lower case, unless it is a letter or two with no index: some write `aA` for a product.
    pub stem: String,
    /// Whether the indices are in brackets. A program can say `a11 = a[0][0]`.
    pub is_element: bool,
    /// Two single digits are run together, however they were written.
    pub indices: Vec<String>,
}

impl Name {
    pub fn is_indexed(&self) -> bool {
        !self.indices.is_empty()
    }

    /// Whether it could be a word of prose, or a function.
    pub fn is_word(&self) -> bool {
        !self.is_indexed() && self.stem.len() > 1
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indices = self.indices.join(",");
        if self.is_element || self.indices.len() > 1 {
            write!(f, "{}[{indices}]", self.stem)
        } else {
            write!(f, "{}{indices}", self.stem)
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(Rc<Name>),
    Number(&'a str),
    /// Punctuation, or a line break. Anything that formulas lack comes as `;`.
    Symbol(char),
    /// With the operator of `+=` and the like.
    Assign(Option<char>),
}

/// Each with its line.
pub(super) fn tokens(mut rest: &str) -> Result<Vec<(Token<'_>, usize)>, Error> {
    const SYMBOLS: [(&str, Token); 18] = [
        ("==", Token::Symbol(';')),
        ("<=", Token::Symbol(';')),
        (">=", Token::Symbol(';')),
        ("!=", Token::Symbol(';')),
        (":=", Token::Assign(None)),
        ("<-", Token::Assign(None)),
        ("←", Token::Assign(None)),
        ("≔", Token::Assign(None)),
        ("=", Token::Assign(None)),
        ("+=", Token::Assign(Some('+'))),
        ("-=", Token::Assign(Some('-'))),
        ("*=", Token::Assign(Some('*'))),
        ("/=", Token::Assign(Some('/'))),
        ("**", Token::Symbol('^')),
        (".*", Token::Symbol('*')),
        ("./", Token::Symbol('/')),
        ("@", Token::Symbol('*')),
        ("•", Token::Symbol('*')),
    ];
    let mut tokens = Vec::new();
    let mut line = 1;
    loop {
        rest = rest.trim_start_matches([' ', '\t']);
        let Some(c) = rest.chars().next() else {
            return Ok(tokens);
        };
        let token = if c.is_alphabetic() || c == '√' {
            Token::Name(name(&mut rest).into())
        } else if starts_with_digit(rest.strip_prefix('.').unwrap_or(rest)) {
            Token::Number(number(&mut rest))
        } else if let Some((spelling, token)) = SYMBOLS.iter().find(|(x, _)| rest.starts_with(x)) {
            rest = &rest[spelling.len()..];
            token.clone()
        } else {
            rest = &rest[c.len_utf8()..];
            Token::Symbol(match c {
                // A full stop, and not a product or a method.
                '.' if ends_sentence(&tokens, rest) => ';',
                '\n' | BREAK => '\n',
                _ if "+-*/^()[],:.".contains(c) => c,
                _ => ';',
            })
        };
        tokens.push((token, line));
        limits::check(tokens.len(), limits::FORMULA_TOKENS, "words and symbols")?;
        line += usize::from(c == '\n');
    }
}

fn ends_sentence(before: &[(Token, usize)], after: &str) -> bool {
    let next = after.trim_start_matches(' ');
    let is_operand = |text: &str| {
        let after_stem = text.trim_start_matches(char::is_alphabetic);
        text.starts_with('(') && !starts_with_digit(&text[1..]) || starts_with_digit(after_stem)
    };
    let is_in_formula = matches!(
        before.last(),
        Some((Token::Name(_) | Token::Symbol(')'), _))
    );
    !is_in_formula || !(after.starts_with(char::is_alphabetic) || is_operand(next))
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn take<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.len() - rest.trim_start_matches(wanted).len());
    *rest = after;
    taken
}

fn digits<'a>(rest: &mut &'a str) -> &'a str {
    take(rest, |c| c.is_ascii_digit())
}

fn number<'a>(rest: &mut &'a str) -> &'a str {
    let start = *rest;
    digits(rest);
    if let Some(after) = rest.strip_prefix('.') {
        *rest = after;
        digits(rest);
    }
    let exponent = rest
        .strip_prefix(['e', 'E'])
        .map(|x| x.strip_prefix(['+', '-']).unwrap_or(x));
    if let Some(exponent) = exponent.filter(|x| starts_with_digit(x)) {
        *rest = exponent;
        digits(rest);
    }
    let number = &start[..start.len() - rest.len()];
    // C marks a float.
    *rest = rest
        .strip_prefix('f')
        .filter(|_| number.contains('.'))
        .unwrap_or(rest);
    number
}

fn name(rest: &mut &str) -> Name {
    let mut name = Name::default();
    if let Some(after) = rest.strip_prefix('√') {
        *rest = after;
        name.stem += "sqrt";
    }
    while name.stem != "sqrt" {
        name.stem += take(rest, char::is_alphabetic);
        match rest
            .strip_prefix('_')
            .filter(|x| x.starts_with(char::is_alphabetic))
        {
            Some(after) => *rest = after,
            None => break,
        }
        name.stem.push('_');
    }
    // A PDF may give a space before a subscript.
    let gaps: &[char] = if name.stem.len() == 1 {
        &['_', ' ']
    } else {
        &['_']
    };
    let mut next = rest.strip_prefix(gaps).unwrap_or(rest);
    while starts_with_digit(next) && name.indices.len() < 3 {
        name.indices.push(digits(&mut next).to_owned());
        *rest = next;
        next = rest.strip_prefix(['_', ',']).unwrap_or(rest);
    }
    if name.indices.len() == 2 && name.indices.iter().all(|index| index.len() == 1) {
        name.indices = vec![name.indices.concat()];
    }
    if !name.is_indexed() && !name.stem.eq_ignore_ascii_case("sqrt") {
        while let Some(indices) = element_indices(rest).filter(|_| name.indices.len() < 3) {
            name.indices.extend(indices);
            name.is_element = true;
        }
    }
    if name.stem == "λ" {
        name.stem = "lambda".into();
    } else if name.is_indexed() || name.stem.len() > 2 {
        name.stem = name
            .stem
            .chars()
            .take(LONGEST_TOKEN)
            .collect::<String>()
            .to_lowercase();
    }
    name
}

/// Takes `[1,2]`, `[1]`, `(1,2)` or `[[1,2]]`.
fn element_indices(rest: &mut &str) -> Option<Vec<String>> {
    let brackets = [("[[", "]]"), ("[", "]"), ("(", ")"), ("[(", ")]")];
    brackets.into_iter().find_map(|(open, close)| {
        let mut next = rest.strip_prefix(open)?;
        let inside = take(&mut next, |c| c.is_ascii_digit() || c == ',' || c == ' ');
        let indices = inside.split(',').map(|index| index.trim().to_owned());
        let indices: Vec<_> = indices.take(3).collect();
        let after = next.strip_prefix(close)?;
        indices
            .iter()
            .all(|index| index.parse::<u32>().is_ok())
            .then(|| {
                *rest = after;
                indices
            })
    })
}
