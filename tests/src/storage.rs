//! A matrix stored with awkward strides, and with guard values all around its entries.

use mm_runtime::{MatMut, MatRef, Matrix};
use rand::RngExt;

use crate::Sample;

/// Guards before the first entry and after the last: more than the widest register tile.
const MARGIN: usize = 67;

/// How to lay out a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Arrangement {
    by_columns: bool,
    /// From one entry of a line to the next.
    step: usize,
    /// Guards after each line.
    gap: usize,
    reversed: [bool; 2],
}

impl Arrangement {
    /// Usually one with contiguous rows or columns, since those have kernels of their own.
    pub fn random(random: &mut impl RngExt) -> Self {
        Self {
            by_columns: random.random_bool(0.4),
            step: if random.random_bool(0.15) { 2 } else { 1 },
            gap: [0, 1, 19][random.random_range(0..3)],
            reversed: [random.random_bool(0.15), random.random_bool(0.15)],
        }
    }
}

/// A matrix among guard values.
#[derive(Clone, Debug, PartialEq)]
pub struct Storage<T> {
    elements: Vec<T>,
    size: (usize, usize),
    strides: [isize; 2],
}

impl<T: Sample> Storage<T> {
    /// Copies `matrix`. Two storages are equal only if their guards are too.
    pub fn new(matrix: &Matrix<T>, arrangement: Arrangement) -> Self {
        let Arrangement {
            by_columns,
            step,
            gap,
            reversed,
        } = arrangement;
        let size @ (rows, cols) = (matrix.rows(), matrix.cols());
        let (lines, len) = if by_columns {
            (cols, rows)
        } else {
            (rows, cols)
        };
        let between = len * step + gap;
        let strides = if by_columns {
            [step, between]
        } else {
            [between, step]
        };
        let strides =
            [0, 1].map(|axis| strides[axis] as isize * if reversed[axis] { -1 } else { 1 });
        let mut storage = Self {
            elements: vec![T::from_small(99); lines * between + 2 * MARGIN],
            size,
            strides,
        };
        let mut view = storage.view_mut();
        for (i, j) in (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))) {
            view[(i, j)] = matrix[(i, j)].clone();
        }
        storage
    }

    /// The matrix.
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_strides(
            &self.elements[MARGIN..],
            self.size.0,
            self.size.1,
            self.strides[0],
            self.strides[1],
        )
        .unwrap()
    }

    /// The matrix.
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_strides(
            &mut self.elements[MARGIN..],
            self.size.0,
            self.size.1,
            self.strides[0],
            self.strides[1],
        )
        .unwrap()
    }
}
