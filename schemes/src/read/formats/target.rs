//! The `target` lines of a `.scheme` file, which say what it computes if that is not one matrix
//! product.

use std::collections::BTreeMap;

use super::content;
use super::statements::{Results, result, shape};
use crate::read::shared::{EntryNamer, Formulas, Index, Parser, Token};
use crate::{BilinearMap, Coeff, Error, LinearProgram, Shape, Tensor, limits};

pub(super) fn is_declared(text: &str) -> bool {
    let declares = |rest: &str| {
        rest.starts_with(char::is_whitespace)
            && rest
                .trim_start()
                .starts_with(|c: char| c.is_ascii_alphanumeric())
    };
    let mut statements = content(text).flat_map(|line| line.split(';'));
    statements.any(|statement| {
        statement
            .trim_start()
            .strip_prefix("target")
            .is_some_and(declares)
    })
}

/// The letter and index of `a12` or `a_12`, which is also how `a[12]` comes.
pub(super) fn entry(name: &str) -> Option<(char, Index)> {
    let letter = name
        .chars()
        .next()
        .filter(|letter| ('a'..='d').contains(letter))?;
    let index: u32 = name[1..]
        .strip_prefix('_')
        .unwrap_or(&name[1..])
        .parse()
        .ok()?;
    Some((letter, (index as usize, 0)))
}

pub(super) struct Target<'a> {
    named: Option<Named>,
    /// What the lines that spell the map out have said.
    pub formulas: Formulas<'a>,
    pub results: Results,
}

enum Named {
    Polynomial,
    Disjoint(Vec<Shape>),
}

impl<'a> Target<'a> {
    pub fn new(entry: EntryNamer<'a>) -> Self {
        Self {
            named: None,
            formulas: Formulas::new(entry),
            results: Results::new(),
        }
    }

    /// Reads what follows the word `target`.
    pub fn declaration(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let is_formula = parser.at_assignment();
        if self.named.is_some() || !is_formula && !self.results.is_empty() {
            return Err(Error::unreadable("the target is declared twice"));
        }
        if is_formula {
            return self.formula(parser);
        }
        self.named = Some(match parser.token() {
            Token::Name(name) if name == "polynomial" => {
                parser.advance().map(|_| Named::Polynomial)?
            }
            Token::Number(_) => {
                let mut shapes = vec![shape(parser)?];
                while parser.eat('+')? {
                    shapes.push(shape(parser)?);
                }
                Named::Disjoint(shapes)
            }
            _ => {
                return Err(
                    parser.expected("`polynomial`, shapes such as `2x3x4 + 3x4x2`, or `c0 = ...`")
                );
            }
        });
        Ok(())
    }

    fn formula(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let position = parser.position();
        let name = parser.indexed_name()?;
        let Some(('c', index)) = entry(&name) else {
            return Err(position.error(format!(
                "a target gives an entry of the result, such as `c0`, and not `{name}`"
            )));
        };
        parser.eat('=')?;
        let form = result(&name, parser.expression(&mut self.formulas)?)?;
        match self.results.insert(index, (form, position)) {
            Some(_) => Err(position.error(format!("the target of `{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// The map, given the lengths that the file's indices show and a way to turn formulas into
    /// programs.
    pub fn map(
        &self,
        lengths @ [a, b, _]: [usize; 3],
        programs: impl FnOnce(&Formulas, &Results) -> [LinearProgram; 3],
    ) -> Result<BilinearMap, Error> {
        let map = match &self.named {
            Some(Named::Polynomial) => {
                limits::check(a * b, limits::MAP_TERMS, "terms in a polynomial product")?;
                BilinearMap::polynomials(a, b)
            }
            Some(Named::Disjoint(shapes)) => BilinearMap::Matrices(shapes.clone()),
            None => BilinearMap::Tensor(tensor(lengths, &programs(&self.formulas, &self.results))?),
        };
        let longest = crate::Stage::ALL
            .into_iter()
            .map(|stage| map.length(stage))
            .fold(0, usize::max);
        limits::check(longest, limits::ENTRIES, "entries in an operand").map(|()| map)
    }
}

fn tensor(
    lengths: [usize; 3],
    [left, right, output]: &[LinearProgram; 3],
) -> Result<Tensor, Error> {
    let left = left.expanded()?;
    let right = right.expanded()?;
    let mut sums = BTreeMap::<[usize; 3], Coeff>::new();
    let mut terms = 0;
    for (c, form) in output.expanded()?.iter().enumerate() {
        for (product, z) in form.terms() {
            let xs = left[*product].terms();
            let ys = right[*product].terms();
            terms += xs.len() * ys.len();
            limits::check(terms, limits::MAP_TERMS, "terms in the target")?;
            for ((a, x), (b, y)) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                let sum = sums.entry([*a, *b, c]).or_insert(Coeff::ZERO);
                *sum = (&*sum + &(&(x * y) * z)).within_limits()?;
            }
        }
    }
    sums.retain(|_, sum| !sum.is_zero());
    if sums.values().any(|coeff| coeff.to_rational().is_none()) {
        return Err(Error::unreadable(
            "a target cannot use lambda or a square root",
        ));
    }
    if sums.is_empty() {
        return Err(Error::unreadable("the target is zero"));
    }
    Ok(Tensor {
        lengths,
        entries: sums.into_iter().collect(),
    })
}
