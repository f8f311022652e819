//! The `.scheme` format: assignments, or trilinear terms, after optional declarations.

use std::collections::BTreeMap;

use crate::read::draft::{Claim, Draft, Third};
use crate::read::shared::{EntryNamer, Formulas, Index, Parser, Space, Text, Token, Value};
use crate::{Error, Form, LinearProgram, Position, Shape};

/// The newest version of the format. A file with no `format` line is of version 1.
const FORMAT_VERSION: usize = 1;

pub(super) struct Document<'a> {
    formulas: Formulas<'a>,
    shape: Option<Shape>,
    modulo_2: bool,
    /// The entries of C that are assigned.
    results: BTreeMap<Index, (Form, Position)>,
    /// The trilinear terms: their products, and their factors in D.
    terms: (Vec<Form>, Vec<Form>),
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    Document::read(text, &operand_entry)
}

pub(super) fn ambiguous(name: &str) -> Error {
    let letter = &name[..1];
    Error::unreadable(format!(
        "the indices of `{name}` are ambiguous; write indices above 9 as `{letter}[1,10]` or `{letter}1_10`"
    ))
}

/// The letter and indices of `a12`, `a1_2` or `a_1_2`, which is also how `a[1,2]` comes.
pub(super) fn entry(name: &str) -> Result<Option<(char, Index)>, Error> {
    let Some(letter @ 'a'..='d') = name.chars().next() else { return Ok(None) };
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

fn operand_entry(name: &str) -> Result<Option<(Space, Index)>, Error> {
    Ok(entry(name)?.and_then(|(letter, index)| match letter {
        'a' => Some((Space::A, index)),
        'b' => Some((Space::B, index)),
        'd' => Some((Space::D, index)),
        _ => None,
    }))
}

impl<'a> Document<'a> {
    pub fn read(text: Text, entry: EntryNamer<'a>) -> Result<Draft, Error> {
        let mut document = Self {
            formulas: Formulas::new(entry),
            shape: None,
            modulo_2: false,
            results: BTreeMap::new(),
            terms: Default::default(),
        };
        Parser::by_lines(text)?.statements(|parser| document.statement(parser))?;
        document.draft()
    }

    fn statement(&mut self, parser: &mut Parser) -> Result<(), Error> {
        let keyword = |word: &str| matches!(parser.token(), Token::Name(name) if name == word);
        if parser.at_assignment() {
            self.assignment(parser)
        } else if ["format", "shape", "modulo"].into_iter().any(keyword) {
            self.declaration(parser)
        } else {
            self.trilinear_terms(parser)
        }
    }

    fn declaration(&mut self, parser: &mut Parser) -> Result<(), Error> {
        match parser.name("a declaration")?.as_str() {
            "shape" => self.shape = Some(shape(parser)?.checked()?),
            "modulo" => {
                parser.expect(&Token::Number(2.into()), "2, the only modulus that a scheme can declare")?;
                self.modulo_2 = true;
            }
            _ => {
                let version = parser.size("a version number")?;
                if version > FORMAT_VERSION {
                    return Err(Error::unreadable(format!(
                        "this file is in format {version}, and this release reads up to {FORMAT_VERSION}; update it"
                    )));
                }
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
        let Some((_, index)) = entry(&name)? else { return Ok(()) };
        let Value::Linear(Space::Products, form) = value else {
            return Err(Error::unreadable(format!(
                "`{name}` is an entry of the result, and must be a sum of products"
            )));
        };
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
            indices.fold((0, 0), |(rows, cols), &(row, col)| (row.max(rows), col.max(cols)))
        };
        let like_c = (highest(Space::A).0, highest(Space::B).1);
        like_c.0 != like_c.1 && highest(Space::D) == like_c
    }

    /// Each entry that is named: the sides of the shape that its indices run over, and its place.
    fn named_entries(&self) -> impl Iterator<Item = ([usize; 2], Index, Position)> {
        let dummy = if self.is_dummy_like_c() { [0, 2] } else { [2, 0] };
        let operands = [(Space::A, [0, 1]), (Space::B, [1, 2]), (Space::D, dummy)].into_iter().flat_map(
            |(space, sides)| {
                self.formulas
                    .space(space)
                    .inputs
                    .iter()
                    .map(move |(index, (_, position))| (sides, *index, *position))
            },
        );
        operands.chain(self.results.iter().map(|(index, (_, position))| ([0, 2], *index, *position)))
    }

    /// The shape, and the number of the first row and column.
    fn shape_and_origin(&self) -> Result<(Shape, usize), Error> {
        let origin = usize::from(self.named_entries().all(|(_, (row, col), _)| row > 0 && col > 0));
        let mut inferred = [0; 3];
        for (sides, (row, col), position) in self.named_entries() {
            for (side, index) in sides.into_iter().zip([row, col]) {
                inferred[side] = inferred[side].max(index + 1 - origin);
                if let Some(shape) = self.shape.filter(|shape| shape.sides()[side] < inferred[side]) {
                    return Err(
                        position.error(format!("the index {index} is outside the declared shape {shape}"))
                    );
                }
            }
        }
        let [m, k, n] = inferred;
        Ok((self.shape.unwrap_or(Shape::new(m, k, n)).checked()?, origin))
    }

    fn draft(&self) -> Result<Draft, Error> {
        let [left, right] = &self.formulas.factors;
        if left.is_empty() {
            return Err(Error::unreadable(
                "there is no product here; a scheme has lines such as `p1 = a11 * b11`",
            ));
        }
        let (shape, origin) = self.shape_and_origin()?;
        let Shape { m, k, n } = shape;
        let by_rows = |cols: usize| move |(row, col): Index| (row - origin) * cols + col - origin;
        let left = self.formulas.space(Space::A).program(m * k, by_rows(k), left);
        let right = self.formulas.space(Space::B).program(k * n, by_rows(n), right);
        let output = self.output_program(shape, origin)?;
        let third = match (self.terms.0.is_empty(), self.is_dummy_like_c()) {
            (true, _) => Third::Named,
            (false, true) => Third::Rows,
            (false, false) => Third::Columns,
        };
        let claim = if self.modulo_2 { Claim::Modulo2 } else { Claim::Signed };
        Ok(Draft { programs: [left, right, output], third, claim, origin })
    }

    fn output_program(&self, Shape { m, n, .. }: Shape, origin: usize) -> Result<LinearProgram, Error> {
        let rank = self.formulas.factors[0].len();
        let from_products =
            |forms: &[Form]| self.formulas.space(Space::Products).program(rank, |(r, _)| r, forms);
        let (products, dummies) = &self.terms;
        if products.is_empty() {
            // An entry that is never assigned is 0, and verification then names it.
            let result = |at: usize| {
                self.results.get(&(at / n + origin, at % n + origin)).map(|(form, _)| form.clone())
            };
            return Ok(from_products(
                &(0..m * n).map(|at| result(at).unwrap_or_default()).collect::<Vec<_>>(),
            ));
        }
        if let Some((_, position)) = self.results.values().next() {
            return Err(
                position.error("a scheme either assigns the entries of C or has trilinear terms, not both")
            );
        }
        let cols = if self.is_dummy_like_c() { n } else { m };
        let place = |(row, col): Index| (row - origin) * cols + col - origin;
        let collect = self.formulas.space(Space::D).program(m * n, place, dummies).transposed();
        let mut program = LinearProgram::new(rank);
        let weighted = program.call(&from_products(products), (0..rank).map(Form::variable));
        let outputs = program.call(&collect, weighted);
        Ok(program.finish(outputs))
    }
}

/// `2x3x4`, `2 x 3 x 4`, `2, 3, 4` or `2 3 4`.
fn shape(parser: &mut Parser) -> Result<Shape, Error> {
    let mut text = String::new();
    while !matches!(parser.token(), Token::Newline | Token::End | Token::Symbol(';')) {
        match parser.advance()? {
            Token::Number(value) => text += &format!(" {value}"),
            Token::Name(name) => text += &name.replace('x', " "),
            _ => {}
        }
    }
    match text.split_whitespace().map(str::parse).collect::<Result<Vec<u32>, _>>().as_deref() {
        Ok(&[m, k, n]) => Ok(Shape::new(m as usize, k as usize, n as usize)),
        _ => Err(Error::unreadable("a shape is three whole numbers, as in `shape 2x3x4`")),
    }
}
