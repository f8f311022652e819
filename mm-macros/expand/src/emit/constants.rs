//! The coefficients other than 1 that generated code names.

use std::collections::HashMap;

use mm_schemes::Coeff;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Error, Result};

/// Positive fractions, numbered in order of first use.
pub(super) struct Constants {
    indices: HashMap<(u128, u128), usize>,
    span: Span,
}

impl Constants {
    /// Errors will point at `span`.
    pub fn new(span: Span) -> Self {
        Self { indices: HashMap::new(), span }
    }

    /// The name of the coefficient's magnitude.
    pub fn name(&mut self, coeff: &Coeff) -> Result<Ident> {
        let fraction = coeff.abs().to_fraction();
        let too_long = || Error::new(self.span, format!("the coefficient {coeff} does not fit in 128 bits"));
        let (fraction, next) = (fraction.ok_or_else(too_long)?, self.indices.len());
        self.indices.entry(fraction).or_insert(next);
        Ok(name(fraction))
    }

    /// The items that define the names, and the array of all of them.
    pub fn finish(self) -> (TokenStream, TokenStream) {
        let mut fractions: Vec<_> =
            self.indices.into_iter().map(|(fraction, index)| (index, fraction)).collect();
        fractions.sort_unstable();
        let items = fractions.iter().map(|&(index, fraction)| {
            let (name, index) = (name(fraction), super::number(index));
            let [numerator, denominator] = [fraction.0, fraction.1].map(Literal::u128_unsuffixed);
            quote!(const #name: __mm::Constant = __mm::Constant::new(#index, #numerator, #denominator);)
        });
        let names = fractions.iter().map(|&(_, fraction)| name(fraction));
        (items.collect(), quote!([#(#names),*]))
    }
}

fn name(fraction: (u128, u128)) -> Ident {
    match fraction {
        (numerator, 1) => format_ident!("TIMES_{numerator}"),
        (numerator, denominator) => format_ident!("TIMES_{numerator}_OVER_{denominator}"),
    }
}
