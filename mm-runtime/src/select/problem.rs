//! A product without its entries.

use crate::matrix::{Abc, MatRef, Shape};
use crate::tuning::Tuning;

/// Which lines of a matrix are contiguous. Those of a single entry always are.
#[derive(Clone, Copy, Debug)]
pub struct Contiguous {
    /// As in a row-major matrix.
    pub rows: bool,
    /// As in a column-major one.
    pub cols: bool,
}

impl Contiguous {
    #[inline]
    fn of<T>(matrix: MatRef<T>) -> Self {
        Self {
            rows: matrix.has_contiguous_rows(),
            cols: matrix.t().has_contiguous_rows(),
        }
    }

    #[inline]
    fn t(self) -> Self {
        Self {
            rows: self.cols,
            cols: self.rows,
        }
    }

    #[inline]
    pub(super) fn is_by_columns(self) -> bool {
        self.cols && !self.rows
    }
}

/// The shape of a product, and how its matrices lie in memory.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    /// `k` is 0 if A and B are not to be read.
    pub shape: Shape,
    /// For each matrix.
    pub contiguous: Abc<Contiguous>,
}

impl Problem {
    #[inline]
    pub(crate) fn new<T>(shape: Shape, a: MatRef<T>, b: MatRef<T>, c: MatRef<T>) -> Self {
        Self {
            shape,
            contiguous: Abc { a, b, c }.map(Contiguous::of),
        }
    }

    /// With three dense row-major matrices.
    pub fn row_major(shape: Shape) -> Self {
        let layout = |(rows, cols)| Contiguous {
            rows: true,
            cols: rows <= 1 || cols == 1,
        };
        Self {
            shape,
            contiguous: shape.sizes().map(layout),
        }
    }

    /// B transposed, times A transposed.
    #[inline]
    pub(crate) fn transposed(self) -> Self {
        let Abc { a, b, c } = self.contiguous.map(Contiguous::t);
        Self {
            shape: self.shape.t(),
            contiguous: Abc { a: b, b: a, c },
        }
    }

    /// Whether the micro-kernel can work on B and C as they lie.
    #[inline]
    pub(crate) fn suits_kernel(self) -> bool {
        self.contiguous.b.rows && self.contiguous.c.rows
    }

    /// Whether micro-tiles that are transposed as they are stored can work on them.
    #[inline]
    pub(super) fn suits_turned_tiles(self, tuning: &Tuning) -> bool {
        tuning.has_turned_tiles && self.contiguous.b.rows && self.contiguous.c.is_by_columns()
    }

    /// Whether inner products split their sums among the rows of B, and so need no copy of it.
    #[inline]
    pub(crate) fn has_few_sums(self, tuning: &Tuning) -> bool {
        let Abc { a, b, .. } = self.contiguous;
        tuning.has_few_sums((self.shape.m, self.shape.n))
            && self.suits_kernel()
            && a.rows
            && !b.cols
    }
}
