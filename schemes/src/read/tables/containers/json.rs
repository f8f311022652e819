//! JSON. Its values stay as text until they are known to be numbers, which are then read exactly.

use serde_json::value::RawValue;

use super::cells;
use super::data::{Budget, Data};
use crate::read::shared::json::{document, fields};
use crate::read::shared::{Text, excerpt};
use crate::{Error, limits};

/// Also gives the first fault in what looks like a table, for want of a better error.
pub(super) fn read(text: Text, budget: &Budget) -> Result<(Data, Option<Error>), Error> {
    let mut reader = Reader {
        text,
        budget,
        fault: None,
    };
    Ok((reader.data(document(text.text)?, 0)?, reader.fault))
}

struct Reader<'a> {
    text: Text<'a>,
    budget: &'a Budget,
    fault: Option<Error>,
}

impl Reader<'_> {
    fn data(&mut self, value: &RawValue, depth: usize) -> Result<Data, Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested lists")?;
        self.budget.count_values(1)?;
        let text = value.get();
        if text.starts_with('[') {
            return self.list(text, depth);
        }
        if text.starts_with('{') {
            let member = |(name, value)| Ok((name, self.data(value, depth + 1)?));
            let members: Result<_, Error> = fields(value).into_iter().map(member).collect();
            return members.map(Data::Record);
        }
        // Fractions and complex numbers come as strings.
        match cells::number(text) {
            Err(error) if !text.starts_with(['"', 'n']) => {
                Err(self.text.error(text, error.message()))
            }
            number => Ok(number.map_or(Data::Other, Data::Array)),
        }
    }

    fn list(&mut self, text: &str, depth: usize) -> Result<Data, Error> {
        // They are counted first, since a list of them takes eight times their text.
        limits::check(
            text.matches(',').count(),
            limits::VALUES,
            "values in the file",
        )?;
        let values: Vec<&RawValue> = serde_json::from_str(text).unwrap_or_default();
        let items = values.iter().map(|value| self.data(value, depth + 1));
        let list = Data::list(items.collect::<Result<_, _>>()?);
        if let (Data::List(items), None) = (&list, &self.fault) {
            let has_axes = |item: &Data, axes| item.array().is_some_and(|x| x.shape.len() == axes);
            let other = items.iter().position(|item| matches!(item, Data::Other));
            if let Some(other) = other.filter(|_| items.iter().any(|item| has_axes(item, 0))) {
                let value = values[other].get();
                self.fault = Some(
                    self.text
                        .error(value, format!("`{}` is not a number", excerpt(value))),
                );
            } else if items.len() > 3 && items.iter().all(|item| has_axes(item, 1)) {
                self.fault = Some(
                    self.text
                        .error(text, "the rows of this matrix differ in length"),
                );
            }
        }
        Ok(list)
    }
}
