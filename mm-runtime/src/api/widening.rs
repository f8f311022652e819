//! A product of primitive integers into a wider type.

use crate::element::ring::Ring;
use crate::engine;
use crate::execute::Tuned;
use crate::kernel::{Target, scalar};
use crate::matrix::{Same, Shape};
use crate::scheme::Leaf;
use crate::{AsMatrix, Destination, MatMut, MatRef, Matrix, matmul};

/// A primitive integer that [`widening_matmul`] takes.
pub trait Widening: Ring + Copy + sealed::Sealed {
    /// The integer of the same signedness that its products go to: of 32 bits for 8, of 64 for 16
    /// and 32, and of 128 for 64.
    type Wide: Ring + From<Self>;

    #[doc(hidden)]
    fn by_planes(a: MatRef<Self>, b: MatRef<Self>, c: MatMut<Self::Wide>) -> bool;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! widening {
    ($($unsigned:ty, $signed:ty => $wide:ty, $signed_wide:ty: $tuning:expr;)*) => {$(
        widening!($unsigned => $wide, $unsigned => $wide, $tuning);
        widening!($signed => $signed_wide, $unsigned => $wide, $tuning);
    )*};
    ($narrow:ty => $wide:ty, $word:ty => $wide_word:ty, $tuning:expr) => {
        impl sealed::Sealed for $narrow {}

        impl Widening for $narrow {
            type Wide = $wide;

            fn by_planes(a: MatRef<Self>, b: MatRef<Self>, c: MatMut<$wide>) -> bool {
                let narrow = Same::<Self, $word>::through::<Self>().expect("one size");
                let wide = Same::<$wide, $wide_word>::through::<$wide>().expect("one size");
                let operands = [narrow.view(a), narrow.view(b)];
                let target = Target::overwrite(wide.view_mut(c));
                engine::widening(operands, Self::MIN != 0, target, $tuning.speed).is_some()
            }
        }
    };
}

widening! {
    u8, i8 => u32, i32: u32::backend().tuning;
    u16, i16 => u64, i64: u64::backend().tuning;
    u32, i32 => u64, i64: u64::backend().tuning;
    u64, i64 => u128, i128: scalar::tuning::<u128>(Leaf::Classical);
}

/// Sets `c` to `a` times `b`, in a [wider type](Widening::Wide) than theirs. An entry that does not
/// fit even that wraps, as in [`matmul`].
///
/// ```
/// use mm_runtime::{Matrix, widening_matmul};
///
/// let a = Matrix::from_vec(vec![100i8, -128], 1, 2);
/// let mut c = Matrix::<i32>::zeros(1, 1);
/// widening_matmul(&a, a.view().t(), &mut c);
/// assert_eq!(c[(0, 0)], 26_384);
/// ```
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn widening_matmul<T: Widening>(
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
    mut c: impl Destination<Element = T::Wide>,
) {
    let a = a.matrix_view();
    let b = b.matrix_view();
    let mut c = c.matrix_view_mut();
    crate::ShapeError::or_panic(Shape::of_sizes(a.size(), b.size(), Some(c.view().size())));
    if !T::by_planes(a, b, c.view_mut()) {
        let widened = |x: MatRef<T>| Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].into());
        matmul::<T::Wide>(widened(a), widened(b), c);
    }
}
