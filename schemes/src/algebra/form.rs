//! Sparse linear forms.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use super::Coeff;

/// A linear combination of numbered variables. Terms are sorted, distinct and nonzero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(Vec<(usize, Coeff)>);

impl Form {
    /// The variable alone.
    pub fn variable(index: usize) -> Self {
        Self(vec![(index, Coeff::ONE)])
    }

    /// The terms as (variable, coefficient), by ascending variable.
    pub fn terms(&self) -> &[(usize, Coeff)] {
        &self.0
    }

    /// Whether there are no terms.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Additions and subtractions needed to evaluate it.
    pub fn additions(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// This form times a coefficient.
    pub fn scaled(&self, factor: &Coeff) -> Self {
        self.0
            .iter()
            .map(|(variable, coeff)| (*variable, coeff * factor))
            .collect()
    }

    /// The same coefficients on other variables.
    pub fn renamed(&self, rename: impl Fn(usize) -> usize) -> Self {
        self.0
            .iter()
            .map(|(variable, coeff)| (rename(*variable), coeff.clone()))
            .collect()
    }

    /// Replaces each variable `i` with `values[i]`.
    pub(crate) fn substituted(&self, values: &[Form]) -> Self {
        let mut terms = Vec::new();
        for (variable, outer) in &self.0 {
            terms.extend(
                values[*variable]
                    .0
                    .iter()
                    .map(|(inner, coeff)| (*inner, outer * coeff)),
            );
        }
        terms.into_iter().collect()
    }

    /// The columns of the matrix that has these `rows` and `width` columns.
    pub fn transposed(rows: &[Form], width: usize) -> Vec<Form> {
        let mut columns = vec![Form::default(); width];
        for (row, form) in rows.iter().enumerate() {
            for (column, coeff) in form.terms() {
                columns[*column].0.push((row, coeff.clone()));
            }
        }
        columns
    }
}

/// Adds up the terms, in any order.
impl FromIterator<(usize, Coeff)> for Form {
    fn from_iter<I: IntoIterator<Item = (usize, Coeff)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|(variable, _)| *variable);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 = &earlier.1 + &later.1;
            }
            same
        });
        terms.retain(|(_, coeff)| !coeff.is_zero());
        Self(terms)
    }
}

impl Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.flat_map(|form| form.0).collect()
    }
}

impl Add for Form {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        [self, other].into_iter().sum()
    }
}

impl Sub for Form {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        [self, -other].into_iter().sum()
    }
}

impl Neg for Form {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|(_, coeff)| *coeff = -&*coeff);
        self
    }
}

impl Mul<Coeff> for Form {
    type Output = Self;

    fn mul(self, factor: Coeff) -> Self {
        self.scaled(&factor)
    }
}
