//! The procedural macros of `mm-runtime`. Depend on that crate, which re-exports them.

use proc_macro::TokenStream;

/// Gives a function signature a body that multiplies by a verified scheme.
///
/// The function ends in `;` or an empty body. It keeps its visibility, attributes and generics.
///
/// | Signature | Form |
/// | --- | --- |
/// | `(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>` | Any size. An operand may also be a `MatRef<T>`. |
/// | `(a: MatRef<T>, b: MatRef<T>, c: MatMut<T>)` | Any size and strides. It overwrites `c`. |
/// | `(a: &[[T; 3]; 2], b: &[[T; 4]; 3]) -> [[T; 4]; 2]` | Fully unrolled, for up to 1,024 entries. |
/// | `(a, b, u, v) -> (Matrix<T>, Matrix<T>)` | Disjoint products, in any of those forms. Destinations follow all the operands. |
/// | `(a: &[T; 4], b: &[T; 4]) -> [T; 7]` | Another bilinear map, such as a polynomial product, unrolled. |
///
/// Shapes that disagree panic, unless the function returns `Result<_, ShapeError>`.
///
/// The first argument names the scheme:
///
/// - an expression in quotes: a name such as `"strassen"`, `"winograd"`, `"laderman"`, `"bini"` or
///   `"karatsuba"`; a family such as `"best(m, k, n)"`, `"pan1978(n)"` or `"disjoint2(m, k, n)"`; a
///   file, as `"'path'"`; `"rotate(x)"`, `"transpose(x)"`, `"exact(x)"`, or `"x * y"` for y nested
///   in x;
/// - a type from [`include_scheme!`];
/// - or `file = "path"`, with `entry = "key"` if the file holds several schemes.
///
/// | Option | Meaning |
/// | --- | --- |
/// | `levels = L` | Apply the scheme L times, or until a side that it splits is 1. |
/// | `cutoff = N` | Recurse while a block's smallest side exceeds N. |
/// | `threads = N` | Use at most N threads. |
/// | `leaf = "waksman"` | Multiply the smallest blocks by this scheme or `"winograd1968"`, which need elements that commute. Either may also stand alone as the scheme. |
/// | `normwise` | Accept a float error that is small only beside each row and column, as `levels` and `cutoff` do. |
/// | `complex_products = 4` | Take four real products for a complex one, even where three are accurate enough. |
/// | `approximate` | Accept the approximate result of a scheme that uses lambda, on floats. |
/// | `lambda = 2^-20` | Its lambda, in place of the best for the type and depth. Without `approximate`, `lambda = 2^s` gives exact results on primitive integers. |
/// | `crate = path` | The runtime crate, if it is renamed or re-exported. |
///
/// With neither `levels` nor `cutoff`, arrays unroll down to single entries, and other matrices
/// take the fastest depth, which may be 0. Disjoint and approximate schemes are applied once.
/// Unless `normwise` is given, floats take an exact scheme only where every entry keeps its digits,
/// and arrays of them take none.
#[proc_macro_attribute]
pub fn mm_scheme(arguments: TokenStream, function: TokenStream) -> TokenStream {
    mm_expand::mm_scheme(arguments.into(), function.into()).into()
}

/// Reads and verifies a scheme file, and defines a type that stands for it.
///
/// Write `include_scheme!(pub Mine = "schemes/mine.scheme");`, and then `#[mm_scheme(Mine)]` or
/// `Plan::scheme::<Mine>`. The type has the constants `RANK` and `ADDITIONS`, and for a matrix
/// product `SHAPE`.
///
/// The path starts at the crate's manifest, and editing the file rebuilds the crate. After it may
/// come `entry = "key"` and `crate = path`, as for [`macro@mm_scheme`].
#[proc_macro]
pub fn include_scheme(input: TokenStream) -> TokenStream {
    mm_expand::include_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn builtin_scheme(input: TokenStream) -> TokenStream {
    mm_expand::builtin_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn with_scheme(input: TokenStream) -> TokenStream {
    mm_expand::with_scheme(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn builtin_stages(input: TokenStream) -> TokenStream {
    mm_expand::builtin_stages(input.into()).into()
}
