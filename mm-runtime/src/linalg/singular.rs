//! Whether the factors of a float matrix hide a singular one.
//!
//! No threshold on a condition estimate can tell: a Hilbert or triangular matrix may have a lower
//! one than a singular matrix has after rounding, and still have useful factors. So the estimate
//! only picks the matrices whose rank is then found exactly.

use std::iter::zip;

use super::condition::Estimator;
use super::factors::Factors;
use super::numbers::{Numbers, Own, Residues};
use super::wide::{from_float, smallest_normal};
use super::{Error, Field, refinement};
use crate::element::known::is_float;
use crate::element::modulus::Modulus;
use crate::machine::isa::vectorised;
use crate::{MatRef, Matrix};

/// In units of epsilon. Rounding leaves a singular matrix with a reciprocal condition number of
/// about 1 or less.
const SUSPECT: f64 = 16.0;
/// The same for the estimate from one solve, with room for a right-hand side that nearly misses the
/// null vector.
const ROUGHLY_SUSPECT: f64 = (1u32 << 26) as f64;

/// Primes, each with a square root of -1. The first is quick, and clears nearly every nonsingular
/// matrix.
const PRIMES: [(u64, u64); 2] = [
    (65_521, 41_224),
    (2_111_971_173_741_254_981, 273_778_414_085_702_094),
];

/// Refuses factors of `a` that have a full set of pivots, but are not finite or only seem
/// invertible.
pub(super) fn check<T: Field>(a: MatRef<T>, factors: &Factors<T>) -> Result<(), Error> {
    if T::EPSILON == 0.0 || a.rows() == 0 {
        return Ok(());
    }
    let lu = factors.table.view();
    let pivots = Pivots::of(lu);
    if pivots.has_noise || !is_float::<T>() {
        Own.check_entries(lu)?;
        return (!pivots.has_noise).then_some(()).ok_or(Error::Singular);
    }
    // Rounding errors grow with U, and among subnormal numbers they stop shrinking.
    let norm = factors.norm.max(pivots.norm_of_upper);
    let norm = norm.max(smallest_normal::<T>());
    let estimator = Estimator::new(factors, norm);
    // The solve reads every entry of the factors, so it stands in for a scan for NaN and infinity.
    let rough = estimator.rough();
    if rough == 0.0 || norm.is_infinite() {
        Own.check_entries(lu)?;
    }
    let is_singular = lu.rows() > 1
        && rough < ROUGHLY_SUSPECT * T::EPSILON
        && (pivots.has_small || has_short_entries(a))
        && !refinement::converges(a, factors)
        && estimator.refined() < SUSPECT * T::EPSILON
        && PRIMES.into_iter().all(|prime| is_singular_modulo(a, prime));
    (!is_singular).then_some(()).ok_or(Error::Singular)
}

/// What the pivots show, each beside the entries above it.
struct Pivots {
    /// One is no larger than the rounding error of its own terms.
    has_noise: bool,
    /// One has lost two thirds of the digits of its column.
    has_small: bool,
    /// In the 1-norm.
    norm_of_upper: f64,
}

impl Pivots {
    fn of<T: Field>(lu: MatRef<T>) -> Self {
        // Rounding errors add up as a random walk does. The cap keeps large f32 matrices from being
        // refused.
        let noise = (2.0 * (lu.rows() as f64).sqrt()).min(16.0) * T::EPSILON;
        let small = T::EPSILON.powf(2.0 / 3.0);
        let mut has_noise = false;
        let mut has_small = false;
        let mut above = vec![0.0; lu.cols()];
        for k in 0..lu.rows() {
            let pivot = lu[(k, k)].pivot_size();
            // No entry of L exceeds 2, so the sum of U's column nearly always settles it.
            has_noise = has_noise
                || pivot <= noise * 2.0 * above[k] && pivot <= noise * terms_of_pivot(lu, k);
            has_small |= pivot <= small * above[k];
            let sums = zip(&mut above[k..], &lu.row(k)[k..]);
            vectorised!(sums.for_each(|(sum, x)| *sum += x.pivot_size()));
        }
        Self {
            has_noise,
            has_small,
            norm_of_upper: above.into_iter().fold(0.0, f64::max),
        }
    }
}

/// The total size of the products that were subtracted from pivot `k`.
pub(super) fn terms_of_pivot<T: Field>(lu: MatRef<T>, k: usize) -> f64 {
    let term = |j| lu[(k, j)].pivot_size() * lu[(j, k)].pivot_size();
    (0..k).map(term).sum()
}

/// Whether each entry is an integer or has at most half of a float's digits, as data that is exact
/// does.
fn has_short_entries<T: Field>(a: MatRef<T>) -> bool {
    let unused_bits = 52 - (-T::EPSILON.log2() / 2.0) as u32;
    let is_short = |x: f64| x.to_bits().trailing_zeros() >= unused_bits || x.fract() == 0.0;
    // A subnormal f64 has its digits at the low end of its bits.
    let is_exact = |x: f64| is_short(x) || x.is_subnormal();
    let mut entries = a.each_entry().map(from_float);
    entries.all(|x| is_exact(x.re) && is_exact(x.im))
}

/// Every finite float is an integer over 2^1074, so the matrix has an exact image modulo an odd
/// prime. That of a singular matrix is singular. That of any other is so only if the prime divides
/// the determinant.
fn is_singular_modulo<T: Field>(a: MatRef<T>, (prime, imaginary_unit): (u64, u64)) -> bool {
    let modulus = Modulus::new(prime);
    let double = |&x: &u64| Some(modulus.add(x, x));
    let powers_of_two: Vec<u64> = std::iter::successors(Some(1), double).take(2047).collect();
    let residue = |x: f64| {
        let biased = (x.abs().to_bits() >> 52) as usize;
        let fraction = x.to_bits() & ((1 << 52) - 1);
        let significand = modulus.reduce((fraction | u64::from(biased > 0) << 52).into());
        let size = modulus.mul(significand, powers_of_two[biased.saturating_sub(1)]);
        if x < 0.0 { modulus.sub(0, size) } else { size }
    };
    let image = Matrix::from_fn(a.rows(), a.cols(), |i, j| {
        let x = from_float(&a[(i, j)]);
        if x.im == 0.0 {
            return residue(x.re);
        }
        residue(x.re) + modulus.mul(residue(x.im), imaginary_unit)
    });
    Factors::of(Box::new(Residues::new(modulus)), image.view(), None)
        .is_ok_and(|image| image.rank() < a.rows())
}
