//! Triangular systems of bits, by halves.

use std::ops::Range;

use super::strips::{Strips, WIDTH, mask, middle};
use crate::MatMut;
use crate::bits::{self, Square};
use crate::execute::Job;
use crate::machine::workspace::SHARED;
use crate::matrix::{Abc, Shape, Triangle};
use crate::select::Options;

/// Whole strips that are solved for.
pub(super) struct Part<'a> {
    /// `None` if they are in the same table as the strips, to their left.
    factors: Option<&'a Strips>,
    table: &'a mut Strips,
    cols: Range<usize>,
}

impl<'a> Part<'a> {
    pub fn within(table: &'a mut Strips, cols: Range<usize>) -> Self {
        Self {
            factors: None,
            table,
            cols,
        }
    }

    pub fn beside(factors: &'a Strips, table: &'a mut Strips) -> Self {
        Self {
            factors: Some(factors),
            cols: 0..table.cols,
            table,
        }
    }

    fn factors(&self) -> &Strips {
        self.factors.unwrap_or(self.table)
    }

    /// Solves for the rows of these pivots with L, and updates the rows below.
    pub fn eliminate(&mut self, pivots: Range<usize>) {
        self.solve(Triangle::Lower, pivots.clone());
        self.add_product(pivots.end..self.table.rows, pivots, None);
    }

    pub fn solve(&mut self, triangle: Triangle, pivots: Range<usize>) {
        let Some(middle) = middle(&pivots) else {
            if pivots.len() > 1 {
                let correction = self.correction(triangle, pivots.clone());
                self.add_product(pivots.clone(), pivots, Some(correction));
            }
            return;
        };
        let (first, second) = match triangle {
            Triangle::Lower => (pivots.start..middle, middle..pivots.end),
            Triangle::Upper => (middle..pivots.end, pivots.start..middle),
        };
        self.solve(triangle, first.clone());
        self.add_product(second.clone(), first, None);
        self.solve(triangle, second);
    }

    /// The inverse of a triangle of at most 64 rows, less its diagonal.
    fn correction(&self, triangle: Triangle, pivots: Range<usize>) -> Square {
        let side = pivots.len();
        let words = self.factors().read(pivots.clone(), pivots);
        let mut rows = [0; WIDTH];
        for step in 1..side {
            let (row, earlier) = match triangle {
                Triangle::Lower => (step, 0..step),
                Triangle::Upper => (side - 1 - step, side - step..side),
            };
            let word = words[row] & mask(earlier.clone());
            let term = |other: usize| (word >> other & 1).wrapping_neg() & rows[other];
            rows[row] = earlier.map(term).fold(word, |sum, term| sum ^ term);
        }
        Square(rows)
    }

    /// Adds to these rows a combination of the rows of these terms. The coefficients are that block
    /// of the factors, unless a square is given for them.
    fn add_product(&mut self, rows: Range<usize>, terms: Range<usize>, square: Option<Square>) {
        let sides = [rows.len(), terms.len(), self.cols.len()];
        let shape = Shape::from_sides(sides.map(|side| side.div_ceil(WIDTH)));
        if shape.is_empty() {
            return;
        }
        let mut workspace = SHARED
            .take(shape.footprint())
            .expect("memory for a product");
        let buffers = shape.entries().cut(&mut workspace.slice());
        let view = |buffer, (rows, cols)| MatMut::from_row_major(buffer, rows, cols);
        let Abc {
            mut a,
            mut b,
            mut c,
        } = buffers.zip(shape.sizes(), view);
        match square {
            Some(square) => a[(0, 0)] = square,
            None => (self.factors()).gather(rows.clone(), terms.clone(), a.view_mut()),
        }
        self.table.gather(terms, self.cols.clone(), b.view_mut());
        let job = Job::product(a.view(), b.view(), c.view_mut());
        bits::backend()
            .driver(None, Options::DEFAULT, &SHARED)
            .call(job);
        self.table.add(rows, self.cols.start / WIDTH, c.view());
    }
}
