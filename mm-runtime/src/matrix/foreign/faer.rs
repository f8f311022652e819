//! faer's matrices and views.

use faer::Mat;

use crate::{AsMatrix, Destination, MatMut, MatRef, Ring};

fn view<T>(x: faer::MatRef<'_, T>) -> MatRef<'_, T> {
    // SAFETY: these describe a view of the same lifetime.
    unsafe {
        MatRef::from_raw_parts(
            x.as_ptr(),
            x.nrows(),
            x.ncols(),
            x.row_stride(),
            x.col_stride(),
        )
    }
}

fn view_mut<T>(x: faer::MatMut<'_, T>) -> MatMut<'_, T> {
    // SAFETY: these describe an exclusive view of the same lifetime, which is consumed.
    unsafe {
        MatMut::from_raw_parts(
            x.as_ptr_mut(),
            x.nrows(),
            x.ncols(),
            x.row_stride(),
            x.col_stride(),
        )
    }
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for Mat<T> {
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self.as_ref())
    }

    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        view_mut(self.as_mut())
    }

    fn zero_matrix(rows: usize, cols: usize) -> Self
    where
        T: Ring,
    {
        Self::from_fn(rows, cols, |_, _| T::zero())
    }
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for faer::MatRef<'_, T> {
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for faer::MatMut<'_, T> {
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self.as_ref())
    }

    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        view_mut(self.as_mut())
    }
}

#[diagnostic::do_not_recommend]
impl<T> Destination for faer::MatMut<'_, T> {}
