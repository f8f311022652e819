//! The arguments of `#[mm_scheme(...)]`.

use mm_schemes::lower::{Depth, Leaf};
use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Path, Result, Token};

use super::lambda::{self, Lambda};
use super::options::{FLAGS, default_runtime, flag, number, options, runtime, separator, string};

const OPTIONS: [&str; 11] = [
    "levels",
    "cutoff",
    "threads",
    "leaf",
    "normwise",
    "complex_products",
    "approximate",
    "lambda",
    "file",
    "entry",
    "crate",
];

pub(crate) struct Arguments {
    pub scheme: Choice,
    pub depth: Option<Depth>,
    pub threads: Option<usize>,
    pub leaf: Leaf,
    pub normwise: bool,
    pub four_products: bool,
    pub lambda: Option<(Lambda, Span)>,
    pub runtime: Path,
}

pub(crate) enum Choice {
    Source(Source),
    /// A type from `include_scheme!`.
    Included(Path),
}

pub(crate) enum Source {
    Expression(LitStr),
    File { path: LitStr, entry: Option<LitStr> },
}

impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut scheme = leading_scheme(input)?;
        let mut depth = None;
        let mut threads = None;
        let mut entry = None;
        let mut path = default_runtime();
        let alone = stand_alone_leaf(&mut scheme);
        let mut leaf = alone.unwrap_or(Leaf::Classical);
        let mut four_products = false;
        let mut approximate = None;
        let mut lambda = None;
        let mut normwise = false;
        options(input, &OPTIONS, |name| {
            let conflict = |message| Err(Error::new(name.span(), message));
            match name.to_string().as_str() {
                "levels" | "cutoff" | "leaf" if alone.is_some() => {
                    return conflict(
                        "this scheme needs entries that commute, so it cannot be nested; \
                                     put it under another, as in `\"winograd\", leaf = \"waksman\"`",
                    );
                }
                "levels" | "cutoff" if depth.is_some() => {
                    return conflict("give `levels` or `cutoff`, not both");
                }
                "file" if scheme.is_some() => {
                    return conflict("name a scheme or a `file`, not both");
                }
                "levels" => depth = Some(Depth::Levels(number(input, name, 0)?)),
                "cutoff" => depth = Some(Depth::Cutoff(number(input, name, 0)? as usize)),
                "threads" => threads = Some(number(input, name, 1)? as usize),
                "file" => {
                    scheme = Some(Choice::Source(Source::File {
                        path: string(input, name)?,
                        entry: None,
                    }))
                }
                "leaf" => {
                    let name = string(input, name)?;
                    let names = Leaf::ALL.map(Leaf::name).join("\", \"");
                    leaf = Leaf::named(&name.value()).ok_or_else(|| {
                        Error::new(name.span(), format!("the leaves are \"{names}\""))
                    })?;
                }
                "complex_products" => match number(input, name, 0)? {
                    count @ (3 | 4) => four_products = count == 4,
                    _ => return conflict("`complex_products` is 3 or 4"),
                },
                "normwise" => normwise = flag(input)?,
                "approximate" => approximate = flag(input)?.then(|| name.span()),
                "lambda" => lambda = Some((lambda::value(input)?, name.span())),
                "entry" => entry = Some(string(input, name)?),
                _ => path = runtime(input)?,
            }
            Ok(())
        })?;
        let Some(mut scheme) = scheme else {
            let message = "name a scheme: `#[mm_scheme(\"strassen\")]`, `#[mm_scheme(file = \"...\")]`, \
                           or a type from `include_scheme!`";
            return Err(Error::new(Span::call_site(), message));
        };
        match (&mut scheme, entry) {
            (Choice::Source(Source::File { entry, .. }), given) => *entry = given,
            (_, Some(entry)) => {
                return Err(Error::new(
                    entry.span(),
                    "`entry` picks a scheme within a `file`",
                ));
            }
            (_, None) => {}
        }
        Ok(Self {
            scheme,
            depth: depth.or(alone.map(|_| Depth::Levels(0))),
            threads,
            leaf,
            normwise,
            four_products,
            lambda: lambda::choice(approximate, lambda)?,
            runtime: path,
        })
    }
}

/// A leaf that is named in place of a scheme goes under one that does nothing.
fn stand_alone_leaf(scheme: &mut Option<Choice>) -> Option<Leaf> {
    let Some(Choice::Source(Source::Expression(text))) = scheme else {
        return None;
    };
    let leaf = Leaf::named(text.value().trim()).filter(|&leaf| leaf != Leaf::Classical)?;
    *text = LitStr::new("classical(1, 1, 1)", text.span());
    Some(leaf)
}

fn leading_scheme(input: ParseStream) -> Result<Option<Choice>> {
    let is_flag = input
        .fork()
        .parse::<Ident>()
        .is_ok_and(|name| FLAGS.iter().any(|flag| name == flag));
    if input.is_empty() || is_flag || input.peek(Ident::peek_any) && input.peek2(Token![=]) {
        return Ok(None);
    }
    let scheme = if let Some(expression) = input.parse()? {
        Choice::Source(Source::Expression(expression))
    } else {
        let expected = "expected a scheme expression in quotes, or a type from `include_scheme!`";
        let path: Path = input
            .parse()
            .map_err(|error| Error::new(error.span(), expected))?;
        let is_built_in = |name: &&Ident| {
            input.peek(syn::token::Paren) || mm_schemes::evaluate(&name.to_string()).is_ok()
        };
        if let Some(name) = path
            .get_ident()
            .filter(|name| name.to_string().starts_with(char::is_lowercase))
            .filter(is_built_in)
        {
            return Err(Error::new(
                name.span(),
                "a scheme expression goes in quotes, as in `\"strassen\"`",
            ));
        }
        Choice::Included(path)
    };
    separator(input)?;
    Ok(Some(scheme))
}
