//! How the planes lie in the workspace.

use super::basis::Basis;
use crate::MatMut;
use crate::machine::workspace;
use crate::matrix::{Abc, Shape};

/// Columns are padded to a multiple of this, so that no vector is ragged.
pub(super) const COLUMN_UNIT: usize = 16;

/// The same rows of every plane lie side by side.
pub(super) struct Stack<'a> {
    pub shorts: MatMut<'a, u16>,
    /// The plane of 32 bits. It has no columns if there is none.
    pub longs: MatMut<'a, u32>,
    /// Of each plane.
    pub cols: usize,
}

pub(super) fn padded(shape: Shape) -> Shape {
    let n = shape.n.checked_next_multiple_of(COLUMN_UNIT);
    Shape::new(shape.m, shape.k, n.unwrap_or(usize::MAX))
}

impl Basis {
    /// Entries of 16 and of 32 bits in the planes of such a product.
    pub fn lens(&self, shape: Shape) -> (usize, usize) {
        let each = padded(shape).footprint();
        let longs = self.long_levels.map_or(0, |_| each);
        (each.saturating_mul(self.moduli.len()), longs)
    }

    pub fn bytes(&self, shape: Shape) -> usize {
        let (shorts, longs) = self.lens(shape);
        let longs = workspace::bytes(longs, size_of::<u32>());
        workspace::bytes(shorts, size_of::<u16>()).saturating_add(longs)
    }

    pub fn stacks<'a>(
        &self,
        shape: Shape,
        mut shorts: &'a mut [u16],
        mut longs: &'a mut [u32],
    ) -> Abc<Stack<'a>> {
        fn cut<'a, T>(workspace: &mut &'a mut [T], rows: usize, cols: usize) -> MatMut<'a, T> {
            let entries = workspace.split_off_mut(..rows * cols);
            MatMut::from_row_major(entries.expect("enough workspace"), rows, cols)
        }
        let mut stack = |(rows, cols)| Stack {
            shorts: cut(&mut shorts, rows, cols * self.moduli.len()),
            longs: cut(&mut longs, rows, self.long_levels.map_or(0, |_| cols)),
            cols,
        };
        // A goes last, since it alone would leave the next one unaligned.
        let Abc { a, b, c } = padded(shape).sizes();
        let [c, b, a] = [c, b, a].map(&mut stack);
        Abc { a, b, c }
    }
}

impl Stack<'_> {
    pub fn plane(&mut self, index: usize) -> MatMut<'_, u16> {
        let cols = index * self.cols..(index + 1) * self.cols;
        self.shorts.view_mut().block(.., cols)
    }

    /// A few rows at a time, each with the number of its first.
    pub fn bands(&mut self) -> impl Iterator<Item = (usize, Stack<'_>)> {
        let cols = self.cols;
        let bands = (self.shorts.view_mut().bands()).zip(self.longs.view_mut().bands());
        bands.map(move |((first, shorts), (_, longs))| {
            let stack = Stack {
                shorts,
                longs,
                cols,
            };
            (first, stack)
        })
    }
}
