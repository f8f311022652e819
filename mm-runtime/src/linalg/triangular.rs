//! Triangular systems, by halves.

use super::numbers::Numbers;
use super::reciprocal::Reciprocal;
use crate::matrix::cuts;
use crate::select::Options;
use crate::tuning::linalg as tuning;
use crate::{MatMut, MatRef, Ring};

/// Which part of the factors to solve with.
pub(super) enum Triangle<'a, T> {
    /// With ones on its diagonal.
    Lower(MatRef<'a, T>),
    /// With the reciprocals of its diagonal. The right-hand side must have contiguous rows.
    Upper(MatRef<'a, T>, &'a [Reciprocal<T>]),
}

/// Where to halve a side, so that blocks fill whole vectors.
pub(super) fn half(side: usize) -> usize {
    (side / 2).next_multiple_of((side / 4).next_power_of_two().min(32))
}

/// Eliminates in `x` with some columns of L, from their diagonal down: it solves for the rows of
/// their pivots, and updates the rows below.
pub(super) fn substitute_forward<T: Ring>(
    numbers: &dyn Numbers<T>,
    lower: MatRef<T>,
    x: MatMut<T>,
) {
    let pivots = lower.cols();
    let (mut top, rest) = x.split_at_row(pivots);
    Triangle::Lower(lower.band(0..pivots)).solve(numbers, Options::DEFAULT, top.view_mut());
    numbers.subtract(
        lower.block(pivots.., ..),
        top.view(),
        rest,
        Options::DEFAULT,
    );
}

impl<T: Ring> Triangle<'_, T> {
    /// Overwrites `x` with the solution for it.
    pub fn solve(&self, numbers: &dyn Numbers<T>, options: Options, mut x: MatMut<T>) {
        let side = x.rows();
        if side <= tuning::SMALL_TRIANGLE && x.cols() > tuning::SOLVE_COLUMNS {
            let work = (side * side).saturating_mul(x.cols());
            let team = options.team(work / tuning::WORK_PER_THREAD);

            let parts = cuts(x.cols(), tuning::SOLVE_COLUMNS).map(|cols| x.take_cols(cols.len()));
            return team.for_each(parts, |x| self.solve(numbers, options.alone(), x));
        }
        if side <= 1 {
            if let Self::Upper(_, [reciprocal]) = self {
                numbers.divide(x.row_mut(0), reciprocal);
            }
            return;
        }
        let at = half(side);
        let (mut top, mut bottom) = x.split_at_row(at);
        match *self {
            Self::Lower(l) => {
                Self::Lower(l.block(..at, ..at)).solve(numbers, options, top.view_mut());
                numbers.subtract(l.block(at.., ..at), top.view(), bottom.view_mut(), options);
                Self::Lower(l.block(at.., at..)).solve(numbers, options, bottom);
            }
            Self::Upper(u, reciprocals) => {
                let (first, last) = reciprocals.split_at(at);
                Self::Upper(u.block(at.., at..), last).solve(numbers, options, bottom.view_mut());
                numbers.subtract(u.block(..at, at..), bottom.view(), top.view_mut(), options);
                Self::Upper(u.block(..at, ..at), first).solve(numbers, options, top);
            }
        }
    }
}
