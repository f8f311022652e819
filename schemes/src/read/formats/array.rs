//! The data of a NumPy array, scanned for its nonzero entries.
//!
//! An archive can unpack to a thousand times its size. So the data is never held whole, and the
//! scan stops as soon as it has found more than a scheme of that packed size could have.

use std::cell::Cell;
use std::collections::hash_map::{Entry, HashMap};
use std::fmt::Display;
use std::io::Read;

use crate::read::shared::{Decimals, excerpt};
use crate::{Coeff, Error, Form, Rational, limits};

/// Bytes that are scanned at a time: a whole number of elements of any type.
const CHUNK: usize = 1 << 16;
static ZEROS: [u8; CHUNK] = [0; CHUNK];

/// An array as NumPy describes it.
pub(super) struct Description {
    /// Such as `<i4`.
    pub element: String,
    pub shape: Vec<usize>,
    pub by_columns: bool,
}

/// A matrix of integers or floats.
pub(in crate::read) struct Array {
    pub rows: usize,
    cols: usize,
    element: Element,
    /// The row, column and bits of each entry that has a bit set.
    entries: Vec<(u32, u32, u64)>,
}

impl Array {
    pub fn columns(&self, decimals: &Decimals) -> Result<Vec<Form>, Error> {
        let mut columns = vec![Vec::new(); self.cols];
        // A scheme has few different coefficients, and a fraction is slow to make and large to
        // hold.
        let mut values = HashMap::new();
        for &(row, col, bits) in &self.entries {
            let value = match values.entry(bits) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(self.element.value(bits, decimals)?),
            };
            columns[col as usize].push((row as usize, Coeff::clone(value)));
        }
        Ok(columns.into_iter().map(Form::from_iter).collect())
    }
}

/// Collects the matrices of one scheme, within the limits for its size in the file.
pub(super) struct Scanner<'a> {
    matrices: Vec<Array>,
    /// How much of the file has been read for them so far.
    packed_bytes: &'a Cell<usize>,
    nonzeros: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(packed_bytes: &'a Cell<usize>) -> Self {
        Self {
            matrices: Vec::new(),
            packed_bytes,
            nonzeros: 0,
        }
    }

    /// U, V and W.
    pub fn finish(self) -> Result<[Array; 3], Error> {
        self.matrices
            .try_into()
            .map_err(|found: Vec<_>| not_three(&found.len().to_string()))
    }

    /// Adds a matrix, or a stack of three. `data` must hold just their entries.
    pub fn scan(&mut self, array: &Description, data: &mut dyn Read) -> Result<(), Error> {
        let element = Element::named(&array.element)?;
        let (count, rows, cols) = match array.shape[..] {
            [rows, cols] => (1, rows, cols),
            [3, rows, cols] => (3, rows, cols),
            _ => return Err(Error::unreadable("expected a matrix, or a stack of three")),
        };
        let first = self.matrices.len();
        if first + count > 3 {
            return Err(not_three("more"));
        }
        limits::check(cols, limits::RANK, "products")?;
        limits::check(rows, limits::ENTRIES, "entries in an operand")?;
        let bytes = [rows, cols, element.bytes]
            .into_iter()
            .fold(count, usize::saturating_mul);
        limits::check(bytes, limits::FILE_BYTES, "bytes in an unpacked entry")?;
        self.matrices.extend((0..count).map(|_| Array {
            rows,
            cols,
            element,
            entries: Vec::new(),
        }));

        let misfit = |found: &str| {
            Error::unreadable(format!(
                "{found} bytes do not make {count} {rows}x{cols} matrices"
            ))
        };
        let mut chunk = Vec::with_capacity(CHUNK);
        let mut done = 0;
        let mut last_nonzero = 0;
        loop {
            chunk.clear();
            data.take(CHUNK as u64)
                .read_to_end(&mut chunk)
                .map_err(unsound_archive)?;
            if done + chunk.len() > bytes {
                return Err(misfit(&format!("more than {bytes}")));
            }
            if chunk.len() < CHUNK && (done + chunk.len() < bytes || bytes == 0) {
                return Err(misfit(&(done + chunk.len()).to_string()));
            }
            element.for_each_nonzero(&chunk, done / element.bytes, &mut |at, bits| {
                let (matrix, row, col) = if array.by_columns {
                    (at % count, at / count % rows, at / count / rows)
                } else {
                    (at / cols / rows, at / cols % rows, at % cols)
                };
                self.matrices[first + matrix]
                    .entries
                    .push((row as u32, col as u32, bits));
                self.nonzeros += 1;
                last_nonzero = at * element.bytes;
            });
            done += chunk.len();
            self.check_expansion()?;
            limits::check(
                done - last_nonzero,
                limits::ZERO_RUN_BYTES,
                "bytes of zeros on end in an array",
            )?;
            if chunk.len() < CHUNK {
                return Ok(());
            }
        }
    }

    fn check_expansion(&self) -> Result<(), Error> {
        let packed = self.packed_bytes.get();
        let per_byte = limits::NONZEROS_PER_PACKED_BYTE;
        let most = packed
            .saturating_mul(per_byte)
            .max(limits::NONZEROS_OF_ANY_ARCHIVE);
        if self.nonzeros <= most {
            return Ok(());
        }
        Err(Error::unreadable(format!(
            "this archive expands too far: {packed} packed bytes hold more than {most} nonzero coefficients, and \
             the limit is {per_byte} for each byte; if it is a scheme, save it uncompressed, with `numpy.savez`"
        )))
    }
}

fn not_three(found: &str) -> Error {
    Error::unreadable(format!(
        "expected the three matrices U, V and W, found {found}"
    ))
}

/// Only unpacking can fail, since the file is already in memory.
pub(super) fn unsound_archive(error: impl Display) -> Error {
    Error::unreadable(format!("this is not a sound npz archive: {error}"))
}

#[derive(Clone, Copy)]
struct Element {
    kind: char,
    bytes: usize,
    big_endian: bool,
}

impl Element {
    fn named(name: &str) -> Result<Self, Error> {
        match name.as_bytes() {
            [
                order,
                kind @ (b'i' | b'u' | b'b'),
                size @ (b'1' | b'2' | b'4' | b'8'),
            ]
            | [order, kind @ b'f', size @ (b'4' | b'8')] => Ok(Self {
                kind: char::from(*kind),
                bytes: usize::from(size - b'0'),
                big_endian: *order == b'>',
            }),
            _ => Err(Error::unreadable(format!(
                "elements of type `{}` are not supported; coefficients must be integers or real floats",
                excerpt(name)
            ))),
        }
    }

    /// Gives the number and the bits of each nonzero element in a chunk, whose first has the number
    /// `first`.
    ///
    /// It goes by halves, since comparing slices is quick even in a procedural macro, which is
    /// built unoptimised.
    fn for_each_nonzero(self, data: &[u8], first: usize, visit: &mut dyn FnMut(usize, u64)) {
        if *data == ZEROS[..data.len()] {
            return;
        }
        let half = data.len() / self.bytes / 2;
        if half > 0 {
            let (front, back) = data.split_at(half * self.bytes);
            self.for_each_nonzero(front, first, visit);
            return self.for_each_nonzero(back, first + half, visit);
        }
        let mut word = [0; 8];
        word[..self.bytes].copy_from_slice(data);
        if self.big_endian {
            word[..self.bytes].reverse();
        }
        // Negating an array of floats leaves minus zeros.
        let bits = u64::from_le_bytes(word);
        if self.kind != 'f' || bits != 1 << (8 * self.bytes - 1) {
            visit(first, bits);
        }
    }

    fn value(self, bits: u64, decimals: &Decimals) -> Result<Coeff, Error> {
        let unused = 64 - 8 * self.bytes;
        let value = match (self.kind, self.bytes) {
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
