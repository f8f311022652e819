//! Quick ways along the rows of a view, for the kernels.

#![allow(unsafe_code)]

use core::ops::Range;

use super::{MatMut, MatRef};
use crate::tuning::BAND_ROWS;

impl<'a, T> MatRef<'a, T> {
    /// The start of a row whose entries are contiguous, if there is such a row.
    #[inline]
    fn row_start(&self, row: usize) -> Option<*const T> {
        let exists = row < self.rows() && self.cols() > 0 && self.has_contiguous_rows();
        exists.then(|| self.origin.wrapping_offset(self.layout.offset(row, 0)))
    }

    /// The start and the number of its entries, if it has any and they are consecutive.
    #[inline]
    fn dense_span(&self) -> Option<(*const T, usize)> {
        let is_dense = self.rows() == 1 || self.layout.row_stride.try_into() == Ok(self.cols());
        let start = self.row_start(0).filter(|_| is_dense)?;
        Some((start, self.rows() * self.cols()))
    }

    /// As many of these rows as it has.
    #[inline]
    pub(crate) fn band(self, rows: Range<usize>) -> Self {
        self.clipped(rows, 0..self.cols())
    }

    /// As many of these columns as it has.
    #[inline]
    pub(crate) fn columns(self, cols: Range<usize>) -> Self {
        self.clipped(0..self.rows(), cols)
    }

    /// The view or its transpose, whichever is quicker to read row by row.
    #[inline]
    pub(crate) fn in_storage_order(self) -> Self {
        if self.has_contiguous_rows() {
            self
        } else {
            self.t()
        }
    }

    /// Whether its columns are contiguous, and its rows are not.
    #[inline]
    pub(crate) fn is_by_columns(&self) -> bool {
        !self.has_contiguous_rows() && self.t().has_contiguous_rows()
    }

    /// Folds every entry, in no set order, by loops that the compiler can vectorise.
    #[inline(always)]
    pub(crate) fn fold_entries<R>(self, mut total: R, step: impl Fn(R, &T) -> R) -> R {
        let lines = self.in_storage_order();
        if let Some(entries) = lines.as_one_row() {
            return entries.iter().fold(total, step);
        }
        for line in 0..if lines.cols() > 0 { lines.rows() } else { 0 } {
            total = match lines.has_contiguous_rows() {
                true => lines.row(line).iter().fold(total, &step),
                false => lines.along_row(line).fold(total, &step),
            };
        }
        total
    }

    /// A row of a view with contiguous rows; empty past the last one.
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &'a [T] {
        debug_assert!(self.has_contiguous_rows());
        // SAFETY: the row's entries are consecutive elements of the borrowed slice.
        self.row_start(row).map_or(&[], |start| unsafe {
            core::slice::from_raw_parts(start, self.cols())
        })
    }

    /// All its rows, if each starts where the last one ends.
    #[inline]
    pub(crate) fn as_one_row(&self) -> Option<&'a [T]> {
        let (start, len) = self.dense_span()?;
        // SAFETY: the entries are consecutive elements of the borrowed slice.
        Some(unsafe { core::slice::from_raw_parts(start, len) })
    }

    /// Pointers to the entries of a row; none past the last one.
    #[inline]
    fn places(self, row: usize) -> impl Iterator<Item = *const T> + Clone {
        let cols = if row < self.rows() { self.cols() } else { 0 };
        (0..cols).map(move |col| self.origin.wrapping_offset(self.layout.offset(row, col)))
    }

    /// Every entry, row by row.
    #[inline]
    pub(crate) fn each_entry(self) -> impl Iterator<Item = &'a T> + Clone {
        (0..self.rows()).flat_map(move |row| self.along_row(row))
    }

    /// The entries of a row, for any strides; none past the last one.
    #[inline]
    pub(crate) fn along_row(self, row: usize) -> impl Iterator<Item = &'a T> + Clone {
        // SAFETY: each is an entry of the view.
        self.places(row).map(|place| unsafe { &*place })
    }
}

impl<T> MatMut<'_, T> {
    /// A row of a view with contiguous rows; empty past the last one.
    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [T] {
        debug_assert!(self.entries.has_contiguous_rows());
        let Some(start) = self.entries.row_start(row) else {
            return &mut [];
        };
        // SAFETY: the row's entries are consecutive elements that only this view can reach.
        unsafe { core::slice::from_raw_parts_mut(start.cast_mut(), self.cols()) }
    }

    /// All its rows, if each starts where the last one ends.
    #[inline]
    pub(crate) fn as_one_row_mut(&mut self) -> Option<&mut [T]> {
        let (start, len) = self.entries.dense_span()?;
        // SAFETY: the entries are consecutive elements that only this view can reach.
        Some(unsafe { core::slice::from_raw_parts_mut(start.cast_mut(), len) })
    }

    /// The entries of a row, for any strides; none past the last one.
    #[inline]
    pub(crate) fn along_row_mut(&mut self, row: usize) -> impl Iterator<Item = &mut T> {
        // SAFETY: the entries are distinct elements that only this view can reach, and each is
        // given once.
        self.entries
            .places(row)
            .map(|place| unsafe { &mut *place.cast_mut() })
    }

    /// A few rows at a time, for threads to share. Each band comes with the number of its first
    /// row.
    pub(crate) fn bands(self) -> impl Iterator<Item = (usize, Self)> {
        self.bands_of(BAND_ROWS)
    }

    /// The same, of so many rows.
    pub(crate) fn bands_of(mut self, height: usize) -> impl Iterator<Item = (usize, Self)> {
        let firsts = (0..self.rows()).step_by(height);
        firsts.map(move |first| (first, self.take_rows(height)))
    }
}

/// A row as a slice, if the view has contiguous rows.
#[inline]
pub fn contiguous_row<T>(view: MatRef<'_, T>, row: usize) -> Option<&[T]> {
    view.has_contiguous_rows().then(|| view.row(row))
}

/// The same, to be written.
#[inline]
pub fn contiguous_row_mut<'a, T>(view: &'a mut MatMut<T>, row: usize) -> Option<&'a mut [T]> {
    view.entries
        .has_contiguous_rows()
        .then(|| view.row_mut(row))
}
