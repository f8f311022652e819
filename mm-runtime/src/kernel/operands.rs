//! Where a kernel's values come from, and where they go.

use crate::element::ring::{self, Ring};
use crate::float::Scales;
use crate::matrix::{Same, Size};
use crate::{MatMut, MatRef};

/// A coefficient. Plus and minus one cost no multiplication.
pub(crate) struct Coefficient<'a, T> {
    pub negative: bool,
    pub factor: Option<&'a T>,
    /// The factor again, if it is a small whole number.
    pub multiple: Option<u8>,
}

/// The factor on the old value of C.
pub(crate) enum Beta<'a, T> {
    /// C is not even read.
    Zero,
    One,
    Other(&'a T),
}

/// `c = alpha * value + beta * c`.
pub(crate) struct Update<'a, T> {
    pub alpha: Coefficient<'a, T>,
    pub beta: Beta<'a, T>,
}

copy_for_any_element!(Coefficient<'a, T>, Beta<'a, T>, Update<'a, T>, Term<'a, T>);

/// A matrix that a product goes to.
pub(crate) struct Target<'a, T> {
    pub c: MatMut<'a, T>,
    pub update: Update<'a, T>,
}

/// A block of a matrix, by its top left corner, with a coefficient.
pub(crate) struct Term<'a, T> {
    pub corner: (usize, usize),
    pub coefficient: Coefficient<'a, T>,
}

/// A sum of blocks of the caller's matrix.
pub(crate) struct Source<'a, T> {
    pub matrix: MatRef<'a, T>,
    pub scales: Option<Scales<'a, T>>,
    pub terms: &'a [Term<'a, T>],
    /// The row and column within each block from which it is read.
    pub start: (usize, usize),
}

copy_for_any_element!(Source<'a, T>);

impl<'a, T> Coefficient<'a, T> {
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

impl<T: Ring> Coefficient<'_, T> {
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

impl<'a, T> Beta<'a, T> {
    #[inline]
    pub fn cast<U>(self, same: Same<T, U>) -> Beta<'a, U> {
        match self {
            Self::Zero => Beta::Zero,
            Self::One => Beta::One,
            Self::Other(beta) => Beta::Other(same.element(beta)),
        }
    }
}

impl<'a, T: Ring> Update<'a, T> {
    pub fn cast<U>(self, same: Same<T, U>) -> Update<'a, U> {
        let alpha = Coefficient {
            negative: self.alpha.negative,
            factor: self.alpha.factor.map(|factor| same.element(factor)),
            multiple: self.alpha.multiple,
        };
        let beta = self.beta.cast(same);
        Update { alpha, beta }
    }

    /// Whether C becomes just the product.
    #[inline]
    pub fn overwrites(self) -> bool {
        self.alpha.is_one() && matches!(self.beta, Beta::Zero)
    }

    /// For the part of a product that starts at term `first`. Only the first part meets beta.
    #[inline]
    pub fn at_term(self, first: usize) -> Self {
        let beta = if first == 0 { self.beta } else { Beta::One };
        Self { beta, ..self }
    }

    #[inline(always)]
    pub fn apply(self, place: &mut T, value: T) {
        let kept = match self.beta {
            Beta::Zero => None,
            Beta::One => Some(ring::take(place)),
            Beta::Other(beta) => Some(ring::mul(beta.clone(), ring::take(place))),
        };
        *place = self.alpha.add_to(kept, value);
    }
}

impl<'a, T> Target<'a, T> {
    #[inline]
    pub fn new(c: MatMut<'a, T>, update: Update<'a, T>) -> Self {
        Self { c, update }
    }

    #[inline]
    pub fn overwrite(c: MatMut<'a, T>) -> Self {
        let alpha = Coefficient::ONE;
        let beta = Beta::Zero;
        Self::new(c, Update { alpha, beta })
    }

    #[inline]
    pub fn reborrow(&mut self) -> Target<'_, T> {
        Target::new(self.c.view_mut(), self.update)
    }
}

impl<T: Ring> Target<'_, T> {
    /// Updates each entry with `value(i, j)`, row by row.
    #[inline(always)]
    pub fn update_each(&mut self, mut value: impl FnMut(usize, usize) -> T) {
        let Target { mut c, update } = self.reborrow();
        for i in 0..c.rows() {
            for (j, place) in c.along_row_mut(i).enumerate() {
                update.apply(place, value(i, j));
            }
        }
    }
}

impl<'a, T> Source<'a, T> {
    pub fn whole(matrix: MatRef<'a, T>, scales: Option<Scales<'a, T>>) -> Self {
        let terms = &[Term {
            corner: (0, 0),
            coefficient: Coefficient::ONE,
        }];
        Self {
            matrix,
            scales,
            terms,
            start: (0, 0),
        }
    }

    #[inline]
    pub fn at(mut self, row: usize, col: usize) -> Self {
        self.start = (row, col);
        self
    }

    #[inline]
    pub fn further_right(self, cols: usize) -> Self {
        self.at(self.start.0, self.start.1 + cols)
    }

    /// Where in the matrix a term has this entry.
    #[inline(always)]
    pub fn place(&self, term: &Term<T>, row: usize, col: usize) -> (usize, usize) {
        let (top, left) = term.corner;
        (top + self.start.0 + row, left + self.start.1 + col)
    }

    /// As much of a term as the matrix has, up to this size.
    #[inline]
    pub fn part(&self, term: &Term<T>, (rows, cols): Size) -> MatRef<'a, T> {
        let (row, col) = self.place(term, 0, 0);
        self.matrix.clipped(row..row + rows, col..col + cols)
    }

    /// That part of each term.
    pub fn parts(self, size: Size) -> impl Iterator<Item = MatRef<'a, T>> {
        self.terms.iter().map(move |term| self.part(term, size))
    }

    /// The sum, if that is just a part of the matrix.
    #[inline]
    pub fn plain(&self, size: Size) -> Option<MatRef<'a, T>> {
        let [term] = self.terms else { return None };
        let is_plain = term.coefficient.is_one() && self.scales.is_none();
        is_plain.then(|| self.part(term, size))
    }

    /// The same, if it needs no packing.
    pub fn in_place(&self, size: Size) -> Option<MatRef<'a, T>> {
        let part = self.plain(size)?;
        (part.size() == size && self.matrix.has_contiguous_rows()).then_some(part)
    }
}
