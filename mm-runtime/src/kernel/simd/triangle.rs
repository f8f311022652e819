//! The part of a product that lies within a triangle of C.
//!
//! Each micro-panel of B meets the diagonal in a square. The rows beyond that square update C
//! directly, and the square goes through the stack.

use std::ops::Range;

use pulp::Simd;

use super::algebra::{Algebra, Factors};
use super::rearrange::Block;
use super::{Lane, Plain, SimdKernel, Vector, has_fast_paths};
use crate::kernel::{Kernel, Panels, Prefetch, Target};
use crate::machine::isa::vectorised;
use crate::matrix::{Triangle, cuts};
use crate::tuning::STAIR_ROWS;
use crate::{MatMut, MatRef};

impl<T: Lane, S: Simd> SimdKernel<T, S> {
    /// As [`Kernel::multiply_triangle`], for a B that is packed or has contiguous rows.
    #[inline(never)]
    pub(super) fn by_panels(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        Target { mut c, update }: Target<T>,
        triangle: Triangle,
        (top, left): (usize, usize),
        later: &[Prefetch],
    ) {
        let (m, n) = c.view().size();
        let needed = |row: usize| triangle.columns(top + row, left, n);
        // The whole panels that every row has, and the columns that only some have.
        let (common, ragged) = match triangle {
            Triangle::Lower if needed(0).end == n => (0..n, 0..0),
            Triangle::Lower => {
                let end = needed(0).end / Self::NR * Self::NR;
                (0..end, end..needed(m - 1).end)
            }
            Triangle::Upper => {
                let start = needed(m - 1).start.next_multiple_of(Self::NR).min(n);
                (start..n, needed(0).start / Self::NR * Self::NR..start)
            }
        };
        let multiply = |c: &mut MatMut<T>, rows: Range<usize>, cols: Range<usize>, later| {
            if !rows.is_empty() && !cols.is_empty() {
                let b = b.skip_columns(cols.start);
                let target = Target::new(c.view_mut().clipped(rows.clone(), cols), update);
                self.multiply(a.band(rows), b, &mut [target], later);
            }
        };
        multiply(&mut c, 0..m, common, later);

        let mut block = Block::UNUSED;
        let buffer = block.zeros(STAIR_ROWS.min(m).min(Self::NR) * Self::NR);
        for first in ragged.clone().step_by(Self::NR) {
            let cols = first..ragged.end.min(first + Self::NR);
            let row_of = |col: usize| (left + col).saturating_sub(top).min(m);
            let square = row_of(cols.start)..row_of(cols.end);
            let beyond = match triangle {
                Triangle::Lower => square.end..m,
                Triangle::Upper => 0..square.start,
            };
            multiply(&mut c, beyond, cols.clone(), &[]);
            for step in cuts(square.len(), STAIR_ROWS) {
                let rows = square.start + step.start..square.start + step.end;
                let cols = cols.start.max(needed(rows.start).start)
                    ..cols.end.min(needed(rows.end - 1).end);
                let panel = b
                    .panel(first, cols.end - first)
                    .columns(cols.start - first..cols.end - first);
                let corner = (top + rows.start, left + cols.start);
                let target = Target::new(c.view_mut().clipped(rows.clone(), cols), update);
                let operands = (a.band(rows), panel);
                self.stair(operands, target, triangle, corner, buffer);
            }
        }
    }

    /// Computes all of a target in the buffer, and keeps what lies within the triangle.
    #[inline(always)]
    pub(super) fn stair(
        &self,
        (a, b): (MatRef<T>, MatRef<T>),
        target: Target<T>,
        triangle: Triangle,
        corner: (usize, usize),
        buffer: &mut [T],
    ) {
        let (m, n) = target.c.view().size();
        let mut sums = MatMut::from_row_major(&mut buffer[..m * n], m, n);
        let whole = Target::overwrite(sums.view_mut());
        self.multiply(a, Panels::InPlace(b), &mut [whole], &[]);
        self.unpack_triangle(sums.view(), target, triangle, corner);
    }

    /// Updates what lies within the triangle, of a target that starts at this row and column of C.
    fn unpack_triangle(
        &self,
        from: MatRef<T>,
        Target { mut c, update }: Target<T>,
        triangle: Triangle,
        (top, left): (usize, usize),
    ) {
        let factors = Plain.factors(update);
        let is_plain = factors.are_bounded() && c.has_contiguous_rows();
        let columns = |row: usize| triangle.columns(top + row, left, from.cols());
        if const { has_fast_paths::<T, S>() } && is_plain {
            return vectorised!(self.simd => for row in 0..c.rows() {
                let cols = columns(row);
                update_line(self.simd, &from.row(row)[cols.clone()], &mut c.row_mut(row)[cols], factors);
            });
        }
        for row in 0..c.rows() {
            let target = Target::new(c.view_mut().clipped(row..row + 1, columns(row)), update);
            self.unpack_tiles(&[from.clipped(row..row + 1, columns(row))], None, target);
        }
    }
}

#[inline(always)]
fn update_line<T: Lane, S: Simd>(
    simd: S,
    values: &[T],
    line: &mut [T],
    Factors { alpha, beta }: Factors<T>,
) {
    let mut start = 0;
    while start < line.len() {
        let value = Vector::load(simd, values, start);
        let new = match beta {
            Some(beta) => Plain.mul_add(
                value,
                alpha,
                Plain.mul(Vector::load(simd, line, start), beta),
            ),
            None => Plain.mul(value, alpha),
        };
        new.store(line, start);
        start += Vector::<T, S>::LANES;
    }
}
