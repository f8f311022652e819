//! What the types in a signature show: arrays and their sizes, elements, and tuples.

use mm_schemes::{Shape, Stage};
use quote::ToTokens;
use syn::{Error, Expr, ExprLit, GenericArgument, Lit, PathArguments, Result, Type};

/// The most entries in any matrix or operand of a fixed-size product. Larger ones take too long to
/// compile.
const MOST_UNROLLED_ENTRIES: usize = 1024;

pub(crate) const RUN_TIME_FORM: &str =
    "take `&Matrix<T>` or `MatRef<T>`, whose size is known at run time";

pub(super) fn refuse<T>(tokens: impl ToTokens, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

/// The size of a product, if its operands are arrays of rows.
pub(super) fn matrix_size(types @ [a, b, c]: [&Type; 3]) -> Result<Option<Shape>> {
    let ((m, k), (rows, n)) = match (array_size(a)?, array_size(b)?) {
        (Some(a), Some(b)) => (a, b),
        (None, None) => return Ok(None),
        _ => return refuse(b, "both operands must be arrays, or neither"),
    };
    if k != rows {
        return refuse(
            b,
            format!(
                "cannot multiply a {m}x{k} array by a {rows}x{n} array: the inner sizes differ"
            ),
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
            format!(
                "the product is a {m}x{n} array; write `[[_; {n}]; {m}]` with the element type"
            ),
        );
    }
    Ok(Some(size))
}

/// The three lengths, if the first type is an array of elements.
pub(super) fn vector_lengths(types: [&Type; 3]) -> Result<Option<[usize; 3]>> {
    let vector = |ty| match bare(ty) {
        Type::Array(array) if !matches!(bare(&array.elem), Type::Array(_)) => Some(&array.len),
        _ => None,
    };
    if vector(types[0]).is_none() {
        return Ok(None);
    }
    let [a, b, c] = types.map(|ty| match vector(ty).map(length).transpose()? {
        None => refuse(
            ty,
            "the first operand is an array such as `[T; 4]`, so this must be one too",
        ),
        Some(0) => refuse(ty, "a vector needs at least one entry"),
        Some(len) if len >= 2 * MOST_UNROLLED_ENTRIES => refuse(
            ty,
            format!(
                "too long to unroll: a vector may have {} entries",
                2 * MOST_UNROLLED_ENTRIES - 1
            ),
        ),
        Some(len) => Ok(len),
    });
    Ok(Some([a?, b?, c?]))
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
    let Type::Array(rows) = bare(ty) else {
        return Ok(None);
    };
    let Type::Array(cols) = bare(&rows.elem) else {
        return refuse(
            ty,
            "a fixed-size matrix is an array of rows, such as `[[T; 4]; 4]`",
        );
    };
    Ok(Some((length(&rows.len)?, length(&cols.len)?)))
}

fn length(expression: &Expr) -> Result<usize> {
    match expression {
        Expr::Lit(ExprLit {
            lit: Lit::Int(literal),
            ..
        }) => literal.base10_parse(),
        Expr::Group(inner) => length(&inner.expr),
        _ => refuse(
            expression,
            format!("a macro can unroll only a literal size; write the number, or {RUN_TIME_FORM}"),
        ),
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

fn first_argument(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ty else { return None };
    let PathArguments::AngleBracketed(generics) = &path.path.segments.last()?.arguments else {
        return None;
    };
    generics.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(element) => Some(element),
        _ => None,
    })
}
