//! A matrix that owns its entries.

use std::ops::{Index, IndexMut};
use std::{fmt, slice, vec};

use num_traits::{One, Zero};

use super::layout::Layout;
use super::{AsMatrix, MatMut, MatRef};
use crate::Ring;
use crate::machine::memory;

/// A matrix stored row by row.
///
/// ```
/// let mut a = mm_runtime::Matrix::from_fn(2, 3, |i, j| 10 * i + j);
/// a[(0, 0)] = 7;
/// assert_eq!(a.as_slice(), [7, 1, 2, 10, 11, 12]);
/// ```
///
/// `*`, `+` and `-` take matrices and views, by value or by reference, and panic if their sizes do
/// not agree. Primitive integers wrap.
///
/// ```
/// use mm_runtime::Matrix;
///
/// let a = Matrix::from([[1, 2], [3, 4]]);
/// let c = &a * a.t() - Matrix::identity(2) * 5;
/// assert_eq!(c.to_string(), "[ 0 11]\n[11 20]");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Matrix<T> {
    entries: Vec<T>,
    layout: Layout,
}

impl<T> Matrix<T> {
    /// Calls `entry(i, j)` for each position, row by row.
    ///
    /// # Panics
    ///
    /// If `rows * cols` overflows.
    #[track_caller]
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(count(rows, cols));
        memory::prefer_huge_pages(&entries);
        for i in (0..rows).take_while(|_| cols > 0) {
            entries.extend((0..cols).map(|j| entry(i, j)));
        }
        Self::from_vec(entries, rows, cols)
    }

    /// A matrix of zeros.
    ///
    /// # Panics
    ///
    /// If `rows * cols` overflows.
    #[track_caller]
    pub fn zeros(rows: usize, cols: usize) -> Self
    where
        T: Clone + Zero,
    {
        Self::from_vec(memory::zeros(count(rows, cols)), rows, cols)
    }

    /// A square matrix with ones on its diagonal, and zeros elsewhere.
    ///
    /// # Panics
    ///
    /// If `side * side` overflows.
    #[track_caller]
    pub fn identity(side: usize) -> Self
    where
        T: Clone + Zero + One,
    {
        let mut identity = Self::zeros(side, side);
        (0..side).for_each(|i| identity[(i, i)] = T::one());
        identity
    }

    /// Takes the entries row by row, without a copy.
    ///
    /// # Panics
    ///
    /// If there are not `rows * cols` of them.
    #[track_caller]
    pub fn from_vec(entries: Vec<T>, rows: usize, cols: usize) -> Self {
        Self {
            layout: Layout::dense(rows, cols, entries.len()),
            entries,
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.layout.cols
    }

    /// A shared view of the whole matrix.
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_row_major(&self.entries, self.layout.rows, self.layout.cols)
    }

    /// An exclusive view of the whole matrix.
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_row_major(&mut self.entries, self.layout.rows, self.layout.cols)
    }

    /// The transpose, as a view. `Matrix::from` makes a copy of that.
    pub fn t(&self) -> MatRef<'_, T> {
        self.view().t()
    }

    /// Each entry, row by row.
    pub fn iter(&self) -> slice::Iter<'_, T> {
        self.entries.iter()
    }

    /// Each entry, row by row.
    pub fn iter_mut(&mut self) -> slice::IterMut<'_, T> {
        self.entries.iter_mut()
    }

    /// Each row.
    pub fn row_iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        let cols = self.cols();
        (0..self.rows()).map(move |row| &self.entries[row * cols..][..cols])
    }

    /// Each row.
    pub fn row_iter_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [T]> {
        // Chunks could not be empty.
        let Layout { rows, cols, .. } = self.layout;
        let mut rest = self.as_mut_slice();
        (0..rows).map(move |_| rest.split_off_mut(..cols).unwrap_or_default())
    }

    /// The entries, row by row.
    pub fn as_slice(&self) -> &[T] {
        &self.entries
    }

    /// The entries, row by row.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.entries
    }

    /// The entries, row by row, without a copy.
    pub fn into_vec(self) -> Vec<T> {
        self.entries
    }
}

#[track_caller]
fn count(rows: usize, cols: usize) -> usize {
    let Some(count) = rows.checked_mul(cols) else {
        panic!("a {rows}x{cols} matrix is too large to store")
    };
    count
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for Matrix<T> {
    type Element = T;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, T> {
        self.view()
    }

    #[inline]
    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        self.view_mut()
    }

    #[track_caller]
    fn zero_matrix(rows: usize, cols: usize) -> Self
    where
        T: Ring,
    {
        Self::zeros(rows, cols)
    }
}

/// From an array of rows.
impl<T, const ROWS: usize, const COLS: usize> From<[[T; COLS]; ROWS]> for Matrix<T> {
    fn from(rows: [[T; COLS]; ROWS]) -> Self {
        Self::from_vec(Vec::from(rows).into_flattened(), ROWS, COLS)
    }
}

impl<T: Clone> From<MatRef<'_, T>> for Matrix<T> {
    fn from(view: MatRef<T>) -> Self {
        Self::from_fn(view.rows(), view.cols(), |i, j| view[(i, j)].clone())
    }
}

macro_rules! into_iterator {
    ($($matrix:ty => $iterator:ty, $slice:ident;)*) => {$(
        /// Each entry, row by row.
        impl<'a, T> IntoIterator for $matrix {
            type Item = <$iterator as Iterator>::Item;
            type IntoIter = $iterator;

            fn into_iter(self) -> $iterator {
                self.$slice().into_iter()
            }
        }
    )*};
}

into_iterator! {
    Matrix<T> => vec::IntoIter<T>, into_vec;
    &'a Matrix<T> => slice::Iter<'a, T>, as_slice;
    &'a mut Matrix<T> => slice::IterMut<'a, T>, as_mut_slice;
}

impl<T: PartialEq> PartialEq<MatRef<'_, T>> for Matrix<T> {
    fn eq(&self, other: &MatRef<T>) -> bool {
        self.view() == *other
    }
}

impl<T: PartialEq> PartialEq<Matrix<T>> for MatRef<'_, T> {
    fn eq(&self, other: &Matrix<T>) -> bool {
        *self == other.view()
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, at: (usize, usize)) -> &T {
        &self.entries[self.layout.checked_offset(at) as usize]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, at: (usize, usize)) -> &mut T {
        &mut self.entries[self.layout.checked_offset(at) as usize]
    }
}

impl<T: fmt::Debug> fmt::Debug for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}

/// As for [`MatRef`].
impl<T: fmt::Display> fmt::Display for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
