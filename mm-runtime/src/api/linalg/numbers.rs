//! The arithmetic of an elimination: a field's own, or that of words modulo a prime.

use std::sync::atomic::{AtomicU64, Ordering};

use super::eliminate::Echelon;
use super::reciprocal::Reciprocal;
use super::storage::{copy, copy_and_inspect};
use super::{Error, Field, singular};
use crate::api::modular;
use crate::driver::{Job, Options};
use crate::element::{Modulus, Multiplier};
use crate::engine::Engine;
use crate::kernel::Keep;
use crate::machine::isa::vectorised;
use crate::machine::workspace::Reuse;
use crate::matrix::Same;
use crate::{MatMut, MatRef, Ring};

pub(super) trait Numbers<T: Ring>: Send + Sync {
    fn engine(&self) -> Engine<T>;
    fn minus_one(&self) -> T;
    fn reciprocal(&self, x: &T) -> Option<Reciprocal<T>>;
    /// Multiplies each entry by `factor`.
    fn scale(&self, line: &mut [T], factor: &T);
    /// Copies in the caller's entries, to contiguous rows. Returns their infinity norm, or 0 if they are exact.
    fn import(&self, from: MatRef<T>, to: MatMut<T>) -> f64;
    /// Where the best pivot is, unless all are zero.
    fn pivot(&self, column: &[T]) -> Option<usize>;

    /// Refuses factors of this matrix that rounding has made meaningless.
    fn check_factors(&self, _: MatRef<T>, _: &Echelon<T>) -> Result<(), Error> {
        Ok(())
    }

    /// Refuses NaN and infinity, in a matrix with contiguous rows.
    fn check_entries(&self, _: MatRef<T>) -> Result<(), Error> {
        Ok(())
    }
}

/// Subtracts products, in one workspace.
pub(super) struct Updater<T: Ring> {
    engine: Engine<T>,
    minus_one: T,
    options: Options,
}

impl<T: Ring> Updater<T> {
    pub fn new(numbers: &dyn Numbers<T>, options: Options) -> Self {
        Self {
            engine: numbers.engine(),
            minus_one: numbers.minus_one(),
            options,
        }
    }

    /// `c -= a * b`.
    pub fn subtract(&mut self, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>) {
        self.engine.run(
            Job {
                alpha: Some(&self.minus_one),
                a,
                b,
                keep: Keep::All,
                c,
            },
            self.options,
        );
    }
}

pub(super) struct Own;

impl<T: Field> Numbers<T> for Own {
    fn engine(&self) -> Engine<T> {
        Engine::automatic(Reuse::Pooled)
    }

    fn minus_one(&self) -> T {
        T::zero() - T::one()
    }

    fn reciprocal(&self, x: &T) -> Option<Reciprocal<T>> {
        Reciprocal::of(x)
    }

    fn scale(&self, line: &mut [T], factor: &T) {
        vectorised!(
            line.iter_mut()
                .for_each(|x| *x = x.clone() * factor.clone())
        );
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
        column
            .iter()
            .position(|x| size_bits(x) == largest)
            .filter(|_| largest > 0)
    }

    fn check_factors(&self, a: MatRef<T>, echelon: &Echelon<T>) -> Result<(), Error> {
        if T::EPSILON == 0.0 || a.rows() == 0 {
            Ok(())
        } else {
            singular::check(a, echelon)
        }
    }

    fn check_entries(&self, x: MatRef<T>) -> Result<(), Error> {
        let is_finite = |row| largest(x.row(row)) < f64::INFINITY.to_bits();
        if T::EPSILON == 0.0 || (0..x.rows()).all(is_finite) {
            Ok(())
        } else {
            Err(Error::NotFinite)
        }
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
        sums.iter_mut()
            .zip(chunk)
            .for_each(|(sum, x)| *sum += x.pivot_size());
    });
    sums.into_iter().chain(rest.iter().map(T::pivot_size)).sum()
}

pub(super) struct Residues {
    modulus: Modulus,
    one: Multiplier,
}

impl Residues {
    pub fn new(modulus: Modulus) -> Self {
        Self {
            modulus,
            one: modulus.multiplier(1),
        }
    }
}

impl Numbers<u64> for Residues {
    fn engine(&self) -> Engine<u64> {
        Engine::Residues(
            Same::identity().expect("one type"),
            modular::driver(self.modulus),
        )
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
        copy(from, to, |&x| self.modulus.times(x, self.one));
        0.0
    }

    fn pivot(&self, column: &[u64]) -> Option<usize> {
        column.iter().position(|&x| x != 0)
    }
}
