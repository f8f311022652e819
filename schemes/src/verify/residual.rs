//! The Brent equations in floats, for a scheme that holds only numerically.

use num_complex::Complex64;

use crate::{Error, Form, Tensor, limits};

/// The largest error of an equation, and its entries of a, b and c.
pub(super) fn largest(
    factors: &[Vec<Form>; 3],
    target: &Tensor,
) -> Result<(f64, [usize; 3]), Error> {
    let floats = |form: &Form| -> Vec<_> {
        let terms = form.terms().iter();
        terms.map(|(at, coeff)| (*at, coeff.to_complex())).collect()
    };
    let [u, v, w] = factors
        .each_ref()
        .map(|forms| forms.iter().map(floats).collect::<Vec<_>>());
    let [a, b, c] = target.lengths;
    let equations = a.saturating_mul(b).saturating_mul(c);
    limits::check(equations, limits::NUMERICAL_EQUATIONS, "equations")?;
    let steps = (0..u.len()).map(|product| u[product].len() * v[product].len() * w[product].len());
    let steps = steps.fold(0, usize::saturating_add);
    let what = "multiplications in the Brent equations";
    limits::check(steps, limits::VERIFICATION_STEPS, what)?;

    let mut errors = vec![Complex64::ZERO; equations];
    for ([i, j, h], coeff) in &target.entries {
        errors[(i * b + j) * c + h] -= coeff.to_complex();
    }
    for ((left, right), spread) in u.iter().zip(&v).zip(&w) {
        for (i, x) in left {
            for (j, y) in right {
                let xy = x * y;
                let line = &mut errors[(i * b + j) * c..][..c];
                spread.iter().for_each(|(h, z)| line[*h] += xy * z);
            }
        }
    }
    // A NaN, from an overflow, comes last in this order.
    let sizes = errors.iter().map(|error| error.norm().abs()).enumerate();
    let worst = sizes.max_by(|x, y| x.1.total_cmp(&y.1));
    let (at, size) = worst.expect("a map has entries");
    Ok((size, [at / c / b, at / c % b, at % c]))
}
