//! Division by a pivot, as a multiplication.

use super::Field;
use super::wide::to_float;
use crate::Ring;
use crate::element::known::is_float;

/// The reciprocal of a pivot. That of a subnormal one overflows, so it is kept as two factors.
pub(super) struct Reciprocal<T> {
    /// A power of two that lifts the pivot into the normal range.
    lift: Option<T>,
    /// The reciprocal of the pivot after that.
    rest: T,
}

impl<T: Field> Reciprocal<T> {
    /// `None` if the pivot, which is not zero, has no inverse.
    pub fn of(pivot: &T) -> Option<Self> {
        let whole = pivot.multiplicative_inverse()?;
        if !is_float::<T>() || whole.pivot_size().is_finite() {
            return Some(Self::whole(whole));
        }
        let lift: T = to_float((T::EPSILON * T::EPSILON).recip().into());
        let rest = (pivot.clone() * lift.clone()).multiplicative_inverse()?;
        Some(Self {
            lift: Some(lift),
            rest,
        })
    }

    /// `x` over the pivot.
    pub fn times(&self, x: T) -> T {
        self.factors().fold(x, |x, factor| x * factor.clone())
    }
}

impl<T: Ring> Reciprocal<T> {
    pub fn whole(reciprocal: T) -> Self {
        Self {
            lift: None,
            rest: reciprocal,
        }
    }

    /// Multiplying by each in turn divides by the pivot.
    pub fn factors(&self) -> impl Iterator<Item = &T> {
        self.lift.iter().chain([&self.rest])
    }
}
