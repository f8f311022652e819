//! JSON whose values stay as text, so that numbers are read exactly and errors have a place.

use std::collections::HashMap;

use serde_json::value::RawValue;

use crate::{Error, Position};

/// Whether it starts as an object does.
pub(in crate::read) fn is_object(text: &str) -> bool {
    let rest = text.trim_start().strip_prefix('{');
    rest.is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(in crate::read) fn document(text: &str) -> Result<&RawValue, Error> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ");
        let cause = cause.map_or(&*message, |(cause, _)| cause);
        let position = Position {
            line: error.line(),
            column: error.column(),
        };
        position.error(format!("invalid JSON: {cause}"))
    })
}

/// In the order of the text. There are none unless it is an object.
pub(in crate::read) fn fields(object: &RawValue) -> Vec<(String, &RawValue)> {
    let fields: HashMap<String, &RawValue> = serde_json::from_str(object.get()).unwrap_or_default();
    let mut fields = Vec::from_iter(fields);
    fields.sort_by_key(|(_, value)| value.get().as_ptr());
    fields
}

pub(in crate::read) fn field<'a>(object: &'a RawValue, name: &str) -> Option<&'a RawValue> {
    let mut fields = fields(object).into_iter();
    fields.find(|(key, _)| key == name).map(|(_, value)| value)
}

/// The text of all the cells, if this is a Jupyter notebook.
pub(in crate::read) fn notebook(text: &str) -> Option<String> {
    if !is_object(text) || !text.contains("\"cell_type\"") {
        return None;
    }
    let cells = field(document(text).ok()?, "cells")?;
    let cells: Vec<&RawValue> = serde_json::from_str(cells.get()).ok()?;
    let source = |cell| {
        let source = field(cell, "source")?.get();
        let lines = serde_json::from_str::<Vec<String>>(source).map(|lines| lines.concat());
        lines.or_else(|_| serde_json::from_str(source)).ok()
    };
    let sources: Vec<String> = cells.into_iter().filter_map(source).collect();
    Some(sources.join("\n"))
}
