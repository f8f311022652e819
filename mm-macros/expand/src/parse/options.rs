//! Lists of `name = value`.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Error, Ident, Lit, LitBool, LitStr, Path, Result, Token, parse_quote};

/// Options that need no value.
pub(super) const FLAGS: [&str; 2] = ["approximate", "normwise"];

/// Reads options to the end of the input, and calls `value` to read what follows each `=`, or each
/// flag.
pub(super) fn options(
    input: ParseStream,
    known: &[&str],
    mut value: impl FnMut(&Ident) -> Result<()>,
) -> Result<()> {
    let mut seen = Vec::new();
    while !input.is_empty() {
        let name = Ident::parse_any(input)
            .map_err(|error| Error::new(error.span(), "expected `option = value`"))?;
        let word = name.to_string();
        if !known.contains(&word.as_str()) {
            let advice = match mm_schemes::nearest(&word, known.iter().copied()) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!("the options are `{}`", known.join("`, `")),
            };
            return Err(Error::new(
                name.span(),
                format!("unknown option `{word}`; {advice}"),
            ));
        }
        if seen.contains(&name) {
            return Err(Error::new(name.span(), format!("`{word}` is given twice")));
        }
        if input.parse::<Option<Token![=]>>()?.is_none() && !FLAGS.contains(&word.as_str()) {
            return Err(Error::new(
                name.span(),
                format!("`{word}` needs a value: write `{word} = ...`"),
            ));
        }
        value(&name)?;
        seen.push(name);
        separator(input)?;
    }
    Ok(())
}

/// A comma, or the end of the input.
pub(super) fn separator(input: ParseStream) -> Result<()> {
    if input.is_empty() {
        Ok(())
    } else {
        input.parse::<Token![,]>().map(drop)
    }
}

/// Whether a flag is set: it may be followed by `= true` or `= false`.
pub(super) fn flag(input: ParseStream) -> Result<bool> {
    Ok(input
        .parse::<Option<LitBool>>()?
        .is_none_or(|given| given.value))
}

pub(super) fn number(input: ParseStream, name: &Ident, least: u32) -> Result<u32> {
    let span = input.span();
    let value = if let Ok(Lit::Int(literal)) = input.parse() {
        literal.base10_parse().ok()
    } else {
        None
    };
    let wrong = || {
        Error::new(
            span,
            format!(
                "`{name}` takes an integer literal from {least} to {}",
                u32::MAX
            ),
        )
    };
    value.filter(|&value| value >= least).ok_or_else(wrong)
}

pub(super) fn string(input: ParseStream, name: &Ident) -> Result<LitStr> {
    input
        .parse()
        .map_err(|error| Error::new(error.span(), format!("`{name}` takes a string literal")))
}

/// The value of `crate`. Other macros take it in quotes, so that is accepted too.
pub(super) fn runtime(input: ParseStream) -> Result<Path> {
    match input.parse::<Option<LitStr>>()? {
        Some(quoted) => quoted.parse_with(Path::parse_mod_style),
        None => input.call(Path::parse_mod_style),
    }
}

pub(super) fn default_runtime() -> Path {
    parse_quote!(::mm_runtime)
}
