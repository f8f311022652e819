//! The annotated function, and what its signature asks for.

use mm_schemes::Shape;
use proc_macro2::{Span, TokenStream};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, FnArg, Generics, Ident, Pat, Result, ReturnType, Signature, Token, Type,
    Visibility,
};

use super::types::{
    element, is_array, matrix_size, may_be_row, refuse, tuple_parts, vector_lengths,
};

pub(crate) struct Function {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    body: TokenStream,
}

/// The roles of the parameters.
pub(crate) struct Product {
    /// A pair for each product.
    pub operands: Vec<[Ident; 2]>,
    /// One for each product, or none if they are returned.
    pub destinations: Vec<Ident>,
    /// The element type, if the signature shows it.
    pub element: Option<Type>,
    pub sizes: Sizes,
    /// The return type, if there is one.
    pub returned: Option<Type>,
    pub returned_span: Span,
}

pub(crate) enum Sizes {
    /// Types that do not show their size.
    RunTime,
    /// Arrays of rows, for one product.
    Arrays,
    /// The same of literal sizes, for several.
    Disjoint(Vec<Shape>),
    /// Arrays of something else.
    Vectors {
        lengths: Result<[usize; 3]>,
        /// Whether their entries could be rows, under an alias.
        may_be_rows: bool,
    },
}

impl Parse for Function {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        let signature = input
            .parse()
            .map_err(|error| Error::new(error.span(), "`#[mm_scheme]` goes on a function"))?;
        let mut body = TokenStream::new();
        if input.parse::<Option<Token![;]>>()?.is_none() {
            let inside;
            syn::braced!(inside in input);
            body = inside.parse()?;
        }
        Ok(Self {
            attributes,
            visibility,
            signature,
            body,
        })
    }
}

impl Function {
    pub fn product(&self) -> Result<Product> {
        let signature = &self.signature;
        if !self.body.is_empty() {
            return refuse(
                &self.body,
                "the macro writes the body; end the signature with `;`",
            );
        }
        if let Some(keyword) = signature
            .constness
            .map(|word| word.span)
            .or(signature.asyncness.map(|word| word.span))
        {
            return Err(Error::new(
                keyword,
                "a product cannot be `const` or `async`",
            ));
        }
        let parameters = self.parameters()?;
        let returned = if let ReturnType::Type(_, ty) = &signature.output {
            Some(&**ty)
        } else {
            None
        };
        let (operands, results): (_, Vec<&Type>) = match (
            parameters.len(),
            returned,
            returned.and_then(tuple_parts),
        ) {
            (2, None, _) => {
                return refuse(
                    signature,
                    "the product has nowhere to go; add a return type or a third parameter",
                );
            }
            (2, Some(result), _) => (&parameters[..], vec![result]),
            (count @ 4.., _, Some(parts)) if count == 2 * parts.len() => (&parameters[..], parts),
            (count @ 3.., _, None) if count % 3 == 0 => {
                let (operands, results) = parameters.split_at(count / 3 * 2);
                (operands, results.iter().map(|(_, ty)| *ty).collect())
            }
            (count, ..) => {
                let message = if count < 4 {
                    "expected `(a, b)` to return the product, or `(a, b, c)` to write it to `c`"
                } else {
                    "for several products, take a pair of operands for each; then return a tuple, or take a \
                     destination for each"
                };
                return Err(Error::new(signature.paren_token.span.join(), message));
            }
        };
        let pairs = operands.as_chunks().0;
        let sizes = sizes(
            pairs
                .iter()
                .zip(results)
                .map(|([a, b], c)| [a.1, b.1, c])
                .collect(),
            &signature.generics,
        )?;
        let destinations: Vec<_> = parameters[operands.len()..]
            .iter()
            .map(|(name, _)| (*name).clone())
            .collect();
        let is_unrolled = matches!(sizes, Sizes::Disjoint(_) | Sizes::Vectors { .. });
        if let Some(returned) = returned.filter(|_| is_unrolled && !destinations.is_empty()) {
            return refuse(
                returned,
                "a fixed-size product that is written to `c` returns nothing",
            );
        }
        Ok(Product {
            operands: pairs
                .iter()
                .map(|pair| pair.map(|(name, _)| name.clone()))
                .collect(),
            destinations,
            element: element(operands[0].1).cloned(),
            sizes,
            returned: returned.cloned(),
            returned_span: signature.output.span(),
        })
    }

    /// All but `self`.
    fn parameters(&self) -> Result<Vec<(&Ident, &Type)>> {
        let typed = self
            .signature
            .inputs
            .iter()
            .filter_map(|input| match input {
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

/// From the types of A, B and C in each product.
fn sizes(products: Vec<[&Type; 3]>, generics: &Generics) -> Result<Sizes> {
    let shapes = products.iter().map(|&types| matrix_size(types));
    let shapes = shapes.collect::<Result<Vec<_>>>()?;
    if let [types @ [a, b, _]] = products[..] {
        return Ok(match vector_lengths(types) {
            Some(lengths) => Sizes::Vectors {
                lengths,
                may_be_rows: element(a).is_some_and(|entry| may_be_row(entry, generics)),
            },
            None if is_array(a) && is_array(b) => Sizes::Arrays,
            None => Sizes::RunTime,
        });
    }
    let shapes = shapes.into_iter().collect::<Option<_>>();
    Ok(shapes.map_or(Sizes::RunTime, Sizes::Disjoint))
}
