//! The body of a function for matrices, which hands one level of its scheme to the runtime.

use mm_schemes::lower::{Depth, Leaf};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Path, Result};

use super::{at, domain, leaf, level, number};
use crate::check::Checked;
use crate::parse::{Arguments, Product, Sizes};

pub(super) fn with_included(path: &Path, product: &Product, arguments: &Arguments) -> TokenStream {
    let settings = settings(arguments, arguments.depth);
    let call = single(
        &path.to_token_stream(),
        path.span(),
        path.span(),
        product,
        arguments,
    );
    quote!(#settings #call)
}

pub(super) fn with_own(
    checked: &Checked,
    product: &Product,
    arguments: &Arguments,
    depth: Option<Depth>,
) -> Result<TokenStream> {
    let settings = settings(arguments, depth);
    if product.operands.len() > 1 {
        let info = level::compact(checked)?;
        let call = disjoint(checked, product, arguments);
        return Ok(quote!(const __SCHEME: &__mm::SchemeInfo = #info; #settings #call));
    }
    let name = Ident::new("__Scheme", at(checked.span));
    let implementation = level::implementation(&name, checked)?;
    let call = single(
        &name.to_token_stream(),
        checked.span,
        product.returned_span,
        product,
        arguments,
    );
    Ok(quote!(struct #name; #implementation #settings #call))
}

/// The items that define `__Settings`.
fn settings(arguments: &Arguments, depth: Option<Depth>) -> TokenStream {
    let depth = depth.map(|depth| match depth {
        Depth::Levels(levels) => quote!(Levels(#levels)),
        Depth::Cutoff(cutoff) => quote!(Cutoff(#cutoff)),
        Depth::Full => quote!(Fastest),
    });
    let depth = depth.map(|depth| quote!(const DEPTH: __mm::Depth = __mm::Depth::#depth;));
    let threads = arguments.threads.map(number);
    let threads = threads.map(|threads| quote!(const THREADS: usize = #threads;));
    let flags = [
        (arguments.leaf != Leaf::Classical).then(|| quote!(PAIRS_TERMS)),
        arguments.normwise.then(|| quote!(NORMWISE)),
        arguments.four_products.then(|| quote!(FOUR_PRODUCTS)),
    ];
    let flags = flags.iter().flatten();
    quote! {
        struct __Settings;
        impl __mm::Settings for __Settings { #depth #threads #(const #flags: bool = true;)* }
    }
}

/// The statements of one product. A type that is no scheme and a type that cannot be returned are
/// both reported at the method's name, so that gets the span of the likelier `suspect`.
fn single(
    scheme: &TokenStream,
    span: Span,
    suspect: Span,
    product: &Product,
    arguments: &Arguments,
) -> TokenStream {
    let [a, b] = &product.operands[0];
    let destination = product.destinations.first();
    // Only the type checker can see arrays behind an alias.
    let form = match (&product.sizes, destination) {
        (Sizes::RunTime, None) => {
            let returned = &product.returned;
            quote!({ use __mm::Form as _; __mm::Probe::<_, _, #returned>::returning(&#a, &#b).form() })
        }
        (Sizes::RunTime, Some(c)) => {
            quote!({ use __mm::Form as _; __mm::Probe::writing(&#a, &#b, &#c).form() })
        }
        _ => quote!(__mm::Arrays),
    };
    let [a, b] = [a, b].map(|name| quote_spanned!(at(name.span())=> __form.operand(&#name)));
    let leaf = leaf(arguments.leaf, span);
    let generics = quote_spanned!(at(span)=> <#scheme, __Settings, _, _>);
    let method = |name| Ident::new(name, at(suspect));
    let call = match destination {
        None => {
            let method = method("product");
            quote_spanned!(at(span)=> __form.#method::#generics(#a, #b, #leaf))
        }
        Some(c) => {
            let method = method("product_into");
            let c = quote_spanned!(at(c.span())=> __form.output(&mut { #c }));
            quote_spanned!(at(span)=> __form.#method::#generics(#a, #b, #c, #leaf))
        }
    };
    quote!(let __form = #form; #call)
}

/// Those of several.
fn disjoint(checked: &Checked, product: &Product, arguments: &Arguments) -> TokenStream {
    let pairs = product.operands.iter().map(|pair| {
        let [a, b] = pair
            .each_ref()
            .map(|name| quote_spanned!(at(name.span())=> __mm::Operand::entries(&#name)));
        quote!([#a, #b])
    });
    let results = product.destinations.iter();
    let results = results
        .map(|name| quote_spanned!(at(name.span())=> __mm::Output::entries_mut(&mut { #name })));
    let span = at(checked.span);
    let domain = domain(checked);
    let leaf = leaf(arguments.leaf, checked.span);
    let options = quote!(#leaf, __mm::Options::of::<__Settings>());
    let value = quote_spanned!(at(product.returned_span)=> _);
    let call = if product.destinations.is_empty() {
        quote_spanned!(span=> __mm::disjoint::<__mm::#domain, _, #value, _>(__SCHEME, [#(#pairs),*], #options))
    } else {
        quote_spanned!(span=> __mm::disjoint_into::<__mm::#domain, _, _>(__SCHEME, [#(#pairs),*], [#(#results),*], #options))
    };
    let outcome = quote_spanned!(at(product.returned_span)=> __mm::Outcome::of(__result));
    quote!(let __result = #call; #outcome)
}
