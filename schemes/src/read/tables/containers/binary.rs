//! The bytes of an array, scanned for its nonzero entries. They are never held whole.

use std::collections::hash_map::{Entry, HashMap};
use std::fmt::Display;
use std::io::{self, Read};

use super::data::{Array, Budget};
use crate::{Coeff, Error, Rational, limits};

/// Bytes that are scanned at a time: a whole number of elements of any type.
const CHUNK: usize = 1 << 16;
static ZEROS: [u8; CHUNK] = [0; CHUNK];
/// NumPy's own limit.
const MOST_AXES: usize = 64;

pub(super) struct Description {
    pub element: Element,
    pub shape: Vec<usize>,
    /// Whether the first axis runs fastest.
    pub by_columns: bool,
}

impl Description {
    /// `data` must hold just the array's entries.
    pub fn scan(self, data: &mut dyn Read, budget: &Budget) -> Result<Array, Error> {
        let Self { element, shape, .. } = &self;
        limits::check(shape.len(), MOST_AXES, "axes in an array")?;
        // A side of 0 must not hide vast ones beside it.
        let room = shape.iter().map(|&side| side.max(1));
        let room = room.fold(element.bytes, usize::saturating_mul);
        budget.count_unpacked(room)?;
        let bytes = if shape.contains(&0) { 0 } else { room };
        let misfit = |found: &str| {
            Error::unreadable(format!(
                "{found} bytes do not make an array of the shape {shape:?}"
            ))
        };

        let mut entries = Vec::new();
        // A scheme has few different coefficients, and a fraction is slow to make and large to
        // hold.
        let mut values = HashMap::new();
        let mut done = 0;
        let mut last_nonzero = 0;
        loop {
            let chunk = take(data, CHUNK)?;
            if done + chunk.len() > bytes {
                return Err(misfit(&format!("more than {bytes}")));
            }
            if chunk.len() < CHUNK && done + chunk.len() < bytes {
                return Err(misfit(&(done + chunk.len()).to_string()));
            }
            let mut nonzeros = Vec::new();
            element.find_nonzeros(&chunk, done / element.bytes, &mut nonzeros);
            budget.count_values(nonzeros.len())?;
            for (at, bits) in nonzeros {
                let value = match values.entry(bits.to_vec()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(element.value(bits, budget)?),
                };
                entries.extend((!value.is_zero()).then(|| (self.place(at), value.clone())));
                last_nonzero = at * element.bytes;
            }
            done += chunk.len();
            let what = "bytes of zeros on end in an array";
            limits::check(done - last_nonzero, limits::ZERO_RUN_BYTES, what)?;
            if chunk.len() < CHUNK {
                return Ok(Array {
                    has_decimals: matches!(element.kind, b'f' | b'c'),
                    shape: self.shape,
                    entries,
                });
            }
        }
    }

    fn place(&self, mut stored: usize) -> usize {
        if !self.by_columns {
            return stored;
        }
        let mut place = 0;
        for side in &self.shape {
            place = place * side + stored % side;
            stored /= side;
        }
        place
    }
}

/// The next `count` bytes, or as many as there are.
pub(super) fn take(file: &mut dyn Read, count: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let outcome = file.take(count as u64).read_to_end(&mut bytes);
    outcome.map(|_| bytes).map_err(unsound_archive)
}

/// Only unpacking can fail, since the file is already in memory.
pub(super) fn unsound_archive(error: impl Display) -> Error {
    Error::unreadable(format!("this is not a sound archive: {error}"))
}

/// Counts the bytes that are really read, so that an expansion shows at once and no header can hide
/// it.
pub(super) struct Counted<'a> {
    pub file: &'a [u8],
    pub budget: &'a Budget,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer);
        read.inspect(|&bytes| self.budget.count_packed(bytes))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    /// NumPy's letter.
    kind: u8,
    pub bytes: usize,
    big_endian: bool,
}

impl Element {
    /// From NumPy's name, such as `<i4`. `None` if it is no number.
    pub fn named(name: &str) -> Option<Self> {
        let &[order, kind, ..] = name.as_bytes() else {
            return None;
        };
        let bytes = name.get(2..)?.parse().ok()?;
        let is_number = matches!(
            (kind, bytes),
            (b'i' | b'u' | b'b', 1 | 2 | 4 | 8) | (b'f', 2 | 4 | 8 | 16) | (b'c', 8 | 16 | 32)
        );
        is_number.then_some(Self {
            kind,
            bytes,
            big_endian: order == b'>',
        })
    }

    /// Lists the number and the bytes of each element with a bit set, in a chunk whose first has the
    /// number `first`.
    ///
    /// It goes by halves, since comparing slices is quick even in a procedural macro, which is
    /// built unoptimised.
    fn find_nonzeros<'a>(self, data: &'a [u8], first: usize, found: &mut Vec<(usize, &'a [u8])>) {
        if *data == ZEROS[..data.len()] {
            return;
        }
        let half = data.len() / self.bytes / 2;
        if half > 0 {
            let (front, back) = data.split_at(half * self.bytes);
            self.find_nonzeros(front, first, found);
            self.find_nonzeros(back, first + half, found);
        } else if self.kind != b'f' || self.bits(data) != 1 << (8 * self.bytes - 1) {
            // Negating an array of floats leaves minus zeros.
            found.push((first, data));
        }
    }

    fn bits(self, data: &[u8]) -> u128 {
        let mut word = [0; 16];
        word[..data.len()].copy_from_slice(data);
        if self.big_endian {
            word[..data.len()].reverse();
        }
        u128::from_le_bytes(word)
    }

    fn value(self, data: &[u8], budget: &Budget) -> Result<Coeff, Error> {
        budget.count_values(limits::FRACTION_WEIGHT)?;
        let whole = |value: i128| Coeff::from(Rational::from_integer(value.into()));
        match self.kind {
            b'f' => exactly(self.float(data)),
            b'c' => {
                let (re, im) = data.split_at(self.bytes / 2);
                let parts = [exactly(self.float(re))?, exactly(self.float(im))?];
                Ok(Coeff::with_root(-1, parts))
            }
            b'i' => {
                let unused = 128 - 8 * self.bytes;
                Ok(whole((self.bits(data) as i128) << unused >> unused))
            }
            _ => Ok(whole(self.bits(data) as i128)),
        }
    }

    fn float(self, data: &[u8]) -> f64 {
        let bits = self.bits(data);
        let signed = |size: f64, sign: u32| if bits >> sign & 1 == 1 { -size } else { size };
        match data.len() {
            2 => {
                let fraction = (bits & 0x3ff) as f64 / 1024.0;
                let size = match (bits >> 10 & 0x1f) as i32 {
                    0 => fraction * 2f64.powi(-14),
                    31 if fraction == 0.0 => f64::INFINITY,
                    31 => f64::NAN,
                    exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
                };
                signed(size, 15)
            }
            4 => f32::from_bits(bits as u32).into(),
            8 => f64::from_bits(bits as u64),
            // The `long double` of x86, which has 80 bits.
            _ => {
                let exponent = (bits >> 64 & 0x7fff) as i32 - 16383 - 63;
                signed(bits as u64 as f64 * 2f64.powi(exponent), 79)
            }
        }
    }
}

pub(super) fn exactly(value: f64) -> Result<Coeff, Error> {
    if value.abs() < limits::NEGLIGIBLE {
        return Ok(Coeff::ZERO);
    }
    let not_finite = || Error::unreadable(format!("a coefficient is {value}"));
    Coeff::from(Rational::from_float(value).ok_or_else(not_finite)?).within_limits()
}
