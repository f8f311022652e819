//! A product of primitive integers that reports overflow.

use std::fmt;
use std::iter::zip;

use num_traits::PrimInt;

use crate::matrix::{Shape, entry_bound};
use crate::{AsMatrix, Destination, Matrix, Ring, matmul, modular};

/// 2^30 less each of these is a prime. There residues give the most bits for their time. Together
/// they pass 2^239, and no sum of products exceeds its 128 bits by as much.
const PRIME_OFFSETS: [u64; 8] = [35, 41, 83, 101, 105, 107, 135, 153];

/// Like [`matmul`], but fails if an entry of the true product does not fit the type. Sums on the
/// way to an entry may overflow freely.
///
/// If the largest entries rule overflow out, this costs little more than [`matmul`]. Otherwise the
/// result is compared with the product modulo some primes: for `i64`, up to three more products.
///
/// ```
/// use mm_runtime::{Matrix, checked_matmul};
///
/// let a = Matrix::from_vec(vec![100i8, -100], 1, 2);
/// let mut c = Matrix::zeros(1, 1);
/// assert!(checked_matmul(&a, [[9], [8]], &mut c).is_ok());
/// assert!(checked_matmul(&a, a.view().t(), &mut c).is_err());
/// assert_eq!(c[(0, 0)], 100);
/// ```
///
/// # Errors
///
/// Names an entry that overflows. `c` is then untouched.
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn checked_matmul<T: Ring + PrimInt>(
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
    mut c: impl Destination<Element = T>,
) -> Result<(), OverflowError> {
    let a = a.matrix_view();
    let b = b.matrix_view();
    let mut c = c.matrix_view_mut();
    let Shape { m, n, .. } = Shape::expect(a, b, c.view());
    let bound = entry_bound(a, b);
    if T::max_value().to_f64().is_some_and(|most| bound <= most) {
        matmul(a, b, c);
        return Ok(());
    }

    let mut wrapped = Matrix::zeros(m, n);
    let mut expected = Matrix::zeros(m, n);
    matmul(a, b, wrapped.view_mut());
    // The wrapped and true results differ by a multiple of `known`, and by less than
    // `bound + range`.
    let range = 2f64.powi(8 * size_of::<T>() as i32);
    let mut known = range;
    for prime in PRIME_OFFSETS.map(|offset| (1 << 30) - offset) {
        let residue = |x: T| match (x.to_i64(), x.to_i128()) {
            (Some(x), _) => x.rem_euclid(prime as i64) as u64,
            (_, Some(x)) => x.rem_euclid(prime.into()) as u64,
            _ => x.to_u128().map_or(0, |x| (x % u128::from(prime)) as u64),
        };
        let [a, b] = [a, b].map(|x| Matrix::from_fn(x.rows(), x.cols(), |i, j| residue(x[(i, j)])));
        modular::matmul(prime, a.view(), b.view(), expected.view_mut());
        let mut pairs = zip(wrapped.as_slice(), expected.as_slice());
        if let Some(at) = pairs.position(|(&x, &y)| residue(x) != y) {
            return Err(OverflowError {
                row: at / n,
                col: at % n,
                element: std::any::type_name::<T>(),
            });
        }
        known *= prime as f64;
        if known > bound + range {
            break;
        }
    }
    for (i, row) in wrapped.as_slice().chunks(n).enumerate() {
        zip(c.along_row_mut(i), row).for_each(|(place, &value)| *place = value);
    }
    Ok(())
}

/// An entry of a product that does not fit its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OverflowError {
    row: usize,
    col: usize,
    element: &'static str,
}

impl OverflowError {
    /// The entry's row and column.
    pub fn position(&self) -> (usize, usize) {
        (self.row, self.col)
    }
}

impl fmt::Display for OverflowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { row, col, element } = self;
        write!(
            f,
            "entry ({row}, {col}) of the product does not fit in {element}"
        )
    }
}

impl std::error::Error for OverflowError {}
