//! Powers of two for the rows and columns of a float matrix that undo any bad scaling.
//!
//! As in Olschowka and Neumaier (1996), the entries in the largest term of the determinant come to
//! about 1, and no entry is larger. Dividing each line by its largest entry would not do, if both
//! rows and columns are badly scaled.

use std::iter::zip;

use super::wide::{exponent, from_float, times_power_of_two, to_float};
use super::{Field, blocks};
use crate::{MatRef, Matrix};

/// The exponent of 0.
const ZERO: i16 = i16::MIN;
const UNREACHED: i64 = i64::MAX;

/// Entry (i, j) is to be divided by 2 to the power `rows[i] + cols[j]`.
pub(super) struct Scaling {
    rows: Vec<i64>,
    cols: Vec<i64>,
    /// The diagonal block of each row and of each column, if there are entries outside these
    /// blocks. Such entries are in no term of the determinant and could only mislead the pivoting,
    /// so they are dropped.
    blocks: Option<(Vec<usize>, Vec<usize>)>,
}

impl Scaling {
    /// For a square, finite matrix. `None` if every term of its determinant has a zero in it.
    ///
    /// The powers are the dual variables of the assignment problem on the exponents, from the
    /// Hungarian method.
    pub fn of<T: Field>(a: MatRef<T>) -> Option<Self> {
        let side = a.rows();
        let exponents = Matrix::from_fn(side, side, |i, j| {
            exponent(from_float(&a[(i, j)])).map_or(ZERO, |e| e as i16)
        });
        let exponents = exponents.view();
        let rows = (0..side).map(|i| largest(exponents.row(i)));
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        let mut cols = vec![None; side];
        for (i, shift) in rows.iter().enumerate() {
            for (col, &exponent) in zip(&mut cols, exponents.row(i)).filter(|(_, e)| **e != ZERO) {
                *col = Some(i64::from(exponent) - shift).max(*col);
            }
        }
        let mut scaling = Self {
            rows,
            cols: cols.into_iter().collect::<Option<_>>()?,
            blocks: None,
        };
        let mut row_of_col = vec![None; side];
        (0..side).try_for_each(|row| scaling.assign(exponents, row, &mut row_of_col))?;
        let row_of_col: Vec<_> = row_of_col.into_iter().collect::<Option<_>>()?;
        scaling.blocks = diagonal_blocks(exponents, &row_of_col);
        Some(scaling)
    }

    /// Gives `start` a column, along the shortest augmenting path, which Dijkstra's algorithm
    /// finds.
    fn assign(
        &mut self,
        exponents: MatRef<i16>,
        start: usize,
        row_of_col: &mut [Option<usize>],
    ) -> Option<()> {
        let side = row_of_col.len();
        let mut distances = vec![UNREACHED; side];
        let mut previous = vec![None; side];
        let mut open: Vec<_> = (0..side).collect();
        let mut closed = Vec::new();
        let mut row = start;
        let mut distance = 0;
        let end = loop {
            let line = exponents.row(row);
            for &col in open.iter().filter(|&&col| line[col] != ZERO) {
                let through_row = distance + self.rows[row] + self.cols[col] - i64::from(line[col]);
                if through_row < distances[col] {
                    distances[col] = through_row;
                    previous[col] = closed.last().copied();
                }
            }
            // Ties are common, and a free column among them ends the search at once.
            let nearest = (0..open.len())
                .min_by_key(|&at| (distances[open[at]], row_of_col[open[at]].is_some()))?;
            let col = open.swap_remove(nearest);
            distance = Some(distances[col]).filter(|&distance| distance != UNREACHED)?;
            let Some(owner) = row_of_col[col] else {
                break col;
            };
            row = owner;
            closed.push(col);
        };
        self.rows[start] -= distance;
        for col in closed {
            self.cols[col] += distance - distances[col];
            self.rows[row_of_col[col]?] -= distance - distances[col];
        }
        let mut col = end;
        while let Some(before) = previous[col] {
            row_of_col[col] = row_of_col[before];
            col = before;
        }
        row_of_col[col] = Some(start);
        Some(())
    }

    /// Whether it changes too little to be worth another factorisation.
    pub fn is_slight(&self) -> bool {
        let mut powers = self.rows.iter().chain(&self.cols);
        self.blocks.is_none() && powers.all(|power| power.abs() <= 6)
    }

    /// The power of two by which it divides the determinant.
    pub fn total(&self) -> i64 {
        self.rows.iter().chain(&self.cols).sum()
    }

    pub fn apply<T: Field>(&self, a: MatRef<T>) -> Matrix<T> {
        Matrix::from_fn(a.rows(), a.cols(), |i, j| match &self.blocks {
            Some((of_row, of_col)) if of_row[i] != of_col[j] => T::zero(),
            _ => to_float(times_power_of_two(
                from_float(&a[(i, j)]),
                -self.rows[i] - self.cols[j],
            )),
        })
    }
}

fn diagonal_blocks(
    exponents: MatRef<i16>,
    row_of_col: &[usize],
) -> Option<(Vec<usize>, Vec<usize>)> {
    let side = row_of_col.len();
    let is_nonzero = |i: usize, j: usize| exponents[(row_of_col[i], j)] != ZERO;
    let mut of_row = vec![0; side];
    let of_col = blocks::labels(side, is_nonzero);
    zip(row_of_col, &of_col).for_each(|(&row, &block)| of_row[row] = block);
    let has_outsiders =
        (0..side).any(|i| (0..side).any(|j| of_col[i] != of_col[j] && is_nonzero(i, j)));
    has_outsiders.then_some((of_row, of_col))
}

fn largest(exponents: &[i16]) -> Option<i64> {
    let largest = *exponents.iter().max()?;
    (largest != ZERO).then_some(largest.into())
}
