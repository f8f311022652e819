//! The `.scheme` format: assignments, or trilinear terms, after optional declarations.

use std::collections::BTreeMap;

use super::content;
use super::statements::{Results, result, shape};
use super::target::{self, Target};
use crate::read::draft::{Claim, Draft, Third};
use crate::read::shared::{
    EntryNamer, Formulas, Index, Parser, Place, Space, Text, Token, Value, ambiguous,
};
use crate::{Error, Form, LinearProgram, Position, Shape, Stage, limits};

/// The newest version of the format. A file with no `format` line is of version 1.
/// Version 2 adds square roots and `numerical`.
const FORMAT_VERSION: usize = 2;

pub(super) struct Document<'a> {
    formulas: Formulas<'a>,
    shape: Option<Shape>,
    /// If the file declares one, its entries have one index and not two.
    target: Option<Target<'a>>,
    version: usize,
    modulo_2: bool,
    is_numerical: bool,
    results: Results,
    /// The trilinear terms: their products, and their factors in D.
    terms: (Vec<Form>, Vec<Form>),
}

/// Whether a line is one of its declarations.
pub(super) fn is_declared(text: &str) -> bool {
    let declares = |line: &str| {
        let rest = line.strip_prefix("format ").or(line.strip_prefix("shape "));
        rest.is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()))
    };
    content(text).any(declares) || target::is_declared(text)
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    if target::is_declared(text.text) {
        let entry = &|name: &str| Ok(target::entry(name).and_then(operand));
        Document {
            target: Some(Target::new(entry)),
            ..Document::new(entry)
        }
        .read(text)
    } else {
        Document::new(&|name| Ok(entry(name)?.and_then(operand))).read(text)
    }
}

/// The letter and indices of `a12`, `a1_2` or `a_1_2`, which is also how `a[1,2]` comes.
pub(super) fn entry(name: &str) -> Result<Option<(char, Index)>, Error> {
    let Some(letter @ 'a'..='d') = name.chars().next() else {
        return Ok(None);
    };
    let digits = name[1..].strip_prefix('_').unwrap_or(&name[1..]);
    let (row, col) = match digits.split_once('_') {
        Some(indices) => indices,
        None if digits.len() == 2 => digits.split_at(1),
        None if digits.len() > 2 && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            return Err(ambiguous(name));
        }
        None => return Ok(None),
    };
    let index = |text: &str| text.parse::<u32>().ok().map(|index| index as usize);
    Ok(index(row).zip(index(col)).map(|index| (letter, index)))
}

fn operand((letter, index): (char, Index)) -> Option<(Space, Index)> {
    match letter {
        'a' => Some((Space::A, index)),
        'b' => Some((Space::B, index)),
        'd' => Some((Space::D, index)),
        _ => None,
    }
}

impl<'a> Document<'a> {
    pub fn new(entry: EntryNamer<'a>) -> Self {
        Self {
            formulas: Formulas::new(entry),
            shape: None,
            target: None,
            version: 1,
            modulo_2: false,
            is_numerical: false,
            results: BTreeMap::new(),
            terms: Default::default(),
        }
    }

    pub fn read(mut self, text: Text) -> Result<Draft, Error> {
        Parser::by_lines(text)?.statements(|parser| self.statement(parser))?;
        if self.formulas.factors[0].is_empty() {
            return Err(Error::unreadable(
                "there is no product here; a scheme has lines such as `p1 = a11 * b11`",
            ));
        }
        let claim = if self.modulo_2 {
            Claim::Modulo2
        } else {
            Claim::Signed
        };
        let draft = self
            .target
            .as_ref()
            .map_or_else(|| self.matrix_draft(), |target| self.vector_draft(target))?;
        Ok(Draft {
            claim,
            has_indices: true,
            is_numerical: self.is_numerical,
            ..draft
        })
    }

    fn statement(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let keyword = |word: &str| matches!(parser.token(), Token::Name(name) if name == word);
        if parser.at_assignment() {
            self.assignment(parser)
        } else if keyword("numerical") && self.version > 1 {
            self.is_numerical = true;
            parser.advance().map(drop)
        } else if ["format", "shape", "modulo", "target"]
            .into_iter()
            .any(keyword)
        {
            self.declaration(parser)
        } else {
            self.trilinear_terms(parser)
        }
    }

    fn declaration(&mut self, parser: &mut Parser) -> Result<(), Error> {
        match parser.name("a declaration")?.as_str() {
            "shape" if self.target.is_some() => {
                return Err(Error::unreadable(
                    "a file declares a `shape` or a `target`, not both",
                ));
            }
            "shape" => self.shape = Some(shape(parser)?),
            "target" => match &mut self.target {
                Some(target) => target.declaration(parser)?,
                None => {
                    return Err(Error::unreadable(
                        "`target` starts a line, and says what the scheme computes",
                    ));
                }
            },
            "modulo" => {
                parser.expect(
                    &Token::Number(2.into()),
                    "2, the only modulus that a scheme can declare",
                )?;
                self.modulo_2 = true;
            }
            _ => {
                let version = parser.size("a version number")?;
                if version > FORMAT_VERSION {
                    return Err(Error::unreadable(format!(
                        "this file is in format {version}, and this release reads up to {FORMAT_VERSION}; update it"
                    )));
                }
                self.version = version;
            }
        }
        Ok(())
    }

    fn assignment(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let position = parser.position();
        let name = parser.indexed_name()?;
        parser.eat('=')?;
        let value = parser.expression(&mut self.formulas)?;
        let value = self.formulas.define(name.clone(), value)?;
        let entry = if self.target.is_some() {
            target::entry(&name)
        } else {
            entry(&name)?
        };
        let Some((_, index)) = entry else {
            return Ok(());
        };
        let form = result(&name, value)?;
        match self.results.insert(index, (form, position)) {
            Some(_) => Err(Error::unreadable(format!("`{name}` is assigned twice"))),
            None => Ok(()),
        }
    }

    fn trilinear_terms(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let Value::Trilinear(pairs) = parser.expression(&mut self.formulas)? else {
            return Err(Error::unreadable(
                "expected an assignment such as `p1 = a11 * b11` or a trilinear term such as `a11 * b11 * d11`; \
                 to continue a line, end it with the operator",
            ));
        };
        self.terms.extend(pairs);
        Ok(())
    }

    /// Whether D is indexed as C is, and not as its transpose. Only an oblong shape shows that.
    fn is_dummy_like_c(&self) -> bool {
        let highest = |space| {
            let indices = self.formulas.space(space).inputs.keys();
            indices.fold((0, 0), |(rows, cols), &(row, col)| {
                (row.max(rows), col.max(cols))
            })
        };
        let like_c = (highest(Space::A).0, highest(Space::B).1);
        like_c.0 != like_c.1 && highest(Space::D) == like_c
    }

    /// Each entry that is named: the sides of the shape that its indices run over, and its place.
    fn named_entries(&self) -> impl Iterator<Item = ([usize; 2], Index, Position)> {
        let dummy = if self.is_dummy_like_c() {
            [0, 2]
        } else {
            [2, 0]
        };
        let operands = [(Space::A, [0, 1]), (Space::B, [1, 2]), (Space::D, dummy)]
            .into_iter()
            .flat_map(|(space, sides)| {
                self.formulas
                    .space(space)
                    .inputs
                    .iter()
                    .map(move |(index, (_, position))| (sides, *index, *position))
            });
        operands.chain(
            self.results
                .iter()
                .map(|(index, (_, position))| ([0, 2], *index, *position)),
        )
    }

    /// The shape, and the number of the first row and column.
    fn shape_and_origin(&self) -> Result<(Shape, usize), Error> {
        let origin = usize::from(
            self.named_entries()
                .all(|(_, (row, col), _)| row > 0 && col > 0),
        );
        let mut inferred = [0; 3];
        for (sides, (row, col), position) in self.named_entries() {
            for (side, index) in sides.into_iter().zip([row, col]) {
                inferred[side] = inferred[side].max(index + 1 - origin);
                if let Some(shape) = self
                    .shape
                    .filter(|shape| shape.sides()[side] < inferred[side])
                {
                    return Err(position.error(format!(
                        "the index {index} is outside the declared shape {shape}"
                    )));
                }
            }
        }
        let [m, k, n] = inferred;
        Ok((self.shape.unwrap_or(Shape::new(m, k, n)).checked()?, origin))
    }

    fn matrix_draft(&self) -> Result<Draft, Error> {
        let (Shape { m, k, n }, origin) = self.shape_and_origin()?;
        let (third, dummy_cols) = match (self.terms.0.is_empty(), self.is_dummy_like_c()) {
            (true, _) => (Third::Named, n),
            (false, true) => (Third::Rows, n),
            (false, false) => (Third::Columns, m),
        };
        let by_rows = |side: usize, (row, col): Index| {
            (row - origin) * [k, n, dummy_cols][side] + col - origin
        };
        Ok(Draft {
            third,
            origin,
            ..Draft::new(self.programs([m * k, k * n, m * n], &by_rows)?)
        })
    }

    fn vector_draft(&self, target: &Target) -> Result<Draft, Error> {
        let named = |formulas: &Formulas, results: &Results| -> Vec<(usize, usize, Position)> {
            let operands = [Space::A, Space::B, Space::D]
                .into_iter()
                .enumerate()
                .flat_map(|(side, space)| {
                    formulas
                        .space(space)
                        .inputs
                        .iter()
                        .map(move |(index, (_, position))| (side, index.0, *position))
                });
            operands
                .chain(
                    results
                        .iter()
                        .map(|(index, (_, position))| (2, index.0, *position)),
                )
                .collect()
        };
        let named = [
            named(&self.formulas, &self.results),
            named(&target.formulas, &target.results),
        ]
        .concat();
        let origin = usize::from(named.iter().all(|(_, index, _)| *index > 0));
        let mut lengths = [0; 3];
        named
            .iter()
            .for_each(|&(side, index, _)| lengths[side] = lengths[side].max(index + 1 - origin));
        lengths
            .iter()
            .try_for_each(|&len| limits::check(len, limits::ENTRIES, "entries in an operand"))?;
        let place = |_, (index, _): Index| index - origin;
        let map = target.map(lengths, |formulas, results| {
            let outputs = &outputs(results, lengths[2], &place);
            formulas.programs(lengths, &place, outputs, &Default::default())
        })?;
        let lengths = Stage::ALL.map(|stage| map.length(stage));
        if let Some((_, index, position)) = named
            .iter()
            .find(|(side, index, _)| index - origin >= lengths[*side])
        {
            return Err(position.error(format!("the index {index} is outside the {map}")));
        }
        Ok(Draft {
            origin,
            target: Some(map),
            ..Draft::new(self.programs(lengths, &place)?)
        })
    }

    fn programs(&self, lengths: [usize; 3], place: Place) -> Result<[LinearProgram; 3], Error> {
        if let Some((_, position)) = self
            .results
            .values()
            .next()
            .filter(|_| !self.terms.0.is_empty())
        {
            return Err(position.error(
                "a scheme either assigns the entries of C or has trilinear terms, not both",
            ));
        }
        let outputs = &outputs(&self.results, lengths[2], place);
        Ok(self.formulas.programs(lengths, place, outputs, &self.terms))
    }
}

/// An entry that is never assigned is 0, and verification then names it.
fn outputs(results: &Results, len: usize, place: Place) -> Vec<Form> {
    let mut outputs = vec![Form::default(); len];
    for (at, (form, _)) in results {
        outputs[place(2, *at)] = form.clone();
    }
    outputs
}
