//! One NumPy array of numbers, or a pickled array of such arrays.

use std::io::Read;

use super::array::{Description, Scanner, unsound_archive};
use super::pickle;
use crate::{Error, limits};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy writes about a hundred for a matrix.
const MOST_HEADER_BYTES: usize = 1 << 16;

/// Scans the matrices in an `.npy` file: one, a stack of them, or an array of objects.
pub(super) fn scan(file: &mut dyn Read, scanner: &mut Scanner) -> Result<(), Error> {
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
    let array = describe(&take(file, length)?).ok_or_else(damaged)?;
    if array.element != "|O" {
        return scanner.scan(&array, file);
    }
    let pickle = take(file, limits::FILE_BYTES + 1)?;
    limits::check(
        pickle.len(),
        limits::FILE_BYTES,
        "bytes in an unpacked entry",
    )?;
    pickle::arrays(&pickle)?
        .into_iter()
        .try_for_each(|(array, mut data)| scanner.scan(&array, &mut data))
}

/// The next `count` bytes, or as many as there are.
fn take(file: &mut dyn Read, count: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    file.take(count as u64)
        .read_to_end(&mut bytes)
        .map_err(unsound_archive)?;
    Ok(bytes)
}

/// The header is a Python dictionary:
/// `{'descr': '<i4', 'fortran_order': False, 'shape': (3, 4, 7), }`.
fn describe(header: &[u8]) -> Option<Description> {
    let header = std::str::from_utf8(header)
        .ok()?
        .replace(['"', '\'', ' '], "");
    let after = |key: &str, end: [char; 2]| header.split_once(key)?.1.split(end).next();
    let sides = after("shape:(", [')'; 2])?
        .split(',')
        .filter(|side| !side.is_empty());
    Some(Description {
        element: after("descr:", [',', '}'])?.to_owned(),
        shape: sides.map(|side| side.parse().ok()).collect::<Option<_>>()?,
        by_columns: after("fortran_order:", [',', '}'])? == "True",
    })
}
