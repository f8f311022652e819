//! Gaussian elimination by halves of the columns, as in Toledo (1997), for any shape and rank.

use super::Error;
use super::numbers::Numbers;
use super::reciprocal::Reciprocal;
use super::storage::{Padded, copy, swap_rows};
use super::triangular::{Triangle, half};
use crate::select::Options;
use crate::tuning::linalg::PANEL_COLUMNS;
use crate::{MatMut, MatRef, Ring};

/// A matrix after elimination. Its columns with a pivot have moved to the front, and there it holds
/// L below the diagonal and U on and above it.
pub(super) struct Echelon<T> {
    pub factors: Padded<T>,
    /// For each pivot, the row that it came from.
    pub swaps: Vec<usize>,
    /// Of the pivots.
    pub reciprocals: Vec<Reciprocal<T>>,
    /// The infinity norm that the matrix had, or 0 over an exact field.
    pub norm: f64,
}

impl<T: Ring> Echelon<T> {
    /// It uses `room` if that has the right size.
    pub fn of(
        numbers: &dyn Numbers<T>,
        a: MatRef<T>,
        room: Option<Padded<T>>,
    ) -> Result<Self, Error> {
        let room = room.filter(|room| room.view().size() == a.size());
        let mut factors = room.unwrap_or_else(|| Padded::zeros(a.rows(), a.cols()));
        let norm = numbers.import(a, factors.view_mut());
        let mut elimination = Elimination {
            numbers,
            panel: Some(Padded::zeros(a.cols().min(PANEL_COLUMNS), a.rows())),
            reciprocals: Vec::new(),
        };
        let mut swaps = vec![0; a.rows().min(a.cols())];
        let rank = elimination.run(factors.view_mut(), &mut swaps)?;
        swaps.truncate(rank);
        Ok(Self {
            factors,
            swaps,
            reciprocals: elimination.reciprocals,
            norm,
        })
    }

    /// Exchanges these as the rows were.
    pub fn permute<Row>(&self, rows: &mut [Row]) {
        for (row, &other) in self.swaps.iter().enumerate() {
            rows.swap(row, other);
        }
    }
}

struct Elimination<'a, T: Ring> {
    numbers: &'a dyn Numbers<T>,
    /// `None` while the work is inside it.
    panel: Option<Padded<T>>,
    reciprocals: Vec<Reciprocal<T>>,
}

impl<T: Ring> Elimination<'_, T> {
    /// Returns the rank, and sets as many swaps.
    fn run(&mut self, mut a: MatMut<T>, swaps: &mut [usize]) -> Result<usize, Error> {
        let rows = a.rows();
        let cols = a.cols();
        if rows == 0 || cols == 0 {
            return Ok(0);
        }
        if let Some(mut panel) = self.panel.take_if(|_| cols <= PANEL_COLUMNS) {
            let mut columns = panel.view_mut().block(..cols, ..rows).t();
            copy(a.view(), columns.view_mut(), T::clone);
            let rank = self.run(columns.view_mut(), swaps)?;
            copy(columns.view(), a, T::clone);
            self.panel = Some(panel);
            return Ok(rank);
        }
        if cols == 1 {
            return self.column(a.t().row_mut(0), &mut swaps[0]);
        }

        let at = half(cols);
        let (mut left, mut right) = a.view_mut().split_at_col(at);
        let first = self.run(left.view_mut(), swaps)?;
        let (first_swaps, later_swaps) = swaps.split_at_mut(first);
        swap_rows(right.view_mut(), first_swaps);
        let (upper_left, lower_left) = left.split_at_row(first);
        let (mut upper_right, mut lower_right) = right.split_at_row(first);
        let [above, below] = [&upper_left, &lower_left].map(|x| x.view().columns(0..first));
        let Self { numbers, .. } = *self;
        Triangle::Lower(above).solve(numbers, Options::DEFAULT, upper_right.view_mut());
        let solved = upper_right.view();
        numbers.subtract(below, solved, lower_right.view_mut(), Options::DEFAULT);

        let later = self.run(lower_right, later_swaps)?;
        swap_rows(lower_left, &later_swaps[..later]);
        for row in &mut later_swaps[..later] {
            *row += first;
        }
        if first < at {
            let moves: Vec<_> = (at - first..).take(later).collect();
            swap_rows(a.block(.., first..).t(), &moves);
        }
        Ok(first + later)
    }

    fn column(&mut self, column: &mut [T], swap: &mut usize) -> Result<usize, Error> {
        let Some(row) = self.numbers.pivot(column) else {
            return Ok(0);
        };
        column.swap(0, row);
        *swap = row;
        let reciprocal = self.numbers.reciprocal(&column[0]);
        let reciprocal = reciprocal.ok_or(Error::ZeroDivisor)?;
        self.numbers.divide(&mut column[1..], &reciprocal);
        self.reciprocals.push(reciprocal);
        Ok(1)
    }
}
