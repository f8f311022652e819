//! The numbers by which schemes are compared.

use num_integer::Integer;

use crate::{BilinearMap, Form, LinearProgram, Stage, Verified};

impl Verified {
    /// The exponent w of the O(n^w) matrix product that recursion on this scheme gives.
    ///
    /// It solves `sum (mkn)^(w/3) = rank` over the products, which for several disjoint ones is
    /// Schönhage's asymptotic sum inequality. `None` for other maps, and for 1x1x1.
    pub fn exponent(&self) -> Option<f64> {
        let BilinearMap::Matrices(shapes) = self.map() else { return None };
        let largest = shapes.iter().map(|shape| shape.volume()).max().filter(|&volume| volume > 1)?;
        let rank = self.rank() as f64;
        let total = |w: f64| shapes.iter().map(|shape| (shape.volume() as f64).powf(w / 3.0)).sum::<f64>();
        let (mut low, mut high) = (0.0, 3.0 * rank.ln() / (largest as f64).ln());
        if shapes.len() > 1 {
            for _ in 0..60 {
                let middle = (low + high) / 2.0;
                *if total(middle) < rank { &mut low } else { &mut high } = middle;
            }
        }
        Some(high)
    }

    /// The factor by which each level multiplies the bound on rounding error: 12 for Strassen, 18
    /// for Winograd's variant, and k for the classical product.
    ///
    /// This is the stability factor E of Ballard, Benson, Druinsky, Lipshitz and Schwartz
    /// (arXiv:1507.00687).
    pub fn error_growth(&self) -> f64 {
        let norm = |form: &Form| form.terms().iter().map(|(_, coeff)| coeff.magnitude()).sum::<f64>();
        let mut by_entry = vec![0.0; self.map().length(Stage::Output)];
        for (product, spread) in self.factors(Stage::Output).iter().enumerate() {
            let size = norm(&self.factors(Stage::Left)[product]) * norm(&self.factors(Stage::Right)[product]);
            spread.terms().iter().for_each(|(entry, coeff)| by_entry[*entry] += size * coeff.magnitude());
        }
        by_entry.into_iter().fold(0.0, f64::max)
    }

    /// The terms of a stage once its shared sums are expanded.
    pub fn terms(&self, stage: Stage) -> usize {
        self.factors(stage).iter().map(|form| form.terms().len()).sum()
    }

    /// The least common multiple of the denominators, if that fits.
    pub fn common_denominator(&self) -> Option<u128> {
        let fractions = self.coefficients().filter(|coeff| !coeff.is_integral());
        fractions
            .map(|coeff| coeff.abs().to_fraction())
            .try_fold(1u128, |common, fraction| common.checked_mul(fraction?.1 / common.gcd(&fraction?.1)))
    }

    /// The additions if no sum is shared.
    pub fn naive_additions(&self) -> usize {
        let terms: usize = Stage::ALL.iter().map(|&stage| self.terms(stage)).sum();
        terms.saturating_sub(2 * self.rank() + self.map().length(Stage::Output))
    }

    /// A bound on how much larger than the inputs any value of one level can be, in either
    /// operand or in the result. It tells how near to overflow a float input may come.
    pub fn magnitude_growth(&self) -> f64 {
        Stage::ALL.iter().map(|&stage| largest_value(self.program(stage))).product()
    }
}

/// A bound on every value that `program` forms from inputs of magnitude 1.
fn largest_value(program: &LinearProgram) -> f64 {
    let mut bounds = vec![1.0; program.inputs()];
    for form in program.forms() {
        // Terms with one coefficient are added before they are scaled, so a fraction counts as 1.
        let terms = form.terms().iter();
        bounds.push(terms.map(|(variable, coeff)| bounds[*variable] * coeff.magnitude().max(1.0)).sum());
    }
    bounds.into_iter().fold(1.0, f64::max)
}
