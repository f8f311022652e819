//! One product, with its scalars.

use super::Options;
use crate::element::known;
use crate::element::ring::{self, Ring};
use crate::float::{Demand, Growth, Request};
use crate::kernel::{Keep, Kernel, Tuning, Update, Weight};
use crate::machine::team::Team;
use crate::matrix::{Same, Shape};
use crate::{MatMut, MatRef};

/// `c = alpha * a * b + keep(c)`, for shapes that agree. No `alpha` means 1.
pub(crate) struct Job<'a, T> {
    pub alpha: Option<&'a T>,
    pub a: MatRef<'a, T>,
    pub b: MatRef<'a, T>,
    pub keep: Keep<'a, T>,
    pub c: MatMut<'a, T>,
}

impl<'a, T: Ring> Job<'a, T> {
    /// `c = a * b`.
    pub fn product(a: MatRef<'a, T>, b: MatRef<'a, T>, c: MatMut<'a, T>) -> Self {
        Self {
            alpha: None,
            a,
            b,
            keep: Keep::Nothing,
            c,
        }
    }

    /// `c = alpha * a * b + beta * c`.
    pub fn scaled(
        alpha: &'a T,
        a: MatRef<'a, T>,
        b: MatRef<'a, T>,
        beta: &'a T,
        c: MatMut<'a, T>,
    ) -> Self {
        let keep = match beta {
            _ if beta.is_zero() => Keep::Nothing,
            _ if known::is_surely_one(beta) => Keep::All,
            _ => Keep::Times(beta),
        };
        Self {
            alpha: Some(alpha).filter(|alpha| !known::is_surely_one(*alpha)),
            a,
            b,
            keep,
            c,
        }
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        Shape {
            m: self.a.rows(),
            k: self.a.cols(),
            n: self.b.cols(),
        }
    }

    #[inline]
    pub fn update(&self) -> Update<'a, T> {
        Update {
            weight: Weight::of(self.alpha),
            keep: self.keep,
        }
    }

    /// Whether A and B are to be read at all.
    #[inline]
    pub fn has_product(&self) -> bool {
        self.a.rows() > 0
            && self.a.cols() > 0
            && self.b.cols() > 0
            && !self.alpha.is_some_and(T::is_zero)
    }

    /// Whether a tuned leaf can work on the caller's matrices as they lie.
    #[inline]
    pub fn suits_leaf(&self) -> bool {
        self.b.has_contiguous_rows() && self.c.view().has_contiguous_rows()
    }

    /// The kernels go along rows, so the matrix that is moved most had better have contiguous ones.
    pub fn is_better_transposed(&self, tuning: &Tuning) -> bool {
        let Shape { m, k, n } = self.shape();
        match m.min(n) <= tuning.thin_side && m.max(n) > tuning.thin_side && k >= 16 {
            true => if m < n { self.b } else { self.a }.is_by_columns(),
            false => self.c.view().is_by_columns(),
        }
    }

    /// The same job, if the elements commute.
    pub fn transposed(self) -> Self {
        Self {
            a: self.b.t(),
            b: self.a.t(),
            c: self.c.t(),
            ..self
        }
    }

    #[inline]
    pub fn cast<U>(self, same: Same<T, U>) -> Job<'a, U> {
        let keep = match self.keep {
            Keep::Nothing => Keep::Nothing,
            Keep::All => Keep::All,
            Keep::Times(beta) => Keep::Times(same.element(beta)),
        };
        let alpha = self.alpha.map(|alpha| same.element(alpha));
        Job {
            alpha,
            a: same.view(self.a),
            b: same.view(self.b),
            keep,
            c: same.view_mut(self.c),
        }
    }

    /// What it asks of the float safeguards, apart from its operands.
    pub fn demand(&self, growth: Growth) -> Demand<'_, T> {
        let kept = match self.keep {
            Keep::Nothing => None,
            Keep::All => Some((None, self.c.view())),
            Keep::Times(beta) => Some((Some(beta), self.c.view())),
        };
        Demand {
            alpha: self.alpha,
            kept,
            growth,
            near_one: false,
        }
    }

    pub(super) fn request(&self, growth: Growth, options: Options, team: Team) -> Request<'_, T> {
        Request {
            a: self.a,
            b: self.b,
            demand: self.demand(growth),
            is_entrywise: options.is_entrywise(),
            team,
        }
    }

    /// Cuts it into jobs of at most this shape.
    pub fn by_pieces(mut self, piece: Shape, mut run: impl FnMut(Job<T>)) {
        let whole = self.shape();
        let cuts = |len, step| (0..len).step_by(step).map(move |start| start..start + step);
        for rows in cuts(whole.m, piece.m) {
            for cols in cuts(whole.n, piece.n) {
                for inner in cuts(whole.k, piece.k) {
                    let keep = if inner.start == 0 {
                        self.keep
                    } else {
                        Keep::All
                    };
                    let (a, b) = (
                        self.a.clipped(rows.clone(), inner.clone()),
                        self.b.clipped(inner, cols.clone()),
                    );
                    run(Job {
                        alpha: self.alpha,
                        a,
                        b,
                        keep,
                        c: self.c.view_mut().clipped(rows.clone(), cols.clone()),
                    });
                }
            }
        }
    }

    /// All that is left to do when the product is zero.
    pub fn keep_only(mut self, kernel: &dyn Kernel<T>) {
        for i in 0..if self.c.cols() == 0 { 0 } else { self.c.rows() } {
            for place in self.c.along_row_mut(i) {
                match self.keep {
                    Keep::Nothing => *place = T::zero(),
                    Keep::All => return,
                    Keep::Times(beta) => *place = kernel.product(beta.clone(), ring::take(place)),
                }
            }
        }
    }
}
