//! The procedural macros of `mm-runtime`. Depend on that crate, which re-exports them.

use proc_macro::TokenStream;

#[doc = include_str!("mm_scheme.md")]
#[proc_macro_attribute]
pub fn mm_scheme(arguments: TokenStream, function: TokenStream) -> TokenStream {
    mm_expand::mm_scheme(arguments.into(), function.into()).into()
}

#[doc = include_str!("include_scheme.md")]
#[proc_macro]
pub fn include_scheme(input: TokenStream) -> TokenStream {
    mm_expand::include_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn with_scheme(input: TokenStream) -> TokenStream {
    mm_expand::with_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn builtin_stages(input: TokenStream) -> TokenStream {
    mm_expand::builtin_stages(input.into()).into()
}
