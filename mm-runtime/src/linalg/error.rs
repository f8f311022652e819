//! Why a matrix cannot be factored, or a system solved.

use std::fmt;

/// Why a matrix cannot be factored, or a system solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The matrix has these rows and columns.
    NotSquare(usize, usize),
    /// The matrix and the right-hand side have these numbers of rows.
    RowsDiffer(usize, usize),
    /// The matrix has no inverse. For floats: a pivot is no larger than the rounding error of its
    /// own terms, or the condition estimate is tiny and exact arithmetic confirms that the matrix
    /// is singular.
    Singular,
    /// An entry is NaN or infinite, or the computation overflowed.
    NotFinite,
    /// A column is not zero and yet gives no pivot with an inverse, so the modulus is not prime. A
    /// square matrix then has no inverse either.
    ZeroDivisor,
    /// The system has no solution.
    Inconsistent,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSquare(rows, cols) => write!(f, "a {rows}x{cols} matrix is not square"),
            Self::RowsDiffer(matrix, right) => {
                write!(
                    f,
                    "the matrix has {matrix} rows, and the right-hand side has {right}"
                )
            }
            Self::Singular => f.write_str("the matrix is singular"),
            Self::NotFinite => {
                f.write_str("an entry is NaN or infinite, or the computation overflowed")
            }
            Self::Inconsistent => f.write_str("the system has no solution"),
            Self::ZeroDivisor => {
                f.write_str("a nonzero pivot has no inverse, so the modulus is not prime")
            }
        }
    }
}

impl std::error::Error for Error {}
