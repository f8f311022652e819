//! What the exact proof of a scheme would cost, from counts alone.

use crate::{Coeff, Form, Scheme, Stage, limits};

/// Neither holds for a scheme with lambda or a root, which only the exact proof can check.
pub(super) struct Cost {
    /// Expanding the shared sums would take too long, so the randomised test must do.
    pub is_too_dense: bool,
    /// The proof is affordable but long, so the randomised test goes first, and refuses a wrong
    /// scheme quickly.
    pub is_worth_screening: bool,
}

impl Cost {
    /// The counts are bounds, which leave out what cancels.
    pub fn of(scheme: &Scheme) -> Self {
        if scheme.is_symbolic() {
            return Self {
                is_too_dense: false,
                is_worth_screening: false,
            };
        }
        let [
            [left_sums, left],
            [right_sums, right],
            [spread_sums, spread],
        ] = Stage::ALL.map(|stage| {
            let program = scheme.toward_products(stage);
            let count = |form: &Form, counts: &[usize]| {
                form.terms()
                    .iter()
                    .map(|(variable, _)| counts[*variable])
                    .sum::<usize>()
                    .min(program.inputs())
            };
            program.propagate(|_| 1, count)
        });
        let steps = left
            .iter()
            .zip(&right)
            .zip(&spread)
            .map(|((x, y), z)| x * y * z)
            .fold(0, usize::saturating_add);
        let terms: usize = [left, right, spread].iter().flatten().sum();
        let terms_of_sums: usize = [left_sums, right_sums, spread_sums].iter().flatten().sum();
        let weight = if scheme.coefficients().all(Coeff::is_integral) {
            1
        } else {
            limits::FRACTION_WEIGHT
        };
        let is_too_dense =
            terms * weight > limits::DENSE_TERMS[usize::from(steps <= limits::VERIFICATION_STEPS)];
        let is_long = terms + terms_of_sums + scheme.map().terms() > limits::SCREENED_TERMS;
        Self {
            is_too_dense,
            is_worth_screening: is_long && !is_too_dense,
        }
    }
}
