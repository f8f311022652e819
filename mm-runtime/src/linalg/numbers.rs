//! The arithmetic of an elimination: a field's own, or that of words modulo a prime.

use std::iter::zip;
use std::sync::atomic::{AtomicU64, Ordering};

use super::reciprocal::Reciprocal;
use super::storage::{copy, copy_and_inspect};
use super::units::{self, Unit};
use super::{Error, Field};
use crate::element::modulus::{Modulus, Multiplier};
use crate::element::ring;
use crate::engine;
use crate::execute::Job;
use crate::kernel::Beta;
use crate::machine::isa::vectorised;
use crate::machine::workspace::SHARED;
use crate::scheme::{Integers, Leaf};
use crate::select::Options;
use crate::{MatMut, MatRef, Ring, modular};

pub(super) trait Numbers<T: Ring>: Send + Sync {
    /// `c -= a * b`.
    fn subtract(&self, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>, options: Options);
    fn minus_one(&self) -> T;
    fn reciprocal(&self, x: &T) -> Option<Reciprocal<T>>;
    /// Multiplies each entry by `factor`.
    fn scale(&self, line: &mut [T], factor: &T);
    /// Copies in the caller's entries, to contiguous rows. Returns their infinity norm, or 0 if
    /// they are exact.
    fn import(&self, from: MatRef<T>, to: MatMut<T>) -> f64;
    /// Where the best pivot is, unless all are zero.
    fn pivot(&self, column: &[T]) -> Option<usize>;
    /// Another pivot, if that one has no inverse.
    fn unit(&self, column: &[T]) -> Option<Unit<T>>;

    fn divide(&self, line: &mut [T], pivot: &Reciprocal<T>) {
        pivot.factors().for_each(|factor| self.scale(line, factor));
    }

    /// Refuses NaN and infinity, in a matrix with contiguous rows.
    fn check_entries(&self, _: MatRef<T>) -> Result<(), Error> {
        Ok(())
    }
}

fn accumulating<'a, T>(alpha: &'a T, mut job: Job<'a, T>) -> Job<'a, T> {
    job.alpha = Some(alpha);
    job.beta = Beta::One;
    job
}

pub(super) struct Own;

impl<T: Field> Numbers<T> for Own {
    fn subtract(&self, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>, options: Options) {
        let minus_one = self.minus_one();
        let job = accumulating(&minus_one, Job::product(a, b, c));
        engine::multiply::<T, Integers>(None, Leaf::Classical, job, options);
    }

    fn minus_one(&self) -> T {
        T::zero() - T::one()
    }

    fn reciprocal(&self, x: &T) -> Option<Reciprocal<T>> {
        Reciprocal::of(x)
    }

    fn scale(&self, line: &mut [T], factor: &T) {
        vectorised!(for x in line {
            *x = x.clone() * factor.clone();
        });
    }

    fn import(&self, from: MatRef<T>, to: MatMut<T>) -> f64 {
        let norm = AtomicU64::new(0);
        copy_and_inspect(from, to, T::clone, |band| {
            if T::EPSILON > 0.0 && band.cols() > 0 {
                let sums = (0..band.rows()).map(|row| total_size(band.row(row)));
                norm.fetch_max(sums.fold(0.0, f64::max).to_bits(), Ordering::Relaxed);
            }
        });
        f64::from_bits(norm.into_inner())
    }

    fn pivot(&self, column: &[T]) -> Option<usize> {
        let largest = largest(column);
        let first = column.iter().position(|x| size_bits(x) == largest);
        first.filter(|_| largest > 0)
    }

    fn unit(&self, column: &[T]) -> Option<Unit<T>> {
        let (same, modulus) = modular::recognise::<T>()?;
        let Unit { row, mixes, value } = units::find(modulus, same.slice(column))?;
        let element = |x: u64| ring::integer(x.into());
        let mixes = mixes
            .into_iter()
            .map(|(row, x)| (row, element(x)))
            .collect();
        let value = element(value);
        Some(Unit { row, mixes, value })
    }

    fn check_entries(&self, x: MatRef<T>) -> Result<(), Error> {
        let is_finite = |row| largest(x.row(row)) < f64::INFINITY.to_bits();
        let passes = T::EPSILON == 0.0 || (0..x.rows()).all(is_finite);
        passes.then_some(()).ok_or(Error::NotFinite)
    }
}

/// These compare as the sizes do, with NaN above all, and their maximum vectorises.
#[inline(always)]
fn size_bits<T: Field>(x: &T) -> u64 {
    x.pivot_size().abs().to_bits()
}

fn largest<T: Field>(line: &[T]) -> u64 {
    vectorised!(line.iter().fold(0, |largest, x| size_bits(x).max(largest)))
}

/// Several partial sums let the loop vectorise.
fn total_size<T: Field>(line: &[T]) -> f64 {
    const LANES: usize = 16;
    let (chunks, rest) = line.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    vectorised!(for chunk in chunks {
        zip(&mut sums, chunk).for_each(|(sum, x)| *sum += x.pivot_size());
    });
    sums.into_iter().chain(rest.iter().map(T::pivot_size)).sum()
}

pub(super) struct Residues {
    modulus: Modulus,
    one: Multiplier,
    products: modular::Residues,
}

impl Residues {
    pub fn new(modulus: Modulus) -> Self {
        Self {
            modulus,
            one: modulus.multiplier(1),
            products: modular::Residues::new(None, modulus),
        }
    }
}

impl Numbers<u64> for Residues {
    fn subtract(&self, a: MatRef<u64>, b: MatRef<u64>, c: MatMut<u64>, options: Options) {
        let minus_one = self.minus_one();
        let job = accumulating(&minus_one, Job::product(a, b, c));
        self.products.multiply(job, options, &SHARED);
    }

    fn minus_one(&self) -> u64 {
        self.modulus.get() - 1
    }

    fn reciprocal(&self, x: &u64) -> Option<Reciprocal<u64>> {
        self.modulus.inverse(*x).map(Reciprocal::whole)
    }

    fn scale(&self, line: &mut [u64], factor: &u64) {
        let factor = self.modulus.multiplier(*factor);
        line.iter_mut()
            .for_each(|x| *x = self.modulus.times(*x, factor));
    }

    fn import(&self, from: MatRef<u64>, to: MatMut<u64>) -> f64 {
        let Self { modulus, one, .. } = *self;
        copy(from, to, |&x| {
            if x < modulus.get() {
                x
            } else {
                modulus.times(x, one)
            }
        });
        0.0
    }

    fn pivot(&self, column: &[u64]) -> Option<usize> {
        column.iter().position(|&x| x != 0)
    }

    fn unit(&self, column: &[u64]) -> Option<Unit<u64>> {
        units::find(self.modulus, column)
    }
}
