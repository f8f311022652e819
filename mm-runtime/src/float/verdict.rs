//! What the driver asks the safeguards, and what they answer.

use super::{Profile, Real, Reason, Scales, Scaling, Scan};
use crate::MatRef;
use crate::machine::team::Team;

/// A product that is to go through a scheme.
pub(crate) struct Request<'a, T> {
    pub a: MatRef<'a, T>,
    pub b: MatRef<'a, T>,
    pub demand: Demand<'a, T>,
    /// Whether each entry must be accurate beside its own terms, and not only beside its row and
    /// column.
    pub is_entrywise: bool,
    pub team: Team,
}

impl<'a, T: Real> Request<'a, T> {
    /// Of A and B.
    pub(super) fn profiles(
        &self,
        scaling: Option<&Scaling<T>>,
        scan: Scan<T>,
    ) -> Result<[Profile<'a, T>; 2], Reason> {
        let scales = Scaling::each(scaling);
        let a = Profile::of(self.a, scales.a, scan, self.team)?;
        let b = Profile::of(self.b.t(), scales.b.map(Scales::t), scan, self.team)?;
        Ok([a, b])
    }
}

/// What is to become of two operands.
pub(crate) struct Demand<'a, T> {
    /// `None` means 1.
    pub alpha: Option<&'a T>,
    /// Beta, in the same way, and C, if the product is added to them.
    pub kept: Option<(Option<&'a T>, MatRef<'a, T>)>,
    /// That of the fastest strategy.
    pub growth: Growth,
    /// Whether they must be scaled to about 1, since they are to be added to those of other
    /// products.
    pub near_one: bool,
}

impl<T> Demand<'_, T> {
    /// That of `c = a * b`.
    pub fn plain(growth: Growth) -> Self {
        Self {
            alpha: None,
            kept: None,
            growth,
            near_one: false,
        }
    }
}

impl<T: Real> Demand<'_, T> {
    /// The magnitude of alpha.
    pub(super) fn alpha(&self) -> Result<f64, Reason> {
        let alpha = self.alpha.map_or(T::one(), |alpha| alpha.abs());
        let is_finite = alpha.is_within(T::max_value());
        is_finite.then(|| alpha.into()).ok_or(Reason::NotFinite)
    }
}

/// What all the levels of a strategy do to values and to their rounding errors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    pub levels: u32,
    /// A bound on every value, over the product of the largest entries of A and B.
    pub magnitude: f64,
    /// The root of the sum of the squared weights that the leaves have in an entry. 1 for the
    /// classical product.
    pub weight: f64,
    /// The longest chain of additions along the inner dimension.
    pub chain: f64,
    /// Whether the scheme's coefficients are integers.
    pub is_integral: bool,
}

impl Growth {
    /// The largest error to expect, in roundings of the product of the norms of a row of A and a
    /// column of B.
    ///
    /// Errors along a chain add up as a random walk, unless its terms repeat and so round the same
    /// way each time. The factors cover the worst signs and values that `docs/accuracy.md`
    /// measures.
    pub(super) fn error(&self, terms_repeat: bool) -> f64 {
        let random = 0.75 * self.chain.sqrt() * (self.weight + 1.0);
        if terms_repeat {
            random.max(0.25 * self.chain * self.weight)
        } else {
            random
        }
    }
}

/// A scheme may run within an allowance, or not at all.
pub(crate) type Verdict<T> = Result<Allowance<T>, Reason>;

pub(crate) struct Allowance<T> {
    pub scaling: Option<Scaling<T>>,
    limit: Limit,
}

pub(super) enum Limit {
    None,
    /// On [`Growth::error`].
    Error {
        most: f64,
        terms_repeat: bool,
    },
    /// On [`Growth::magnitude`], for integers, which are then never rounded.
    Magnitude(f64),
}

impl<T> Allowance<T> {
    pub(super) fn new(scaling: Option<Scaling<T>>, limit: Limit) -> Self {
        Self { scaling, limit }
    }

    /// For exact elements.
    pub fn unlimited() -> Verdict<T> {
        Ok(Self::new(None, Limit::None))
    }

    /// Why a strategy with this growth may not run, if it may not.
    pub fn objection(&self, growth: &Growth) -> Option<Reason> {
        match self.limit {
            Limit::None => None,
            Limit::Error { most, terms_repeat } => {
                (growth.error(terms_repeat) > most).then_some(Reason::SmallEntry)
            }
            Limit::Magnitude(most) => (growth.magnitude > most).then_some(Reason::Integers),
        }
    }
}
