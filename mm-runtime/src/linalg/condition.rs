//! Estimates of the condition number of a float matrix from its factors, in O(n^2).
//!
//! The method is Hager's (1984), with Higham's (1988) complex signs and limit on the steps. The row
//! permutation does not change the infinity norm of the inverse, so only L and U are used.

use std::iter::zip;

use super::Field;
use super::factors::Factors;
use super::wide::{Wide, from_float, to_float};
use crate::machine::isa::vectorised;

const MOST_STEPS: usize = 5;

/// Estimates `1 / (norm * |inverse of A|)` in the infinity norm, from above. An estimate that
/// overflows is 0.
pub(super) struct Estimator<'a, T: Field> {
    factors: &'a Factors<T>,
    /// The square root of the norm. Right-hand sides have this size, so that solutions stay in
    /// range at any scale.
    scale: f64,
}

impl<'a, T: Field> Estimator<'a, T> {
    pub fn new(factors: &'a Factors<T>, norm: f64) -> Self {
        Self {
            factors,
            scale: norm.min(f64::MAX).sqrt(),
        }
    }

    /// From one solve, so it may be far too large. It is 0 if an entry off the factors' diagonal is
    /// not finite.
    pub fn rough(&self) -> f64 {
        self.reciprocal(self.solve_transposed(&mut self.irregular()))
    }

    /// Nearly always within a factor of 3.
    pub fn refined(&self) -> f64 {
        let uniform = vec![self.scaled(Wide::ONE); self.side()];
        let gain = self.climb(uniform).max(self.climb(self.irregular()));
        self.reciprocal(gain).min(1.0)
    }

    fn side(&self) -> usize {
        self.factors.rank()
    }

    fn scaled(&self, x: Wide) -> T {
        to_float(x * self.scale)
    }

    fn reciprocal(&self, gain: f64) -> f64 {
        (gain * self.scale).recip()
    }

    fn irregular(&self) -> Vec<T> {
        let entries = irregular().map(|x| self.scaled(x.into()));
        entries.take(self.side()).collect()
    }

    /// The largest gain found by gradient ascent from `x` over the unit ball of the 1-norm.
    fn climb(&self, mut x: Vec<T>) -> f64 {
        let mut best = self.solve_transposed(&mut x);
        for _ in 1..MOST_STEPS {
            for entry in &mut x {
                let value = from_float(entry);
                *entry = self.scaled(if entry.is_zero() {
                    Wide::ONE
                } else {
                    value.conj() / value.norm()
                });
            }
            solve(self.factors, &mut x);
            let size = |at: &usize| x[*at].pivot_size();
            let Some(steepest) = (0..x.len()).max_by(|i, j| size(i).total_cmp(&size(j))) else {
                break;
            };
            x.fill(T::zero());
            x[steepest] = self.scaled(Wide::ONE);
            let gain = self.solve_transposed(&mut x);
            if gain <= best {
                break;
            }
            best = gain;
        }
        best
    }

    /// Overwrites `x` with the solution for the transpose of `L U`. Returns the gain: `scale` times
    /// the factor by which the 1-norm grew, or infinity if the solution is not finite.
    fn solve_transposed(&self, x: &mut [T]) -> f64 {
        let norm = |x: &[T]| x.iter().map(|x| from_float(x).norm()).sum::<f64>();
        let table = self.factors.table.view();
        let before = norm(x);
        for (k, reciprocal) in self.factors.pivots.reciprocals.iter().enumerate() {
            x[k] = reciprocal.times(x[k].clone());
            let multiple = x[k].clone();
            subtract_multiple(&mut x[k + 1..], &table.row(k)[k + 1..], multiple);
        }
        for k in (1..x.len()).rev() {
            let multiple = x[k].clone();
            subtract_multiple(&mut x[..k], &table.row(k)[..k], multiple);
        }
        let gain = norm(x) * (self.scale / before);
        if gain.is_nan() { f64::INFINITY } else { gain }
    }
}

/// Overwrites `x` with the solution for `L U`.
pub(super) fn solve<T: Field>(factors: &Factors<T>, x: &mut [T]) {
    let table = factors.table.view();
    for k in 1..x.len() {
        x[k] = x[k].clone() - dot(&table.row(k)[..k], &x[..k]);
    }
    for (k, reciprocal) in factors.pivots.reciprocals.iter().enumerate().rev() {
        x[k] = reciprocal.times(x[k].clone() - dot(&table.row(k)[k + 1..], &x[k + 1..]));
    }
}

/// A fixed sequence from -1 to 1. A vector with a pattern is orthogonal to the null vectors of many
/// integer matrices.
pub(super) fn irregular() -> impl Iterator<Item = f64> {
    // Knuth's linear congruential generator for MMIX.
    const MULTIPLIER: i64 = 6_364_136_223_846_793_005;
    const INCREMENT: i64 = 1_442_695_040_888_963_407;
    let next = |state: &i64| Some(state.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT));
    std::iter::successors(next(&1), next).map(|state| state as f64 / i64::MAX as f64)
}

fn subtract_multiple<T: Field>(x: &mut [T], row: &[T], multiple: T) {
    vectorised!(zip(x, row).for_each(|(x, y)| *x = x.clone() - y.clone() * multiple.clone()));
}

/// Several partial sums let the loop vectorise.
fn dot<T: Field>(x: &[T], y: &[T]) -> T {
    const LANES: usize = 16;
    let (x, x_rest) = x.as_chunks::<LANES>();
    let (y, y_rest) = y.as_chunks::<LANES>();
    let mut sums: [T; LANES] = std::array::from_fn(|_| T::zero());
    for (x, y) in x.iter().zip(y) {
        for lane in 0..LANES {
            sums[lane] = sums[lane].clone() + x[lane].clone() * y[lane].clone();
        }
    }
    let rest = zip(x_rest, y_rest).map(|(x, y)| x.clone() * y.clone());
    sums.into_iter().chain(rest).fold(T::zero(), T::add)
}
