//! `*`, `+` and `-` on matrices and views, by value or by reference.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::matmul;
use crate::element::ring::{self, Ring};
use crate::matrix::Shape;
use crate::{AsMatrix, MatRef, Matrix, ShapeError};

#[track_caller]
fn product<T: Ring>(a: MatRef<T>, b: MatRef<T>) -> Matrix<T> {
    let shape = ShapeError::or_panic(Shape::of_sizes(a.size(), b.size(), None));
    let mut c = Matrix::zeros(shape.m, shape.n);
    matmul(a, b, &mut c);
    c
}

/// Combines each entry of `a` with that of `b`.
#[track_caller]
fn update<T: Ring>(a: &mut Matrix<T>, b: MatRef<T>, verb: &str, combine: impl Fn(T, T) -> T) {
    assert!(
        a.view().size() == b.size(),
        "cannot {verb} matrices of different sizes: {}x{} and {}x{}",
        a.rows(),
        a.cols(),
        b.rows(),
        b.cols(),
    );
    for (i, row) in a.row_iter_mut().enumerate() {
        for (x, y) in row.iter_mut().zip(b.along_row(i)) {
            *x = combine(ring::take(x), y.clone());
        }
    }
}

/// Those of one left operand. `$owned` makes a matrix of it, with a copy only if it is borrowed.
macro_rules! operators {
    ($left:ty, $owned:expr) => {
        operators!($left, $owned, Matrix<T>);
        operators!($left, $owned, &Matrix<T>);
        operators!($left, $owned, MatRef<'_, T>);
        operators!($left, $owned, &MatRef<'_, T>);

        impl<T: Ring> Mul<T> for $left {
            type Output = Matrix<T>;

            fn mul(self, factor: T) -> Matrix<T> {
                let mut result = $owned(self);
                result *= factor;
                result
            }
        }

        impl<T: Ring> Neg for $left {
            type Output = Matrix<T>;

            fn neg(self) -> Matrix<T> {
                let mut result: Matrix<T> = $owned(self);
                for entry in &mut result {
                    *entry = ring::sub(T::zero(), ring::take(entry));
                }
                result
            }
        }

        impl<T: Ring> AddAssign<$left> for Matrix<T> {
            #[track_caller]
            fn add_assign(&mut self, other: $left) {
                update(self, other.matrix_view(), "add", ring::add);
            }
        }

        impl<T: Ring> SubAssign<$left> for Matrix<T> {
            #[track_caller]
            fn sub_assign(&mut self, other: $left) {
                update(self, other.matrix_view(), "subtract", ring::sub);
            }
        }

        impl<T: Ring> MulAssign<$left> for Matrix<T> {
            #[track_caller]
            fn mul_assign(&mut self, other: $left) {
                *self = product(self.view(), other.matrix_view());
            }
        }
    };
    ($left:ty, $owned:expr, $right:ty) => {
        /// As [`matmul`]. It panics if the inner sizes differ.
        impl<T: Ring> Mul<$right> for $left {
            type Output = Matrix<T>;

            #[track_caller]
            fn mul(self, other: $right) -> Matrix<T> {
                product(self.matrix_view(), other.matrix_view())
            }
        }

        impl<T: Ring> Add<$right> for $left {
            type Output = Matrix<T>;

            #[track_caller]
            fn add(self, other: $right) -> Matrix<T> {
                let mut sum = $owned(self);
                sum += other;
                sum
            }
        }

        impl<T: Ring> Sub<$right> for $left {
            type Output = Matrix<T>;

            #[track_caller]
            fn sub(self, other: $right) -> Matrix<T> {
                let mut difference = $owned(self);
                difference -= other;
                difference
            }
        }
    };
}

fn copied<T: Clone>(matrix: impl AsMatrix<Element = T>) -> Matrix<T> {
    matrix.matrix_view().into()
}

operators!(Matrix<T>, std::convert::identity);
operators!(&Matrix<T>, copied);
operators!(MatRef<'_, T>, copied);
operators!(&MatRef<'_, T>, copied);

/// Multiplies each entry by `factor`, on its right.
impl<T: Ring> MulAssign<T> for Matrix<T> {
    fn mul_assign(&mut self, factor: T) {
        for entry in self {
            *entry = ring::mul(ring::take(entry), factor.clone());
        }
    }
}
