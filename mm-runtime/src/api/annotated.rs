//! What an annotated function of run-time size calls. Traits read its signature, so aliases work.

use crate::driver::{Driver, Job, Options};
use crate::scheme::{Domain, Level, Scheme};
use crate::shape::Shape;
use crate::{MatMut, MatRef, Matrix, Ring, ShapeError};

/// A matrix that can be read.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix",
    note = "an operand is a `&Matrix<T>`, a `MatRef<T>`, or an array such as `&[[T; 4]; 4]`"
)]
pub trait Operand {
    /// The type of its entries.
    type Element;

    /// All of it.
    fn entries(&self) -> MatRef<'_, Self::Element>;
}

macro_rules! operands {
    ($($matrix:ty => $view:expr),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T> Operand for $matrix {
            type Element = T;

            fn entries(&self) -> MatRef<'_, T> {
                $view(self)
            }
        }
    )*};
}

operands!(Matrix<T> => Matrix::view, MatMut<'_, T> => MatMut::view, MatRef<'_, T> => Clone::clone);

#[diagnostic::do_not_recommend]
impl<M: Operand> Operand for &M {
    type Element = M::Element;

    fn entries(&self) -> MatRef<'_, M::Element> {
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
    fn entries_mut(&mut self) -> MatMut<'_, T>;
}

macro_rules! destinations {
    ($($matrix:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T> Destination<T> for $matrix {
            fn entries_mut(&mut self) -> MatMut<'_, T> {
                self.view_mut()
            }
        }
    )*};
}

destinations!(MatMut<'_, T>, &mut MatMut<'_, T>, &mut Matrix<T>);

/// What a function returns for a `Value`, or for shapes that do not agree.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}`",
    note = "it can return `{Value}` or `Result<{Value}, ShapeError>`"
)]
pub trait Outcome<Value> {
    /// Panics on an error that the type cannot hold.
    #[track_caller]
    fn of(result: Result<Value, ShapeError>) -> Self;
}

#[diagnostic::do_not_recommend]
impl<Value, Error: From<ShapeError>> Outcome<Value> for Result<Value, Error> {
    fn of(result: Result<Value, ShapeError>) -> Self {
        Ok(result?)
    }
}

#[diagnostic::do_not_recommend]
impl<T> Outcome<Matrix<T>> for Matrix<T> {
    fn of(result: Result<Self, ShapeError>) -> Self {
        ShapeError::or_panic(result)
    }
}

#[diagnostic::do_not_recommend]
impl Outcome<()> for () {
    fn of(result: Result<(), ShapeError>) {
        ShapeError::or_panic(result);
    }
}

/// The body of a function that returns its product.
pub fn product<S: Scheme<Domain: Domain<T>>, T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    options: Options,
) -> Result<Matrix<T>, ShapeError> {
    let Shape { m, n, .. } = Shape::of(a, b, None)?;
    let mut c = Matrix::zeros(m, n);
    product_into::<S, T>(a, b, c.view_mut(), options).map(|()| c)
}

/// The body of a function that overwrites its third parameter.
pub fn product_into<S: Scheme<Domain: Domain<T>>, T: Ring>(
    a: MatRef<T>,
    b: MatRef<T>,
    c: MatMut<T>,
    options: Options,
) -> Result<(), ShapeError> {
    Shape::of(a, b, Some(c.view()))?;
    Driver::new(Some(Level::of::<S>()), options).run_once(Job::product(a, b, c));
    Ok(())
}
