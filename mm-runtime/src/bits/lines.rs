//! Products with a few rows or a few columns. Whole squares would be mostly padding.

use std::iter::zip;

use super::{BitMatrix, Square};
use crate::machine::isa::vectorised;
use crate::tuning::BITS_FEW_LINES;

/// Adds the product to `c`, if it is of this kind. A sum is "or" if `IS_BOOLEAN`, and else modulo 2.
pub(super) fn multiply<const IS_BOOLEAN: bool>(
    a: &BitMatrix,
    b: &BitMatrix,
    c: &mut BitMatrix,
) -> bool {
    let (rows, cols) = c.size;
    if rows.min(cols) > BITS_FEW_LINES {
        return false;
    }
    if rows <= cols {
        (0..rows).for_each(|row| vectorised!(add_row::<IS_BOOLEAN>(a, b, c, row)));
    } else {
        (0..cols).for_each(|col| vectorised!(add_column::<IS_BOOLEAN>(a, b, c, col)));
    }
    true
}

#[inline(always)]
fn add<const IS_BOOLEAN: bool>(x: u64, y: u64) -> u64 {
    if IS_BOOLEAN { x | y } else { x ^ y }
}

/// It adds up the rows of B that this row of A selects.
#[inline(always)]
fn add_row<const IS_BOOLEAN: bool>(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix, row: usize) {
    let mut c = c.squares.view_mut();
    for (band, square) in a.squares.view().row(0).iter().enumerate() {
        let mut masks = [0; Square::SIDE];
        for (bit, mask) in masks.iter_mut().enumerate() {
            *mask = (square.0[row] >> bit & 1).wrapping_neg();
        }
        for (sum, square) in zip(c.row_mut(0), b.squares.view().row(band)) {
            let selected = zip(&square.0, &masks).map(|(x, mask)| x & mask);
            sum.0[row] = selected.fold(sum.0[row], add::<IS_BOOLEAN>);
        }
    }
}

/// Each entry is the sum of the bits that a row of A shares with this column of B.
#[inline(always)]
fn add_column<const IS_BOOLEAN: bool>(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix, col: usize) {
    let mut column = vec![0; b.squares.rows()];
    for (word, square) in zip(&mut column, b.squares.as_slice()) {
        for (bit, row) in square.0.iter().enumerate() {
            *word |= (row >> col & 1) << bit;
        }
    }
    for (band, sum) in c.squares.as_mut_slice().iter_mut().enumerate() {
        let mut shared = [0u64; Square::SIDE];
        for (square, word) in zip(a.squares.view().row(band), &column) {
            zip(&mut shared, &square.0)
                .for_each(|(bits, x)| *bits = add::<IS_BOOLEAN>(*bits, x & word));
        }
        for (row, bits) in zip(&mut sum.0, shared) {
            let is_set = if IS_BOOLEAN {
                bits != 0
            } else {
                bits.count_ones() % 2 == 1
            };
            *row = add::<IS_BOOLEAN>(*row, u64::from(is_set) << col);
        }
    }
}
