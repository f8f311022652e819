//! What reduces to multiplication: LU with row pivoting, linear systems, inverses, determinants,
//! ranks and [echelon forms](Echelon). It needs the feature `linalg`.
//!
//! Each is recursive on blocks, so that nearly all its work is in a few large products, for which
//! [`matmul`](crate::matmul) would pick a scheme.
//!
//! ```
//! use mm_runtime::linalg::{self, Error, Lu};
//!
//! let a = [[0.0, 2.0], [4.0, 1.0]];
//! assert_eq!(linalg::solve(&a, &[[2.0], [9.0]])?.as_slice(), [2.0, 1.0]);
//! assert_eq!(linalg::inverse(&[[1.0, 2.0], [2.0, 4.0]]), Err(Error::Singular));
//!
//! // Factor once for several uses. This one is modulo 7.
//! let lu = Lu::modulo(7, &[[0, 2], [4, 1]])?;
//! assert_eq!((lu.determinant(), lu.inverse()?.as_slice()), (6, &[6, 2, 4, 0][..]));
//! # Ok::<(), Error>(())
//! ```

mod bits;
mod blocks;
mod condition;
mod determinant;
mod echelon;
mod eliminate;
mod eliminated;
mod entries;
mod error;
mod factors;
mod field;
mod lu;
mod numbers;
mod reciprocal;
mod refinement;
mod scaling;
mod singular;
mod storage;
mod triangular;
mod units;
mod wide;

pub use echelon::Echelon;
pub use error::Error;
pub use field::Field;
pub use lu::Lu;

use num_complex::ComplexFloat;

use crate::element::known;
use crate::{AsMatrix, Matrix};

/// The `x` with `a x = b`, for an invertible `a` and any number of columns in `b`. [`Echelon`]
/// solves exact systems of any shape and rank.
///
/// # Errors
///
/// As [`Lu::new`] and [`Lu::solve`].
pub fn solve<T: Field>(
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
) -> Result<Matrix<T>, Error> {
    Lu::new(a)?.solve(b)
}

/// The inverse.
///
/// # Errors
///
/// As [`Lu::new`] and [`Lu::inverse`].
pub fn inverse<T: Field>(a: impl AsMatrix<Element = T>) -> Result<Matrix<T>, Error> {
    Lu::new(a)?.inverse()
}

/// The determinant, which is 0 for a singular matrix.
///
/// That of a float matrix is found whenever it is in range, however the rows and columns are
/// scaled. It is also 0 where a pivot is lost in rounding error even after scaling.
///
/// # Errors
///
/// If `a` is not square or is not finite.
pub fn determinant<T: Field>(a: impl AsMatrix<Element = T>) -> Result<T, Error> {
    if known::is_float::<T>() {
        let product = determinant::of_floats(a.matrix_view())?;
        return Ok(product.map_or(T::zero(), |x| wide::to_float(x.value())));
    }
    match Lu::new(a) {
        Err(Error::Singular) => Ok(T::zero()),
        lu => Ok(lu?.determinant()),
    }
}

/// The sign of a float matrix's [`determinant()`] and the natural logarithm of its absolute value,
/// as from NumPy's `slogdet`. A complex sign has the absolute value 1. A singular matrix gives 0
/// and minus infinity.
///
/// ```
/// let (sign, logarithm) = mm_runtime::linalg::log_determinant([[0.0, 1e300], [1e300, 0.0]])?;
/// assert!(sign == -1.0 && (logarithm - 600.0 * 10f64.ln()).abs() < 1e-12);
/// # Ok::<(), mm_runtime::linalg::Error>(())
/// ```
///
/// # Errors
///
/// If `a` is not square or is not finite.
pub fn log_determinant<T: Field + ComplexFloat>(
    a: impl AsMatrix<Element = T>,
) -> Result<(T, T::Real), Error> {
    determinant::of_floats(a.matrix_view()).map(wide::sign_and_logarithm)
}

/// The rank of a matrix of any shape, over an exact field.
///
/// # Errors
///
/// If a pivot shows that the modulus is not prime.
pub fn rank<T: Field + Eq>(a: impl AsMatrix<Element = T>) -> Result<usize, Error> {
    Ok(Echelon::new(a)?.rank())
}

/// Like [`rank`], modulo a prime that is known at run time. The entries need not be reduced.
///
/// # Errors
///
/// As [`rank`].
///
/// # Panics
///
/// If `p` is below 2.
#[track_caller]
pub fn rank_modulo(p: u64, a: impl AsMatrix<Element = u64>) -> Result<usize, Error> {
    Ok(Echelon::modulo(p, a)?.rank())
}
