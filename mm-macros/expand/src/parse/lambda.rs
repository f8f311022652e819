//! The options that say what to do with an approximate scheme.

use proc_macro2::Span;
use syn::parse::ParseStream;
use syn::{Error, Lit, LitInt, Result, Token};

#[derive(Clone, Copy)]
pub(crate) enum Lambda {
    /// For floats. `None` is the best for the type and depth.
    Small(Option<f64>),
    /// 2 to this power, for integers.
    Large(u32),
}

/// A number such as `1e-4`, or a power such as `2^-11`.
pub(super) fn value(input: ParseStream) -> Result<f64> {
    let span = input.span();
    let wrong = || {
        Error::new(
            span,
            "`lambda` takes a positive number, such as `2^-11`, `1e-4` or `2^20`",
        )
    };
    let mut value: f64 = match input.parse().map_err(|_| wrong())? {
        Lit::Int(literal) => literal.base10_parse()?,
        Lit::Float(literal) => literal.base10_parse()?,
        _ => return Err(wrong()),
    };
    if input.parse::<Option<Token![^]>>()?.is_some() {
        value = value.powi(
            input
                .parse::<LitInt>()
                .and_then(|power| power.base10_parse())
                .map_err(|_| wrong())?,
        );
    }
    if value.is_normal() && value > 0.0 {
        Ok(value)
    } else {
        Err(wrong())
    }
}

/// What `approximate` and `lambda` ask for together, and where.
pub(super) fn choice(
    approximate: Option<Span>,
    lambda: Option<(f64, Span)>,
) -> Result<Option<(Lambda, Span)>> {
    let Some((value, span)) = lambda else {
        return Ok(approximate.map(|span| (Lambda::Small(None), span)));
    };
    let refuse = |message| Err(Error::new(span, message));
    let power = value.log2().round();
    match approximate {
        Some(_) if value < 1.0 => Ok(Some((Lambda::Small(Some(value)), span))),
        Some(_) => refuse(
            "an approximate result needs a lambda below 1; for exact integers, drop `approximate`",
        ),
        None if value < 1.0 => {
            refuse("a lambda below 1 gives an approximate result; add `approximate` to accept that")
        }
        None if power >= 2.0 && power.exp2() == value => {
            Ok(Some((Lambda::Large(power as u32), span)))
        }
        None => refuse("on integers, lambda is a power of two from 4 up, such as `2^20`"),
    }
}
