//! What the tests share: an oracle, awkward views and unusual rings.

mod oracle;
pub mod rings;
mod storage;

pub use oracle::{Sample, array, naive, random, sample, with_threads};
pub use storage::{Arrangement, Storage};

mm_runtime::include_scheme!(pub Exported = "schemes/mine.scheme");
mm_runtime::include_scheme!(pub Fractional = "schemes/fractional.scheme");
mm_runtime::include_scheme!(pub Quaternion = "schemes/quaternion.scheme");

/// A second path to the runtime, for `crate =`.
pub use mm_runtime as renamed;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../mm-runtime/README.md")]
struct RegistryPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/guide.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../../docs/elements.md")]
struct Elements;

#[cfg(doctest)]
#[doc = include_str!("../../docs/accuracy.md")]
struct Accuracy;

#[cfg(doctest)]
#[doc = include_str!("../../mm-macros/src/mm_scheme.md")]
#[doc = include_str!("../../mm-macros/src/include_scheme.md")]
struct Macros;

/// A modulus that shares a factor with a denominator is refused once the function is compiled to
/// code, which is too late for trybuild to see.
///
/// ```compile_fail,E0080
/// let _ = mm_runtime::Plan::<mm_runtime::modular::Zp<9>>::new(4, 4, 4).scheme::<mm_tests::Fractional>();
/// ```
///
/// ```
/// let _ = mm_runtime::Plan::<mm_runtime::modular::Zp<35>>::new(4, 4, 4).scheme::<mm_tests::Fractional>();
/// ```
#[cfg(doctest)]
struct SharedFactor;

/// Nor can it see that an integer is too narrow for a scheme's bit fields.
///
/// ```compile_fail,E0080
/// use mm_runtime::{Matrix, mm_scheme};
/// #[mm_scheme("bini", lambda = 2^17)]
/// fn mul(a: &Matrix<i32>, b: &Matrix<i32>) -> Matrix<i32>;
/// mul(&Matrix::zeros(2, 2), &Matrix::zeros(2, 2));
/// ```
#[cfg(doctest)]
struct NarrowInteger;

/// Nor that a matrix type is read-only.
///
/// ```compile_fail,E0080
/// let mut a = mm_runtime::MatRef::from_row_major(&[1], 1, 1);
/// mm_runtime::matmul(a, a, &mut a);
/// ```
#[cfg(doctest)]
struct ReadOnly;
