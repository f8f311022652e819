//! The types that an annotated function of run-time size may take and return. Traits read its
//! signature, so aliases work. They add [`BitMatrix`], whose elements are not its entries, to the
//! types that have [`AsMatrix`].

use crate::bits::{BitMatrix, Square};
use crate::matrix::Size;
use crate::{AsMatrix, Destination, MatMut, MatRef, Ring, ShapeError};

/// A matrix's elements, and the size that its user sees. For bits the two differ.
#[derive(Debug)]
pub struct WithSize<Elements> {
    pub(crate) elements: Elements,
    pub(crate) size: Size,
}

/// A matrix that can be read.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix",
    note = "an operand is a `&Matrix<T>`, a `MatRef<T>`, a `&BitMatrix`, or any type with `AsMatrix`; \
            for ndarray, nalgebra or faer, turn on mm-runtime's feature of that name"
)]
pub trait Operand {
    /// The type of its entries.
    type Element;

    /// All of it.
    fn entries(&self) -> WithSize<MatRef<'_, Self::Element>>;
}

#[diagnostic::do_not_recommend]
impl<M: AsMatrix> Operand for M {
    type Element = M::Element;

    #[inline]
    fn entries(&self) -> WithSize<MatRef<'_, M::Element>> {
        let elements = self.matrix_view();
        let size = elements.size();
        WithSize { elements, size }
    }
}

macro_rules! bit_operands {
    ($($bits:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Operand for $bits {
            type Element = Square;

            fn entries(&self) -> WithSize<MatRef<'_, Square>> {
                WithSize { elements: self.squares.view(), size: self.size }
            }
        }
    )*};
}

bit_operands!(BitMatrix, &BitMatrix);

/// A matrix that can be overwritten.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot receive this product",
    note = "the third parameter is `&mut` of a matrix, or a mutable view, with the elements of the operands"
)]
pub trait Output<T> {
    /// All of it.
    fn entries_mut(&mut self) -> WithSize<MatMut<'_, T>>;
}

#[diagnostic::do_not_recommend]
impl<M: Destination> Output<M::Element> for M {
    fn entries_mut(&mut self) -> WithSize<MatMut<'_, M::Element>> {
        with_own_size(self.matrix_view_mut())
    }
}

#[diagnostic::do_not_recommend]
impl Output<Square> for &mut BitMatrix {
    fn entries_mut(&mut self) -> WithSize<MatMut<'_, Square>> {
        whole_bits(self)
    }
}

#[inline]
fn with_own_size<T>(elements: MatMut<T>) -> WithSize<MatMut<T>> {
    let size = elements.view().size();
    WithSize { elements, size }
}

fn whole_bits(bits: &mut BitMatrix) -> WithSize<MatMut<'_, Square>> {
    let size = bits.size;
    let elements = bits.squares.view_mut();
    WithSize { elements, size }
}

/// New matrices for this many products.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}`",
    note = "it returns a matrix of its operands' elements"
)]
pub trait Products<T, const COUNT: usize> {
    /// A type of fixed size may ignore the sizes.
    fn zeros(sizes: [Size; COUNT]) -> Self;
    /// All of each.
    fn each_mut(&mut self) -> [WithSize<MatMut<'_, T>>; COUNT];
}

#[diagnostic::do_not_recommend]
impl<M: AsMatrix<Element: Ring>> Products<M::Element, 1> for M {
    #[inline]
    fn zeros([(rows, cols)]: [Size; 1]) -> Self {
        M::zero_matrix(rows, cols)
    }

    #[inline]
    fn each_mut(&mut self) -> [WithSize<MatMut<'_, M::Element>>; 1] {
        [with_own_size(self.matrix_view_mut())]
    }
}

#[diagnostic::do_not_recommend]
impl Products<Square, 1> for BitMatrix {
    fn zeros([(rows, cols)]: [Size; 1]) -> Self {
        Self::zeros(rows, cols)
    }

    fn each_mut(&mut self) -> [WithSize<MatMut<'_, Square>>; 1] {
        [whole_bits(self)]
    }
}

/// What a function returns for its value, or for shapes that do not agree.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}`",
    note = "with two parameters it returns a matrix of their elements, and with three it returns nothing; \
            either may be in a `Result<_, ShapeError>`"
)]
pub trait Outcome {
    /// The type without its `Result`.
    type Value;

    /// Panics on an error that the type cannot hold.
    #[track_caller]
    fn of(result: Result<Self::Value, ShapeError>) -> Self;
}

#[diagnostic::do_not_recommend]
impl<Value, Error: From<ShapeError>> Outcome for Result<Value, Error> {
    type Value = Value;

    fn of(result: Result<Value, ShapeError>) -> Self {
        Ok(result?)
    }
}

macro_rules! panicking {
    ($([$($generics:tt)*] $value:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Outcome for $value {
            type Value = Self;

            #[inline]
            fn of(result: Result<Self, ShapeError>) -> Self {
                ShapeError::or_panic(result)
            }
        }
    )*};
}

panicking!([M: AsMatrix] M, [] BitMatrix, [] ());

macro_rules! tuples {
    ($($count:literal: $($part:ident $index:tt)*;)*) => {$(
        panicking!([$($part),*] ($($part,)*));

        #[diagnostic::do_not_recommend]
        impl<T, $($part: Products<T, 1>),*> Products<T, $count> for ($($part,)*) {
            fn zeros(sizes: [Size; $count]) -> Self {
                ($($part::zeros([sizes[$index]]),)*)
            }

            fn each_mut(&mut self) -> [WithSize<MatMut<'_, T>>; $count] {
                [$(self.$index.each_mut()),*].map(|[only]| only)
            }
        }
    )*};
}

tuples! {
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
    9: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8;
}
