//! One product, with its scalars.

use crate::element::ring::{self, Ring};
use crate::float::{Demand, Growth};
use crate::kernel::{Beta, Coefficient, Target, Update};
use crate::matrix::{Same, Shape};
use crate::select::Problem;
use crate::{MatMut, MatRef};

/// `c = alpha * a * b + beta * c`, for shapes that agree. No `alpha` means 1.
pub(crate) struct Job<'a, T> {
    pub alpha: Option<&'a T>,
    pub a: MatRef<'a, T>,
    pub b: MatRef<'a, T>,
    pub beta: Beta<'a, T>,
    pub c: MatMut<'a, T>,
}

impl<'a, T: Ring> Job<'a, T> {
    /// `c = a * b`.
    #[inline]
    pub fn product(a: MatRef<'a, T>, b: MatRef<'a, T>, c: MatMut<'a, T>) -> Self {
        Self {
            alpha: None,
            a,
            b,
            beta: Beta::Zero,
            c,
        }
    }

    /// If alpha is 0 then so is `k`, since A and B are not to be read.
    #[inline]
    pub fn shape(&self) -> Shape {
        let is_zero = self.alpha.is_some_and(T::is_zero);
        let k = if is_zero { 0 } else { self.a.cols() };
        Shape::new(self.a.rows(), k, self.b.cols())
    }

    #[inline]
    pub fn problem(&self) -> Problem {
        Problem::new(self.shape(), self.a, self.b, self.c.view())
    }

    #[inline]
    pub fn update(&self) -> Update<'a, T> {
        Update {
            alpha: Coefficient::of(self.alpha),
            beta: self.beta,
        }
    }

    #[inline]
    pub fn target(&mut self) -> Target<'_, T> {
        let update = self.update();
        Target::new(self.c.view_mut(), update)
    }

    /// The same job, if the elements commute.
    #[inline]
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
        let alpha = self.alpha.map(|alpha| same.element(alpha));
        Job {
            alpha,
            a: same.view(self.a),
            b: same.view(self.b),
            beta: self.beta.cast(same),
            c: same.view_mut(self.c),
        }
    }

    /// What it asks of the float safeguards, apart from its operands.
    pub fn demand(&self, growth: Growth) -> Demand<'_, T> {
        let mut demand = Demand::plain(growth);
        demand.alpha = self.alpha;
        demand.kept = match self.beta {
            Beta::Zero => None,
            Beta::One => Some((None, self.c.view())),
            Beta::Other(beta) => Some((Some(beta), self.c.view())),
        };
        demand
    }

    /// As much as it has of the part that starts at this row, term and column.
    pub fn part(&mut self, start: Shape, len: Shape) -> Job<'_, T> {
        let end = start.zip(len, usize::saturating_add);
        Job {
            alpha: self.alpha,
            a: self.a.clipped(start.m..end.m, start.k..end.k),
            b: self.b.clipped(start.k..end.k, start.n..end.n),
            beta: self.update().at_term(start.k).beta,
            c: self.c.view_mut().clipped(start.m..end.m, start.n..end.n),
        }
    }

    /// Cuts it into jobs of at most this shape.
    pub fn by_pieces(mut self, piece: Shape, mut run: impl FnMut(Job<T>)) {
        let whole = self.shape();
        for m in (0..whole.m).step_by(piece.m) {
            for n in (0..whole.n).step_by(piece.n) {
                for k in (0..whole.k).step_by(piece.k) {
                    run(self.part(Shape { m, k, n }, piece));
                }
            }
        }
    }

    /// All that is left to do when the product is zero.
    pub fn scale_c(mut self, mul: impl Fn(T, T) -> T) {
        for i in 0..if self.c.cols() == 0 { 0 } else { self.c.rows() } {
            for place in self.c.along_row_mut(i) {
                match self.beta {
                    Beta::Zero => *place = T::zero(),
                    Beta::One => return,
                    Beta::Other(beta) => *place = mul(beta.clone(), ring::take(place)),
                }
            }
        }
    }
}
