//! The type that `include_scheme!` defines, and the macro of the same name that hands its text on.

use std::hash::{DefaultHasher, Hash, Hasher};

use mm_schemes::write;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Attribute, Error, Result, Visibility};

use super::{domain, file_dependency, level, number};
use crate::check::Checked;
use crate::parse::Inclusion;

pub(crate) fn inclusion(inclusion: &Inclusion, checked: &Checked) -> Result<TokenStream> {
    let Inclusion {
        attributes,
        visibility,
        name,
        runtime,
        ..
    } = inclusion;
    let scheme = &checked.scheme;
    let domain = domain(checked);
    let dependency = file_dependency(checked);
    // Any other scheme gets its code where a function uses it.
    let is_exact = !scheme.is_approximate() && !scheme.is_numerical();
    let is_plain = scheme.map().shape().is_some() && is_exact;
    let implementation = is_plain
        .then(|| level::implementation(name, checked))
        .transpose()?;
    let shape = scheme
        .map()
        .shape()
        .map(|shape| shape.sides().map(number))
        .map(|[m, k, n]| {
            quote! {
                /// `(m, k, n)`: the scheme multiplies m x k blocks by k x n blocks.
                pub const SHAPE: (usize, usize, usize) = (#m, #k, #n);
            }
        });
    let [rank, additions] = [scheme.rank(), scheme.additions()].map(number);
    let summary = format!("A verified scheme of rank {rank} for the {}.", scheme.map());
    let summary = (!attributes
        .iter()
        .any(|attribute| attribute.path().is_ident("doc")))
    .then(|| quote!(#[doc = #summary]));
    let conditions = conditions(inclusion);

    // Exported macros all share the crate's root, so each needs a name of its own.
    let text = write::native(&checked.scheme);
    let mut hasher = DefaultHasher::new();
    (format!("{:?}", Span::call_site()), &text).hash(&mut hasher);
    let callback = format_ident!(
        "__mm_scheme_{}_{:x}",
        name,
        hasher.finish(),
        span = Span::call_site()
    );
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    Ok(quote! {
        #(#attributes)*
        #summary
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #visibility struct #name;

        #(#conditions)*
        const _: () = {
            use #runtime::__private as __mm;
            #dependency
            impl #name {
                #shape
                /// Its products of blocks.
                pub const RANK: usize = #rank;
                /// Its additions and subtractions of blocks.
                pub const ADDITIONS: usize = #additions;
            }
            impl __mm::Needs for #name {
                type Domain = __mm::#domain;
            }
            #implementation
        };

        #(#conditions)*
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #export
        macro_rules! #callback {
            ($runtime:ident, $($request:tt)*) => { $runtime::with_scheme! { #text $($request)* } };
        }

        #(#conditions)*
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #callback as #name;
    })
}

/// The error, and a type that spares each use an error of its own.
pub(crate) fn failed_inclusion(inclusion: &Inclusion, error: &Error) -> Result<TokenStream> {
    let stand_in = self::inclusion(inclusion, &Checked::stand_in())?;
    // A file need not exist in a build that leaves its scheme out.
    let conditions = conditions(inclusion);
    let error = error.to_compile_error();
    Ok(quote!(#(#conditions)* const _: () = { #error }; #stand_in))
}

/// The `cfg` attributes, which every item needs.
fn conditions(inclusion: &Inclusion) -> Vec<&Attribute> {
    let attributes = inclusion.attributes.iter();
    attributes
        .filter(|attribute| attribute.path().is_ident("cfg"))
        .collect()
}
