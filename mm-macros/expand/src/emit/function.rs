//! The annotated function, with its body.

use mm_schemes::Domain;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, Path, Result, Signature, parse_quote};

use super::{domain, file_dependency, matrices, unrolled};
use crate::fit::{Fitted, Form};
use crate::parse::{Arguments, Function, Lambda, Product, Sizes, first_argument};

pub(crate) enum Chosen<'a> {
    /// A scheme that the attribute itself names, and so must compile.
    Here(Box<Fitted>),
    /// With all the arguments of the attribute.
    Included(&'a Path, TokenStream),
}

pub(crate) fn function(
    function: &Function,
    product: &Product,
    scheme: &Chosen,
    arguments: &Arguments,
) -> Result<TokenStream> {
    let Function {
        attributes,
        visibility,
        ..
    } = function;
    let mut signature = function.signature.clone();
    let runtime = &arguments.runtime;
    let mut added = require_domain(&mut signature, product, scheme, arguments);
    let is_run_time = matches!(product.sizes, Sizes::RunTime);
    // Only the Rust ABI can pass the caller's line.
    if is_run_time
        && signature.abi.is_none()
        && !attributes
            .iter()
            .any(|attribute| attribute.path().is_ident("track_caller"))
    {
        added.extend(quote!(#[track_caller]));
    }
    let body = match scheme {
        Chosen::Here(fitted) => [
            file_dependency(&fitted.checked),
            body(fitted, product, arguments)?,
        ]
        .into_iter()
        .collect(),
        Chosen::Included(path, _) if uses_type(product, arguments) => {
            matrices::with_included(path, product, arguments)
        }
        Chosen::Included(path, tokens) => quote!(#path!(__mm, (#tokens) #signature;)),
    };
    Ok(quote! {
        #(#attributes)* #added #visibility #signature {
            use #runtime::__private as __mm;
            #body
        }
    })
}

/// Whether the code of an included scheme's type will do. Other functions get theirs from its text.
fn uses_type(product: &Product, arguments: &Arguments) -> bool {
    matches!(product.sizes, Sizes::RunTime | Sizes::Arrays)
        && product.operands.len() == 1
        && arguments.lambda.is_none()
}

pub(crate) fn body(
    fitted: &Fitted,
    product: &Product,
    arguments: &Arguments,
) -> Result<TokenStream> {
    let value = match fitted.form {
        Form::Matrices => {
            return matrices::with_own(&fitted.checked, product, arguments, fitted.depth);
        }
        Form::Convolution(size) => unrolled::convolution(fitted, size, &product.operands[0])?,
        Form::Once => unrolled::once(fitted, product, arguments)?,
    };
    Ok(match &product.destinations[..] {
        [] => value,
        [c] => quote!(*#c = #value;),
        results => quote!((#(*#results),*) = #value;),
    })
}

pub(crate) fn failed_function(function: &Function, error: &Error) -> TokenStream {
    let Function {
        attributes,
        visibility,
        signature,
        ..
    } = function;
    let error = error.to_compile_error();
    quote!(#(#attributes)* #[allow(unused_variables)] #visibility #signature { #error })
}

/// Lets a generic function use a scheme that not every ring supports, by leaving the check to its
/// callers. Returns the attributes that this needs.
fn require_domain(
    signature: &mut Signature,
    product: &Product,
    scheme: &Chosen,
    arguments @ Arguments {
        runtime, lambda, ..
    }: &Arguments,
) -> TokenStream {
    let names = |token: TokenTree| matches!(&token, TokenTree::Ident(name) if signature.generics.type_params().any(|parameter| parameter.ident == *name));
    let are_rows = matches!(product.sizes, Sizes::Vectors { .. })
        && matches!(scheme, Chosen::Here(fitted) if matches!(fitted.form, Form::Matrices));
    let element = product.element.as_ref();
    let Some(element) = element
        .and_then(|entry| {
            if are_rows {
                first_argument(entry)
            } else {
                Some(entry)
            }
        })
        .filter(|element| any_token(element.to_token_stream(), &names))
    else {
        return TokenStream::new();
    };
    let private = quote!(#runtime::__private);
    let supports = |domain: TokenStream| quote!(#domain: #private::Domain<#element>);
    let (bound, attributes) = match (scheme, lambda) {
        (_, Some((Lambda::Large(_), _))) => (
            quote!(#element: #private::Word),
            Some(quote!(#[allow(clippy::multiple_bound_locations)])),
        ),
        (Chosen::Here(fitted), None) if fitted.checked.scheme.domain() == Domain::Integers => {
            return TokenStream::new();
        }
        (Chosen::Here(fitted), _) => {
            let domain = domain(&fitted.checked);
            (supports(quote!(#private::#domain)), None)
        }
        (Chosen::Included(path, _), _) => {
            let source = if uses_type(product, arguments) {
                quote!(Scheme)
            } else {
                quote!(Needs)
            };
            (
                supports(quote!(<#path as #private::#source>::Domain)),
                Some(quote!(#[allow(private_bounds)])),
            )
        }
    };
    signature
        .generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(#bound));
    attributes.unwrap_or_default()
}

fn any_token(tokens: TokenStream, test: &impl Fn(TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        token => test(token),
    })
}
