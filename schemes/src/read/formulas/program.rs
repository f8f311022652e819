//! The formulas of a text, with each name tied to the statement that gives its value.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::expression::{self, Expression};
use super::statements::{self, Names, Statement};
use super::tokens::{Name, Token};
use crate::read::shared::Decimals;
use crate::{Coeff, Error, Position};

/// How many times a name may be used before the statement that gives its value, in a chain.
const FORWARD_PASSES: usize = 8;

pub(super) struct Definition {
    /// A trilinear term and a cell of a matrix have none.
    pub name: Option<Rc<Name>>,
    pub lines: RangeInclusive<usize>,
    pub value: Result<Expression, Error>,
    /// 1 for a sum of entries, 2 for one of products, and 3 for a trilinear form. `None` if it is
    /// none of those.
    pub degree: Option<usize>,
}

impl Definition {
    pub fn position(&self) -> Position {
        Position {
            line: *self.lines.start(),
            column: 1,
        }
    }

    pub fn for_each_leaf(&self, mut visit: impl FnMut(&Expression)) {
        self.value
            .iter()
            .for_each(|value| value.for_each_leaf(&mut visit));
    }
}

/// The cells of a matrix of formulas, by their numbers.
pub(super) type Matrix = Vec<Vec<usize>>;

#[derive(Default)]
pub(super) struct Program {
    pub definitions: Vec<Definition>,
    /// Those that have a degree, each after those that it uses.
    pub order: Vec<usize>,
    pub matrices: Vec<Matrix>,
    /// Those that name a constant, such as a square root.
    pub lines_of_constants: Vec<RangeInclusive<usize>>,
}

/// What the names of a text can be.
pub(super) struct Vocabulary {
    pub assigned: Names,
    /// Whether the entries are plain letters. Two together are then a product, and `i` is one.
    pub has_letters: bool,
}

impl Vocabulary {
    pub fn new(tokens: &[(Token, usize)]) -> Self {
        let assigned = statements::assigned(tokens);
        let mut balance = 0isize;
        for pair in tokens.windows(2) {
            if let [
                (Token::Name(name), _),
                (Token::Symbol('+' | '-' | '*' | ')'), _),
            ] = pair
            {
                let is_letter = !name.is_indexed() && !name.is_word();
                balance += isize::from(is_letter)
                    - isize::from(name.is_indexed() && !assigned.contains(name));
            }
        }
        Self {
            assigned,
            has_letters: balance > 0,
        }
    }

    pub fn is_prose(&self, name: &Name) -> bool {
        let is_product = self.has_letters && name.stem.len() == 2;
        let is_known =
            matches!(&*name.stem, "sqrt" | "lambda" | "im") || self.assigned.contains(name);
        name.is_word() && !is_product && !is_known
    }
}

pub(super) struct Builder<'a> {
    vocabulary: &'a Vocabulary,
    decimals: &'a Decimals,
    values: HashMap<Rc<Name>, Expression>,
    program: Program,
}

impl<'a> Builder<'a> {
    pub fn new(vocabulary: &'a Vocabulary, decimals: &'a Decimals) -> Self {
        Self {
            vocabulary,
            decimals,
            values: HashMap::new(),
            program: Program::default(),
        }
    }

    fn meaning(&self, name: &Rc<Name>) -> Result<Expression, Error> {
        if let Some(value) = self.values.get(name) {
            return Ok(value.clone());
        }
        let vocabulary = self.vocabulary;
        match &*name.stem {
            _ if name.is_indexed() => {}
            "lambda" => return Ok(Expression::Constant(Coeff::lambda(1))),
            "i" | "I" | "j" | "im" if !vocabulary.has_letters => {
                return Ok(Expression::Constant(Coeff::i()));
            }
            _ if vocabulary.is_prose(name) => return Err(undefined(name)),
            letters
                if name.is_word() && letters.is_ascii() && !vocabulary.assigned.contains(name) =>
            {
                let letter = |stem: char| {
                    let stem = stem.into();
                    self.meaning(&Rc::new(Name {
                        stem,
                        ..Name::default()
                    }))
                };
                let factors = letters.chars().map(letter).collect::<Result<_, _>>()?;
                return Ok(Expression::Product(Coeff::ONE, factors));
            }
            _ => {}
        }
        Ok(Expression::Free(Rc::clone(name)))
    }

    fn push(
        &mut self,
        name: Option<&Rc<Name>>,
        lines: &RangeInclusive<usize>,
        value: Result<Expression, Error>,
    ) -> usize {
        self.program.definitions.push(Definition {
            name: name.cloned(),
            lines: lines.clone(),
            value,
            degree: None,
        });
        self.program.definitions.len() - 1
    }

    fn parse(&self, tokens: &[Token]) -> Result<Expression, Error> {
        expression::parse(tokens, &|name| self.meaning(name), self.decimals)
    }

    pub fn add(&mut self, Statement { tokens, lines }: &Statement) {
        if let [Token::Name(name), Token::Assign(Some(operator)), rest @ ..] = &tokens[..] {
            let start = [
                Token::Name(Rc::clone(name)),
                Token::Symbol(*operator),
                Token::Symbol('('),
            ];
            let value = self.parse(&[&start[..], rest, &[Token::Symbol(')')]].concat());
            return self.assign(name, lines, value);
        }
        let parts = statements::split(tokens, |token| matches!(token, Token::Assign(_)));
        let matrices: Vec<_> = parts
            .iter()
            .filter_map(|part| statements::matrix(part))
            .collect();
        for rows in &matrices {
            let mut cell = |tokens: &&[Token]| self.push(None, lines, self.parse(tokens));
            let matrix = rows
                .iter()
                .map(|row| row.iter().map(&mut cell).collect())
                .collect();
            self.program.matrices.push(matrix);
        }
        if !matrices.is_empty() {
            return;
        }
        // In `c11 = u1 = p1 + p2 = c22`, each name takes the first formula.
        let name = |part: &[Token]| match part {
            [Token::Name(name)] => Some(Rc::clone(name)),
            _ => None,
        };
        let last = parts.len() - 1;
        let formula = (1..last)
            .find(|&at| name(parts[at]).is_none())
            .unwrap_or(last);
        let mut value = self.parse(parts[formula]);
        if last == 0 {
            self.push(None, lines, value);
            return;
        }
        for (at, part) in parts.iter().enumerate().rev() {
            if let Some(name) = name(part).filter(|_| at != formula) {
                self.assign(&name, lines, value);
                value = self.meaning(&name);
            }
        }
    }

    fn assign(
        &mut self,
        name: &Rc<Name>,
        lines: &RangeInclusive<usize>,
        value: Result<Expression, Error>,
    ) {
        // A script may give the entries numbers, to try the scheme on, and `i` may count a loop.
        let is_variable = match name.is_indexed() {
            true => is_operand(name),
            false => self.vocabulary.has_letters || matches!(&*name.stem, "i" | "j"),
        };
        let meaning = match value {
            Ok(Expression::Constant(constant)) => {
                let is_kept = !is_variable || !constant.is_integral();
                self.program
                    .lines_of_constants
                    .extend((!constant.is_integral()).then(|| lines.clone()));
                is_kept.then_some(Expression::Constant(constant))
            }
            value => {
                let is_read = value.is_ok();
                let number = self.push(Some(name), lines, value);
                is_read.then_some(Expression::Defined(number))
            }
        };
        match meaning {
            Some(meaning) => self.values.insert(Rc::clone(name), meaning),
            None => self.values.remove(name),
        };
    }

    pub fn finish(mut self) -> Program {
        self.tie_forward_uses();
        let Program {
            definitions, order, ..
        } = &mut self.program;
        for _ in 0..FORWARD_PASSES {
            let known = order.len();
            for number in 0..definitions.len() {
                if let (Ok(value), None) = (&definitions[number].value, definitions[number].degree)
                {
                    definitions[number].degree = degree(value, definitions);
                    order.extend(definitions[number].degree.map(|_| number));
                }
            }
            if order.len() == known {
                break;
            }
        }
        self.program
    }

    /// A paper may give the results first, and then "where" the products.
    fn tie_forward_uses(&mut self) {
        let definitions = &mut self.program.definitions;
        let mut only = HashMap::new();
        for (number, definition) in definitions.iter().enumerate() {
            let (Some(name), Ok(_)) = (&definition.name, &definition.value) else {
                continue;
            };
            // These are overwritten, and what came before is the operand's own entry.
            let mut is_entry = name.is_indexed() && is_operand(name);
            definition
                .for_each_leaf(|leaf| is_entry |= matches!(leaf, Expression::Free(x) if x == name));
            let entry = only
                .entry(Rc::clone(name))
                .and_modify(|number| *number = None);
            entry.or_insert((!is_entry).then_some(number));
        }
        for (user, definition) in definitions.iter_mut().enumerate() {
            let tie = |leaf: &mut Expression| {
                if let Expression::Free(name) = leaf
                    && let Some(&Some(number)) =
                        only.get(name).filter(|&&number| number > Some(user))
                {
                    *leaf = Expression::Defined(number);
                }
            };
            definition
                .value
                .iter_mut()
                .for_each(|value| value.change_leaves(&tie));
        }
    }
}

/// Whether it is called after A or B.
fn is_operand(name: &Name) -> bool {
    matches!(&*name.stem, "a" | "b")
}

fn undefined(name: &Name) -> Error {
    Error::unreadable(format!("`{name}` is not defined"))
}

pub(super) fn degree(expression: &Expression, definitions: &[Definition]) -> Option<usize> {
    let of = |part| degree(part, definitions);
    match expression {
        Expression::Constant(_) => None,
        Expression::Free(_) => Some(1),
        Expression::Defined(number) => definitions[*number].degree,
        Expression::Sum(terms) => {
            let first = of(terms.first()?)?;
            terms[1..]
                .iter()
                .all(|term| of(term) == Some(first))
                .then_some(first)
        }
        Expression::Product(_, factors) => factors
            .iter()
            .map(of)
            .sum::<Option<usize>>()
            .filter(|&x| x <= 3),
    }
}

impl Program {
    /// Why a definition has no degree: the first fault among those that it uses.
    pub fn fault(&self, mut number: usize) -> Error {
        // A cycle must end too.
        for _ in 0..crate::limits::NESTING {
            let mut cause = None;
            self.definitions[number].for_each_leaf(|leaf| match leaf {
                Expression::Defined(used) if self.definitions[*used].degree.is_none() => {
                    cause = cause.or(Some(*used))
                }
                _ => {}
            });
            let Some(cause) = cause else { break };
            number = cause;
        }
        let definition = &self.definitions[number];
        let mut names = Vec::new();
        definition.for_each_leaf(|leaf| {
            if let Expression::Free(name) = leaf {
                names.push(Rc::clone(name));
            }
        });
        let is_missing = |x: &&Definition| {
            x.value.is_err()
                && x.name
                    .as_ref()
                    .is_some_and(|x| names.iter().take(64).any(|y| x == y))
        };
        let mut unread = self.definitions.iter().filter(is_missing);
        let definition = unread
            .find(|x| !x.name.as_deref().is_some_and(is_operand))
            .unwrap_or(definition);
        let stranger = names
            .iter()
            .find(|name| name.is_indexed() && !is_operand(name));
        let cause = match (&definition.value, stranger) {
            (Err(error), _) => error.message().to_owned(),
            (_, Some(name)) => undefined(name).message().to_owned(),
            _ => "it is no sum of entries, and no sum of products of two such sums".to_owned(),
        };
        let name = definition
            .name
            .as_ref()
            .map_or("this".into(), |name| format!("`{name}`"));
        definition
            .position()
            .error(format!("in the formula for {name}, {cause}"))
    }
}
