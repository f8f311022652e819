//! A matrix after elimination, and the systems that it solves.

use std::iter::zip;

use super::Error;
use super::entries::Pivots;
use super::numbers::Numbers;
use super::storage::Padded;
use super::triangular::{Triangle, substitute_forward};
use crate::select::Options;
use crate::tuning::linalg::{INVERSE_BANDS, SMALL_TRIANGLE};
use crate::{MatMut, MatRef, Matrix, Ring};

pub(super) struct Factors<T: Ring> {
    pub numbers: Box<dyn Numbers<T>>,
    /// L and U, as a [`Table`](super::eliminate::Table) has them.
    pub table: Padded<T>,
    pub pivots: Pivots<T>,
    /// The infinity norm that the matrix had, or 0 over an exact field.
    pub norm: f64,
}

impl<T: Ring> Factors<T> {
    /// It uses `room` if that has the right size.
    pub fn of(
        numbers: Box<dyn Numbers<T>>,
        a: MatRef<T>,
        room: Option<Padded<T>>,
    ) -> Result<Self, Error> {
        let room = room.filter(|room| room.view().size() == a.size());
        let mut table = room.unwrap_or_else(|| Padded::zeros(a.rows(), a.cols()));
        let norm = numbers.import(a, table.view_mut());
        let pivots = Pivots::find(&*numbers, table.view_mut())?;
        Ok(Self {
            numbers,
            table,
            pivots,
            norm,
        })
    }

    pub fn rank(&self) -> usize {
        self.pivots.swaps.len()
    }

    /// Exchanges these as the rows were.
    pub fn permute<Row>(&self, rows: &mut [Row]) {
        for (row, &other) in self.pivots.swaps.iter().enumerate() {
            rows.swap(row, other);
        }
    }

    /// For each row, where it came from.
    pub fn permutation(&self) -> Vec<usize> {
        let mut rows: Vec<_> = (0..self.table.view().rows()).collect();
        self.permute(&mut rows);
        rows
    }

    /// The square of the pivots.
    fn square(&self) -> MatRef<'_, T> {
        self.table.view().block(..self.rank(), ..self.rank())
    }

    /// Overwrites `x`, which has a row for each pivot, with the solution for U.
    pub fn substitute_back(&self, x: MatMut<T>) {
        let upper = Triangle::Upper(self.square(), &self.pivots.reciprocals);
        upper.solve(&*self.numbers, Options::DEFAULT, x);
    }

    /// In its first rows, the unknown of each pivot, with the others taken as zero. Below them is
    /// what that leaves of the other equations.
    pub fn solve(&self, b: MatRef<T>) -> Result<Matrix<T>, Error> {
        let table = self.table.view();
        if b.rows() != table.rows() {
            return Err(Error::RowsDiffer(table.rows(), b.rows()));
        }
        let numbers = &*self.numbers;
        let rank = self.rank();
        let mut x = Matrix::zeros(b.rows(), b.cols());
        numbers.import(b, x.view_mut());
        self.pivots.repeat(numbers, 0..rank, x.view_mut());
        substitute_forward(numbers, table.columns(0..rank), x.view_mut());
        self.substitute_back(x.view_mut().take_rows(rank));
        numbers.check_entries(x.view())?;
        Ok(x)
    }

    /// For a square matrix of full rank.
    pub fn inverse(&self) -> Result<Matrix<T>, Error> {
        let side = self.rank();
        if !self.pivots.mixes.is_empty() {
            return self.solve(Matrix::identity(side).view());
        }
        let numbers = &*self.numbers;
        let mut storage = Padded::zeros(side, side);
        let mut x = storage.view_mut();
        (0..side).for_each(|i| x[(i, i)] = T::one());
        // The inverse of L is triangular too, so each band of its columns starts at the diagonal.
        let share = (side / INVERSE_BANDS).max(1);
        let width = share.next_multiple_of(SMALL_TRIANGLE);
        for first in (0..side).step_by(width) {
            let band = x.view_mut().clipped(first..side, first..first + width);
            let lower = Triangle::Lower(self.square().block(first.., first..));
            lower.solve(numbers, Options::DEFAULT, band);
        }
        self.substitute_back(x.view_mut());
        numbers.check_entries(x.view())?;

        let mut columns = vec![0; side];
        zip(0.., self.permutation()).for_each(|(from, to)| columns[to] = from);
        let entry = |i, j: usize| x[(i, columns[j])].clone();
        Ok(Matrix::from_fn(side, side, entry))
    }
}
