//! The factors of an invertible matrix, and their uses.

use std::fmt;

use super::eliminate::Echelon;
use super::numbers::{Numbers, Own, Residues, Updater};
use super::storage::{Padded, copy, swap_rows};
use super::triangular::Triangle;
use super::{Error, Field};
use crate::driver::Options;
use crate::element::Modulus;
use crate::{AsMatrix, Destination, MatRef, Matrix, Ring};

/// `P A = L U`, for an invertible `A`: `P` reorders rows, `L` is lower triangular with ones on its diagonal,
/// and `U` is upper triangular.
pub struct Lu<T: Ring> {
    numbers: Box<dyn Numbers<T>>,
    echelon: Echelon<T>,
}

impl<T: Field> Lu<T> {
    /// Factors a copy of `a`, with partial pivoting.
    ///
    /// # Errors
    ///
    /// If `a` is not square, is singular, or is not finite. A float matrix that is close to singular can pass:
    /// this estimates no condition number.
    pub fn new(a: impl AsMatrix<Element = T>) -> Result<Self, Error> {
        Self::of(Box::new(Own), a.matrix_view(), None)
    }
}

impl Lu<u64> {
    /// Like [`new`](Self::new), modulo a prime that is known at run time. Entries need not be reduced, and results are.
    ///
    /// # Errors
    ///
    /// If `a` is not square or is singular, or a pivot shows that `p` is not prime.
    ///
    /// # Panics
    ///
    /// If `p` is not from 2 to 2^63 - 1.
    #[track_caller]
    pub fn modulo(p: u64, a: impl AsMatrix<Element = u64>) -> Result<Self, Error> {
        Self::of(Box::new(Residues::new(Modulus::new(p))), a.matrix_view(), None)
    }
}

impl<T: Ring> Lu<T> {
    fn of(numbers: Box<dyn Numbers<T>>, a: MatRef<T>, room: Option<Padded<T>>) -> Result<Self, Error> {
        if a.rows() != a.cols() {
            return Err(Error::NotSquare(a.rows(), a.cols()));
        }
        let echelon = Echelon::of(&*numbers, a, room)?;
        if echelon.swaps.len() < a.rows() {
            numbers.check_entries(echelon.factors.view())?;
            return Err(Error::Singular);
        }
        numbers.check_factors(echelon.factors.view())?;
        Ok(Self { numbers, echelon })
    }

    /// Factors another matrix over the same field, in this one's memory if their sizes agree.
    ///
    /// # Errors
    ///
    /// As for the first.
    pub fn refactor(self, a: impl AsMatrix<Element = T>) -> Result<Self, Error> {
        Self::of(self.numbers, a.matrix_view(), Some(self.echelon.factors))
    }

    fn side(&self) -> usize {
        self.echelon.swaps.len()
    }

    /// `P`: row `i` of `L U` is row `permutation[i]` of `A`.
    pub fn permutation(&self) -> Vec<usize> {
        let mut rows: Vec<_> = (0..self.side()).collect();
        self.echelon.swaps.iter().enumerate().for_each(|(row, &other)| rows.swap(row, other));
        rows
    }

    /// `L`.
    pub fn lower(&self) -> Matrix<T> {
        let mut lower = self.part(|i, j| i > j);
        (0..self.side()).for_each(|i| lower[(i, i)] = T::one());
        lower
    }

    /// `U`.
    pub fn upper(&self) -> Matrix<T> {
        self.part(|i, j| i <= j)
    }

    fn part(&self, is_kept: impl Fn(usize, usize) -> bool) -> Matrix<T> {
        let (factors, side) = (self.echelon.factors.view(), self.side());
        Matrix::from_fn(side, side, |i, j| if is_kept(i, j) { factors[(i, j)].clone() } else { T::zero() })
    }

    /// The determinant of `A`. That of a large float matrix may overflow or underflow; the diagonal of
    /// [`upper`](Self::upper) then gives its logarithm.
    pub fn determinant(&self) -> T {
        let (mut product, minus_one) = ([T::one()], self.numbers.minus_one());
        for (row, &other) in self.echelon.swaps.iter().enumerate() {
            self.numbers.scale(&mut product, &self.echelon.factors.view()[(row, row)]);
            if row != other {
                self.numbers.scale(&mut product, &minus_one);
            }
        }
        let [product] = product;
        product
    }

    /// The `x` with `A x = b`, for any number of columns in `b`.
    ///
    /// # Errors
    ///
    /// If `b` has another number of rows than `A`, or the solution is not finite.
    pub fn solve(&self, b: impl AsMatrix<Element = T>) -> Result<Matrix<T>, Error> {
        let b = b.matrix_view();
        if b.rows() != self.side() {
            return Err(Error::RowsDiffer(self.side(), b.rows()));
        }
        let (mut x, mut updater) =
            (Matrix::zeros(b.rows(), b.cols()), Updater::new(&*self.numbers, Options::DEFAULT));
        self.numbers.import(b, x.view_mut());
        swap_rows(x.view_mut(), &self.echelon.swaps);
        let factors = self.echelon.factors.view();
        for triangle in [Triangle::Lower(factors), Triangle::Upper(factors, &self.echelon.reciprocals)] {
            triangle.solve(&*self.numbers, &mut updater, x.view_mut());
        }
        self.numbers.check_entries(x.view())?;
        Ok(x)
    }

    /// Like [`solve`](Self::solve), and overwrites `b` with the solution.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve). `b` is then untouched.
    pub fn solve_into(&self, mut b: impl Destination<Element = T>) -> Result<(), Error> {
        let x = self.solve(&b)?;
        copy(x.view(), b.matrix_view_mut(), T::clone);
        Ok(())
    }

    /// The inverse of `A`.
    ///
    /// # Errors
    ///
    /// If it is not finite.
    pub fn inverse(&self) -> Result<Matrix<T>, Error> {
        let (factors, side, numbers) = (self.echelon.factors.view(), self.side(), &*self.numbers);
        let (mut storage, mut updater) = (Padded::zeros(side, side), Updater::new(numbers, Options::DEFAULT));
        let mut x = storage.view_mut();
        (0..side).for_each(|i| x[(i, i)] = T::one());
        // The inverse of L is triangular too, so each band of its columns starts at the diagonal.
        let width = (side / 8).max(1).next_multiple_of(128);
        for first in (0..side).step_by(width) {
            let band = x.view_mut().clipped(first..side, first..first + width);
            Triangle::Lower(factors.block(first.., first..)).solve(numbers, &mut updater, band);
        }
        Triangle::Upper(factors, &self.echelon.reciprocals).solve(numbers, &mut updater, x.view_mut());
        numbers.check_entries(x.view())?;

        let mut columns = vec![0; side];
        self.permutation().into_iter().enumerate().for_each(|(from, to)| columns[to] = from);
        Ok(Matrix::from_fn(side, side, |i, j| x[(i, columns[j])].clone()))
    }
}

impl<T: Ring + fmt::Debug> fmt::Debug for Lu<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lu")
            .field("permutation", &self.permutation())
            .field("factors", &self.echelon.factors.view())
            .finish()
    }
}
