//! The type that `include_scheme!` defines, and the macro of the same name that unrolls it.

use std::hash::{DefaultHasher, Hash, Hasher};

use mm_schemes::write;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Result, Visibility};

use super::{file_dependency, level, number};
use crate::check::Checked;
use crate::parse::Inclusion;

pub(crate) fn inclusion(inclusion: &Inclusion, checked: &Checked) -> Result<TokenStream> {
    let Inclusion { attributes, visibility, name, runtime, .. } = inclusion;
    let (implementation, dependency) = (level::implementation(name, checked)?, file_dependency(checked));
    let [m, k, n] = checked.shape.sides().map(number);
    let [rank, additions] = [checked.scheme.rank(), checked.scheme.additions()].map(number);
    let summary = format!("A verified {} scheme of rank {rank}.", checked.shape);
    let summary = (!attributes.iter().any(|attribute| attribute.path().is_ident("doc")))
        .then(|| quote!(#[doc = #summary]));
    let conditions: Vec<_> = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect();

    // Exported macros all share the crate's root, so each needs a name of its own.
    let (text, mut hasher) = (write::native(&checked.scheme), DefaultHasher::new());
    (format!("{:?}", Span::call_site()), &text).hash(&mut hasher);
    let callback = format_ident!("__mm_scheme_{}_{:x}", name, hasher.finish(), span = Span::call_site());
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    Ok(quote! {
        #(#attributes)*
        #summary
        #[derive(Clone, Copy, Debug)]
        #visibility struct #name;

        #(#conditions)*
        const _: () = {
            use #runtime::__private as __mm;
            #dependency
            impl #name {
                /// `(m, k, n)`: the scheme multiplies m x k blocks by k x n blocks.
                pub const SHAPE: (usize, usize, usize) = (#m, #k, #n);
                /// Its products of blocks.
                pub const RANK: usize = #rank;
                /// Its additions and subtractions of blocks.
                pub const ADDITIONS: usize = #additions;
            }
            #implementation
        };

        #(#conditions)*
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #export
        macro_rules! #callback {
            ($runtime:ident, $($request:tt)*) => { $runtime::unroll! { #text $($request)* } };
        }

        #(#conditions)*
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #callback as #name;
    })
}
