//! The meaning of a scheme's formulas: which are sums of A or of B, which products, which results.

use std::collections::{BTreeMap, HashMap};

use super::syntax::Algebra;
use crate::{Coeff, Error, Form, LinearProgram, Position, limits};

/// What a linear form is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Space {
    A,
    B,
    Products,
    /// The dummy variables of the trilinear form.
    D,
}

impl Space {
    fn describe(self) -> &'static str {
        ["entries of A", "entries of B", "products", "entries of D"][self as usize]
    }
}

/// An entry's row and column as the file writes them, or a product's number and 0.
pub(in crate::read) type Index = (usize, usize);

#[derive(Clone)]
pub(in crate::read) enum Value {
    Constant(Coeff),
    Linear(Space, Form),
    /// Pairs of a form in the products and a form in D.
    Trilinear(Vec<(Form, Form)>),
}

/// The variables of one space, in order of appearance. The shape is not known until the end.
#[derive(Default)]
pub(in crate::read) struct Variables {
    definitions: Vec<Definition>,
    /// Each input's variable and first use.
    pub inputs: BTreeMap<Index, (usize, Position)>,
}

enum Definition {
    Input(Index),
    Sum(Form),
}

impl Variables {
    pub fn input(&mut self, index: Index, position: Position) -> Form {
        let (variable, _) = *self.inputs.entry(index).or_insert_with(|| {
            self.definitions.push(Definition::Input(index));
            (self.definitions.len() - 1, position)
        });
        Form::variable(variable)
    }

    pub fn share(&mut self, form: Form) -> Form {
        self.definitions.push(Definition::Sum(form));
        Form::variable(self.definitions.len() - 1)
    }

    /// The program that computes `outputs`, once `place` can number the `inputs`.
    pub fn program(
        &self,
        inputs: usize,
        place: impl Fn(Index) -> usize,
        outputs: &[Form],
    ) -> LinearProgram {
        let mut program = LinearProgram::new(inputs);
        let mut values = Vec::with_capacity(self.definitions.len());
        for definition in &self.definitions {
            values.push(match definition {
                Definition::Input(index) => Form::variable(place(*index)),
                Definition::Sum(form) => program.share(form.substituted(&values)),
            });
        }
        program.finish(
            outputs
                .iter()
                .map(|form| form.substituted(&values))
                .collect(),
        )
    }
}

/// Tells which names are entries of an operand, and which.
pub(in crate::read) type EntryNamer<'a> = &'a dyn Fn(&str) -> Result<Option<(Space, Index)>, Error>;

/// Where an entry of A (0), B (1) or the third factor (2) stands in its vector.
pub(in crate::read) type Place<'a> = &'a dyn Fn(usize, Index) -> usize;

/// For a name such as `a111`.
pub(in crate::read) fn ambiguous(name: &str) -> Error {
    let letter = name.trim_end_matches(|c: char| !c.is_alphabetic());
    Error::unreadable(format!(
        "the indices of `{name}` are ambiguous; write indices above 9 as `{letter}[1,10]` or `{letter}1_10`"
    ))
}

/// Everything that a file's formulas have defined so far.
pub(in crate::read) struct Formulas<'a> {
    entry: EntryNamer<'a>,
    spaces: [Variables; 4],
    names: HashMap<String, Value>,
    /// Each product's left factor, and its right factor.
    pub factors: [Vec<Form>; 2],
}

impl<'a> Formulas<'a> {
    pub fn new(entry: EntryNamer<'a>) -> Self {
        Self {
            entry,
            spaces: Default::default(),
            names: HashMap::new(),
            factors: Default::default(),
        }
    }

    pub fn space(&self, space: Space) -> &Variables {
        &self.spaces[space as usize]
    }

    /// Gives `value` a name, and returns what the name stands for. A named sum is computed once.
    pub fn define(&mut self, name: String, value: Value) -> Result<Value, Error> {
        if self.names.contains_key(&name) {
            return Err(Error::unreadable(format!(
                "`{name}` is assigned twice; give the second value another name"
            )));
        }
        self.redefine(name, value)
    }

    /// The same, for a format in which a name may be used again.
    pub fn redefine(&mut self, name: String, value: Value) -> Result<Value, Error> {
        if name == "lambda" || (self.entry)(&name)?.is_some() {
            return Err(Error::unreadable(format!(
                "`{name}` is an input, and cannot be assigned"
            )));
        }
        if let Value::Trilinear(_) = value {
            return Err(Error::unreadable(
                "a trilinear term stands alone, with no name before it",
            ));
        }
        let value = self.share(value);
        self.names.insert(name, value.clone());
        Ok(value)
    }

    /// Has a sum computed once, and returns what stands for it.
    pub fn share(&mut self, value: Value) -> Value {
        match value {
            Value::Linear(space, form) => {
                Value::Linear(space, self.spaces[space as usize].share(form))
            }
            other => other,
        }
    }

    /// An entry of an operand.
    pub fn input(&mut self, space: Space, index: Index, position: Position) -> Value {
        Value::Linear(space, self.spaces[space as usize].input(index, position))
    }

    /// The three programs, given the entries of C, or else trilinear terms as their products and
    /// their factors in D.
    pub fn programs(
        &self,
        lengths: [usize; 3],
        place: Place,
        outputs: &[Form],
        (products, dummies): &(Vec<Form>, Vec<Form>),
    ) -> [LinearProgram; 3] {
        let [left, right] = [(0, Space::A), (1, Space::B)].map(|(side, space)| {
            let variables = self.space(space);
            variables.program(lengths[side], |at| place(side, at), &self.factors[side])
        });
        let rank = left.outputs().len();
        let of_products = |forms| self.space(Space::Products).program(rank, |(r, _)| r, forms);
        if products.is_empty() {
            return [left, right, of_products(outputs)];
        }
        let spread = self
            .space(Space::D)
            .program(lengths[2], |at| place(2, at), dummies);
        let mut program = LinearProgram::new(rank);
        let weighted = program.call(&of_products(products), (0..rank).map(Form::variable));
        let outputs = program.call(&spread.transposed(), weighted);
        [left, right, program.finish(outputs)]
    }

    fn scaled(&mut self, space: Space, form: Form, scale: &Coeff) -> Result<Form, Error> {
        if scale.is_sign() {
            return Ok(form.scaled(scale));
        }
        // `(x + y) / 2` halves once, as written.
        let form = if form.additions() > 0 {
            self.spaces[space as usize].share(form)
        } else {
            form
        };
        let form = form.scaled(scale);
        form.terms()
            .iter()
            .try_for_each(|(_, coeff)| coeff.check_limits())?;
        Ok(form)
    }

    fn multiply(&mut self, left: Form, right: Form) -> Result<Form, Error> {
        let number = self.factors[0].len();
        limits::check(number + 1, limits::RANK, "products")?;
        self.factors[0].push(left);
        self.factors[1].push(right);
        Ok(self.spaces[Space::Products as usize]
            .input((number, 0), Position { line: 1, column: 1 }))
    }
}

impl Algebra for Formulas<'_> {
    type Value = Value;

    fn constant(&mut self, value: Coeff) -> Value {
        Value::Constant(value)
    }

    fn as_constant(value: &Value) -> Option<&Coeff> {
        match value {
            Value::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    fn name(&mut self, name: &str, position: Position) -> Result<Value, Error> {
        if let Some(value) = self.names.get(name) {
            return Ok(value.clone());
        }
        match (self.entry)(name)? {
            Some((space, index)) => Ok(self.input(space, index, position)),
            None => Err(Error::unreadable(format!(
                "`{name}` is not defined before this use"
            ))),
        }
    }

    fn sum(&mut self, terms: Vec<(Value, Position)>) -> Result<Value, Error> {
        let mut linear = Vec::new();
        let mut trilinear = Vec::new();
        // `Some(None)` stands for trilinear terms.
        let mut kind: Option<Option<Space>> = None;
        let describe = |kind: Option<Space>| kind.map_or("trilinear terms", Space::describe);
        for (term, position) in terms {
            let this = match term {
                Value::Constant(constant) if constant.is_zero() => continue,
                Value::Constant(constant) => {
                    return Err(position.error(format!(
                        "the constant {constant} cannot be a term of a linear form"
                    )));
                }
                Value::Linear(space, form) => {
                    linear.extend_from_slice(form.terms());
                    Some(space)
                }
                Value::Trilinear(pairs) => {
                    trilinear.extend(pairs);
                    None
                }
            };
            let first = *kind.get_or_insert(this);
            if first != this {
                return Err(position.error(format!(
                    "cannot add {} to {}",
                    describe(this),
                    describe(first)
                )));
            }
        }
        Ok(match kind.flatten() {
            Some(space) => Value::Linear(space, linear.into_iter().collect()),
            None => Value::Trilinear(trilinear),
        })
    }

    fn product(&mut self, scale: Coeff, factors: Vec<Value>) -> Result<Value, Error> {
        let alone = factors.len() == 1;
        let mut spaces = Vec::new();
        let mut forms: [Option<Form>; 4] = Default::default();
        for factor in factors {
            match factor {
                Value::Linear(space, form) if forms[space as usize].is_none() => {
                    spaces.push(space);
                    forms[space as usize] = Some(form);
                }
                Value::Linear(space, _) => {
                    return Err(Error::unreadable(format!(
                        "two factors of this product are both {}",
                        space.describe()
                    )));
                }
                Value::Trilinear(pairs) if alone => {
                    let scale = |(p, d)| Ok((self.scaled(Space::Products, p, &scale)?, d));
                    return pairs
                        .into_iter()
                        .map(scale)
                        .collect::<Result<_, _>>()
                        .map(Value::Trilinear);
                }
                _ => {
                    return Err(Error::unreadable(
                        "a trilinear term can be multiplied only by a constant",
                    ));
                }
            }
        }
        if spaces == [Space::B, Space::A] {
            return Err(Error::unreadable(
                "write the factor from A first: the entries may be blocks, which do not commute",
            ));
        }
        let (space, form, dummy) = match forms {
            [Some(a), None, None, None] => (Space::A, a, None),
            [None, Some(b), None, None] => (Space::B, b, None),
            [None, None, None, Some(d)] => (Space::D, d, None),
            [None, None, Some(p), d] => (Space::Products, p, d),
            [Some(a), Some(b), None, d] => (Space::Products, self.multiply(a, b)?, d),
            _ => {
                return Err(Error::unreadable(
                    "a product is a form in A times a form in B, and then perhaps a form in D",
                ));
            }
        };
        let form = self.scaled(space, form, &scale)?;
        Ok(match dummy {
            Some(dummy) => Value::Trilinear(vec![(form, dummy)]),
            None => Value::Linear(space, form),
        })
    }
}
