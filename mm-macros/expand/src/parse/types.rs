//! What the types in a signature show: arrays and their sizes, elements, and tuples.

use mm_schemes::Shape;
use quote::ToTokens;
use syn::{Error, Expr, ExprLit, GenericArgument, Generics, Lit, PathArguments, Result, Type};

/// The most entries in a vector. Longer ones take too long to compile.
const MOST_UNROLLED_ENTRIES: usize = 2047;

pub(super) fn refuse<T>(tokens: impl ToTokens, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

/// The size of a product of arrays of rows, if it is written out. The type checker finds other
/// mistakes in sizes, with a poorer message.
pub(super) fn matrix_size([a, b, c]: [&Type; 3]) -> Result<Option<Shape>> {
    let (Some((m, k)), Some((rows, n))) = (array_size(a), array_size(b)) else {
        return Ok(None);
    };
    if k != rows {
        return refuse(
            b,
            format!(
                "cannot multiply a {m}x{k} array by a {rows}x{n} array: the inner sizes differ"
            ),
        );
    }
    if array_size(c).is_some_and(|size| size != (m, n)) {
        return refuse(
            c,
            format!(
                "the product is a {m}x{n} array; write `[[_; {n}]; {m}]` with the element type"
            ),
        );
    }
    Ok(Some(Shape::new(m, k, n)))
}

/// The three lengths or what is wrong with them, if the first type is an array of elements.
pub(super) fn vector_lengths(types: [&Type; 3]) -> Option<Result<[usize; 3]>> {
    let vector = |ty| match bare(ty) {
        Type::Array(array) if !is_array(&array.elem) => Some(&array.len),
        _ => None,
    };
    vector(types[0])?;
    let [a, b, c] = types.map(|ty| {
        let Some(written) = vector(ty) else {
            return refuse(
                ty,
                "the first operand is an array such as `[T; 4]`, so this must be one too",
            );
        };
        match literal(written) {
            None => refuse(
                written,
                "a vector is unrolled, so its length must be a literal",
            ),
            Some(0) => refuse(ty, "a vector needs at least one entry"),
            Some(len @ ..=MOST_UNROLLED_ENTRIES) => Ok(len),
            Some(_) => refuse(
                ty,
                format!("too long to unroll: a vector may have {MOST_UNROLLED_ENTRIES} entries"),
            ),
        }
    });
    Some(a.and_then(|a| Ok([a, b?, c?])))
}

/// Whether the type could be an alias of an array: it is no primitive number, and no parameter.
pub(super) fn may_be_row(ty: &Type, generics: &Generics) -> bool {
    let name = bare(ty).to_token_stream().to_string();
    let width = name.strip_prefix(['i', 'u', 'f']);
    let is_number = width.is_some_and(|width| width == "size" || width.parse::<u8>().is_ok());
    !is_number
        && generics
            .type_params()
            .all(|parameter| parameter.ident != name)
}

pub(super) fn is_array(ty: &Type) -> bool {
    matches!(bare(ty), Type::Array(_))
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

/// The rows and columns of an array, if both are literals.
fn array_size(ty: &Type) -> Option<(usize, usize)> {
    let Type::Array(rows) = bare(ty) else {
        return None;
    };
    let Type::Array(cols) = bare(&rows.elem) else {
        return None;
    };
    Some((literal(&rows.len)?, literal(&cols.len)?))
}

fn literal(expression: &Expr) -> Option<usize> {
    match expression {
        Expr::Lit(ExprLit {
            lit: Lit::Int(literal),
            ..
        }) => literal.base10_parse().ok(),
        Expr::Group(inner) => literal(&inner.expr),
        _ => None,
    }
}

/// `T` in `[T; 2]`, `[[T; 2]; 2]` or `MatRef<'a, T>`.
pub(super) fn element(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Array(outer) => match bare(&outer.elem) {
            Type::Array(inner) => Some(&inner.elem),
            _ => Some(&outer.elem),
        },
        other => first_argument(other),
    }
}

/// The parts of a tuple that is not empty, which may stand in a `Result`.
pub(super) fn tuple_parts(ty: &Type) -> Option<Vec<&Type>> {
    match bare(first_argument(bare(ty)).unwrap_or(ty)) {
        Type::Tuple(tuple) if !tuple.elems.is_empty() => Some(tuple.elems.iter().collect()),
        _ => None,
    }
}

/// `T` in `Name<T>`.
pub(crate) fn first_argument(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ty else { return None };
    let PathArguments::AngleBracketed(generics) = &path.path.segments.last()?.arguments else {
        return None;
    };
    generics.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(element) => Some(element),
        _ => None,
    })
}
