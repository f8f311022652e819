//! One NumPy array of numbers, or a pickled array of objects.

use std::io::Read;

use super::binary::{Description, Element, take};
use super::data::{Budget, Data};
use super::pickled;
use crate::{Error, limits};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy writes about a hundred for a matrix.
const MOST_HEADER_BYTES: usize = 1 << 16;

pub(super) fn read(file: &mut dyn Read, budget: &Budget) -> Result<Data, Error> {
    let damaged = || Error::unreadable("this is not a NumPy array, or its header is damaged");
    let length_bytes = match take(file, MAGIC.len() + 2)?.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        _ => return Err(damaged()),
    };
    let length = take(file, length_bytes)?
        .iter()
        .rev()
        .fold(0, |length, &byte| length << 8 | usize::from(byte));
    limits::check(length, MOST_HEADER_BYTES, "bytes in an array's header")?;
    budget.count_unpacked(length)?;

    // The header is a Python dictionary:
    // `{'descr': '<i4', 'fortran_order': False, 'shape': (3, 4, 7), }`.
    let header = String::from_utf8_lossy(&take(file, length)?).replace(['"', '\'', ' '], "");
    let after = |key: &str, end: [char; 2]| {
        let (_, rest) = header.split_once(key).ok_or_else(damaged)?;
        Ok(rest.split(end).next().unwrap_or(rest))
    };
    let name = after("descr:", [',', '}'])?;
    if name == "|O" {
        let pickle = take(file, limits::FILE_BYTES + 1)?;
        budget.count_unpacked(pickle.len())?;
        return pickled::read(&pickle, budget);
    }
    let Some(element) = Element::named(name) else {
        return Ok(Data::Other);
    };
    let sides = after("shape:(", [')'; 2])?.split_terminator(',');
    // Python 2 marks long integers.
    let sides = sides.map(|side| side.trim_end_matches('L').parse().map_err(|_| damaged()));
    let description = Description {
        element,
        shape: sides.collect::<Result<_, _>>()?,
        by_columns: after("fortran_order:", [',', '}'])? == "True",
    };
    description.scan(file, budget).map(Data::Array)
}
