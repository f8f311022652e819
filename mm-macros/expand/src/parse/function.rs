//! The annotated function, and what its signature asks for.

use mm_schemes::lower::{Depth, Leaf};
use mm_schemes::{Shape, Stage};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Error, Expr, ExprLit, FnArg, GenericArgument, Ident, Lit, Pat, PathArguments, Result,
    ReturnType, Signature, Token, Type, Visibility,
};

use super::{Arguments, FixedProduct};

/// The most entries in any matrix of a fixed-size product. Larger ones take too long to compile.
const MOST_UNROLLED_ENTRIES: usize = 1024;

pub(crate) const RUN_TIME_FORM: &str = "take `&Matrix<T>` or `MatRef<T>`, whose size is known at run time";

pub(crate) struct Function {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    body: TokenStream,
}

/// The roles of the parameters.
pub(crate) struct Product {
    pub operands: [Ident; 2],
    pub destination: Option<Ident>,
    /// The element type, if the signature shows it.
    pub element: Option<Type>,
    pub fixed: Option<FixedProduct>,
}

impl Parse for Function {
    fn parse(input: ParseStream) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let signature =
            input.parse().map_err(|error| Error::new(error.span(), "`#[mm_scheme]` goes on a function"))?;
        let mut body = TokenStream::new();
        if input.parse::<Option<Token![;]>>()?.is_none() {
            let inside;
            syn::braced!(inside in input);
            body = inside.parse()?;
        }
        Ok(Self { attributes, visibility, signature, body })
    }
}

impl Function {
    pub fn product(&self, arguments: &Arguments) -> Result<Product> {
        let signature = &self.signature;
        if !self.body.is_empty() {
            return refuse(&self.body, "the macro writes the body; end the signature with `;`");
        }
        if let Some(keyword) =
            signature.constness.map(|word| word.span).or(signature.asyncness.map(|word| word.span))
        {
            return Err(Error::new(keyword, "a product cannot be `const` or `async`"));
        }
        let parameters = self.parameters()?;
        let (a, b, c) = match parameters[..] {
            [a, b] => (a, b, None),
            [a, b, c] => (a, b, Some(c)),
            _ => {
                let message = "expected `(a, b)` to return the product, or `(a, b, c)` to write it to `c`";
                return Err(Error::new(signature.paren_token.span.join(), message));
            }
        };
        let result = match (c, &signature.output) {
            (Some((_, result)), _) => result,
            (None, ReturnType::Type(_, result)) => result,
            (None, ReturnType::Default) => {
                return refuse(
                    signature,
                    "the product has nowhere to go; add a return type or a third parameter",
                );
            }
        };
        let operands = [a.0.clone(), b.0.clone()];
        let fixed = fixed_size([a.1, b.1, result])?.map(|size| FixedProduct {
            operands: operands.clone(),
            size,
            // A leaf that pairs terms saves the most on blocks of about 8.
            depth: arguments.depth.unwrap_or(if arguments.leaf == Leaf::Classical {
                Depth::Full
            } else {
                Depth::Cutoff(8)
            }),
            leaf: arguments.leaf,
        });
        if let (Some(_), Some(_), ReturnType::Type(_, returned)) = (&fixed, c, &signature.output) {
            return refuse(returned, "a fixed-size product that is written to `c` returns nothing");
        }
        Ok(Product { operands, destination: c.map(|c| c.0.clone()), element: element(a.1).cloned(), fixed })
    }

    /// All but `self`.
    fn parameters(&self) -> Result<Vec<(&Ident, &Type)>> {
        let typed = self.signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some(typed),
            FnArg::Receiver(_) => None,
        });
        let named = typed.map(|typed| match &*typed.pat {
            Pat::Ident(pattern) => Ok((&pattern.ident, &*typed.ty)),
            pattern => refuse(pattern, "give this parameter a plain name"),
        });
        named.collect()
    }
}

fn refuse<T>(tokens: impl ToTokens, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

/// The size of the product, if its operands are arrays.
fn fixed_size(types @ [a, b, c]: [&Type; 3]) -> Result<Option<Shape>> {
    let ((m, k), (rows, n)) = match (array_size(a)?, array_size(b)?) {
        (Some(a), Some(b)) => (a, b),
        (None, None) => return Ok(None),
        _ => return refuse(b, "both operands must be arrays, or neither"),
    };
    if k != rows {
        return refuse(
            b,
            format!("cannot multiply a {m}x{k} array by a {rows}x{n} array: the inner sizes differ"),
        );
    }
    let size = Shape::new(m, k, n);
    for (stage, array) in Stage::ALL.into_iter().zip(types) {
        let (rows, cols) = size.matrix(stage);
        if rows.max(1).saturating_mul(cols.max(1)) > MOST_UNROLLED_ENTRIES {
            let limit = format!("the limit is {MOST_UNROLLED_ENTRIES} entries");
            return refuse(
                array,
                format!("a {rows}x{cols} array is too large to unroll ({limit}); {RUN_TIME_FORM}"),
            );
        }
    }
    if array_size(c)? != Some((m, n)) {
        return refuse(
            c,
            format!("the product is a {m}x{n} array; write `[[_; {n}]; {m}]` with the element type"),
        );
    }
    Ok(Some(size))
}

/// The type without references and brackets.
fn bare(mut ty: &Type) -> &Type {
    loop {
        ty = match ty {
            Type::Reference(inner) => &inner.elem,
            Type::Group(inner) => &inner.elem,
            Type::Paren(inner) => &inner.elem,
            _ => return ty,
        };
    }
}

fn array_size(ty: &Type) -> Result<Option<(usize, usize)>> {
    let Type::Array(rows) = bare(ty) else { return Ok(None) };
    let Type::Array(cols) = bare(&rows.elem) else {
        return refuse(ty, "a fixed-size matrix is an array of rows, such as `[[T; 4]; 4]`");
    };
    Ok(Some((length(&rows.len)?, length(&cols.len)?)))
}

fn length(expression: &Expr) -> Result<usize> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Int(literal), .. }) => literal.base10_parse(),
        Expr::Group(inner) => length(&inner.expr),
        _ => refuse(
            expression,
            format!("a macro can unroll only a literal size; write the number, or {RUN_TIME_FORM}"),
        ),
    }
}

/// `T` in `[[T; 2]; 2]` or `MatRef<'a, T>`.
fn element(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Array(rows) => match bare(&rows.elem) {
            Type::Array(cols) => Some(&cols.elem),
            _ => None,
        },
        Type::Path(path) => {
            let PathArguments::AngleBracketed(generics) = &path.path.segments.last()?.arguments else {
                return None;
            };
            generics.args.iter().find_map(|argument| match argument {
                GenericArgument::Type(element) => Some(element),
                _ => None,
            })
        }
        _ => None,
    }
}
