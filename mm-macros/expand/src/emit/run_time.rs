//! The body of a function whose matrices have their size at run time.

use mm_schemes::lower::Depth;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Path, Result};

use super::{at, domain, level, number};
use crate::check::Checked;
use crate::parse::{Arguments, Product};

pub(super) fn with_included(path: &Path, product: &Product, arguments: &Arguments) -> TokenStream {
    let scheme = path.to_token_stream();
    call(
        &scheme,
        None,
        path.span(),
        product,
        options(arguments, arguments.depth, path.span()),
    )
}

pub(super) fn with_own(
    checked: &Checked,
    product: &Product,
    arguments: &Arguments,
    depth: Option<Depth>,
) -> Result<TokenStream> {
    let name = Ident::new("Compiled", at(checked.span));
    let options = options(arguments, depth, checked.span);
    if product.operands.len() == 1 {
        let implementation = level::implementation(&name, checked)?;
        let call = call(
            &name.to_token_stream(),
            None,
            checked.span,
            product,
            options,
        );
        return Ok(quote!(struct #name; #implementation #call));
    }
    let info = level::compact(checked)?;
    let domain = domain(checked);
    let call = call(
        &quote!(__mm::#domain),
        Some(quote!(SCHEME,)),
        checked.span,
        product,
        options,
    );
    Ok(quote!(const SCHEME: &__mm::SchemeInfo = #info; #call))
}

fn options(arguments: &Arguments, depth: Option<Depth>, span: Span) -> TokenStream {
    let depth = match depth {
        Some(Depth::Levels(levels)) => quote!(Levels(#levels)),
        Some(Depth::Cutoff(cutoff)) => quote!(Cutoff(#cutoff)),
        Some(Depth::Full) | None => quote!(Fastest),
    };
    let threads: Option<Literal> = arguments.threads.map(number);
    let threads = threads.map(|threads| quote!(threads: #threads,));
    let four_products = arguments
        .four_products
        .then(|| quote!(four_products: true,));
    let normwise = arguments.normwise.then(|| quote!(normwise: true,));
    let leaf = super::leaf(arguments.leaf, span);
    quote!(#leaf, __mm::Options {
        depth: __mm::Depth::#depth, #threads #four_products #normwise ..__mm::Options::DEFAULT
    })
}

/// For disjoint products, `scheme` is only the domain, and the `info` come as an argument.
fn call(
    scheme: &TokenStream,
    info: Option<TokenStream>,
    span: Span,
    product: &Product,
    options: TokenStream,
) -> TokenStream {
    let pairs = product.operands.iter().map(|pair| {
        let [a, b] = pair
            .each_ref()
            .map(|name| quote_spanned!(at(name.span())=> __mm::Operand::entries(&#name)));
        quote!([#a, #b])
    });
    let results = product.destinations.iter();
    let results = results
        .map(|name| quote_spanned!(at(name.span())=> __mm::Output::entries_mut(&mut { #name })));
    let value = quote_spanned!(at(product.returned)=> _);
    let call = match (info, product.destinations.is_empty()) {
        (None, true) => {
            quote_spanned!(at(span)=> __mm::product::<#scheme, _, #value>(#(#pairs,)* #options))
        }
        (None, false) => {
            quote_spanned!(at(span)=> __mm::product_into::<#scheme, _>(#(#pairs,)* #(#results,)* #options))
        }
        (info, true) => {
            quote_spanned!(at(span)=> __mm::disjoint::<#scheme, _, #value, _>(#info [#(#pairs),*], #options))
        }
        (info, false) => {
            quote_spanned!(at(span)=> __mm::disjoint_into::<#scheme, _, _>(#info [#(#pairs),*], [#(#results),*], #options))
        }
    };
    let outcome = quote_spanned!(at(product.returned)=> __mm::Outcome::of(result));
    quote!(let result = #call; #outcome)
}
