//! Borrowed views. Every entry of a view is an element of the slice that it borrows, and the
//! entries of a mutable view are distinct elements; the constructors check both.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ops::{Index, IndexMut, Range, RangeBounds};

use super::layout::{Layout, LayoutError};

/// A shared view of a matrix, with any strides.
///
/// ```
/// use mm_runtime::MatRef;
///
/// let a = MatRef::from_row_major(&[1, 2, 3, 4, 5, 6], 2, 3);
/// assert_eq!(a.t()[(2, 0)], 3);
/// assert_eq!(a.block(1.., 1..)[(0, 0)], 5);
/// ```
pub struct MatRef<'a, T> {
    pub(super) origin: *const T,
    pub(super) layout: Layout,
    borrow: PhantomData<&'a [T]>,
}

/// An exclusive view of a matrix, with any strides that keep its entries apart.
///
/// Methods that make another view consume this one. To keep it, call
/// [`view_mut`](Self::view_mut) first.
pub struct MatMut<'a, T> {
    /// Made from a mutable borrow, and lent out only under the borrowing rules.
    pub(super) entries: MatRef<'a, T>,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: a `MatRef` gives only what `&[T]` gives.
unsafe impl<T: Sync> Send for MatRef<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for MatRef<'_, T> {}
// SAFETY: a `MatMut` gives only what `&mut [T]` gives.
unsafe impl<T: Send> Send for MatMut<'_, T> {}

copy_for_any_element!(MatRef<'a, T>);

impl<'a, T> MatRef<'a, T> {
    #[inline]
    pub(super) fn new(origin: *const T, layout: Layout) -> Self {
        Self {
            origin,
            layout,
            borrow: PhantomData,
        }
    }

    /// Views `data` as `rows` rows, one after another.
    ///
    /// # Panics
    ///
    /// If `data` does not have `rows * cols` elements.
    #[inline]
    #[track_caller]
    pub fn from_row_major(data: &'a [T], rows: usize, cols: usize) -> Self {
        Self::new(data.as_ptr(), Layout::dense(rows, cols, data.len()))
    }

    /// Views `data` as `cols` columns, one after another.
    ///
    /// # Panics
    ///
    /// If `data` does not have `rows * cols` elements.
    #[inline]
    #[track_caller]
    pub fn from_col_major(data: &'a [T], rows: usize, cols: usize) -> Self {
        Self::from_row_major(data, cols, rows).t()
    }

    /// Views `data` with the given distances, in elements, from one row to the next and from one
    /// column to the next. They may be negative or zero. The entry with the lowest address is
    /// `data[0]`.
    ///
    /// ```
    /// let upside_down = mm_runtime::MatRef::from_strides(&[1, 2, 3, 4], 2, 2, -2, 1)?;
    /// assert_eq!(upside_down[(0, 0)], 3);
    /// # Ok::<(), mm_runtime::LayoutError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `data` is too short.
    pub fn from_strides(
        data: &'a [T],
        rows: usize,
        cols: usize,
        row_stride: isize,
        col_stride: isize,
    ) -> Result<Self, LayoutError> {
        let layout = Layout::new(rows, cols, row_stride, col_stride);
        let origin = data.as_ptr().wrapping_add(layout.origin(data.len())?);
        Ok(Self::new(origin, layout))
    }

    /// Views the entries at these distances, in elements, from the one at `origin`. Unlike a slice,
    /// it claims nothing of what lies between them.
    ///
    /// # Safety
    ///
    /// All the entries must lie in one allocation, and each must be as a `&'a T` requires.
    #[inline]
    pub unsafe fn from_raw_parts(
        origin: *const T,
        rows: usize,
        cols: usize,
        row_stride: isize,
        col_stride: isize,
    ) -> Self {
        Self::new(origin, Layout::new(rows, cols, row_stride, col_stride))
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.layout.cols
    }

    /// The transpose, without a copy.
    #[inline]
    #[must_use]
    pub fn t(self) -> Self {
        Self::new(self.origin, self.layout.transposed())
    }

    /// The sub-block with these rows and columns.
    ///
    /// # Panics
    ///
    /// If a range is reversed or reaches outside the view.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn block(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        let [rows, cols] = self.layout.ranges(rows, cols);
        self.clipped(rows, cols)
    }

    /// As much of a sub-block as lies inside the view.
    #[inline]
    pub(crate) fn clipped(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let offset = self.layout.offset(rows.start, cols.start);
        let mut layout = self.layout;
        layout.rows = rows.end.min(self.rows()).saturating_sub(rows.start);
        layout.cols = cols.end.min(self.cols()).saturating_sub(cols.start);
        Self::new(self.origin.wrapping_offset(offset), layout)
    }

    #[inline]
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    #[inline]
    pub(crate) fn has_contiguous_rows(&self) -> bool {
        self.layout.has_contiguous_rows()
    }

    /// The pointer to entry (0, 0), the row stride and the column stride.
    #[inline]
    pub(crate) fn raw(&self) -> (*const T, isize, isize) {
        (self.origin, self.layout.row_stride, self.layout.col_stride)
    }
}

impl<'a, T> MatMut<'a, T> {
    /// `entries` must come from a mutable borrow, and no other live view may share one of them.
    #[inline]
    pub(super) fn new(entries: MatRef<'a, T>) -> Self {
        Self {
            entries,
            borrow: PhantomData,
        }
    }

    /// Like [`MatRef::from_row_major`].
    ///
    /// # Panics
    ///
    /// If `data` does not have `rows * cols` elements.
    #[inline]
    #[track_caller]
    pub fn from_row_major(data: &'a mut [T], rows: usize, cols: usize) -> Self {
        let layout = Layout::dense(rows, cols, data.len());
        Self::new(MatRef::new(data.as_mut_ptr(), layout))
    }

    /// Like [`MatRef::from_col_major`].
    ///
    /// # Panics
    ///
    /// If `data` does not have `rows * cols` elements.
    #[inline]
    #[track_caller]
    pub fn from_col_major(data: &'a mut [T], rows: usize, cols: usize) -> Self {
        Self::from_row_major(data, cols, rows).t()
    }

    /// Like [`MatRef::from_strides`].
    ///
    /// # Errors
    ///
    /// If `data` is too short, or two entries would share an element, as with a stride of zero.
    pub fn from_strides(
        data: &'a mut [T],
        rows: usize,
        cols: usize,
        row_stride: isize,
        col_stride: isize,
    ) -> Result<Self, LayoutError> {
        let layout = Layout::new(rows, cols, row_stride, col_stride).distinct()?;
        let origin = data.as_mut_ptr().wrapping_add(layout.origin(data.len())?);
        Ok(Self::new(MatRef::new(origin, layout)))
    }

    /// Like [`MatRef::from_raw_parts`].
    ///
    /// # Safety
    ///
    /// All the entries must lie in one allocation, and each must be as a `&'a mut T` requires.
    ///
    /// # Panics
    ///
    /// If two entries would share an element.
    #[inline]
    #[track_caller]
    pub unsafe fn from_raw_parts(
        origin: *mut T,
        rows: usize,
        cols: usize,
        row_stride: isize,
        col_stride: isize,
    ) -> Self {
        match Layout::new(rows, cols, row_stride, col_stride).distinct() {
            Ok(layout) => Self::new(MatRef::new(origin, layout)),
            Err(error) => panic!("{error}"),
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.entries.rows()
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.entries.cols()
    }

    /// A shared view of the same entries.
    #[inline]
    pub fn view(&self) -> MatRef<'_, T> {
        self.entries
    }

    /// A shorter-lived exclusive view of the same entries.
    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::new(self.entries)
    }

    /// The transpose, without a copy.
    #[inline]
    #[must_use]
    pub fn t(self) -> Self {
        Self::new(self.entries.t())
    }

    /// The sub-block with these rows and columns.
    ///
    /// # Panics
    ///
    /// If a range is reversed or reaches outside the view.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn block(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        Self::new(self.entries.block(rows, cols))
    }

    /// The rows before `row`, and the rest.
    ///
    /// # Panics
    ///
    /// If `row` exceeds the number of rows.
    #[inline]
    #[track_caller]
    pub fn split_at_row(self, row: usize) -> (Self, Self) {
        let top = Self::new(self.entries.block(..row, ..));
        (top, self.block(row.., ..))
    }

    /// The columns before `col`, and the rest.
    ///
    /// # Panics
    ///
    /// If `col` exceeds the number of columns.
    #[inline]
    #[track_caller]
    pub fn split_at_col(self, col: usize) -> (Self, Self) {
        let left = Self::new(self.entries.block(.., ..col));
        (left, self.block(.., col..))
    }

    /// As much of a sub-block as lies inside the view.
    #[inline]
    pub(crate) fn clipped(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        Self::new(self.entries.clipped(rows, cols))
    }

    #[inline]
    pub(crate) fn has_contiguous_rows(&self) -> bool {
        self.entries.has_contiguous_rows()
    }

    /// Removes and returns the first `count` rows, or all if there are fewer.
    #[inline]
    pub(crate) fn take_rows(&mut self, count: usize) -> Self {
        let (first, rest) = Self::new(self.entries).split_at_row(count.min(self.rows()));
        *self = rest;
        first
    }

    /// Removes and returns the first `count` columns, or all if there are fewer.
    #[inline]
    pub(crate) fn take_cols(&mut self, count: usize) -> Self {
        let (first, rest) = Self::new(self.entries).split_at_col(count.min(self.cols()));
        *self = rest;
        first
    }

    /// The pointer to entry (0, 0), and the row stride.
    #[inline]
    pub(crate) fn raw_mut(&mut self) -> (*mut T, isize) {
        let MatRef { origin, layout, .. } = self.entries;
        (origin.cast_mut(), layout.row_stride)
    }
}

impl<T> Index<(usize, usize)> for MatRef<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, at: (usize, usize)) -> &T {
        // SAFETY: the position is inside the view, and so inside the borrowed slice.
        unsafe { &*self.origin.wrapping_offset(self.layout.checked_offset(at)) }
    }
}

impl<T> Index<(usize, usize)> for MatMut<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, at: (usize, usize)) -> &T {
        &self.entries[at]
    }
}

impl<T> IndexMut<(usize, usize)> for MatMut<'_, T> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, at: (usize, usize)) -> &mut T {
        let offset = self.entries.layout.checked_offset(at);
        // SAFETY: the position is inside the view, and only this view can reach its element.
        unsafe { &mut *self.entries.origin.cast_mut().wrapping_offset(offset) }
    }
}

impl<T: PartialEq> PartialEq<MatRef<'_, T>> for MatRef<'_, T> {
    fn eq(&self, other: &MatRef<T>) -> bool {
        self.size() == other.size() && self.each_entry().eq(other.each_entry())
    }
}
