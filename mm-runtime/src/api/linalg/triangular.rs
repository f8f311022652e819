//! Triangular systems, by halves.

use super::numbers::{Numbers, Updater};
use super::reciprocal::Reciprocal;
use crate::driver::Options;
use crate::{MatMut, MatRef, Ring};

/// A triangle of this side is solved for a few columns at a time, which stay in one thread's cache.
const SMALL: usize = 128;
const COLUMNS: usize = 256;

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

impl<T: Ring> Triangle<'_, T> {
    /// Overwrites `x` with the solution for it.
    pub fn solve(&self, numbers: &dyn Numbers<T>, updater: &mut Updater<T>, mut x: MatMut<T>) {
        let side = x.rows();
        if side <= SMALL && x.cols() > COLUMNS {
            let team = Options::DEFAULT.team((side * side).saturating_mul(x.cols()) / 500_000);
            let updaters =
                std::iter::repeat_with(|| Updater::new(numbers, Options::DEFAULT.threads(1)));
            let parts = (0..x.cols().div_ceil(COLUMNS)).map(|_| x.take_cols(COLUMNS));
            return team.for_each_with(updaters, parts, |updater, x| {
                self.solve(numbers, updater, x)
            });
        }
        if side <= 1 {
            if let Self::Upper(_, [reciprocal]) = self {
                reciprocal.scale(numbers, x.row_mut(0));
            }
            return;
        }
        let at = half(side);
        let (mut top, mut bottom) = x.split_at_row(at);
        match *self {
            Self::Lower(l) => {
                Self::Lower(l.block(..at, ..at)).solve(numbers, updater, top.view_mut());
                updater.subtract(l.block(at.., ..at), top.view(), bottom.view_mut());
                Self::Lower(l.block(at.., at..)).solve(numbers, updater, bottom);
            }
            Self::Upper(u, reciprocals) => {
                Self::Upper(u.block(at.., at..), &reciprocals[at..]).solve(
                    numbers,
                    updater,
                    bottom.view_mut(),
                );
                updater.subtract(u.block(..at, at..), bottom.view(), top.view_mut());
                Self::Upper(u.block(..at, ..at), &reciprocals[..at]).solve(numbers, updater, top);
            }
        }
    }
}
