//! What to tell the author of a wrong scheme.

use crate::{Coeff, Form, Scheme, Stage};

const LONGEST_VALUE: usize = 30;

/// Names the equation for these entries of a, b and c. Matrix indices start at `origin`.
pub(super) fn describe(scheme: &Scheme, position: [usize; 3], origin: usize) -> String {
    let map = scheme.map();
    let [a, b, c] = Stage::ALL.map(|stage| map.entry_name(stage, position[stage as usize], origin));
    let expected = map
        .tensor()
        .entries
        .into_iter()
        .find(|(at, _)| *at == position);
    let found = coefficient(scheme, position);
    let expected = expected.map_or(Coeff::ZERO, |(_, value)| value);
    let (found, modulo) = match found.modulo_2() {
        Some(reduced) if scheme.is_modulo_2() => (reduced, " modulo 2"),
        _ => (found, ""),
    };
    // A sum of products of decimals has dozens of digits.
    let found = match (found.to_string(), found.to_complex()) {
        (exact, _) if exact.len() <= LONGEST_VALUE || found.has_lambda() => exact,
        (_, near) if near.im == 0.0 => format!("about {}", near.re as f32),
        (_, near) => format!("about {near:.7}"),
    };
    format!(
        "this does not compute the {map}{modulo}: in {c}, the term {a}*{b} has coefficient {found}, \
         but should have {expected}"
    )
}

/// What the products add up to at one position, without the positive powers of lambda.
fn coefficient(scheme: &Scheme, position: [usize; 3]) -> Coeff {
    let value = |form: &Form, values: &[Coeff]| {
        form.terms()
            .iter()
            .fold(Coeff::ZERO, |sum, (variable, coeff)| {
                &sum + &(coeff * &values[*variable])
            })
    };
    let [[_, x], [_, y], [_, z]] = Stage::ALL.map(|stage| {
        scheme.toward_products(stage).propagate(
            |entry| i64::from(entry == position[stage as usize]).into(),
            value,
        )
    });
    let sum = x
        .iter()
        .zip(&y)
        .zip(&z)
        .fold(Coeff::ZERO, |sum, ((x, y), z)| &sum + &(&(x * y) * z));
    if !sum.has_lambda() {
        return sum;
    }
    Coeff::from_terms(sum.terms().into_iter().filter(|(power, _)| *power <= 0))
}
