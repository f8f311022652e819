//! One NumPy array of numbers, or a pickled array of such arrays.

use std::rc::Rc;

use super::pickle;
use crate::read::shared::{Decimals, excerpt};
use crate::{Coeff, Error, Rational};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// A matrix of integers or floats.
pub(in crate::read) struct Array {
    pub rows: usize,
    pub cols: usize,
    data: Rc<[u8]>,
    element: Element,
    /// The first entry and the two strides, in elements.
    layout: [usize; 3],
}

#[derive(Clone, Copy)]
struct Element {
    kind: char,
    bytes: usize,
    big_endian: bool,
}

/// An array as NumPy describes it.
pub(super) struct Description<'a> {
    /// Such as `<i4`.
    pub element: String,
    pub shape: Vec<usize>,
    pub by_columns: bool,
    pub data: &'a [u8],
}

/// The matrices in an `.npy` file: one, a stack of them, or an array of objects.
pub(super) fn matrices(bytes: &[u8]) -> Result<Vec<Array>, Error> {
    let array = describe(bytes)
        .ok_or_else(|| Error::unreadable("this is not a NumPy array, or its header is damaged"))?;
    if array.element != "|O" {
        return split(&array);
    }
    let members: Vec<_> = pickle::arrays(array.data)?.iter().map(split).collect::<Result<_, _>>()?;
    Ok(members.into_iter().flatten().collect())
}

/// The header is a Python dictionary: `{'descr': '<i4', 'fortran_order': False, 'shape': (3, 4, 7), }`.
fn describe(bytes: &[u8]) -> Option<Description<'_>> {
    let (length, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    let header = std::str::from_utf8(header).ok()?.replace(['"', '\'', ' '], "");
    let after = |key: &str, end: [char; 2]| header.split_once(key)?.1.split(end).next();
    let sides = after("shape:(", [')'; 2])?.split(',').filter(|side| !side.is_empty());
    Some(Description {
        element: after("descr:", [',', '}'])?.to_owned(),
        shape: sides.map(|side| side.parse().ok()).collect::<Option<_>>()?,
        by_columns: after("fortran_order:", [',', '}'])? == "True",
        data,
    })
}

fn split(array: &Description) -> Result<Vec<Array>, Error> {
    let element = match array.element.as_bytes() {
        [order, kind @ (b'i' | b'u' | b'b'), size @ (b'1' | b'2' | b'4' | b'8')]
        | [order, kind @ b'f', size @ (b'4' | b'8')] => {
            Element { kind: char::from(*kind), bytes: usize::from(size - b'0'), big_endian: *order == b'>' }
        }
        _ => {
            return Err(Error::unreadable(format!(
                "elements of type `{}` are not supported; coefficients must be integers or real floats",
                excerpt(&array.element)
            )));
        }
    };
    let (count, rows, cols) = match array.shape[..] {
        [rows, cols] => (1, rows, cols),
        [3, rows, cols] => (3, rows, cols),
        _ => return Err(Error::unreadable("expected a matrix, or a stack of three")),
    };
    let bytes = [rows, cols, element.bytes].into_iter().try_fold(count, usize::checked_mul);
    if bytes != Some(array.data.len()) || array.data.is_empty() {
        return Err(Error::unreadable(format!(
            "{} bytes do not make {count} {rows}x{cols} matrices",
            array.data.len()
        )));
    }
    let data: Rc<[u8]> = array.data.into();
    let layout =
        |index| if array.by_columns { [index, count, count * rows] } else { [index * rows * cols, cols, 1] };
    Ok((0..count)
        .map(|index| Array { rows, cols, data: data.clone(), element, layout: layout(index) })
        .collect())
}

impl Array {
    pub fn get(&self, row: usize, col: usize, decimals: &Decimals) -> Result<Coeff, Error> {
        let (Element { kind, bytes, big_endian }, [first, down, across]) = (self.element, self.layout);
        let mut word = [0; 8];
        word[..bytes].copy_from_slice(&self.data[(first + row * down + col * across) * bytes..][..bytes]);
        if big_endian {
            word[..bytes].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(word), 64 - 8 * bytes);
        let value = match (kind, bytes) {
            _ if bits == 0 => return Ok(Coeff::ZERO),
            ('f', 4) => f32::from_bits(bits as u32).into(),
            ('f', _) => f64::from_bits(bits),
            ('i', _) => return Ok(((bits as i64) << unused >> unused).into()),
            _ => {
                return Ok(i64::try_from(bits)
                    .map_or_else(|_| Rational::from_integer(bits.into()).into(), Coeff::from));
            }
        };
        decimals.round(value).unwrap_or_else(|| {
            let exact = Rational::from_float(value)
                .ok_or_else(|| Error::unreadable(format!("a coefficient is {value}")))?;
            Coeff::from(exact).within_limits()
        })
    }
}
