//! Elimination on a matrix with an element for each entry.

use std::ops::Range;

use super::Error;
use super::eliminate::{Table, eliminate};
use super::numbers::Numbers;
use super::reciprocal::Reciprocal;
use super::storage::{Padded, copy, swap_rows};
use super::triangular::{half, substitute_forward};
use crate::select::Options;
use crate::tuning::linalg::PANEL_COLUMNS;
use crate::{MatMut, MatRef, Ring};

/// How the pivots were brought to the diagonal.
pub(super) struct Pivots<T> {
    /// For each, the row that it came from.
    pub swaps: Vec<usize>,
    /// In the order of their pivots. Only a composite modulus can need any.
    pub mixes: Vec<Mix<T>>,
    pub reciprocals: Vec<Reciprocal<T>>,
    /// For each column, where it came from.
    pub columns: Vec<usize>,
}

/// A multiple of a lower row that was subtracted from a pivot's row, to give it an inverse.
pub(super) struct Mix<T> {
    pivot: usize,
    row: usize,
    factor: T,
}

impl<T: Ring> Pivots<T> {
    /// Eliminates in a matrix with contiguous rows.
    pub fn find(numbers: &dyn Numbers<T>, a: MatMut<T>) -> Result<Self, Error> {
        let panel = Padded::zeros(a.cols().min(PANEL_COLUMNS), a.rows());
        Entries::eliminate(numbers, a, Some(panel))
    }

    /// Does to the rows of `x` what was done to find these pivots.
    pub fn repeat(&self, numbers: &dyn Numbers<T>, pivots: Range<usize>, mut x: MatMut<T>) {
        let mut first = pivots.start;
        let earlier = self.mixes.partition_point(|mix| mix.pivot < first);
        for mix in self.mixes[earlier..]
            .iter()
            .take_while(|mix| mix.pivot < pivots.end)
        {
            swap_rows(x.view_mut(), first, &self.swaps[first..mix.pivot]);
            first = mix.pivot;
            let (upper, lower) = x.view_mut().split_at_row(mix.row);
            let factor = MatRef::from_row_major(std::slice::from_ref(&mix.factor), 1, 1);
            let row = upper.block(first..=first, ..);
            numbers.subtract(factor, lower.view().band(0..1), row, Options::DEFAULT);
        }
        swap_rows(x, first, &self.swaps[first..pivots.end]);
    }
}

struct Entries<'a, T: Ring> {
    numbers: &'a dyn Numbers<T>,
    a: MatMut<'a, T>,
    /// Room for a copy of a panel, with contiguous columns. `None` if `a` is that copy.
    panel: Option<Padded<T>>,
    pivots: Pivots<T>,
}

impl<'a, T: Ring> Entries<'a, T> {
    fn eliminate(
        numbers: &'a dyn Numbers<T>,
        a: MatMut<'a, T>,
        panel: Option<Padded<T>>,
    ) -> Result<Pivots<T>, Error> {
        let cols = 0..a.cols();
        let pivots = Pivots {
            swaps: Vec::new(),
            mixes: Vec::new(),
            reciprocals: Vec::new(),
            columns: cols.clone().collect(),
        };
        let mut table = Self {
            numbers,
            a,
            panel,
            pivots,
        };
        eliminate(&mut table, cols)?;
        Ok(table.pivots)
    }

    /// Returns its pivots, which now lie in its first columns.
    fn in_copy(&mut self, cols: Range<usize>) -> Result<usize, Error> {
        let top = self.rank();
        let (mut above, mut part) = self.a.view_mut().block(.., cols.clone()).split_at_row(top);
        let room = self.panel.as_mut().expect("room for a panel").view_mut();
        let mut columns = room.block(..cols.len(), ..part.rows()).t();
        copy(part.view(), columns.view_mut(), T::clone);
        let found = Entries::eliminate(self.numbers, columns.view_mut(), None)?;
        copy(columns.view(), part.view_mut(), T::clone);

        if !found.columns.is_sorted() {
            (0..top).for_each(|row| reorder(above.row_mut(row), &found.columns));
            reorder(&mut self.pivots.columns[cols], &found.columns);
        }
        let lowered = |mix: Mix<T>| Mix {
            pivot: top + mix.pivot,
            row: top + mix.row,
            ..mix
        };
        let pivots = &mut self.pivots;
        pivots.swaps.extend(found.swaps.iter().map(|row| top + row));
        pivots.mixes.extend(found.mixes.into_iter().map(lowered));
        pivots.reciprocals.extend(found.reciprocals);
        Ok(found.swaps.len())
    }

    /// The same for one column, which is contiguous.
    fn column(&mut self, col: usize) -> Result<usize, Error> {
        let Self { numbers, .. } = *self;
        let top = self.rank();
        let mut columns = self.a.view_mut().t();
        let column = &mut columns.row_mut(col)[top..];
        let Some(mut row) = numbers.pivot(column) else {
            return Ok(0);
        };
        let mut reciprocal = numbers.reciprocal(&column[row]);
        if reciprocal.is_none() {
            let unit = numbers.unit(column).ok_or(Error::ZeroDivisor)?;
            row = unit.row;
            let mixes = unit.mixes.into_iter().map(|(row, factor)| Mix {
                pivot: top,
                row: top + row,
                factor,
            });
            self.pivots.mixes.extend(mixes);
            reciprocal = numbers.reciprocal(&unit.value);
            column[row] = unit.value;
        }
        let reciprocal = reciprocal.ok_or(Error::ZeroDivisor)?;
        column.swap(0, row);
        numbers.divide(&mut column[1..], &reciprocal);
        self.pivots.swaps.push(top + row);
        self.pivots.reciprocals.push(reciprocal);
        Ok(1)
    }
}

/// Each place takes the item from the one that `sources` names for it.
fn reorder<Item: Clone>(items: &mut [Item], sources: &[usize]) {
    let reordered: Vec<_> = sources.iter().map(|&from| items[from].clone()).collect();
    items.clone_from_slice(&reordered);
}

impl<T: Ring> Table for Entries<'_, T> {
    fn rows(&self) -> usize {
        self.a.rows()
    }

    fn rank(&self) -> usize {
        self.pivots.swaps.len()
    }

    fn middle(&self, cols: &Range<usize>) -> Option<usize> {
        let widest = if self.panel.is_some() {
            PANEL_COLUMNS
        } else {
            1
        };
        (cols.len() > widest).then(|| cols.start + half(cols.len()))
    }

    fn panel(&mut self, cols: Range<usize>) -> Result<(), Error> {
        let first = self.rank();
        let count = match self.panel {
            Some(_) => self.in_copy(cols.clone())?,
            None => self.column(cols.start)?,
        };
        if first < cols.start {
            let sources: Vec<_> = cols.take(count).collect();
            swap_rows(self.a.view_mut().t(), first, &sources);
            for (place, source) in (first..).zip(sources) {
                self.pivots.columns.swap(place, source);
            }
        }
        Ok(())
    }

    fn exchange(&mut self, pivots: Range<usize>, cols: Range<usize>) {
        let part = self.a.view_mut().block(.., cols);
        self.pivots.repeat(self.numbers, pivots, part);
    }

    fn update(&mut self, pivots: Range<usize>, cols: Range<usize>) {
        let Self { numbers, .. } = *self;
        let rest = self.a.view_mut().block(pivots.start.., ..cols.end);
        let (left, right) = rest.split_at_col(cols.start);
        substitute_forward(numbers, left.view().columns(pivots), right);
    }
}
