//! A matrix that owns its entries.

use std::fmt;
use std::ops::{Index, IndexMut};

use num_traits::Zero;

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
