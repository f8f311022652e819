//! A matrix of bits whose blocks may start at any row and column.

use std::iter::zip;
use std::ops::Range;

use crate::bits::{BitMatrix, Square};
use crate::linalg::eliminated::Placing;
use crate::machine::isa::vectorised;
use crate::machine::memory;
use crate::matrix::cuts;
use crate::{MatMut, MatRef};

/// Columns in a strip.
pub(super) const WIDTH: usize = Square::SIDE;

/// Strips of 64 columns, each with a word for every row. Bits past the last column are 0.
pub(super) struct Strips {
    words: Vec<u64>,
    pub rows: usize,
    pub cols: usize,
}

/// These bits of a word, of which there is at least one.
pub(super) fn mask(bits: Range<usize>) -> u64 {
    u64::MAX >> (WIDTH - bits.len()) << bits.start
}

/// Where to halve a range into whole strips, unless it fits one.
pub(super) fn middle(range: &Range<usize>) -> Option<usize> {
    (range.len() > WIDTH).then(|| range.start + (range.len() / 2).next_multiple_of(WIDTH))
}

/// Each strip that has some of these columns, with its bits for them.
fn parts(cols: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    let strips = cols.start / WIDTH..cols.end.div_ceil(WIDTH);
    let within = move |index| {
        let [start, end] = [cols.start, cols.end].map(|col| col.saturating_sub(index * WIDTH));
        (index, start..end.min(WIDTH))
    };
    strips.map(within).filter(|(_, bits)| !bits.is_empty())
}

impl Strips {
    fn zeros(rows: usize, cols: usize) -> Self {
        let words = memory::zeros(rows * cols.div_ceil(WIDTH));
        Self { words, rows, cols }
    }

    pub fn of(matrix: &BitMatrix) -> Self {
        let mut strips = Self::zeros(matrix.rows(), matrix.cols());
        strips.add(0..matrix.rows(), 0, matrix.squares.view());
        strips
    }

    fn strip(&self, index: usize) -> &[u64] {
        &self.words[index * self.rows..][..self.rows]
    }

    pub fn strip_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.rows..][..self.rows]
    }

    /// Sets each word to at most 64 columns of a row, from row `top` on.
    #[inline(always)]
    fn read_into(&self, top: usize, cols: Range<usize>, words: &mut [u64]) {
        let shift = cols.start % WIDTH;
        let inside = mask(0..cols.len());
        let [low, high] = [cols.start, cols.end - 1].map(|col| &self.strip(col / WIDTH)[top..]);
        for (word, (low, high)) in zip(words, zip(low, high)) {
            *word = (low >> shift | high << 1 << (WIDTH - 1 - shift)) & inside;
        }
    }

    /// A word for each of these rows, with 1 to 64 of its columns.
    pub fn read(&self, rows: Range<usize>, cols: Range<usize>) -> Vec<u64> {
        let mut words = vec![0; rows.len()];
        vectorised!(self.read_into(rows.start, cols, &mut words));
        words
    }

    /// The inverse of that, for the first rows.
    pub fn write(&mut self, cols: Range<usize>, words: &[u64]) {
        let mut done = 0;
        for (index, bits) in parts(cols) {
            let inside = mask(bits.clone());
            let places = self.strip_mut(index);
            vectorised!(for (place, word) in zip(places, words) {
                *place = *place & !inside | word >> done << bits.start & inside;
            });
            done += bits.len();
        }
    }

    /// A copy of these columns of the first rows.
    pub fn block(&self, rows: usize, cols: Range<usize>) -> Self {
        let mut block = Self::zeros(rows, cols.len());
        for (index, part) in cuts(cols.len(), WIDTH).enumerate() {
            let part = cols.start + part.start..cols.start + part.end;
            vectorised!(self.read_into(0, part, block.strip_mut(index)));
        }
        block
    }

    /// Fills the squares with a block, and zeros beyond it.
    pub fn gather(&self, rows: Range<usize>, cols: Range<usize>, mut squares: MatMut<Square>) {
        vectorised!(for (j, part) in cuts(cols.len(), WIDTH).enumerate() {
            for (i, band) in cuts(rows.len(), WIDTH).enumerate() {
                let (words, padding) = squares[(i, j)].0.split_at_mut(band.len());
                let part = cols.start + part.start..cols.start + part.end;
                self.read_into(rows.start + band.start, part, words);
                padding.fill(0);
            }
        });
    }

    /// Adds the squares to these rows, from strip `first` on.
    pub fn add(&mut self, rows: Range<usize>, first: usize, squares: MatRef<Square>) {
        vectorised!(for j in 0..squares.cols() {
            let bands = self.strip_mut(first + j)[rows.clone()].chunks_mut(WIDTH);
            for (i, band) in bands.enumerate() {
                zip(band, &squares[(i, j)].0).for_each(|(place, word)| *place ^= word);
            }
        });
    }

    /// Within these columns, exchanges each row from `first` on with the one that `swaps` names.
    pub fn swap_rows(&mut self, first: usize, swaps: &[usize], cols: Range<usize>) {
        let pairs: Vec<_> = zip(first.., swaps)
            .filter(|(row, other)| row != *other)
            .collect();
        for (index, bits) in parts(cols) {
            let inside = mask(bits);
            let strip = self.strip_mut(index);
            for &(row, &other) in &pairs {
                let difference = (strip[row] ^ strip[other]) & inside;
                strip[row] ^= difference;
                strip[other] ^= difference;
            }
        }
    }

    pub fn is_zero_from(&self, row: usize) -> bool {
        let mut strips = (0..self.cols.div_ceil(WIDTH)).map(|index| &self.strip(index)[row..]);
        strips.all(|words| words.iter().all(|&word| word == 0))
    }

    pub fn placed(&self, placing: &Placing) -> BitMatrix {
        let (rows, cols) = placing.size;
        let mut moved = Self::zeros(placing.rows.len(), cols);
        let mut from = 0;
        let runs = placing.cols.chunk_by(|col, next| col + 1 == *next);
        for run in runs.flat_map(|run| run.chunks(WIDTH)) {
            let words = self.read(0..moved.rows, from..from + run.len());
            moved.write(run[0]..run[0] + run.len(), &words);
            from += run.len();
        }
        let mut matrix = BitMatrix::zeros(rows, cols);
        let mut squares = matrix.squares.view_mut();
        for index in 0..squares.cols() {
            for (&row, &word) in zip(&placing.rows, moved.strip(index)) {
                squares[(row / WIDTH, index)].0[row % WIDTH] = word;
            }
        }
        for &(row, col) in &placing.ones {
            matrix.set(row, col, true);
        }
        matrix
    }
}
