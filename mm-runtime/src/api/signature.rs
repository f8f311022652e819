//! The types that an annotated function of run-time size may take and return. Traits read its signature, so
//! aliases work.

use crate::bits::BitMatrix;
use crate::kernel::Square;
use crate::{MatMut, MatRef, Matrix, ShapeError};

/// A matrix's elements, and the size that its user sees. For bits the two differ.
#[derive(Debug)]
pub struct WithSize<Elements> {
    pub(crate) elements: Elements,
    pub(crate) size: (usize, usize),
}

/// A matrix that can be read.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix",
    note = "an operand is a `&Matrix<T>`, a `MatRef<T>`, a `&BitMatrix`, or an array such as `&[[T; 4]; 4]`"
)]
pub trait Operand {
    /// The type of its entries.
    type Element;

    /// All of it.
    fn entries(&self) -> WithSize<MatRef<'_, Self::Element>>;
}

macro_rules! operands {
    ($($matrix:ty => $view:expr),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T> Operand for $matrix {
            type Element = T;

            fn entries(&self) -> WithSize<MatRef<'_, T>> {
                WithSize { elements: $view(self), size: (self.rows(), self.cols()) }
            }
        }
    )*};
}

operands!(Matrix<T> => Matrix::view, MatMut<'_, T> => MatMut::view, MatRef<'_, T> => Clone::clone);

#[diagnostic::do_not_recommend]
impl Operand for BitMatrix {
    type Element = Square;

    fn entries(&self) -> WithSize<MatRef<'_, Square>> {
        WithSize { elements: self.squares.view(), size: self.size }
    }
}

#[diagnostic::do_not_recommend]
impl<M: Operand> Operand for &M {
    type Element = M::Element;

    fn entries(&self) -> WithSize<MatRef<'_, M::Element>> {
        (**self).entries()
    }
}

/// A matrix that can be overwritten.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot receive this product",
    note = "the third parameter is a `MatMut<T>` or a `&mut Matrix<T>`, with the elements of the operands"
)]
pub trait Destination<T> {
    /// All of it.
    fn entries_mut(&mut self) -> WithSize<MatMut<'_, T>>;
}

macro_rules! destinations {
    ($($matrix:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T> Destination<T> for $matrix {
            fn entries_mut(&mut self) -> WithSize<MatMut<'_, T>> {
                WithSize { size: (self.rows(), self.cols()), elements: self.view_mut() }
            }
        }
    )*};
}

destinations!(MatMut<'_, T>, &mut MatMut<'_, T>, &mut Matrix<T>);

#[diagnostic::do_not_recommend]
impl Destination<Square> for &mut BitMatrix {
    fn entries_mut(&mut self) -> WithSize<MatMut<'_, Square>> {
        WithSize { elements: self.squares.view_mut(), size: self.size }
    }
}

/// What a function returns for a `Value`, or for shapes that do not agree.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}`",
    note = "with two parameters it returns a matrix of their elements, and with three it returns nothing; \
            either may be in a `Result<_, ShapeError>`"
)]
pub trait Outcome<Value> {
    /// Panics on an error that the type cannot hold.
    #[track_caller]
    fn of(result: Result<Value, ShapeError>) -> Self;
}

#[diagnostic::do_not_recommend]
impl<Value, Returned: Outcome<Value>, Error: From<ShapeError>> Outcome<Value> for Result<Returned, Error> {
    fn of(result: Result<Value, ShapeError>) -> Self {
        Ok(Returned::of(Ok(result?)))
    }
}

#[diagnostic::do_not_recommend]
impl<T> Outcome<WithSize<Self>> for Matrix<T> {
    fn of(result: Result<WithSize<Self>, ShapeError>) -> Self {
        ShapeError::or_panic(result).elements
    }
}

#[diagnostic::do_not_recommend]
impl Outcome<WithSize<Matrix<Square>>> for BitMatrix {
    fn of(result: Result<WithSize<Matrix<Square>>, ShapeError>) -> Self {
        let WithSize { elements, size } = ShapeError::or_panic(result);
        Self { squares: elements, size }
    }
}

#[diagnostic::do_not_recommend]
impl Outcome<()> for () {
    fn of(result: Result<(), ShapeError>) {
        ShapeError::or_panic(result);
    }
}

macro_rules! tuples {
    ($($count:literal: $($part:ident)*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Value, $($part: Outcome<Value>),*> Outcome<[Value; $count]> for ($($part,)*) {
            fn of(result: Result<[Value; $count], ShapeError>) -> Self {
                let mut values = ShapeError::or_panic(result).into_iter();
                ($($part::of(Ok(values.next().expect("one for each part"))),)*)
            }
        }
    )*};
}

tuples! {
    2: A B; 3: A B C; 4: A B C D; 5: A B C D E; 6: A B C D E F; 7: A B C D E F G; 8: A B C D E F G H;
    9: A B C D E F G H I;
}
