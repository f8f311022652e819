//! MATLAB's files of level 5, as `save`, Octave's `save -v7` and SciPy's `savemat` write them.

use std::io::{BufReader, Read};

use flate2::bufread::ZlibDecoder;

use super::binary::{Counted, Description, Element, take};
use super::data::{Array, Budget, Data, saturating_len};
use super::sparse;
use crate::{Coeff, Error, Form, limits};

const HEADER_BYTES: usize = 128;
/// Of the flags, the sizes or the names of one array.
const MOST_LABEL_BYTES: usize = 1 << 16;

/// Types of element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

/// Classes of array.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 1 << 11;

pub(super) fn matches(bytes: &[u8]) -> bool {
    let mark = bytes.get(HEADER_BYTES - 4..HEADER_BYTES);
    matches!(mark, Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']))
}

pub(super) fn read(bytes: &[u8]) -> Result<Data, Error> {
    let (header, mut rest) = bytes.split_at(HEADER_BYTES);
    if header[HEADER_BYTES - 4..].contains(&2) {
        return Err(Error::unreadable(
            "this file is in MATLAB's format 7.3, which is HDF5; save it with `-v7`",
        ));
    }
    let budget = &Budget::new(0);
    let reader = Reader {
        big_endian: header.ends_with(b"MI"),
        budget,
    };
    let mut variables = Vec::new();
    while !rest.is_empty() {
        let tag = rest.get(..8).ok_or_else(damaged)?;
        let length = (reader.word(&tag[4..]) as usize).saturating_add(8);
        let file = rest.split_off(..length).ok_or_else(damaged)?;
        variables.push(if reader.word(tag) == COMPRESSED {
            let file = &file[8..];
            let packed = BufReader::new(Counted { file, budget });
            reader.variable(&mut ZlibDecoder::new(packed), 0)?
        } else {
            reader.variable(&mut Counted { file, budget }, 0)?
        });
    }
    Ok(Data::Record(variables))
}

fn damaged() -> Error {
    Error::unreadable("this MATLAB file is damaged")
}

struct Reader<'a> {
    big_endian: bool,
    budget: &'a Budget,
}

impl Reader<'_> {
    /// From the first four bytes.
    fn word(&self, bytes: &[u8]) -> u32 {
        let bytes = *bytes.first_chunk().expect("a whole word");
        if self.big_endian {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }

    /// Gives `inside` the type, the length and the bytes of the next element, and passes the rest.
    fn element<T>(
        &self,
        file: &mut dyn Read,
        inside: impl FnOnce(u32, usize, &mut dyn Read) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.budget.count_values(1)?;
        let tag: [u8; 8] = take(file, 8)?.try_into().map_err(|_| damaged())?;
        let first = self.word(&tag);
        // Up to four bytes may lie within the tag.
        if let length @ 1.. = first as usize >> 16 {
            let mut bytes = tag.get(4..4 + length).ok_or_else(damaged)?;
            return inside(first & 0xffff, length, &mut bytes);
        }
        let length = self.word(&tag[4..]) as usize;
        limits::check(length, limits::FILE_BYTES, "bytes in an unpacked entry")?;
        let mut body = file.take(length as u64);
        let value = inside(first, length, &mut body)?;
        let unread = body.limit() as usize + length.wrapping_neg() % 8;
        self.budget.count_unpacked(unread)?;
        let passed = std::io::copy(&mut file.take(unread as u64), &mut std::io::sink());
        passed.map(|_| value).map_err(|_| damaged())
    }

    fn label(&self, file: &mut dyn Read) -> Result<Vec<u8>, Error> {
        self.element(file, |_, length, body| {
            limits::check(length, MOST_LABEL_BYTES, "bytes in an array's header")?;
            self.budget.count_values(length / 8)?;
            take(body, length)
        })
    }

    fn words(&self, file: &mut dyn Read) -> Result<Vec<usize>, Error> {
        let bytes = self.label(file)?;
        let words = bytes.chunks_exact(4);
        Ok(words.map(|word| self.word(word) as usize).collect())
    }

    /// With no shape, it is a vector of all that there are.
    fn numbers(&self, file: &mut dyn Read, shape: Option<&[usize]>) -> Result<Array, Error> {
        const TYPES: [&str; 14] = [
            "", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "", "f8", "", "", "i8", "u8",
        ];
        self.element(file, |kind, length, body| {
            let order = if self.big_endian { ">" } else { "<" };
            let name = TYPES.get(kind as usize).ok_or_else(damaged)?;
            let element = Element::named(&[order, name].concat()).ok_or_else(damaged)?;
            let description = Description {
                element,
                shape: shape.map_or(vec![length / element.bytes], Vec::from),
                by_columns: true,
            };
            description.scan(body, self.budget)
        })
    }

    /// The real parts, and then any imaginary ones.
    fn values(
        &self,
        file: &mut dyn Read,
        shape: Option<&[usize]>,
        flags: u32,
    ) -> Result<Array, Error> {
        let mut array = self.numbers(file, shape)?;
        if flags & COMPLEX_FLAG != 0 {
            let mut imaginary = self.numbers(file, Some(&array.shape))?;
            imaginary.scale(&Coeff::i())?;
            let sum: Form = array.entries.drain(..).chain(imaginary.entries).collect();
            array.entries = sum.terms().to_vec();
            array.has_decimals |= imaginary.has_decimals;
        }
        Ok(array)
    }

    fn variable(&self, file: &mut dyn Read, depth: usize) -> Result<(String, Data), Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested lists")?;
        self.element(file, |kind, length, body| {
            if kind != MATRIX || length == 0 {
                return Ok((String::new(), Data::Other));
            }
            let flags = *self.words(body)?.first().ok_or_else(damaged)? as u32;
            let class = flags & 0xff;
            if ![CELL, STRUCT, SPARSE].contains(&class) && !NUMERIC.contains(&class) {
                return Ok((String::new(), Data::Other));
            }
            let shape = self.words(body)?;
            let name = text(&self.label(body)?);
            let count = saturating_len(&shape);
            let data = match class {
                CELL => {
                    let cells = (0..count).map(|_| Ok(self.variable(body, depth + 1)?.1));
                    Data::list(cells.collect::<Result<_, Error>>()?)
                }
                STRUCT => self.structs(body, count, depth)?,
                SPARSE => {
                    let indices = self.numbers(body, None)?;
                    let starts = self.numbers(body, None)?;
                    let values = self.values(body, None, flags)?;
                    Data::Array(sparse::by_lines(&starts, &indices, &values, &shape)?)
                }
                _ => Data::Array(self.values(body, Some(&shape), flags)?),
            };
            Ok((name, data))
        })
    }

    fn structs(&self, body: &mut dyn Read, count: usize, depth: usize) -> Result<Data, Error> {
        let [width @ 1..=usize::MAX] = self.words(body)?[..] else {
            return Err(damaged());
        };
        let names = self.label(body)?;
        let record = |_| {
            self.budget.count_values(1)?;
            let field = |name| Ok((text(name), self.variable(body, depth + 1)?.1));
            let fields: Result<_, Error> = names.chunks(width).map(field).collect();
            fields.map(Data::Record)
        };
        let records: Result<_, _> = (0..count).map(record).collect();
        records.map(Data::List)
    }
}

fn text(bytes: &[u8]) -> String {
    let name = bytes.split(|&byte| byte == 0).next().unwrap_or(bytes);
    String::from_utf8_lossy(name).into_owned()
}
