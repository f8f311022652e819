//! From each kind of file to the [`Data`] that it holds.
//!
//! Crates unpack zip, zlib and JSON. The formats within them are read here, since the limits must
//! hold while an array is unpacked, and not only after.

mod binary;
pub(in crate::read) mod blocks;
mod cells;
pub(in crate::read) mod data;
mod json;
mod literals;
mod mat;
mod npy;
mod npz;
mod pickle;
mod pickled;
pub(super) mod sparse;

use crate::Error;
use crate::read::format::Format;
use crate::read::shared::Text;
use crate::read::shared::json::{document, is_object};
use data::{Budget, Data};

/// `None` if the file should be text.
pub(super) fn of_binary(
    bytes: &[u8],
    entry: Option<&str>,
) -> Option<Result<(Format, Data), Error>> {
    let budget = &Budget::new(bytes.len());
    let (format, data) = if npz::matches(bytes) {
        (Format::Npz, npz::read(bytes, entry))
    } else if bytes.starts_with(npy::MAGIC) {
        (Format::Npz, npy::read(&mut { bytes }, budget))
    } else if pickle::matches(bytes) {
        (Format::Pickle, pickled::read(bytes, budget))
    } else if mat::matches(bytes) {
        (Format::Mat, mat::read(bytes))
    } else {
        return None;
    };
    Some(data.map(|data| (format, data)))
}

/// Also gives a fault that may explain why there is no scheme.
pub(super) fn of_text(text: Text) -> Result<(Format, Data, Option<Error>), Error> {
    let budget = &Budget::new(text.text.len());
    let start = text.text.trim_start();
    let mut fault = None;
    if is_object(start) || start.starts_with('[') {
        match document(text.text) {
            Ok(_) => {
                return json::read(text, budget).map(|(data, fault)| (Format::Json, data, fault));
            }
            // It may be a Python dictionary.
            Err(error) => fault = is_object(start).then_some(error),
        }
    }
    if start.contains(['[', '{']) || start.contains("((") {
        let (data, in_brackets) = literals::read(text, budget)?;
        fault = fault.or(in_brackets);
        if has_matrix(&data) {
            let format = match start {
                _ if start.contains("triadset") => Format::Maple,
                _ if start.starts_with("(*") => Format::Mathematica,
                _ if start.starts_with('{') && !start.contains(':') => Format::Mathematica,
                _ => Format::Literals,
            };
            return Ok((format, data, fault));
        }
    }
    match blocks::read(text, &Budget::new(text.text.len())) {
        Ok(data) => Ok((Format::Uvw, data, fault)),
        Err(error) => Ok((Format::Uvw, Data::Other, fault.or(Some(error)))),
    }
}

fn has_matrix(data: &Data) -> bool {
    match data {
        Data::Array(array) => array.shape.len() > 1,
        Data::List(items) => items
            .iter()
            .any(|item| item.array().is_some() || has_matrix(item)),
        Data::Record(members) => members.iter().any(|(_, member)| has_matrix(member)),
        Data::Other => false,
    }
}
