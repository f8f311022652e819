//! A matrix of bits, stored in squares.

use std::fmt;

use super::Square;
use crate::Matrix;

const SIDE: usize = Square::SIDE;

/// A matrix of bits, packed 64 to a word. It is stored in squares of 64 x 64, so each side is
/// rounded up to a multiple of that.
#[derive(Clone, PartialEq, Eq)]
pub struct BitMatrix {
    /// Bits outside the matrix are 0, and every product keeps them so.
    pub(crate) squares: Matrix<Square>,
    pub(crate) size: (usize, usize),
}

impl BitMatrix {
    /// A matrix with no bit set.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self {
            squares: Matrix::zeros(rows.div_ceil(SIDE), cols.div_ceil(SIDE)),
            size: (rows, cols),
        }
    }

    /// Calls `bit(i, j)` for each position, row by row.
    pub fn from_fn(rows: usize, cols: usize, mut bit: impl FnMut(usize, usize) -> bool) -> Self {
        Self::from_words(rows, cols, |i, index| {
            (index * SIDE..cols)
                .take(SIDE)
                .fold(0, |word, j| word | u64::from(bit(i, j)) << (j % SIDE))
        })
    }

    /// Calls `word(i, index)` for each [word](Self::word), row by row. Bits past the last column
    /// are dropped.
    pub fn from_words(rows: usize, cols: usize, mut word: impl FnMut(usize, usize) -> u64) -> Self {
        let mut matrix = Self::zeros(rows, cols);
        for i in (0..rows).take_while(|_| cols > 0) {
            for index in 0..cols.div_ceil(SIDE) {
                let inside = u64::MAX >> ((index + 1) * SIDE).saturating_sub(cols);
                matrix.squares[(i / SIDE, index)].0[i % SIDE] = word(i, index) & inside;
            }
        }
        matrix
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.size.0
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.size.1
    }

    /// The 64 bits of row `i` from column `64 * index` on, with the first in the lowest place.
    ///
    /// # Panics
    ///
    /// If that is outside the matrix.
    #[track_caller]
    pub fn word(&self, i: usize, index: usize) -> u64 {
        self.check(i, index.saturating_mul(SIDE));
        self.squares[(i / SIDE, index)].0[i % SIDE]
    }

    /// The bit in row `i` and column `j`.
    ///
    /// # Panics
    ///
    /// If that is outside the matrix.
    #[track_caller]
    pub fn get(&self, i: usize, j: usize) -> bool {
        self.check(i, j);
        self.word(i, j / SIDE) >> (j % SIDE) & 1 == 1
    }

    /// Sets the bit in row `i` and column `j`.
    ///
    /// # Panics
    ///
    /// If that is outside the matrix.
    #[track_caller]
    pub fn set(&mut self, i: usize, j: usize, bit: bool) {
        self.check(i, j);
        let word = &mut self.squares[(i / SIDE, j / SIDE)].0[i % SIDE];
        *word = *word & !(1 << (j % SIDE)) | u64::from(bit) << (j % SIDE);
    }

    /// The number of bits that are set.
    pub fn count_ones(&self) -> usize {
        self.squares
            .as_slice()
            .iter()
            .flat_map(|square| &square.0)
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    #[track_caller]
    fn check(&self, i: usize, j: usize) {
        let (rows, cols) = self.size;
        assert!(
            i < rows && j < cols,
            "({i}, {j}) is outside the {rows}x{cols} matrix"
        );
    }
}

impl fmt::Debug for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |i| {
            (0..self.cols())
                .map(|j| if self.get(i, j) { '1' } else { '0' })
                .collect::<String>()
        };
        f.debug_list().entries((0..self.rows()).map(row)).finish()
    }
}
