//! The rounding of decimals to fractions.

use std::cell::Cell;

use crate::{Coeff, Error, Rational};

/// How one reading of a file takes its decimals.
pub(crate) struct Decimals {
    /// Each becomes the simplest fraction within this distance. `None` takes them exactly.
    tolerance: Option<f64>,
    met: Cell<bool>,
    largest_change: Cell<f64>,
}

impl Decimals {
    pub fn exact() -> Self {
        Self {
            tolerance: None,
            met: false.into(),
            largest_change: 0.0.into(),
        }
    }

    /// From the last digits of a double to those of a search that has barely converged.
    pub fn roundings() -> impl Iterator<Item = Self> {
        let tolerances = [1e-13, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 5e-2];
        tolerances.into_iter().map(|tolerance| Self {
            tolerance: Some(tolerance),
            ..Self::exact()
        })
    }

    pub fn were_met(&self) -> bool {
        self.met.get()
    }

    pub fn note(&self) -> Option<String> {
        let change = self.largest_change.get();
        (change > 0.0)
            .then(|| format!("decimals were rounded to fractions, by at most {change:.1e}"))
    }

    /// `None` if this reading takes the value exactly.
    ///
    /// Every number is near some fraction, so one with a large denominator shows that the tolerance
    /// is too fine, and ends the reading.
    pub fn round(&self, value: f64) -> Option<Result<Coeff, Error>> {
        // Every reading takes a whole number alike, so it is no reason to read again.
        if value.fract() == 0.0 && value.abs() < 1e15 && self.tolerance.is_some() {
            return Some(Ok((value as i64).into()));
        }
        let tolerance = self.tolerance?;
        self.met.set(true);
        // The convergents of the continued fraction.
        let mut before = (0.0, 1.0);
        let mut last = (1.0, 0.0);
        let mut rest = value.abs();
        loop {
            let whole = rest.floor();
            let next = (whole * last.0 + before.0, whole * last.1 + before.1);
            before = last;
            last = next;
            if !(last.1 * last.1 * tolerance <= 1.0 && last.0 < 1e15) {
                return Some(Err(Error::unreadable(format!(
                    "{value} is near no simple fraction"
                ))));
            }
            let change = (last.0 / last.1 - value.abs()).abs();
            if change <= tolerance {
                self.largest_change
                    .set(change.max(self.largest_change.get()));
                return Some(Ok(match (last.0.copysign(value) as i64, last.1 as i64) {
                    (numerator, 1) => numerator.into(),
                    (numerator, denominator) => {
                        Rational::new_raw(numerator.into(), denominator.into()).into()
                    }
                }));
            }
            rest = (rest - whole).recip();
        }
    }
}
