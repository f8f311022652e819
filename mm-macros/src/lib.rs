//! The procedural macros of `mm-runtime`. Depend on that crate, which re-exports them.

use proc_macro::TokenStream;

/// Gives a function signature a body that multiplies by a verified scheme.
///
/// The function ends in `;` or an empty body. It keeps its visibility, attributes and generics.
#[proc_macro_attribute]
pub fn mm_scheme(arguments: TokenStream, function: TokenStream) -> TokenStream {
    mm_expand::mm_scheme(arguments.into(), function.into()).into()
}

/// Reads and verifies a scheme file, and defines a type that stands for it.
#[proc_macro]
pub fn include_scheme(input: TokenStream) -> TokenStream {
    mm_expand::include_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn builtin_scheme(input: TokenStream) -> TokenStream {
    mm_expand::builtin_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn unroll(input: TokenStream) -> TokenStream {
    mm_expand::unroll(input.into()).into()
}
