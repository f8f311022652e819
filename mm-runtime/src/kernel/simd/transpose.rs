//! Transposing squares of vectors in registers.

#![allow(unsafe_code)]

use pulp::Simd;

use super::Lane;
use super::vector::{MAX_LANES, Vector, unrolled};
use crate::machine::isa::vectorised;
use crate::machine::memory::{opaque, prefetch};
use crate::tuning::{MIN_ENTRIES_TO_SHUFFLE, MIN_SIDE_TO_SHUFFLE, PICKED_VECTORS};
use crate::{MatMut, MatRef};

/// A vector for each lane. The rest are not used.
pub(super) type Square<T, S> = [Vector<T, S>; MAX_LANES];

#[inline(always)]
pub(super) fn transposed<T: Lane, S: Simd>(mut square: Square<T, S>) -> Square<T, S> {
    if const { Vector::<T, S>::LANES == 16 } {
        unrolled!(_round < 4 => square = shuffled(square); 0 1 2 3);
    } else {
        exchange::<T, S, 4>(&mut square);
        exchange::<T, S, 2>(&mut square);
        exchange::<T, S, 1>(&mut square);
    }
    square
}

#[inline(always)]
fn exchange<T: Lane, S: Simd, const APART: usize>(square: &mut Square<T, S>) {
    if const { APART < Vector::<T, S>::LANES } {
        unrolled!(row < Vector::<T, S>::LANES => if row & APART == 0 {
            [square[row], square[row + APART]] = square[row].exchange::<APART>(square[row + APART]);
        }; 0 1 2 3 4 5 6 7);
    }
}

/// A perfect shuffle, which rotates the bits of an entry's index by one.
#[inline(always)]
fn shuffled<T: Lane, S: Simd>(before: Square<T, S>) -> Square<T, S> {
    let mut after = before;
    unrolled!(index < 8 => {
        [after[2 * index], after[2 * index + 1]] = before[index].zip(before[index + 8]);
    }; 0 1 2 3 4 5 6 7);
    after
}

/// Copies the transpose of `from`. Any further columns of `to` become zero.
///
/// # Panics
///
/// Unless both have contiguous rows, and `to` has a row for each column of `from`.
#[inline(never)]
pub(super) fn copy<T: Lane, S: Simd>(simd: S, from: MatRef<T>, to: MatMut<T>) {
    assert!(from.has_contiguous_rows() && to.has_contiguous_rows() && to.rows() == from.cols());
    let (lines, len) = from.size();
    if lines.min(len) < MIN_SIDE_TO_SHUFFLE || lines * len < MIN_ENTRIES_TO_SHUFFLE {
        return copy_entries(from, to);
    }
    if const { Vector::<T, S>::CAN_PICK } && len <= PICKED_VECTORS && from.raw().1 == len as isize {
        return vectorised!(simd => copy_interleaved(simd, from, to));
    }
    vectorised!(simd => copy_strips(simd, from, to));
}

/// The same for short rows that follow one another, so that a vector holds several.
#[inline(always)]
fn copy_interleaved<T: Lane, S: Simd>(simd: S, from: MatRef<T>, mut to: MatMut<T>) {
    let lanes = Vector::<T, S>::LANES;
    let (height, width) = to.view().size();
    let entries = from.as_one_row().expect("rows that follow one another");
    let mut left = 0;
    while left < width {
        let mut vectors = [Vector::zero(simd); PICKED_VECTORS];
        unrolled!(j < PICKED_VECTORS => if j < height {
            vectors[j] = Vector::load(simd, entries, left * height + j * lanes);
        }; 0 1 2 3);
        unrolled!(row < PICKED_VECTORS => if row < height {
            Vector::picked(vectors, row, height).store(to.row_mut(row), left);
        }; 0 1 2 3);
        left += lanes;
    }
}

/// The same, where most of each square would be padding.
#[inline(never)]
fn copy_entries<T: Lane>(from: MatRef<T>, mut to: MatMut<T>) {
    let (height, width) = to.view().size();
    let lines = from.rows().min(width);
    let (source, source_stride, _) = from.raw();
    let (target, target_stride) = to.raw_mut();
    // The inner loop takes the longer side. Each has its length, and its strides in both matrices.
    let mut sides = [(height, 1, target_stride), (lines, source_stride, 1)];
    if height > lines {
        sides.reverse();
    }
    let [
        (count, read_stride, write_stride),
        (len, read_step, write_step),
    ] = sides;
    // SAFETY: `from` has `lines` rows of `height` entries, and `to` has `height` rows of `width`.
    unsafe {
        for line in 0..count as isize {
            let read = source.wrapping_offset(line * read_stride);
            let write = target.wrapping_offset(line * write_stride);
            for at in 0..len as isize {
                *write.offset(at * write_step) = *read.offset(at * read_step);
            }
        }
        for col in lines..width {
            for row in 0..height as isize {
                *target.offset(row * target_stride).add(col) = T::zero();
            }
        }
    }
}

#[inline(always)]
fn copy_strips<T: Lane, S: Simd>(simd: S, from: MatRef<T>, mut to: MatMut<T>) {
    let lanes = Vector::<T, S>::LANES;
    let (height, width) = to.view().size();
    let (source, source_stride, _) = from.raw();
    let (target, target_stride) = to.raw_mut();
    let lines = from.rows().min(width);
    let mut left = 0;
    while left < width {
        let strip = Strip::<T, S> {
            simd,
            read: source.wrapping_offset(left as isize * source_stride),
            write: target.wrapping_add(left),
            source_stride,
            target_stride,
        };
        // Two squares side by side fill whole cache lines, even with AVX2.
        let squares = (lines.saturating_sub(left) / lanes).min(2);
        let mut top = 0;
        // SAFETY: `from` has `lines` rows of `height` entries, and `to` has `height` rows of
        // `width`.
        unsafe {
            while squares > 0 && top + lanes <= height {
                for square in 0..squares {
                    strip.whole(top, square * lanes);
                }
                top += lanes;
            }
            while top < height {
                for square in 0..squares {
                    // With these constants, most of its tests fall away.
                    strip.ragged(top, square * lanes, [height - top, lanes, lanes]);
                }
                if squares == 0 {
                    strip.ragged(
                        top,
                        0,
                        [height - top, lines.saturating_sub(left), width - left],
                    );
                }
                top += lanes;
            }
        }
        left += squares.max(1) * lanes;
    }
}

/// Some rows of the source, and the same columns of the target.
struct Strip<T, S> {
    simd: S,
    read: *const T,
    write: *mut T,
    source_stride: isize,
    target_stride: isize,
}

impl<T: Lane, S: Simd> Strip<T, S> {
    const LANES: usize = Vector::<T, S>::LANES;

    /// Where the square at this row and column of the target is read and written.
    #[inline(always)]
    fn corners(&self, top: usize, left: usize) -> (*const T, *mut T) {
        let [top, left] = [top as isize, left as isize];
        let read = opaque(left * self.source_stride + top);
        let write = opaque(top * self.target_stride + left);
        (
            self.read.wrapping_offset(read),
            self.write.wrapping_offset(write),
        )
    }

    #[inline(always)]
    fn line(&self, corner: *const T, line: usize) -> *const T {
        corner.wrapping_offset(line as isize * self.source_stride)
    }

    #[inline(always)]
    fn row(&self, corner: *mut T, row: usize) -> *mut T {
        corner.wrapping_offset(row as isize * self.target_stride)
    }

    /// # Safety
    ///
    /// Both matrices must have the whole square.
    #[inline(always)]
    unsafe fn whole(&self, top: usize, left: usize) {
        let (read, write) = self.corners(top, left);
        let ahead = self.source_stride.wrapping_mul(2 * Self::LANES as isize);
        let mut square = [Vector::zero(self.simd); MAX_LANES];
        unrolled!(line < Vector::<T, S>::LANES => {
            prefetch(self.line(read, line).wrapping_offset(ahead));
            // SAFETY: the caller's promise.
            square[line] = unsafe { Vector::read(self.simd, self.line(read, line), None) };
        });
        square = transposed(square);
        unrolled!(row < Vector::<T, S>::LANES => {
            // SAFETY: the caller's promise.
            unsafe { square[row].write(self.row(write, row)) };
        });
    }

    /// # Safety
    ///
    /// From this corner, the source must have `lines` rows of `down` entries, and the target `down`
    /// rows of `across`.
    #[inline(always)]
    unsafe fn ragged(&self, top: usize, left: usize, [down, lines, across]: [usize; 3]) {
        let (read, write) = self.corners(top, left);
        let down = down.min(Self::LANES);
        let mask = T::mask(self.simd, down);
        let mut square = [Vector::zero(self.simd); MAX_LANES];
        unrolled!(line < Vector::<T, S>::LANES => if line < lines {
            // SAFETY: the caller's promise.
            square[line] = unsafe { Vector::read(self.simd, self.line(read, line), Some(mask)) };
        });
        square = transposed(square);
        if across >= Self::LANES {
            unrolled!(row < Vector::<T, S>::LANES => if row < down {
                // SAFETY: the caller's promise.
                unsafe { square[row].write(self.row(write, row)) };
            });
            return;
        }
        let mask = T::mask(self.simd, across);
        for (row, vector) in square[..down].iter().enumerate() {
            // SAFETY: the caller's promise.
            unsafe { vector.write_first(self.row(write, row), across, mask) };
        }
    }
}
