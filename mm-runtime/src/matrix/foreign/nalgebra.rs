//! nalgebra's matrices, vectors and views, of dynamic or fixed size.

use nalgebra::{
    ArrayStorage, Const, Dim, Matrix, Scalar, Storage, StorageMut, VecStorage, ViewStorage,
    ViewStorageMut,
};

use crate::{AsMatrix, Destination, MatMut, MatRef, Ring};

fn view<T: Scalar, R: Dim, C: Dim>(
    matrix: &Matrix<T, R, C, impl Storage<T, R, C>>,
) -> MatRef<'_, T> {
    let (rows, cols) = matrix.shape();
    let (down, across) = matrix.strides();
    // SAFETY: these describe the matrix, which is borrowed.
    unsafe { MatRef::from_raw_parts(matrix.as_ptr(), rows, cols, down as isize, across as isize) }
}

fn view_mut<T: Scalar, R: Dim, C: Dim>(
    matrix: &mut Matrix<T, R, C, impl StorageMut<T, R, C>>,
) -> MatMut<'_, T> {
    let (rows, cols) = matrix.shape();
    let (down, across) = matrix.strides();
    // SAFETY: these describe the matrix, which is borrowed exclusively.
    unsafe {
        MatMut::from_raw_parts(
            matrix.as_mut_ptr(),
            rows,
            cols,
            down as isize,
            across as isize,
        )
    }
}

#[diagnostic::do_not_recommend]
impl<T: Scalar, R: Dim, C: Dim> AsMatrix for Matrix<T, R, C, VecStorage<T, R, C>>
where
    VecStorage<T, R, C>: StorageMut<T, R, C>,
{
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self)
    }

    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        view_mut(self)
    }

    fn zero_matrix(rows: usize, cols: usize) -> Self
    where
        T: Ring,
    {
        let rows = R::try_to_usize().unwrap_or(rows);
        let cols = C::try_to_usize().unwrap_or(cols);
        let zeros = crate::Matrix::zeros(rows, cols).into_vec();
        Self::from_data(VecStorage::new(
            R::from_usize(rows),
            C::from_usize(cols),
            zeros,
        ))
    }
}

#[diagnostic::do_not_recommend]
impl<T, const R: usize, const C: usize> AsMatrix
    for Matrix<T, Const<R>, Const<C>, ArrayStorage<T, R, C>>
{
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        self.data.0.matrix_view().t()
    }

    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        self.data.0.matrix_view_mut().t()
    }

    fn zero_matrix(rows: usize, cols: usize) -> Self
    where
        T: Ring,
    {
        Self::from_array_storage(ArrayStorage(AsMatrix::zero_matrix(cols, rows)))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Scalar, R: Dim, C: Dim, Down: Dim, Across: Dim> AsMatrix
    for Matrix<T, R, C, ViewStorage<'_, T, R, C, Down, Across>>
{
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self)
    }
}

type ViewMut<'a, T, R, C, Down, Across> =
    Matrix<T, R, C, ViewStorageMut<'a, T, R, C, Down, Across>>;

#[diagnostic::do_not_recommend]
impl<T: Scalar, R: Dim, C: Dim, Down: Dim, Across: Dim> AsMatrix
    for ViewMut<'_, T, R, C, Down, Across>
{
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self)
    }

    fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
        view_mut(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Scalar, R: Dim, C: Dim, Down: Dim, Across: Dim> Destination
    for ViewMut<'_, T, R, C, Down, Across>
{
}
