//! What is needed to unroll a fixed-size product.
//!
//! A macro cannot look inside a type. So `include_scheme!` also defines a macro of the same name,
//! which passes this request on to `unroll!` with the scheme's text in front.

use mm_schemes::Shape;
use mm_schemes::lower::{Depth, Leaf};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, LitStr, Result};

pub(crate) struct FixedProduct {
    pub operands: [Ident; 2],
    pub size: Shape,
    pub depth: Depth,
    pub leaf: Leaf,
}

pub(crate) struct UnrollRequest {
    pub scheme: LitStr,
    /// Where the function names its scheme.
    pub span: Span,
    pub product: FixedProduct,
}

impl ToTokens for FixedProduct {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { operands: [a, b], size: Shape { m, k, n }, depth, leaf } = self;
        let leaf = leaf.name();
        tokens.extend(quote!(#a #b #leaf #m #k #n));
        tokens.extend(match depth {
            Depth::Levels(levels) => quote!(levels #levels),
            Depth::Cutoff(cutoff) => quote!(cutoff #cutoff),
            Depth::Full => quote!(full),
        });
    }
}

impl Parse for UnrollRequest {
    fn parse(input: ParseStream) -> Result<Self> {
        let (scheme, span) = (input.parse()?, input.parse::<Ident>()?.span());
        let operands = [input.parse()?, input.parse()?];
        let leaf = Leaf::named(&input.parse::<LitStr>()?.value()).unwrap_or(Leaf::Classical);
        let number = || input.parse::<LitInt>()?.base10_parse::<u32>();
        let size = Shape::new(number()? as usize, number()? as usize, number()? as usize);
        let depth = match input.parse::<Ident>()?.to_string().as_str() {
            "levels" => Depth::Levels(number()?),
            "cutoff" => Depth::Cutoff(number()? as usize),
            _ => Depth::Full,
        };
        Ok(Self { scheme, span, product: FixedProduct { operands, size, depth, leaf } })
    }
}
