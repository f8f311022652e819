//! A NumPy array as a stack of matrices, which are viewed where they lie.

#![allow(unsafe_code)]

use std::iter::zip;
use std::marker::PhantomData;
use std::ops::Range;

use mm_runtime::{MatMut, MatRef};
use num_complex::Complex;
use numpy::npyffi::{_PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::Bound;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// A number for which any bits are a value.
///
/// # Safety
///
/// That must be so.
pub unsafe trait Number: mm_runtime::Ring + Copy {}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        // SAFETY: it is an integer, a float, or a pair of floats.
        unsafe impl Number for $number {}
    )*};
}

numbers!(u8, u16, u32, u64, f32, f64, Complex<f32>, Complex<f64>);

/// NumPy's letter for the kind of number, and its bytes; unless those are in a foreign order.
pub fn kind(array: &Array) -> Option<(u8, usize)> {
    let dtype = array.dtype();
    let is_native = dtype.is_native_byteorder() != Some(false);
    is_native.then(|| (dtype.kind(), dtype.itemsize()))
}

/// As with NumPy's own functions, other threads must leave the entries alone while it is in use.
pub struct Stack<'a, T> {
    origin: *mut T,
    /// The length of each axis before the last two, and its stride in entries. These are copies,
    /// since another thread may reshape the array.
    batch: Vec<(usize, isize)>,
    rows: (usize, isize),
    cols: (usize, isize),
    borrow: PhantomData<&'a [T]>,
}

// SAFETY: it gives only what a `&[T]` would.
unsafe impl<T: Sync> Sync for Stack<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Send + Sync> Send for Stack<'_, T> {}

impl<'a, T: Number> Stack<'a, T> {
    /// `None` unless the array has two axes or more, and aligned numbers of this size.
    pub fn new(array: &'a Array) -> Option<Self> {
        let (letter, bytes) = kind(array)?;
        // SAFETY: the array is alive, and the thread is attached.
        let origin = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast::<T>();
        let is_whole = |(&len, stride): (&usize, &isize)| len < 2 || stride % bytes as isize == 0;
        let axes = zip(array.shape(), array.strides());
        let is_number = b"biufc".contains(&letter) && bytes == size_of::<T>();
        let is_aligned = origin.is_aligned() && axes.clone().all(is_whole);
        if !(is_number && (is_aligned || array.is_empty())) {
            return None;
        }
        let mut axes = axes.map(|(&len, stride)| (len, stride / bytes as isize));
        let cols = axes.next_back()?;
        let rows = axes.next_back()?;
        Some(Self {
            origin,
            batch: axes.collect(),
            rows,
            cols,
            borrow: PhantomData,
        })
    }

    /// The rows and columns of each matrix.
    pub fn size(&self) -> (usize, usize) {
        (self.rows.0, self.cols.0)
    }

    /// The number of matrices.
    pub fn count(&self) -> usize {
        self.batch
            .iter()
            .fold(1, |count, &(len, _)| count.saturating_mul(len))
    }

    /// Whether the axes before the last two have the same lengths.
    pub fn has_batch_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|stack| stack.batch.iter().map(|&(len, _)| len));
        ours.eq(theirs)
    }

    /// They are numbered with the last axis running fastest.
    pub fn matrix(&self, index: usize) -> MatRef<'_, T> {
        let Self { rows, cols, .. } = *self;
        if rows.0 == 0 || cols.0 == 0 {
            return MatRef::from_row_major(&[], rows.0, cols.0);
        }
        // SAFETY: these are the array's own entries, and any bits make a `T`.
        unsafe { MatRef::from_raw_parts(self.corner(index), rows.0, cols.0, rows.1, cols.1) }
    }

    fn corner(&self, mut index: usize) -> *mut T {
        let mut corner = self.origin;
        for &(len, stride) in self.batch.iter().rev() {
            corner = corner.wrapping_offset((index % len) as isize * stride);
            index /= len;
        }
        assert_eq!(index, 0, "a matrix of the stack");
        corner
    }

    fn axes(&self) -> impl Iterator<Item = (usize, isize)> + Clone {
        self.batch.iter().copied().chain([self.rows, self.cols])
    }

    /// The addresses from the lowest entry to past the highest.
    fn extent(&self) -> Range<usize> {
        if self.axes().any(|(len, _)| len == 0) {
            return 0..0;
        }
        let (mut lowest, mut highest) = (self.origin, self.origin);
        for (len, stride) in self.axes() {
            let end = if stride < 0 {
                &mut lowest
            } else {
                &mut highest
            };
            *end = end.wrapping_offset((len - 1) as isize * stride);
        }
        lowest.addr()..highest.wrapping_add(1).addr()
    }

    /// Whether each axis steps past all that the axes of shorter strides reach. No two entries are
    /// then in one place.
    fn is_nested(&self) -> bool {
        let long = self.axes().filter(|&(len, _)| len > 1);
        let axes = long
            .map(|(len, stride)| (len, stride.unsigned_abs()))
            .enumerate();
        axes.clone().all(|(axis, (_, own))| {
            let inner = axes
                .clone()
                .filter(|&(other, (_, stride))| other != axis && stride <= own);
            inner
                .map(|(_, (len, stride))| (len - 1) * stride)
                .sum::<usize>()
                < own
        })
    }
}

/// A stack that may be written.
pub struct Output<'a, T>(Stack<'a, T>);

impl<'a, T: Number> Output<'a, T> {
    /// `None` as for a stack, or if the array is read-only, or may overlap itself or an operand.
    pub fn new(array: &'a Array, operands: [&Stack<T>; 2]) -> Option<Self> {
        let stack = Stack::new(array)?;
        // SAFETY: the array is alive, and the thread is attached.
        let is_writable = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags }
            & NPY_ARRAY_WRITEABLE
            != 0;
        let own = stack.extent();
        let is_apart = |other: Range<usize>| other.end <= own.start || own.end <= other.start;
        let is_alone = stack.is_nested() && operands.map(Stack::extent).into_iter().all(is_apart);
        (is_writable && (own.is_empty() || is_alone)).then_some(Self(stack))
    }

    pub fn stack(&self) -> &Stack<'a, T> {
        &self.0
    }

    pub fn matrix(&mut self, index: usize) -> MatMut<'_, T> {
        let Stack { rows, cols, .. } = self.0;
        if rows.0 == 0 || cols.0 == 0 {
            return MatMut::from_row_major(&mut [], rows.0, cols.0);
        }
        // SAFETY: as for a stack, and `new` saw that nothing else here reaches these entries.
        unsafe { MatMut::from_raw_parts(self.0.corner(index), rows.0, cols.0, rows.1, cols.1) }
    }
}
