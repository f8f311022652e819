//! The input of `include_scheme!`.

use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Ident, LitStr, Path, Result, Token, Visibility};

use super::options::{default_runtime, options, runtime, separator, string};

/// `#[attributes] pub Name = "text", entry = "key", crate = path`.
pub(crate) struct Inclusion {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub text: LitStr,
    pub entry: Option<LitStr>,
    pub runtime: Path,
}

impl Parse for Inclusion {
    fn parse(input: ParseStream) -> Result<Self> {
        let usage =
            |error: Error| Error::new(error.span(), "expected `Name = \"path/to/file.scheme\"`");
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        let name = input.parse().map_err(usage)?;
        input.parse::<Token![=]>().map_err(usage)?;
        let text = input.parse().map_err(usage)?;
        input.parse::<Option<Token![;]>>()?;
        separator(input)?;
        let mut inclusion = Self {
            attributes,
            visibility,
            name,
            text,
            entry: None,
            runtime: default_runtime(),
        };
        options(input, &["entry", "crate"], |name| {
            if name == "entry" {
                inclusion.entry = Some(string(input, name)?);
            } else {
                inclusion.runtime = runtime(input)?;
            }
            Ok(())
        })?;
        Ok(inclusion)
    }
}
