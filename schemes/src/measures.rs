//! The numbers by which schemes are compared.

use num_integer::Integer;

use crate::{BilinearMap, Form, LinearProgram, Scheme, Stage, Verified};

impl Scheme {
    /// The exponent w of the O(n^w) matrix product that recursion on this scheme gives.
    ///
    /// It solves `sum (mkn)^(w/3) = rank` over the products, which for several disjoint ones is
    /// Schönhage's asymptotic sum inequality. `None` for other maps, and for 1x1x1.
    pub fn exponent(&self) -> Option<f64> {
        let BilinearMap::Matrices(shapes) = self.map() else {
            return None;
        };
        let largest = shapes
            .iter()
            .map(|shape| shape.volume())
            .max()
            .filter(|&volume| volume > 1)?;
        let rank = self.rank() as f64;
        let total = |w: f64| {
            shapes
                .iter()
                .map(|shape| (shape.volume() as f64).powf(w / 3.0))
                .sum::<f64>()
        };
        let mut low = 0.0;
        let mut high = 3.0 * rank.ln() / (largest as f64).ln();
        if shapes.len() > 1 {
            for _ in 0..60 {
                let middle = (low + high) / 2.0;
                *if total(middle) < rank {
                    &mut low
                } else {
                    &mut high
                } = middle;
            }
        }
        Some(high)
    }
}

impl Verified {
    /// The factor by which each level multiplies the bound on rounding error: 12 for Strassen, 18
    /// for Winograd's variant, and k for the classical product.
    ///
    /// This is the stability factor E of Ballard, Benson, Druinsky, Lipshitz and Schwartz
    /// (arXiv:1507.00687). For a dense scheme it is a bound, which leaves out what cancels.
    pub fn error_growth(&self) -> f64 {
        if !self.is_dense() {
            return self.largest_weights(|weight| weight);
        }
        let [left, right] = [Stage::Left, Stage::Right]
            .map(|stage| self.program(stage).propagate(|_| 1.0, weighted)[1].clone());
        let [_, by_entry] = self
            .program(Stage::Output)
            .propagate(|at| left[at] * right[at], weighted);
        by_entry.into_iter().fold(0.0, f64::max)
    }

    /// The same if the errors of the products are independent, so that their squares add up: 6.3
    /// for Strassen, and 10.7 for Winograd's variant. For a dense scheme it is the bound again.
    pub fn typical_error_growth(&self) -> f64 {
        if self.is_dense() {
            self.error_growth()
        } else {
            self.largest_weights(|weight| weight * weight).sqrt()
        }
    }

    /// The largest sum, over the products that go to one entry, of a measure of how large each can
    /// be there.
    fn largest_weights(&self, measure: impl Fn(f64) -> f64) -> f64 {
        let [left, right, output] = Stage::ALL.map(|stage| self.factors(stage));
        let mut by_entry = vec![0.0; self.map().length(Stage::Output)];
        for ((left, right), spread) in left.iter().zip(right).zip(output) {
            let size = norm(left) * norm(right);
            spread
                .terms()
                .iter()
                .for_each(|(entry, x)| by_entry[*entry] += measure(size * x.magnitude()));
        }
        by_entry.into_iter().fold(0.0, f64::max)
    }

    /// The least common multiple of the denominators, if that fits.
    pub fn common_denominator(&self) -> Option<u128> {
        let fractions = self.coefficients().filter(|coeff| !coeff.is_integral());
        fractions
            .map(|coeff| coeff.abs().to_fraction())
            .try_fold(1u128, |common, fraction| {
                common.checked_mul(fraction?.1 / common.gcd(&fraction?.1))
            })
    }

    /// The additions if no sum is shared. `None` for a dense scheme.
    pub fn naive_additions(&self) -> Option<usize> {
        let terms = || {
            Stage::ALL
                .iter()
                .flat_map(|&stage| self.factors(stage))
                .map(|form| form.terms().len())
        };
        let forms = 2 * self.rank() + self.map().length(Stage::Output);
        (!self.is_dense()).then(|| terms().sum::<usize>().saturating_sub(forms))
    }

    /// A bound on how much larger than the inputs any value of one level can be, in either
    /// operand or in the result. It tells how near to overflow a float input may come.
    pub fn magnitude_growth(&self) -> f64 {
        Stage::ALL
            .iter()
            .map(|&stage| largest_value(self.program(stage)))
            .product()
    }
}

fn norm(form: &Form) -> f64 {
    form.terms()
        .iter()
        .map(|(_, coeff)| coeff.magnitude())
        .sum()
}

/// A bound on a form, from bounds on its variables.
fn weighted(form: &Form, bounds: &[f64]) -> f64 {
    form.terms()
        .iter()
        .map(|(variable, coeff)| bounds[*variable] * coeff.magnitude())
        .sum()
}

/// A bound on every value that `program` forms from inputs of magnitude 1.
fn largest_value(program: &LinearProgram) -> f64 {
    // Terms with one coefficient are added before they are scaled, so a fraction counts as 1.
    let bound = |form: &Form, bounds: &[f64]| {
        form.terms()
            .iter()
            .map(|(variable, coeff)| bounds[*variable] * coeff.magnitude().max(1.0))
            .sum()
    };
    program
        .propagate(|_| 1.0, bound)
        .into_iter()
        .flatten()
        .fold(1.0, f64::max)
}
