//! Tells arrays from other matrices by their types, since a macro cannot see through an alias.

use core::marker::PhantomData;

use crate::scheme::{Domain, Leaf, Scheme, Settings};
use crate::{Ring, ShapeError};

/// An array of rows, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an array of rows",
    note = "a fixed-size matrix is an array such as `[[T; 4]; 4]`"
)]
pub trait Array {
    /// The array itself.
    type Rows;

    fn rows(&self) -> &Self::Rows;
}

impl<T, const ROWS: usize, const COLS: usize> Array for [[T; COLS]; ROWS] {
    type Rows = Self;

    #[inline(always)]
    fn rows(&self) -> &Self {
        self
    }
}

macro_rules! references {
    ($($reference:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<A: Array> Array for $reference {
            type Rows = A::Rows;

            #[inline(always)]
            fn rows(&self) -> &A::Rows {
                (**self).rows()
            }
        }
    )*};
}

references!(&A, &mut A);

/// What a function may return for a value that cannot fail.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}`",
    note = "with two arrays it returns a `{Value}`, and with a third it returns nothing"
)]
pub trait Returned<Value> {
    /// Takes a closure, since an unoptimised build would copy a large argument.
    fn of(value: impl FnOnce() -> Value) -> Self;
}

#[diagnostic::do_not_recommend]
impl<Value> Returned<Value> for Value {
    #[inline(always)]
    fn of(value: impl FnOnce() -> Value) -> Self {
        value()
    }
}

#[diagnostic::do_not_recommend]
impl<Value, Error: From<ShapeError>> Returned<Value> for Result<Value, Error> {
    #[inline(always)]
    fn of(value: impl FnOnce() -> Value) -> Self {
        Ok(value())
    }
}

/// The types of two operands, and of the result or the destination.
///
/// A call of `form` on a probe finds [`Form`] first if they are arrays that fit together. Otherwise
/// it finds the trait for views, which is implemented on a reference.
#[derive(Debug)]
pub struct Probe<A, B, C>(PhantomData<fn(A, B, C)>);

copy_for_any_element!(Probe<A, B, C>);

impl<A, B, C> Probe<A, B, C> {
    /// For a function that returns a `C`.
    #[inline(always)]
    pub fn returning(_: &A, _: &B) -> Self {
        Self(PhantomData)
    }

    /// For one that overwrites it.
    #[inline(always)]
    pub fn writing(_: &A, _: &B, _: &C) -> Self {
        Self(PhantomData)
    }
}

/// See [`Probe`].
pub trait Form: Sized {
    /// What multiplies the operands.
    type Body: Default;

    /// That.
    #[inline(always)]
    fn form(self) -> Self::Body {
        Self::Body::default()
    }
}

/// Where the array `C` can go.
pub trait Receiver<C> {}

impl<T, const M: usize, const N: usize> Receiver<Self> for [[T; N]; M] {}
impl<C> Receiver<C> for &mut C {}
impl<C, Error> Receiver<C> for Result<C, Error> {}

impl<A, B, C, T, const M: usize, const K: usize, const N: usize> Form for Probe<A, B, C>
where
    A: Array<Rows = [[T; K]; M]>,
    B: Array<Rows = [[T; N]; K]>,
    C: Receiver<[[T; N]; M]>,
{
    type Body = Arrays<M, K, N>;
}

#[cfg(feature = "std")]
impl<A, B, C> Form for &Probe<A, B, C> {
    type Body = crate::api::Views;
}

/// The body of a function on arrays. `Views` has the same methods.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrays<const M: usize, const K: usize, const N: usize>;

impl<const M: usize, const K: usize, const N: usize> Arrays<M, K, N> {
    /// An operand, as the others take it.
    #[inline(always)]
    pub fn operand<A: Array>(self, operand: &A) -> &A::Rows {
        operand.rows()
    }

    /// A destination, as [`Self::product_into`] takes it.
    #[inline(always)]
    pub fn output<'a, C>(self, destination: &'a mut &mut C) -> &'a mut C {
        destination
    }

    /// For a function that returns its product.
    #[inline(always)]
    pub fn product<S, O, T, R>(self, a: &[[T; K]; M], b: &[[T; N]; K], leaf: Leaf<T>) -> R
    where
        S: Scheme<Domain: Domain<T>>,
        O: Settings,
        T: Ring,
        R: Returned<[[T; N]; M]>,
    {
        R::of(
            #[inline(always)]
            || super::product::<S, O, T, M, K, N>(a, b, leaf),
        )
    }

    /// For one that overwrites its third parameter.
    #[inline(always)]
    pub fn product_into<S, O, T, R>(
        self,
        a: &[[T; K]; M],
        b: &[[T; N]; K],
        c: &mut [[T; N]; M],
        leaf: Leaf<T>,
    ) -> R
    where
        S: Scheme<Domain: Domain<T>>,
        O: Settings,
        T: Ring,
        R: Returned<()>,
    {
        super::product_into::<S, O, T, M, K, N>(a, b, c, leaf);
        R::of(|| ())
    }
}
