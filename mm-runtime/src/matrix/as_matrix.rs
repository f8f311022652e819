//! The one trait by which any type can be multiplied where it lies.

use super::{MatMut, MatRef};
use crate::Ring;

/// A type that stores a matrix, with any strides. Annotated functions, [`matmul`](crate::matmul)
/// and the rest take it with no copy.
///
/// The features `ndarray`, `nalgebra` and `faer` implement it for those crates' matrices and views.
///
/// ```
/// use mm_runtime::{AsMatrix, MatMut, MatRef, mm_scheme};
///
/// struct Columns { height: usize, width: usize, entries: Vec<i64> }
///
/// impl AsMatrix for Columns {
///     type Element = i64;
///
///     fn matrix_view(&self) -> MatRef<'_, i64> {
///         MatRef::from_col_major(&self.entries, self.height, self.width)
///     }
///     fn matrix_view_mut(&mut self) -> MatMut<'_, i64> {
///         MatMut::from_col_major(&mut self.entries, self.height, self.width)
///     }
///     fn zero_matrix(height: usize, width: usize) -> Self {
///         Self { height, width, entries: vec![0; height * width] }
///     }
/// }
///
/// #[mm_scheme("winograd")]
/// fn mul(a: &Columns, b: &Columns) -> Columns;
///
/// let a = Columns { height: 2, width: 2, entries: vec![1, 3, 2, 4] };
/// assert_eq!(mul(&a, &a).entries, [7, 15, 10, 22]);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix",
    note = "implement `AsMatrix`, or turn on mm-runtime's feature `ndarray`, `nalgebra` or `faer`"
)]
pub trait AsMatrix {
    /// The type of its entries.
    type Element;

    /// All of it, to be read.
    fn matrix_view(&self) -> MatRef<'_, Self::Element>;

    /// All of it, to be written. Without this method, a program that writes to the type does not
    /// build.
    fn matrix_view_mut(&mut self) -> MatMut<'_, Self::Element> {
        const {
            refuse::<Self::Element>(
                "this matrix type is read-only: it has no `AsMatrix::matrix_view_mut`",
            )
        };
        unreachable!()
    }

    /// A new matrix of zeros, or for a type of one fixed size, of that size. Without this method,
    /// an annotated function that returns the type does not build.
    fn zero_matrix(_rows: usize, _cols: usize) -> Self
    where
        Self: Sized,
        Self::Element: Ring,
    {
        const {
            refuse::<Self::Element>(
                "this matrix type cannot be returned: it has no `AsMatrix::zero_matrix`",
            )
        };
        unreachable!()
    }
}

/// Stops the build. Asking for a size puts that off until a method is used with some type.
const fn refuse<T>(message: &str) {
    assert!(size_of::<T>() == usize::MAX, "{}", message);
}

/// A matrix whose owner sees what is written to it: `&mut` of any [`AsMatrix`], or a mutable view
/// by value.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot receive a product",
    note = "pass `&mut` of a matrix, or a mutable view"
)]
pub trait Destination: AsMatrix {}

#[diagnostic::do_not_recommend]
impl<M: AsMatrix + ?Sized> Destination for &mut M {}

#[diagnostic::do_not_recommend]
impl<T> Destination for MatMut<'_, T> {}

#[diagnostic::do_not_recommend]
impl<M: AsMatrix + ?Sized> AsMatrix for &M {
    type Element = M::Element;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, M::Element> {
        (**self).matrix_view()
    }
}

#[diagnostic::do_not_recommend]
impl<M: AsMatrix + ?Sized> AsMatrix for &mut M {
    type Element = M::Element;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, M::Element> {
        (**self).matrix_view()
    }

    #[inline]
    fn matrix_view_mut(&mut self) -> MatMut<'_, M::Element> {
        (**self).matrix_view_mut()
    }
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for MatRef<'_, T> {
    type Element = T;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, T> {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for MatMut<'_, T> {
    type Element = T;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, T> {
        self.view()
    }

    #[inline]
    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        self.view_mut()
    }
}

/// An array of rows.
#[diagnostic::do_not_recommend]
impl<T, const ROWS: usize, const COLS: usize> AsMatrix for [[T; COLS]; ROWS] {
    type Element = T;

    #[inline]
    fn matrix_view(&self) -> MatRef<'_, T> {
        MatRef::from_row_major(self.as_flattened(), ROWS, COLS)
    }

    #[inline]
    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_row_major(self.as_flattened_mut(), ROWS, COLS)
    }

    fn zero_matrix(_: usize, _: usize) -> Self
    where
        T: Ring,
    {
        core::array::from_fn(|_| core::array::from_fn(|_| T::zero()))
    }
}
