//! What the macros of `mm-runtime` expand to, as a plain library that tools and tests can call.
//!
//! Each entry point parses its tokens, checks the scheme that they name, and emits code. After a
//! mistake it still emits the item, so that one mistake gives one error.
//!
//! This crate serves `mm-macros` and `mm-scheme`, which pin its exact version.

mod check;
mod emit;
mod fit;
mod parse;

use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use check::Checked;
use parse::{Arguments, Choice, Function, Inclusion, Request, Source};

/// Expands `#[mm_scheme(arguments)] function`.
pub fn mm_scheme(arguments: TokenStream, function: TokenStream) -> TokenStream {
    try_mm_scheme(arguments, function.clone()).unwrap_or_else(|error| {
        match syn::parse2(function.clone()) {
            Ok(function) => emit::failed_function(&function, &error),
            Err(_) => [error.into_compile_error(), function].into_iter().collect(),
        }
    })
}

/// Like [`mm_scheme`], for a tool that reports mistakes itself.
///
/// # Errors
///
/// The first mistake.
pub fn try_mm_scheme(arguments: TokenStream, function: TokenStream) -> syn::Result<TokenStream> {
    let function: Function = syn::parse2(function)?;
    let tokens = arguments.clone();
    let arguments: Arguments = syn::parse2(arguments)?;
    let product = function.product()?;
    let scheme = match &arguments.scheme {
        Choice::Source(source) => emit::Chosen::Here(Box::new(fit::fit(
            Checked::load(source)?,
            &product,
            &arguments,
        )?)),
        Choice::Included(path) => emit::Chosen::Included(path, tokens),
    };
    emit::function(&function, &product, &scheme, &arguments)
}

/// Expands `include_scheme!(input)`.
pub fn include_scheme(input: TokenStream) -> TokenStream {
    let expand = |inclusion: Inclusion| {
        let defined = Checked::load(&check::included(&inclusion))
            .and_then(|scheme| emit::inclusion(&inclusion, &scheme));
        defined.or_else(|error| emit::failed_inclusion(&inclusion, &error))
    };
    syn::parse2(input)
        .and_then(expand)
        .unwrap_or_else(syn::Error::into_compile_error)
}

/// Expands `name = "expression"` to a module with the three linear stages of any exact scheme, as
/// functions on arrays.
pub fn builtin_stages(input: TokenStream) -> TokenStream {
    let expand = |inclusion: Inclusion| {
        emit::stages(
            &inclusion,
            &Checked::load(&Source::Expression(inclusion.text.clone()))?,
        )
    };
    syn::parse2(input)
        .and_then(expand)
        .unwrap_or_else(syn::Error::into_compile_error)
}

/// Expands the body of a function whose code depends on a scheme that was included elsewhere.
pub fn with_scheme(input: TokenStream) -> TokenStream {
    let expand = |Request {
                      scheme,
                      arguments,
                      function,
                  }| {
        let span = if let Choice::Included(path) = &arguments.scheme {
            path.span()
        } else {
            scheme.span()
        };
        let product = function.product()?;
        let body = emit::body(
            &fit::fit(Checked::from_text(&scheme, span)?, &product, &arguments)?,
            &product,
            &arguments,
        )?;
        Ok(quote::quote!({ #body }))
    };
    syn::parse2(input)
        .and_then(expand)
        .unwrap_or_else(syn::Error::into_compile_error)
}
