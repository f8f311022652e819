//! What any container holds, once its syntax is gone: arrays of numbers, in lists and under names.

use std::cell::Cell;

use crate::{Coeff, Error, limits};

/// A stack of small matrices for each of the three tables has this many.
const MOST_AXES: usize = 4;

pub(in crate::read) enum Data {
    Array(Array),
    List(Vec<Data>),
    Record(Vec<(String, Data)>),
    /// Such as a string.
    Other,
}

/// A number is an array with no axis.
#[derive(Clone, Default)]
pub(in crate::read) struct Array {
    pub shape: Vec<usize>,
    /// The nonzero entries, in any order, by their places with the last axis running fastest.
    pub entries: Vec<(usize, Coeff)>,
    /// Whether floats were among them, so that they may have been rounded.
    pub has_decimals: bool,
}

/// The entries of an array of this shape, which a file can make too many to count.
pub(in crate::read) fn saturating_len(shape: &[usize]) -> usize {
    shape.iter().fold(1, |len, &side| len.saturating_mul(side))
}

/// Whether an array of this shape has this many entries.
pub(super) fn has_len(shape: &[usize], len: usize) -> bool {
    let mut sides = shape.iter();
    sides.try_fold(1, |len: usize, &side| len.checked_mul(side)) == Some(len)
}

impl Array {
    pub fn scalar(value: Coeff, is_decimal: bool) -> Self {
        Self {
            shape: Vec::new(),
            entries: Vec::from_iter((!value.is_zero()).then_some((0, value))),
            has_decimals: is_decimal,
        }
    }

    /// Along a new first axis. All have one shape.
    pub fn stack(layers: impl IntoIterator<Item = Self>) -> Self {
        let mut stack = Self::default();
        let mut count = 0;
        for layer in layers {
            let first = count * layer.len();
            let entries = layer.entries.into_iter();
            stack.entries.extend(entries.map(|(at, x)| (first + at, x)));
            stack.has_decimals |= layer.has_decimals;
            stack.shape = layer.shape;
            count += 1;
        }
        stack.shape.insert(0, count);
        stack
    }

    /// The entries, with the zeros.
    pub fn len(&self) -> usize {
        saturating_len(&self.shape)
    }

    /// The part that lies from `start` to `start + len` along an axis.
    pub fn slice(&self, axis: usize, start: usize, len: usize) -> Self {
        let side = self.shape[axis];
        let inner: usize = self.shape[axis + 1..].iter().product();
        let moved = |(at, value): &(usize, Coeff)| {
            let index = (at / inner % side)
                .checked_sub(start)
                .filter(|&x| x < len)?;
            let outer = at / inner / side;
            Some(((outer * len + index) * inner + at % inner, value.clone()))
        };
        let mut shape = self.shape.clone();
        shape[axis] = len;
        Self {
            shape,
            entries: self.entries.iter().filter_map(moved).collect(),
            has_decimals: self.has_decimals,
        }
    }

    /// All the entries of a vector, a row or a column.
    pub fn line(&self) -> Option<Vec<Coeff>> {
        let len = self.len();
        if len > limits::VALUES || !self.shape.contains(&len) {
            return None;
        }
        let mut line = vec![Coeff::ZERO; len];
        for (at, value) in &self.entries {
            line[*at] = value.clone();
        }
        Some(line)
    }

    /// The same, if they are whole and not negative.
    pub fn sizes(&self) -> Option<Vec<usize>> {
        let size = |value: &Coeff| usize::try_from(value.to_i64()?).ok();
        self.line()?.iter().map(size).collect()
    }

    pub fn scale(&mut self, factor: &Coeff) -> Result<(), Error> {
        for (_, value) in &mut self.entries {
            *value = (&*value * factor).within_limits()?;
        }
        Ok(())
    }
}

impl Data {
    /// Arrays of one shape become one array.
    pub fn list(items: Vec<Self>) -> Self {
        let first = items.first().and_then(Self::array);
        let fits = |first: &&Array| {
            let is_alike = |item: &Self| item.array().is_some_and(|x| x.shape == first.shape);
            first.shape.len() < MOST_AXES
                && first.len().checked_mul(items.len()).is_some()
                && items.iter().all(is_alike)
        };
        match first.filter(fits) {
            Some(_) => Self::Array(Array::stack(items.into_iter().filter_map(Self::into_array))),
            None => Self::List(items),
        }
    }

    pub fn array(&self) -> Option<&Array> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }

    pub fn into_array(self) -> Option<Array> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }
}

/// What one file may make a reader hold.
///
/// An archive can unpack to a thousand times its size, and a pickle can name one array many times.
/// So reading stops as soon as it has found more than a scheme of that packed size could have.
pub(in crate::read) struct Budget {
    /// How much of the file has been read so far.
    packed_bytes: Cell<usize>,
    unpacked_bytes: Cell<usize>,
    values: Cell<usize>,
}

impl Budget {
    pub fn new(packed_bytes: usize) -> Self {
        Self {
            packed_bytes: packed_bytes.into(),
            unpacked_bytes: 0.into(),
            values: 0.into(),
        }
    }

    pub fn count_packed(&self, bytes: usize) {
        add(&self.packed_bytes, bytes);
    }

    /// For an array or a pickle that is about to be unpacked.
    pub fn count_unpacked(&self, bytes: usize) -> Result<(), Error> {
        limits::check(bytes, limits::FILE_BYTES, "bytes in an unpacked entry")?;
        let total = add(&self.unpacked_bytes, bytes);
        limits::check(total, limits::UNPACKED_BYTES, "unpacked bytes")
    }

    pub fn count_values(&self, count: usize) -> Result<(), Error> {
        let values = add(&self.values, count);
        let packed = self.packed_bytes.get();
        let per_byte = limits::NONZEROS_PER_PACKED_BYTE;
        let most = packed.saturating_mul(per_byte);
        let most = most.max(limits::NONZEROS_OF_ANY_ARCHIVE);
        if values > most {
            return Err(Error::unreadable(format!(
                "this archive expands too far: {packed} packed bytes hold more than {most} nonzero coefficients, and \
                 the limit is {per_byte} for each byte; if it is a scheme, save it uncompressed, as by `numpy.savez`"
            )));
        }
        limits::check(values, limits::VALUES, "values in the file")
    }
}

fn add(total: &Cell<usize>, count: usize) -> usize {
    total.set(total.get().saturating_add(count));
    total.get()
}
