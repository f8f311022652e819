//! A product that is done a piece at a time, since its planes would not all fit.

use std::ops::Range;

use super::operand::Word;
use crate::kernel::Target;
use crate::matrix::{Shape, cuts};

/// Gives `run` the rows, terms and columns of each piece, and its part of the update of C.
pub(super) fn for_each<W: Word>(
    shape: Shape,
    piece: Shape,
    Target { mut c, update }: Target<W>,
    mut run: impl FnMut([Range<usize>; 3], Target<W>),
) {
    for rows in cuts(shape.m, piece.m) {
        let mut band = c.take_rows(piece.m);
        for cols in cuts(shape.n, piece.n) {
            let mut c = band.take_cols(piece.n);
            for terms in cuts(shape.k, piece.k) {
                let target = Target::new(c.view_mut(), update.at_term(terms.start));
                run([rows.clone(), terms, cols.clone()], target);
            }
        }
    }
}
