//! The coefficients other than 1 that generated code names.

use mm_schemes::{Coeff, lower};
use num_traits::ToPrimitive;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Result;

use crate::check::Checked;

#[derive(Default)]
pub(super) struct Constants(pub lower::Constants);

impl Constants {
    /// The name of the coefficient's magnitude.
    pub fn name(&mut self, coeff: &Coeff) -> Ident {
        name(self.0.index(coeff), &coeff.abs())
    }

    /// The items that define the names, and the array of all of them.
    pub fn finish(self, checked: &Checked) -> Result<(TokenStream, TokenStream)> {
        let mut items = TokenStream::new();
        let mut names = Vec::new();
        for (index, coeff) in self.0.iter().enumerate() {
            let name = name(index, coeff);
            let value = value(super::number(index), coeff, checked)?;
            items.extend(quote!(const #name: __mm::Constant = __mm::Constant::#value;));
            names.push(name);
        }
        Ok((items, quote!([#(#names),*])))
    }
}

fn name(index: usize, coeff: &Coeff) -> Ident {
    match coeff.to_fraction() {
        Some((numerator, 1)) => format_ident!("__TIMES_{numerator}"),
        Some((numerator, denominator)) => format_ident!("__TIMES_{numerator}_OVER_{denominator}"),
        None if coeff.has_lambda() => format_ident!("__WITH_LAMBDA_{index}"),
        None => format_ident!("__COEFFICIENT_{index}"),
    }
}

fn value(index: Literal, coeff: &Coeff, checked: &Checked) -> Result<TokenStream> {
    if let Some(lambdas) = checked.lambda.as_ref().filter(|_| coeff.has_lambda()) {
        let float = |lambda| {
            coeff
                .at(lambda)
                .to_rational()?
                .to_f64()
                .filter(|value| value.is_finite())
        };
        let [Some(single), Some(double)] = lambdas
            .each_ref()
            .map(|x| float(x).map(Literal::f64_unsuffixed))
        else {
            return Err(checked.error(format!(
                "with this lambda, the coefficient {coeff} overflows"
            )));
        };
        return Ok(quote!(approximate(#index, #single, #double)));
    }
    if checked.scheme.domain().needs_floats() && coeff.to_i64().is_none() {
        let value = coeff.to_complex();
        let [re, im] = [value.re, value.im].map(Literal::f64_unsuffixed);
        return Ok(quote!(complex(#index, #re, #im)));
    }
    let too_long = || checked.error(format!("the coefficient {coeff} does not fit in 128 bits"));
    let [numerator, denominator] =
        <[u128; 2]>::from(coeff.to_fraction().ok_or_else(too_long)?).map(Literal::u128_unsuffixed);
    Ok(quote!(new(#index, #numerator, #denominator)))
}
