//! The annotated function, with its body.

use mm_schemes::Domain;
use mm_schemes::lower::Depth;
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Path, Result, Signature, parse_quote};

use super::{at, domain, file_dependency, level, number, unrolled};
use crate::check::Checked;
use crate::parse::{Arguments, FixedProduct, Function, Product};

pub(crate) enum Chosen<'a> {
    /// A scheme that the attribute itself names, and so must compile.
    Here(Box<Checked>),
    Included(&'a Path),
}

pub(crate) fn function(
    function: &Function,
    product: &Product,
    scheme: &Chosen,
    arguments: &Arguments,
) -> Result<TokenStream> {
    let Function { attributes, visibility, .. } = function;
    let (mut signature, runtime) = (function.signature.clone(), &arguments.runtime);
    let mut added = require_domain(&mut signature, product, scheme, runtime);
    let body = match &product.fixed {
        Some(fixed) => fixed_body(fixed, product.destination.as_ref(), scheme)?,
        None => {
            // Only the Rust ABI can pass the caller's line.
            if signature.abi.is_none()
                && !attributes.iter().any(|attribute| attribute.path().is_ident("track_caller"))
            {
                added.extend(quote!(#[track_caller]));
            }
            run_time_body(product, scheme, arguments, signature.output.span())?
        }
    };
    let dependency = if let Chosen::Here(checked) = scheme { Some(file_dependency(checked)) } else { None };
    Ok(quote! {
        #(#attributes)* #added #visibility #signature {
            use #runtime::__private as __mm;
            #dependency
            #body
        }
    })
}

pub(crate) fn failed_function(function: &Function, error: &Error) -> TokenStream {
    let (Function { attributes, visibility, signature, .. }, error) = (function, error.to_compile_error());
    quote!(#(#attributes)* #[allow(unused_variables)] #visibility #signature { #error })
}

/// Lets a generic function use a scheme that not every ring supports, by leaving the check to its
/// callers. Returns the attributes that this needs.
fn require_domain(
    signature: &mut Signature,
    product: &Product,
    scheme: &Chosen,
    runtime: &Path,
) -> TokenStream {
    let names = |token: TokenTree| matches!(&token, TokenTree::Ident(name) if signature.generics.type_params().any(|parameter| parameter.ident == *name));
    let Some(element) =
        product.element.as_ref().filter(|element| any_token(element.to_token_stream(), &names))
    else {
        return TokenStream::new();
    };
    let (domain, attributes) = match scheme {
        Chosen::Here(checked) if checked.scheme.domain() == Domain::Integers => return TokenStream::new(),
        Chosen::Here(checked) => {
            let domain = domain(checked);
            (quote!(#runtime::__private::#domain), TokenStream::new())
        }
        Chosen::Included(path) => {
            (quote!(<#path as #runtime::Scheme>::Domain), quote!(#[allow(private_bounds)]))
        }
    };
    signature
        .generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(#domain: #runtime::__private::Domain<#element>));
    attributes
}

fn any_token(tokens: TokenStream, test: &impl Fn(TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        token => test(token),
    })
}

fn fixed_body(product: &FixedProduct, destination: Option<&Ident>, scheme: &Chosen) -> Result<TokenStream> {
    let value = match scheme {
        Chosen::Here(checked) => unrolled(checked, product)?,
        Chosen::Included(path) => {
            let marker = Ident::new("scheme", path.span());
            quote!(#path!(__mm, #marker #product))
        }
    };
    Ok(match destination {
        Some(c) => quote!(*#c = #value;),
        None => value,
    })
}

fn run_time_body(
    product: &Product,
    scheme: &Chosen,
    arguments: &Arguments,
    returned: Span,
) -> Result<TokenStream> {
    let (definition, scheme, span) = match scheme {
        Chosen::Here(checked) => {
            let name = Ident::new("Compiled", at(checked.span));
            let implementation = level::implementation(&name, checked)?;
            (quote!(struct #name; #implementation), name.into_token_stream(), checked.span)
        }
        Chosen::Included(path) => (TokenStream::new(), path.into_token_stream(), path.span()),
    };
    let depth = match arguments.depth {
        Some(Depth::Levels(levels)) => quote!(Levels(#levels)),
        Some(Depth::Cutoff(cutoff)) => quote!(Cutoff(#cutoff)),
        Some(Depth::Full) | None => quote!(Fastest),
    };
    let threads: Option<Literal> = arguments.threads.map(number);
    let threads = threads.map(|threads| quote!(.threads(#threads)));
    let four_products = arguments.four_products.then(|| quote!(.four_products()));
    let leaf = super::leaf(arguments.leaf, span);
    let options = quote!(#leaf, __mm::Options::new(__mm::Depth::#depth) #threads #four_products);

    let [a, b] = product
        .operands
        .each_ref()
        .map(|name| quote_spanned!(at(name.span())=> __mm::Operand::entries(&#name)));
    let call = match &product.destination {
        Some(name) => {
            let c = quote_spanned!(at(name.span())=> __mm::Destination::entries_mut(&mut { #name }));
            quote_spanned!(at(span)=> __mm::product_into::<#scheme, _>(#a, #b, #c, #options))
        }
        None => quote_spanned!(at(span)=> __mm::product::<#scheme, _>(#a, #b, #options)),
    };
    let outcome = quote_spanned!(at(returned)=> __mm::Outcome::of(result));
    Ok(quote!(#definition let result = #call; #outcome))
}
