//! An object with `u`, `v` and `w`: dense rows, or sparse ones with shared sums in `u_fresh` and so
//! on.

use std::collections::HashMap;

use serde_json::value::RawValue;

use crate::read::draft::{Claim, Draft, Third, check_lengths};
use crate::read::shared::{Text, dense};
use crate::{Coeff, Error, Form, LinearProgram, Position, Shape, Stage};

pub(super) fn matches(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// Values stay as text, so that numbers are read exactly and errors have a place.
struct Document<'a> {
    text: Text<'a>,
    fields: HashMap<String, &'a RawValue>,
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    let fields = serde_json::from_str(text.text).map_err(|error| {
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        Position {
            line: error.line(),
            column: error.column(),
        }
        .error(format!("invalid JSON: {cause}"))
    })?;
    let document = Document { text, fields };
    let shape = document
        .fields
        .get("n")
        .map(|sizes| document.shape(sizes))
        .transpose()?;
    let is_sparse = document.field("u")?.get().contains('{');
    let mut draft = if is_sparse {
        document.sparse(shape)?
    } else {
        document.dense()?
    };

    let [left, right, output] = &draft.programs;
    shape.map_or(Ok(()), |shape| {
        check_lengths(
            shape,
            [left.inputs(), right.inputs(), output.outputs().len()],
        )
    })?;
    if let Some(rank) = document.fields.get("m").map(|rank| rank.get())
        && text.size(rank, "the rank")? != left.outputs().len()
    {
        return Err(text.error(
            rank,
            format!(
                "the rank `m` is {rank}, but `u` has {} rows",
                left.outputs().len()
            ),
        ));
    }
    if document
        .fields
        .get("z2")
        .is_some_and(|flag| flag.get() == "false")
    {
        draft.claim = Claim::Signed;
    }
    Ok(draft)
}

impl<'a> Document<'a> {
    fn field(&self, name: &str) -> Result<&'a RawValue, Error> {
        self.fields
            .get(name)
            .copied()
            .ok_or_else(|| Error::unreadable(format!("the field `{name}` is missing")))
    }

    fn list(&self, value: &'a RawValue) -> Result<Vec<&'a RawValue>, Error> {
        serde_json::from_str(value.get())
            .map_err(|_| self.text.error(value.get(), "expected a list"))
    }

    /// Fractions come as strings.
    fn number(&self, value: &RawValue) -> Result<Coeff, Error> {
        self.text.number(value.get().trim_matches('"'))
    }

    fn shape(&self, sizes: &'a RawValue) -> Result<Shape, Error> {
        let sides = self.list(sizes).unwrap_or_else(|_| vec![sizes; 3]);
        match sides
            .iter()
            .map(|side| self.text.size(side.get(), "a size"))
            .collect::<Result<Vec<_>, _>>()?[..]
        {
            [m, k, n] => Shape::new(m, k, n).checked(),
            _ => Err(self.text.error(sizes.get(), "`n` must have three sizes")),
        }
    }

    fn dense(&self) -> Result<Draft, Error> {
        let mut lengths = [None; 3];
        let mut forms = <[Vec<Form>; 3]>::default();
        for (side, name) in ["u", "v", "w"].into_iter().enumerate() {
            for row in self.list(self.field(name)?)? {
                let cells = self.list(row)?;
                let length = *lengths[side].get_or_insert(cells.len());
                if cells.len() != length {
                    let message = format!(
                        "this row has {} numbers, and the first of `{name}` has {length}",
                        cells.len()
                    );
                    return Err(self.text.error(row.get(), message));
                }
                forms[side].push(dense(cells.into_iter().map(|cell| self.number(cell)))?);
            }
        }
        Draft::of_products(lengths.map(Option::unwrap_or_default), forms)
    }

    fn sparse(&self, shape: Option<Shape>) -> Result<Draft, Error> {
        let shape = shape.ok_or_else(|| Error::unreadable("the field `n` is missing"))?;
        let left = self.program("u", shape.entries(Stage::Left))?;
        let right = self.program("v", shape.entries(Stage::Right))?;
        let output = self.program("w", left.outputs().len())?;
        Ok(Draft {
            third: Third::Columns,
            ..Draft::new([left, right, output])
        })
    }

    fn program(&self, name: &str, inputs: usize) -> Result<LinearProgram, Error> {
        let fresh = self
            .fields
            .get(&format!("{name}_fresh"))
            .map_or(Ok(Vec::new()), |sums| self.list(sums))?;
        let defined = inputs + fresh.len();
        let sums = (inputs..)
            .zip(fresh)
            .map(|(known, row)| self.form(row, known));
        let outputs = self
            .list(self.field(name)?)?
            .into_iter()
            .map(|row| self.form(row, defined));
        Ok(LinearProgram::with_sums(
            inputs,
            sums.collect::<Result<_, _>>()?,
            outputs.collect::<Result<_, _>>()?,
        ))
    }

    /// A list of `{"index": i, "value": c}`, on the first `known` variables.
    fn form(&self, row: &'a RawValue, known: usize) -> Result<Form, Error> {
        let term = |term: &'a RawValue| {
            let fields: HashMap<&str, &RawValue> =
                serde_json::from_str(term.get()).unwrap_or_default();
            let (Some(index), Some(value)) = (fields.get("index"), fields.get("value")) else {
                return Err(self
                    .text
                    .error(term.get(), "expected an object with `index` and `value`"));
            };
            match self.text.size(index.get(), "an index")? {
                variable if variable < known => Ok((variable, self.number(value)?)),
                variable => Err(self.text.error(
                    index.get(),
                    format!("index {variable} is not defined before this use"),
                )),
            }
        };
        self.list(row)?.into_iter().map(term).collect()
    }
}
