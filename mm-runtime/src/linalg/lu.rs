//! The factors of an invertible matrix, and their uses.

use std::fmt;

use num_complex::ComplexFloat;

use super::condition::Estimator;
use super::factors::Factors;
use super::numbers::{Numbers, Own, Residues};
use super::storage::{Padded, copy};
use super::wide::{Product, Wide, from_float, sign_and_logarithm, to_float};
use super::{Error, Field, singular};
use crate::element::known::is_float;
use crate::element::modulus::Modulus;
use crate::{AsMatrix, Destination, MatRef, Matrix, Ring};

/// `P A = L U`, for an invertible `A`: `P` reorders rows, `L` is lower triangular with ones on its
/// diagonal, and `U` is upper triangular.
///
/// Modulo a composite number a column may have no invertible entry. Then `P` also adds rows.
pub struct Lu<T: Ring> {
    factors: Factors<T>,
    check: Check<T>,
}

/// Refuses factors of a matrix that rounding has made meaningless.
type Check<T> = fn(MatRef<T>, &Factors<T>) -> Result<(), Error>;

impl<T: Field> Lu<T> {
    /// Factors a copy of `a`, with partial pivoting.
    ///
    /// # Errors
    ///
    /// If `a` is not square, is singular, or is not finite. A float matrix of integers that is
    /// exactly singular is reported. One that is only close to singular can pass: see
    /// [`reciprocal_condition`](Self::reciprocal_condition).
    pub fn new(a: impl AsMatrix<Element = T>) -> Result<Self, Error> {
        Self::of(Box::new(Own), singular::check, a.matrix_view(), None)
    }
}

impl<T: Field + ComplexFloat> Lu<T> {
    /// The sign of the determinant and the natural logarithm of its absolute value, which is never
    /// out of range. A complex sign has the absolute value 1.
    pub fn log_determinant(&self) -> (T, T::Real) {
        sign_and_logarithm(Some(self.product_of_pivots(0)))
    }

    /// An estimate of the reciprocal of `A`'s condition number in the infinity norm, from 0 to 1,
    /// in O(n^2) time.
    ///
    /// A solution's relative error may be as large as the type's epsilon over this. The estimate is
    /// nearly always within a factor of 3. Bad scaling of rows or columns lowers it, though that
    /// may do a solution no harm.
    ///
    /// ```
    /// use mm_runtime::linalg::Lu;
    ///
    /// assert_eq!(Lu::new([[4.0, 0.0], [0.0, 1.0]])?.reciprocal_condition(), 0.25);
    /// # Ok::<(), mm_runtime::linalg::Error>(())
    /// ```
    pub fn reciprocal_condition(&self) -> f64 {
        if self.side() == 0 {
            1.0
        } else {
            Estimator::new(&self.factors, self.factors.norm).refined()
        }
    }
}

impl Lu<u64> {
    /// Like [`new`](Self::new), modulo a number that is known at run time, prime or not. Entries
    /// need not be reduced, and results are.
    ///
    /// # Errors
    ///
    /// If `a` is not square or has no inverse.
    ///
    /// # Panics
    ///
    /// If `p` is below 2.
    #[track_caller]
    pub fn modulo(p: u64, a: impl AsMatrix<Element = u64>) -> Result<Self, Error> {
        let residues = Box::new(Residues::new(Modulus::new(p)));
        Self::of(residues, |_, _| Ok(()), a.matrix_view(), None)
    }
}

impl<T: Ring> Lu<T> {
    fn of(
        numbers: Box<dyn Numbers<T>>,
        check: Check<T>,
        a: MatRef<T>,
        room: Option<Padded<T>>,
    ) -> Result<Self, Error> {
        if a.rows() != a.cols() {
            return Err(Error::NotSquare(a.rows(), a.cols()));
        }
        let factors = Factors::of(numbers, a, room)?;
        if factors.rank() < a.rows() {
            factors.numbers.check_entries(factors.table.view())?;
            return Err(Error::Singular);
        }
        check(a, &factors)?;
        Ok(Self { factors, check })
    }

    /// Factors another matrix over the same field, in this one's memory if their sizes agree.
    ///
    /// # Errors
    ///
    /// As for the first.
    pub fn refactor(self, a: impl AsMatrix<Element = T>) -> Result<Self, Error> {
        let Factors { numbers, table, .. } = self.factors;
        Self::of(numbers, self.check, a.matrix_view(), Some(table))
    }

    fn side(&self) -> usize {
        self.factors.rank()
    }

    pub(super) fn factors(&self) -> &Factors<T> {
        &self.factors
    }

    pub(super) fn pivots(&self) -> impl ExactSizeIterator<Item = &T> {
        let table = self.factors.table.view();
        (0..self.side()).map(move |k| &table.row(k)[k])
    }

    fn has_odd_permutation(&self) -> bool {
        let swaps = self.factors.pivots.swaps.iter().enumerate();
        swaps.filter(|(row, other)| row != *other).count() % 2 == 1
    }

    /// The determinant of a float matrix, times 2 to the `power`.
    pub(super) fn product_of_pivots(&self, power: i64) -> Product {
        let sign = self.has_odd_permutation().then_some(Wide::from(-1.0));
        let factors = self.pivots().map(from_float).chain(sign);
        factors.fold(Product::power_of_two(power), Product::times)
    }

    /// `P`: row `i` of `L U` is row `permutation[i]` of `A`.
    ///
    /// # Panics
    ///
    /// If `P` also adds rows, which only a composite modulus can need.
    #[track_caller]
    pub fn permutation(&self) -> Vec<usize> {
        assert!(
            self.factors.pivots.mixes.is_empty(),
            "modulo this composite number the rows had to be added, and not only reordered"
        );
        self.factors.permutation()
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
        let table = self.factors.table.view();
        let side = self.side();
        let entry = |i, j| is_kept(i, j).then(|| table[(i, j)].clone());
        Matrix::from_fn(side, side, |i, j| entry(i, j).unwrap_or_else(T::zero))
    }

    /// The determinant of `A`. That of a float matrix overflows or underflows only if it is itself
    /// out of range, and [`log_determinant`](Self::log_determinant) then has it.
    ///
    /// Where rows differ greatly in scale, [`linalg::determinant`](super::determinant()) is more
    /// accurate.
    pub fn determinant(&self) -> T {
        if is_float::<T>() {
            return to_float(self.product_of_pivots(0).value());
        }
        let mut product = T::one();
        if self.has_odd_permutation() {
            product = self.factors.numbers.minus_one();
        }
        for pivot in self.pivots() {
            self.factors
                .numbers
                .scale(std::slice::from_mut(&mut product), pivot);
        }
        product
    }

    /// The `x` with `A x = b`, for any number of columns in `b`.
    ///
    /// # Errors
    ///
    /// If `b` has another number of rows than `A`, or the solution is not finite.
    pub fn solve(&self, b: impl AsMatrix<Element = T>) -> Result<Matrix<T>, Error> {
        self.factors.solve(b.matrix_view())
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
        self.factors.inverse()
    }
}

impl<T: Ring + fmt::Debug> fmt::Debug for Lu<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lu")
            .field("permutation", &self.factors.permutation())
            .field("factors", &self.factors.table.view())
            .finish()
    }
}
