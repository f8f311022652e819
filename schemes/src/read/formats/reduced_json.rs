//! FastMatrixMultiplication's JSON with sparse rows `u`, `v` and `w`, and shared sums in `u_fresh`
//! and so on.

use std::collections::HashMap;

use serde_json::value::RawValue;

use crate::read::draft::{Draft, Third};
use crate::read::shared::{Text, json};
use crate::{Coeff, Error, Form, LinearProgram, Shape, Stage};

pub(super) fn matches(text: &str) -> bool {
    let has_terms = || {
        Some(
            json::field(json::document(text).ok()?, "u")?
                .get()
                .contains("\"index\""),
        )
    };
    json::is_object(text) && text.contains("\"index\"") && has_terms() == Some(true)
}

struct Document<'a> {
    text: Text<'a>,
    fields: HashMap<String, &'a RawValue>,
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    let fields = json::fields(json::document(text.text)?)
        .into_iter()
        .collect();
    let document = Document { text, fields };
    let shape = document.shape(document.field("n")?)?;
    let left = document.program("u", shape.entries(Stage::Left))?;
    let right = document.program("v", shape.entries(Stage::Right))?;
    let output = document.program("w", left.outputs().len())?;
    Ok(Draft {
        third: Third::Columns,
        ..Draft::new([left, right, output])
    })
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
