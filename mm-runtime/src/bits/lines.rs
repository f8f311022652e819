//! Products modulo 2 with a few rows or a few columns. Whole squares would be mostly padding.

use std::iter::zip;

use super::{BitMatrix, Square};
use crate::machine::isa::vectorised;
use crate::tuning::BITS_FEW_LINES;

/// Adds the product to `c`, if it is of this kind.
pub(super) fn multiply(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix) -> bool {
    let (rows, cols) = c.size;
    if rows.min(cols) > BITS_FEW_LINES {
        return false;
    }
    if rows <= cols {
        (0..rows).for_each(|row| vectorised!(add_row(a, b, c, row)));
    } else {
        (0..cols).for_each(|col| vectorised!(add_column(a, b, c, col)));
    }
    true
}

/// It adds up the rows of B that this row of A selects.
#[inline(always)]
fn add_row(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix, row: usize) {
    let mut c = c.squares.view_mut();
    for (band, square) in a.squares.view().row(0).iter().enumerate() {
        let mut masks = [0; Square::SIDE];
        for (bit, mask) in masks.iter_mut().enumerate() {
            *mask = (square.0[row] >> bit & 1).wrapping_neg();
        }
        for (sum, square) in zip(c.row_mut(0), b.squares.view().row(band)) {
            sum.0[row] ^= zip(&square.0, &masks).fold(0, |sum, (x, mask)| sum ^ x & mask);
        }
    }
}

/// Each entry is the parity of the bits that a row of A shares with this column of B.
#[inline(always)]
fn add_column(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix, col: usize) {
    let mut column = vec![0; b.squares.rows()];
    for (word, square) in zip(&mut column, b.squares.as_slice()) {
        for (bit, row) in square.0.iter().enumerate() {
            *word |= (row >> col & 1) << bit;
        }
    }
    for (band, sum) in c.squares.as_mut_slice().iter_mut().enumerate() {
        let mut shared = [0u64; Square::SIDE];
        for (square, word) in zip(a.squares.view().row(band), &column) {
            zip(&mut shared, &square.0).for_each(|(bits, x)| *bits ^= x & word);
        }
        for (row, bits) in zip(&mut sum.0, shared) {
            *row ^= u64::from(bits.count_ones() & 1) << col;
        }
    }
}
