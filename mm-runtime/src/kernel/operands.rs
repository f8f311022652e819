//! What the driver hands to a kernel.

use crate::element::ring::{self, Ring};
use crate::float::Scales;
use crate::{MatMut, MatRef};

/// A coefficient. Plus and minus one cost no multiplication.
pub(crate) struct Weight<'a, T> {
    pub negative: bool,
    pub factor: Option<&'a T>,
    /// The factor again, if it is a small whole number.
    pub multiple: Option<u8>,
}

/// What becomes of the old value of C.
pub(crate) enum Keep<'a, T> {
    /// It is not even read.
    Nothing,
    All,
    Times(&'a T),
}

/// `c = keep(c) + weight * value`.
pub(crate) struct Update<'a, T> {
    pub weight: Weight<'a, T>,
    pub keep: Keep<'a, T>,
}

/// A matrix that a product goes to.
pub(crate) struct Target<'a, T> {
    pub c: MatMut<'a, T>,
    pub update: Update<'a, T>,
}

/// A block of a matrix, by its top left corner, with a coefficient.
pub(crate) struct Term<'a, T> {
    pub corner: (usize, usize),
    pub weight: Weight<'a, T>,
}

/// A sum of blocks of the caller's matrix.
pub(crate) struct Source<'a, T> {
    pub matrix: MatRef<'a, T>,
    pub scales: Option<Scales<'a, T>>,
    pub terms: &'a [Term<'a, T>],
}

/// The right operand of a leaf.
pub(crate) enum Panels<'a, T> {
    InPlace(MatRef<'a, T>),
    Packed(&'a [T], Packing),
}

macro_rules! copy_for_any_element {
    ($($name:ident)*) => {$(
        impl<T> Copy for $name<'_, T> {}

        impl<T> Clone for $name<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }
    )*};
}

copy_for_any_element!(Weight Keep Update Panels);

impl<'a, T> Weight<'a, T> {
    pub const ONE: Self = Self::of(None);

    pub const fn of(factor: Option<&'a T>) -> Self {
        Self {
            negative: false,
            factor,
            multiple: None,
        }
    }

    pub fn is_one(&self) -> bool {
        !self.negative && self.factor.is_none()
    }
}

impl<T> Update<'_, T> {
    pub const OVERWRITE: Self = Self {
        weight: Weight::ONE,
        keep: Keep::Nothing,
    };
}

impl<T: Ring> Weight<'_, T> {
    /// `sum + self * value`, where `None` is an empty sum.
    #[inline(always)]
    pub fn add_to(self, sum: Option<T>, value: T) -> T {
        let value = match (self.factor, self.multiple) {
            (None, _) => value,
            (_, Some(count)) => ring::multiple(count.into(), &value),
            (Some(factor), None) => ring::mul(factor.clone(), value),
        };
        match (sum, self.negative) {
            (None, false) => value,
            (Some(sum), false) => ring::add(sum, value),
            (sum, true) => ring::sub(sum.unwrap_or_else(T::zero), value),
        }
    }
}

impl<T: Ring> Update<'_, T> {
    #[inline(always)]
    pub fn apply(self, place: &mut T, value: T) {
        let kept = match self.keep {
            Keep::Nothing => None,
            Keep::All => Some(ring::take(place)),
            Keep::Times(beta) => Some(ring::mul(beta.clone(), ring::take(place))),
        };
        *place = self.weight.add_to(kept, value);
    }
}

impl<'a, T> Source<'a, T> {
    pub fn whole(matrix: MatRef<'a, T>) -> Self {
        Self {
            matrix,
            scales: None,
            terms: &[Term {
                corner: (0, 0),
                weight: Weight::ONE,
            }],
        }
    }

    /// What the matrix has of a part of one term's block.
    #[inline]
    pub fn part(
        &self,
        term: &Term<T>,
        at: (usize, usize),
        (rows, cols): (usize, usize),
    ) -> MatRef<'a, T> {
        let (row, col) = (term.corner.0 + at.0, term.corner.1 + at.1);
        self.matrix.clipped(row..row + rows, col..col + cols)
    }

    /// That part of each term's block.
    pub fn parts(
        &self,
        at: (usize, usize),
        size: (usize, usize),
    ) -> impl Iterator<Item = MatRef<'a, T>> {
        self.terms.iter().map(move |term| self.part(term, at, size))
    }

    /// A part of the sum, if that is just a part of the matrix, with contiguous rows.
    pub fn in_place(
        &self,
        at: (usize, usize),
        (rows, cols): (usize, usize),
    ) -> Option<MatRef<'a, T>> {
        let [term] = self.terms else { return None };
        let part = self.part(term, at, (rows, cols));
        let plain =
            term.weight.is_one() && self.scales.is_none() && self.matrix.has_contiguous_rows();
        (plain && (part.rows(), part.cols()) == (rows, cols)).then_some(part)
    }
}

impl<'a, T> Panels<'a, T> {
    #[inline]
    pub fn has_contiguous_rows(&self) -> bool {
        !matches!(self, Self::InPlace(b) if !b.has_contiguous_rows())
    }

    #[inline]
    pub fn get(&self, row: usize, col: usize) -> &T {
        match self {
            Self::InPlace(b) => &b[(row, col)],
            Self::Packed(b, packing) => {
                &b[packing.offset(col - col % packing.panel, row) + col % packing.panel]
            }
        }
    }

    /// The start of a row of the panel that begins at column `first`, given contiguous rows.
    #[inline(always)]
    pub fn panel_row(&self, row: usize, first: usize, len: usize) -> &'a [T] {
        match *self {
            Self::InPlace(b) => &b.row(row)[first..][..len],
            Self::Packed(b, packing) => &b[packing.offset(first, row)..][..len],
        }
    }
}

/// The order of a packed tile: panels of columns one after another, each row by row.
///
/// `cols` and `panel` are multiples of the kernel's lanes. The last panel may be narrower. Tiles of
/// A and C are a single panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    pub rows: usize,
    pub cols: usize,
    pub panel: usize,
}

impl Packing {
    #[inline]
    pub fn len(&self) -> usize {
        self.rows * self.cols
    }

    /// The tile of a single panel that starts `buffer`.
    #[inline]
    pub fn view<T>(self, buffer: &[T]) -> MatRef<'_, T> {
        MatRef::from_row_major(&buffer[..self.len()], self.rows, self.cols)
    }

    #[inline]
    pub fn view_mut<T>(self, buffer: &mut [T]) -> MatMut<'_, T> {
        MatMut::from_row_major(&mut buffer[..self.len()], self.rows, self.cols)
    }

    /// For each panel: its first column, and its width.
    #[inline]
    pub fn panels(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.cols)
            .step_by(self.panel)
            .map(move |first| (first, self.panel.min(self.cols - first)))
    }

    /// Where a row of the panel that starts at column `first` begins.
    #[inline(always)]
    pub fn offset(&self, first: usize, row: usize) -> usize {
        first * self.rows + row * self.panel.min(self.cols - first)
    }
}

/// The slots of one level, one block in each row. The first lie where the parent block was.
pub(crate) struct Blocks<'a, T> {
    pub home: MatMut<'a, T>,
    pub extra: MatMut<'a, T>,
    /// For the extra slots.
    pub stores: Stores,
}

/// How to write memory that has not just been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stores {
    Cached,
    /// It would leave the caches before it is used, so it need not be fetched into them.
    Streaming,
}
