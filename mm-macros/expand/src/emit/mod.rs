//! From a checked scheme to tokens. Every path starts at `__mm`, the runtime's hidden module.
//!
//! Every other name starts with two underscores as well. No span hides a macro's variable from a
//! constant in the user's scope, which would turn its binding into a pattern.

mod constants;
mod function;
mod inclusion;
mod level;
mod matrices;
mod stages;
mod statements;
mod unrolled;

use mm_schemes::lower::Leaf;
use mm_schemes::{Domain, Stage};
use num_traits::ToPrimitive;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::check::Checked;
pub(crate) use function::{Chosen, body, failed_function, function};
pub(crate) use inclusion::{failed_inclusion, inclusion};
pub(crate) use stages::stages;

/// Errors point at `span`, and lints still see the code as a macro's.
fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The runtime's marker for the coefficients that the scheme needs.
fn domain(checked: &Checked) -> TokenStream {
    let span = at(checked.span);
    match checked.scheme.domain() {
        _ if checked.scheme.is_approximate() => quote_spanned!(span=> Floats),
        Domain::BitField { shift, width } => quote_spanned!(span=> BitField<#shift, #width>),
        domain @ (Domain::Quadratic(_) | Domain::Numerical { .. }) if domain.is_complex() => {
            quote_spanned!(span=> Complexes)
        }
        Domain::Numerical { .. } => quote_spanned!(span=> Floats),
        Domain::Quadratic(_) => quote_spanned!(span=> Reals),
        Domain::Integers => quote_spanned!(span=> Integers),
        Domain::Modulo2 => quote_spanned!(span=> Modulo2),
        Domain::Rationals => {
            // One that does not fit is left to the check at run time.
            let denominator =
                Literal::u128_unsuffixed(checked.scheme.common_denominator().unwrap_or(1));
            quote_spanned!(span=> Rationals<#denominator>)
        }
    }
}

/// The runtime's value for a leaf. An element that cannot use it is an error at `span`.
fn leaf(leaf: Leaf, span: Span) -> TokenStream {
    let name = Ident::new(leaf.name(), at(span));
    quote_spanned!(at(span)=> __mm::Leaf::#name())
}

/// A bound on the factor by which one level enlarges a value.
fn magnitude_growth(checked: &Checked) -> f64 {
    let smallest = checked
        .lambda
        .iter()
        .flatten()
        .filter_map(ToPrimitive::to_f64)
        .fold(1.0, f64::min);
    checked.scheme.magnitude_growth() / smallest.powi(checked.scheme.pole_order() as i32)
}

fn bounded(value: f64) -> Literal {
    Literal::f64_unsuffixed(value.min(f64::MAX))
}

fn stage_name(stage: Stage) -> Ident {
    Ident::new(
        ["left", "right", "output"][stage as usize],
        Span::call_site(),
    )
}

/// Items that make Cargo rebuild the crate when one of the scheme's files changes.
fn file_dependency(checked: &Checked) -> TokenStream {
    let paths = checked.files.iter().filter_map(|path| path.to_str());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
}
