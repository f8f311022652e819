//! Division by a pivot, as a multiplication.

use super::Field;
use super::numbers::Numbers;
use super::wide::narrow;
use crate::Ring;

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
        let overflows = T::EPSILON > 0.0 && !whole.pivot_size().is_finite();
        match overflows
            .then(|| narrow::<T>((T::EPSILON * T::EPSILON).recip().into()))
            .flatten()
        {
            Some(lift) => {
                let rest = (pivot.clone() * lift.clone()).multiplicative_inverse()?;
                Some(Self {
                    lift: Some(lift),
                    rest,
                })
            }
            None => Some(Self::whole(whole)),
        }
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

    /// Divides each entry by the pivot.
    pub fn scale(&self, numbers: &dyn Numbers<T>, line: &mut [T]) {
        self.factors()
            .for_each(|factor| numbers.scale(line, factor));
    }

    fn factors(&self) -> impl Iterator<Item = &T> {
        self.lift.iter().chain([&self.rest])
    }
}
