//! An exact matrix of any shape and rank after elimination, and what follows from it.

use std::fmt;
use std::iter::zip;

use super::bits::BitFactors;
use super::eliminated::{Eliminated, Placing};
use super::factors::Factors;
use super::numbers::{Numbers, Own, Residues};
use super::storage::copy;
use super::{Error, Field};
use crate::bits::BitMatrix;
use crate::element::modulus::Modulus;
use crate::matrix::Size;
use crate::{AsMatrix, MatRef, Matrix, Ring};

/// A matrix of any shape and rank over an exact field, after Gaussian elimination. Its results are
/// of the type `M`, which is a [`Matrix`] or a [`BitMatrix`].
///
/// ```
/// use mm_runtime::linalg::{Echelon, Error};
///
/// let echelon = Echelon::modulo(7, [[1, 2, 3], [2, 4, 0]])?;
/// assert_eq!((echelon.rank(), echelon.pivot_columns()), (2, &[0, 2][..]));
/// assert_eq!(echelon.rref().as_slice(), [1, 2, 0, 0, 0, 1]);
/// assert_eq!(echelon.nullspace().as_slice(), [5, 1, 0]);
/// assert_eq!(echelon.solve([[4], [2]])?.as_slice(), [1, 0, 1]);
/// # Ok::<(), Error>(())
/// ```
pub struct Echelon<M: Exact>(M::Factors);

/// Its factors, which no caller can name.
pub trait Exact: Sized {
    type Factors: Eliminated<Self>;
}

impl<M: Exact> Echelon<M> {
    /// The number of independent rows, and of independent columns.
    pub fn rank(&self) -> usize {
        self.0.rank()
    }

    /// The columns that are independent of those before them, in rising order.
    pub fn pivot_columns(&self) -> &[usize] {
        &self.0.columns()[..self.rank()]
    }

    fn free_columns(&self) -> &[usize] {
        &self.0.columns()[self.rank()..]
    }

    /// The reduced row echelon form, which has the size of the matrix.
    pub fn rref(&self) -> M {
        self.0.free_part(&Placing {
            size: self.0.size(),
            rows: (0..self.rank()).collect(),
            cols: self.free_columns().into(),
            is_negated: false,
            ones: zip(0.., self.pivot_columns().iter().copied()).collect(),
        })
    }

    /// A matrix whose columns are a basis of the `x` with `A x = 0`. There is one for each column
    /// without a pivot, in order, which has 1 for that column and 0 for the other such.
    pub fn nullspace(&self) -> M {
        let free = self.free_columns();
        let mut sorted = free.to_vec();
        sorted.sort_unstable();
        let place = |col: &usize| sorted.partition_point(|other| other < col);
        self.0.free_part(&Placing {
            size: (self.0.size().1, free.len()),
            rows: self.pivot_columns().into(),
            cols: free.iter().map(place).collect(),
            is_negated: true,
            ones: zip(sorted.iter().copied(), 0..).collect(),
        })
    }

    /// The inverse.
    ///
    /// # Errors
    ///
    /// If the matrix is not square, or is singular.
    pub fn inverse(&self) -> Result<M, Error> {
        match self.0.size() {
            (rows, cols) if rows != cols => Err(Error::NotSquare(rows, cols)),
            (side, _) if self.rank() < side => Err(Error::Singular),
            _ => self.0.inverse(),
        }
    }

    /// For the unknowns of the pivots, in a solution with this many columns.
    fn of_solution(&self, cols: usize) -> Placing {
        Placing {
            size: (self.0.size().1, cols),
            rows: self.pivot_columns().into(),
            cols: (0..cols).collect(),
            is_negated: false,
            ones: Vec::new(),
        }
    }
}

impl<T: Field + Eq> Echelon<Matrix<T>> {
    /// Eliminates in a copy of `a`.
    ///
    /// # Errors
    ///
    /// If a column has nonzero entries that no combination of rows gives an inverse, which shows
    /// that the modulus is not prime.
    pub fn new(a: impl AsMatrix<Element = T>) -> Result<Self, Error> {
        Self::of(Box::new(Own), a.matrix_view())
    }
}

impl Echelon<Matrix<u64>> {
    /// Like [`new`](Self::new), modulo a prime that is known at run time. Entries need not be
    /// reduced, and results are.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    ///
    /// # Panics
    ///
    /// If `p` is below 2.
    #[track_caller]
    pub fn modulo(p: u64, a: impl AsMatrix<Element = u64>) -> Result<Self, Error> {
        Self::of(Box::new(Residues::new(Modulus::new(p))), a.matrix_view())
    }
}

impl<T: Ring> Echelon<Matrix<T>> {
    fn of(numbers: Box<dyn Numbers<T>>, a: MatRef<T>) -> Result<Self, Error> {
        Ok(Self(Elements(Factors::of(numbers, a, None)?)))
    }

    /// An `x` with `A x = b`, for any number of columns in `b`. Its rows for the columns without a
    /// pivot are 0. Adding combinations of the [`nullspace`](Self::nullspace) gives all the others.
    ///
    /// # Errors
    ///
    /// If `b` has another number of rows than `A`, or there is no solution.
    pub fn solve(&self, b: impl AsMatrix<Element = T>) -> Result<Matrix<T>, Error> {
        let x = self.0.0.solve(b.matrix_view())?;
        if !x
            .view()
            .block(self.rank().., ..)
            .each_entry()
            .all(T::is_zero)
        {
            return Err(Error::Inconsistent);
        }
        Ok(place(x.view(), &self.of_solution(x.cols())))
    }
}

impl Echelon<BitMatrix> {
    /// Eliminates modulo 2, in a copy of `a`.
    pub fn of_bits(a: &BitMatrix) -> Self {
        Self(BitFactors::of(a))
    }

    /// As for a [`Matrix`](#method.solve).
    ///
    /// # Errors
    ///
    /// If `b` has another number of rows than `A`, or there is no solution.
    pub fn solve(&self, b: &BitMatrix) -> Result<BitMatrix, Error> {
        self.0.solve(b, &self.of_solution(b.cols()))
    }
}

impl<M: Exact> fmt::Debug for Echelon<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Echelon")
            .field("size", &self.0.size())
            .field("pivot_columns", &self.pivot_columns())
            .finish_non_exhaustive()
    }
}

impl Exact for BitMatrix {
    type Factors = BitFactors;
}

impl<T: Ring> Exact for Matrix<T> {
    type Factors = Elements<T>;
}

pub struct Elements<T: Ring>(Factors<T>);

impl<T: Ring> Eliminated<Matrix<T>> for Elements<T> {
    fn size(&self) -> Size {
        self.0.table.view().size()
    }

    fn rank(&self) -> usize {
        self.0.rank()
    }

    fn columns(&self) -> &[usize] {
        &self.0.pivots.columns
    }

    fn free_part(&self, placing: &Placing) -> Matrix<T> {
        let Self(factors) = self;
        let free = factors.table.view().block(..self.rank(), self.rank()..);
        let mut x = Matrix::zeros(free.rows(), free.cols());
        copy(free, x.view_mut(), T::clone);
        factors.substitute_back(x.view_mut());
        if placing.is_negated {
            let numbers = &factors.numbers;
            numbers.scale(x.as_mut_slice(), &numbers.minus_one());
        }
        place(x.view(), placing)
    }

    fn inverse(&self) -> Result<Matrix<T>, Error> {
        self.0.inverse()
    }
}

/// The block must have contiguous rows.
fn place<T: Ring>(block: MatRef<T>, placing: &Placing) -> Matrix<T> {
    let mut matrix = Matrix::<T>::zeros(placing.size.0, placing.size.1);
    let mut places = matrix.view_mut();
    for (from, &to) in placing.rows.iter().enumerate() {
        let row = places.row_mut(to);
        zip(&placing.cols, block.row(from)).for_each(|(&col, x)| row[col] = x.clone());
    }
    placing.ones.iter().for_each(|&at| places[at] = T::one());
    matrix
}
