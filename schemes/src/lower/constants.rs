//! The coefficients other than 1 that a lowered scheme refers to by number.

use indexmap::IndexSet;

use crate::Coeff;

/// Coefficients without their signs, numbered in order of first use.
#[derive(Clone, Debug, Default)]
pub struct Constants(IndexSet<Coeff>);

impl Constants {
    /// The number of the coefficient's magnitude.
    pub fn index(&mut self, coeff: &Coeff) -> usize {
        self.0.insert_full(coeff.abs()).0
    }

    /// All of them, by number.
    pub fn iter(&self) -> impl Iterator<Item = &Coeff> {
        self.0.iter()
    }
}
