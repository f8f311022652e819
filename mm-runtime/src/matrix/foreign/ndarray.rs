//! ndarray's arrays and views of two dimensions.

use ndarray::{ArcArray2, Array2, ArrayRef2, ArrayView2, ArrayViewMut2, CowArray, Ix2};

use crate::{AsMatrix, Destination, MatMut, MatRef, Ring};

fn view<T>(array: &ArrayRef2<T>) -> MatRef<'_, T> {
    let (rows, cols) = array.dim();
    let strides = array.strides();
    // SAFETY: these describe the array, which is borrowed.
    unsafe { MatRef::from_raw_parts(array.as_ptr(), rows, cols, strides[0], strides[1]) }
}

/// A shared array has been made unique by the time that it is such a reference.
fn view_mut<T>(array: &mut ArrayRef2<T>) -> MatMut<'_, T> {
    let origin = array.as_mut_ptr();
    let (rows, cols) = array.dim();
    let strides = array.strides();
    // SAFETY: these describe the array, which is borrowed exclusively.
    unsafe { MatMut::from_raw_parts(origin, rows, cols, strides[0], strides[1]) }
}

macro_rules! writable {
    ($($array:ty $(: $bound:ident)? { $($zeros:ident)? })*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T $(: $bound)?> AsMatrix for $array {
            type Element = T;

            fn matrix_view(&self) -> MatRef<'_, T> {
                view(self)
            }

            fn matrix_view_mut(&mut self) -> MatMut<'_, T> {
                view_mut(self)
            }

            $(fn zero_matrix(rows: usize, cols: usize) -> Self where T: Ring {
                Array2::$zeros((rows, cols)).into()
            })?
        }
    )*};
}

writable! {
    Array2<T> { zeros }
    ArcArray2<T>: Clone { zeros }
    CowArray<'_, T, Ix2>: Clone { zeros }
    ArrayViewMut2<'_, T> {}
    ArrayRef2<T> {}
}

#[diagnostic::do_not_recommend]
impl<T> Destination for ArrayViewMut2<'_, T> {}

#[diagnostic::do_not_recommend]
impl<T> AsMatrix for ArrayView2<'_, T> {
    type Element = T;

    fn matrix_view(&self) -> MatRef<'_, T> {
        view(self)
    }
}
