//! Elimination on bits. A pivot may lie in any row and column, so the work is on [`Strips`], from
//! which each product gathers its squares.

mod panel;
mod strips;
mod triangular;

use std::ops::Range;

use strips::{Strips, WIDTH};
use triangular::Part;

use super::Error;
use super::eliminate::{Table, eliminate};
use super::eliminated::{Eliminated, Placing};
use crate::bits::BitMatrix;
use crate::matrix::{Size, Triangle};

pub struct BitFactors {
    /// L and U. The diagonal of each is all ones.
    table: Strips,
    /// For each pivot, the row that it came from.
    swaps: Vec<usize>,
    /// For each column, where it came from.
    columns: Vec<usize>,
}

impl BitFactors {
    pub fn of(a: &BitMatrix) -> Self {
        let mut factors = Self {
            table: Strips::of(a),
            swaps: Vec::new(),
            columns: (0..a.cols()).collect(),
        };
        eliminate(&mut factors, 0..a.cols()).expect("every bit that is set has an inverse");
        factors
    }

    pub fn solve(&self, b: &BitMatrix, placing: &Placing) -> Result<BitMatrix, Error> {
        if b.rows() != self.table.rows {
            return Err(Error::RowsDiffer(self.table.rows, b.rows()));
        }
        let rank = self.swaps.len();
        let mut x = Strips::of(b);
        x.swap_rows(0, &self.swaps, 0..b.cols());
        Part::beside(&self.table, &mut x).eliminate(0..rank);
        if !x.is_zero_from(rank) {
            return Err(Error::Inconsistent);
        }
        Ok(self.substituted(x, placing))
    }

    fn substituted(&self, mut x: Strips, placing: &Placing) -> BitMatrix {
        Part::beside(&self.table, &mut x).solve(Triangle::Upper, 0..self.swaps.len());
        x.placed(placing)
    }

    /// Moves a run of columns to the left. Those that were there take the places that it leaves.
    fn move_columns(&mut self, run: Range<usize>, place: usize) {
        let displaced = place..run.start.min(place + run.len());
        let vacated = run.end - displaced.len();
        let rows = 0..self.table.rows;
        let moves = [(run, place), (displaced, vacated)].map(|(from, to)| {
            let words = self.table.read(rows.clone(), from.clone());
            (words, self.columns[from].to_vec(), to)
        });
        for (words, sources, to) in moves {
            self.table.write(to..to + sources.len(), &words);
            self.columns[to..][..sources.len()].copy_from_slice(&sources);
        }
    }
}

impl Table for BitFactors {
    fn rows(&self) -> usize {
        self.table.rows
    }

    fn rank(&self) -> usize {
        self.swaps.len()
    }

    fn middle(&self, cols: &Range<usize>) -> Option<usize> {
        strips::middle(cols)
    }

    fn panel(&mut self, cols: Range<usize>) -> Result<(), Error> {
        let mut place = self.swaps.len();
        let strip = self.table.strip_mut(cols.start / WIDTH);
        let mut found = panel::eliminate(strip, cols.len(), &mut self.swaps);
        while found != 0 {
            let first = found.trailing_zeros() as usize;
            let len = (found >> first).trailing_ones() as usize;
            found &= !strips::mask(first..first + len);
            if place < cols.start + first {
                self.move_columns(cols.start + first..cols.start + first + len, place);
            }
            place += len;
        }
        Ok(())
    }

    fn exchange(&mut self, pivots: Range<usize>, cols: Range<usize>) {
        self.table
            .swap_rows(pivots.start, &self.swaps[pivots], cols);
    }

    fn update(&mut self, pivots: Range<usize>, cols: Range<usize>) {
        Part::within(&mut self.table, cols).eliminate(pivots);
    }
}

impl Eliminated<BitMatrix> for BitFactors {
    fn size(&self) -> Size {
        (self.table.rows, self.table.cols)
    }

    fn rank(&self) -> usize {
        self.swaps.len()
    }

    fn columns(&self) -> &[usize] {
        &self.columns
    }

    fn free_part(&self, placing: &Placing) -> BitMatrix {
        let rank = self.swaps.len();
        self.substituted(self.table.block(rank, rank..self.table.cols), placing)
    }

    fn inverse(&self) -> Result<BitMatrix, Error> {
        let side = self.swaps.len();
        let unit = |row: usize, index| u64::from(row / WIDTH == index) << (row % WIDTH);
        let placing = Placing {
            size: (side, side),
            rows: (0..side).collect(),
            cols: (0..side).collect(),
            is_negated: false,
            ones: Vec::new(),
        };
        self.solve(&BitMatrix::from_words(side, side, unit), &placing)
    }
}
