//! A test in O(n^2) that a matrix in single precision is not singular.
//!
//! Iterative refinement for `A x = 0` leaves a null vector as it is. So if it takes an arbitrary
//! vector to 0, there is none. It does so for many large matrices that the condition estimate alone
//! would suspect.

use std::iter::zip;

use super::Field;
use super::condition::{irregular, solve};
use super::factors::Factors;
use super::wide::{Wide, from_float, to_float};
use crate::MatRef;

/// About the chance that a singular matrix passes.
const VANISHED: f64 = 1e-9;

/// Whether refinement converges. Its residuals are in `f64`, so for that type it cannot tell, and
/// says no.
pub(super) fn converges<T: Field>(a: MatRef<T>, factors: &Factors<T>) -> bool {
    if T::EPSILON <= f64::EPSILON {
        return false;
    }
    let norm = |x: &[Wide]| x.iter().map(Wide::l1_norm).sum::<f64>();
    let mut x: Vec<Wide> = irregular().take(a.rows()).map(Wide::from).collect();
    let start = norm(&x);
    let mut size = norm(&x);
    while size > VANISHED * start {
        // This keeps the residual and the correction in the range of single precision.
        let scale = a.rows() as f64 / size / factors.norm.sqrt();
        let residual = |row| to_float(row_times(a, row, &x) * scale);
        let mut correction: Vec<T> = (0..a.rows()).map(residual).collect();
        factors.permute(&mut correction);
        solve(factors, &mut correction);
        zip(&mut x, &correction).for_each(|(x, step)| *x -= from_float(step) / scale);
        let has_shrunk = norm(&x) < size / 2.0;
        if !has_shrunk {
            return false;
        }
        size = norm(&x);
    }
    true
}

fn row_times<T: Field>(a: MatRef<T>, row: usize, x: &[Wide]) -> Wide {
    let terms = zip(a.along_row(row), x).map(|(entry, x)| from_float(entry) * x);
    terms.sum()
}
