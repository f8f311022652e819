//! From a checked scheme to tokens. Every path starts at `__mm`, the runtime's hidden module.

mod constants;
mod function;
mod inclusion;
mod level;
mod statements;
mod unrolled;

use mm_schemes::Domain;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;

use crate::check::Checked;
pub(crate) use function::{Chosen, failed_function, function};
pub(crate) use inclusion::inclusion;
pub(crate) use unrolled::unrolled;

/// Errors point at `span`, and lints still see the code as a macro's.
fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The runtime's marker for the coefficients that the scheme needs.
fn domain(checked: &Checked) -> Ident {
    let name = match checked.scheme.domain() {
        Domain::Integers => "Integers",
        Domain::Rationals => "Rationals",
        Domain::Modulo2 => "Modulo2",
    };
    Ident::new(name, at(checked.span))
}

/// Items that make Cargo rebuild the crate when one of the scheme's files changes.
fn file_dependency(checked: &Checked) -> TokenStream {
    let paths = checked.files.iter().filter_map(|path| path.to_str());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
}
