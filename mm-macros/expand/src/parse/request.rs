//! A function whose code depends on a scheme that was included elsewhere.
//!
//! A macro cannot look inside a type. So `include_scheme!` also defines a macro of the same name,
//! which passes the function on to `with_scheme!` with the scheme's text in front.

use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Result};

use super::{Arguments, Function};

/// `"text" (arguments) signature;`.
pub(crate) struct Request {
    pub scheme: LitStr,
    pub arguments: Arguments,
    pub function: Function,
}

impl Parse for Request {
    fn parse(input: ParseStream) -> Result<Self> {
        let scheme = input.parse()?;
        let arguments = {
            let inside;
            syn::parenthesized!(inside in input);
            inside.parse()?
        };
        Ok(Self {
            scheme,
            arguments,
            function: input.parse()?,
        })
    }
}
