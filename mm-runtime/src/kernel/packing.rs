//! The layout of packed matrices.

use crate::matrix::{Abc, Shape};
use crate::tuning::Tuning;
use crate::{MatMut, MatRef};

/// Panels of columns one after another, each row by row. Those of B are its micro-panels, of NR
/// columns. A and C are a single panel.
///
/// `cols` and `panel_cols` are multiples of the kernel's lanes. The last panel may be narrower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    pub rows: usize,
    pub cols: usize,
    pub panel_cols: usize,
}

impl Packing {
    /// For a product that goes to the macro-kernel.
    #[inline]
    pub fn of(shape: Shape, tuning: &Tuning) -> Abc<Self> {
        let mut packings = Self::row_major(shape, tuning);
        packings.b.panel_cols = tuning.nr;
        packings
    }

    /// For blocks that are to be read as matrices.
    #[inline]
    pub fn row_major(shape: Shape, tuning: &Tuning) -> Abc<Self> {
        // A division would show in small products.
        let padded = |cols: usize| (cols + tuning.lanes - 1) & !(tuning.lanes - 1);
        let single = |(rows, cols)| Self::single(rows, padded(cols));
        shape.sizes().map(single)
    }

    #[inline]
    pub fn single(rows: usize, cols: usize) -> Self {
        Self {
            rows,
            cols,
            panel_cols: cols,
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.rows * self.cols
    }

    /// The single panel that starts `buffer`, with this many of its columns.
    #[inline]
    pub fn view<T>(self, buffer: &[T], cols: usize) -> MatRef<'_, T> {
        MatRef::from_row_major(&buffer[..self.len()], self.rows, self.cols).columns(0..cols)
    }

    #[inline]
    pub fn view_mut<T>(self, buffer: &mut [T], cols: usize) -> MatMut<'_, T> {
        MatMut::from_row_major(&mut buffer[..self.len()], self.rows, self.cols).take_cols(cols)
    }

    /// Where a row of the panel that starts at column `first` begins.
    #[inline(always)]
    pub fn offset(self, first: usize, row: usize) -> usize {
        first * self.rows + row * self.panel_cols.min(self.cols - first)
    }
}

impl Abc<Packing> {
    #[inline]
    pub(crate) fn lens(self) -> Abc<usize> {
        self.map(Packing::len)
    }
}

/// B, as the macro-kernel takes it.
pub(crate) enum Panels<'a, T> {
    InPlace(MatRef<'a, T>),
    Packed(&'a [T], Packing),
}

copy_for_any_element!(Panels<'a, T>);

impl<'a, T> Panels<'a, T> {
    #[inline]
    pub fn has_contiguous_rows(&self) -> bool {
        !matches!(self, Self::InPlace(b) if !b.has_contiguous_rows())
    }

    /// Without its first columns, which must be whole panels.
    #[inline]
    pub fn skip_columns(self, col: usize) -> Self {
        match self {
            Self::InPlace(b) => Self::InPlace(b.columns(col..b.cols())),
            Self::Packed(b, packing) => {
                let cols = packing.cols - col;
                Self::Packed(&b[packing.offset(col, 0)..], Packing { cols, ..packing })
            }
        }
    }

    /// The first `count` columns of the panel that begins at column `first`.
    #[inline]
    pub fn panel(self, first: usize, count: usize) -> MatRef<'a, T> {
        match self {
            Self::InPlace(b) => b.columns(first..first + count),
            Self::Packed(b, packing) => {
                let panel =
                    Packing::single(packing.rows, packing.panel_cols.min(packing.cols - first));
                panel.view(&b[packing.offset(first, 0)..], count)
            }
        }
    }

    #[inline]
    pub fn get(&self, row: usize, col: usize) -> &T {
        match self {
            Self::InPlace(b) => &b[(row, col)],
            Self::Packed(b, packing) => {
                let within = col % packing.panel_cols;
                &b[packing.offset(col - within, row) + within]
            }
        }
    }

    /// The start of a row of the panel that begins at column `first`, given contiguous rows.
    #[inline(always)]
    pub fn panel_row(&self, row: usize, first: usize, len: usize) -> &'a [T] {
        match *self {
            Self::InPlace(b) => &b.row(row)[first..][..len],
            Self::Packed(b, packing) => &b[packing.offset(first, row)..][..len],
        }
    }
}

/// How to write memory that has not just been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stores {
    Cached,
    /// It would leave the caches before it is used, so it need not be loaded into them.
    Streaming,
    /// The same, where streaming stores are slower than ordinary ones.
    Distant,
}

impl Stores {
    /// For a step that touches this many elements.
    pub fn for_footprint(elements: usize, tuning: &Tuning) -> Self {
        if elements <= tuning.l3_retained_elements {
            Self::Cached
        } else if tuning.streams {
            Self::Streaming
        } else {
            Self::Distant
        }
    }
}
