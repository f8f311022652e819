//! The arithmetic of an elimination: a field's own, or that of words modulo a prime.

use super::storage::copy;
use super::{Error, Field};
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
    fn reciprocal(&self, x: &T) -> Option<T>;
    /// Multiplies each entry by `factor`.
    fn scale(&self, line: &mut [T], factor: &T);
    /// Copies in the caller's entries.
    fn import(&self, from: MatRef<T>, to: MatMut<T>);
    /// Where the best pivot is, unless all are zero.
    fn pivot(&self, column: &[T]) -> Option<usize>;

    /// Refuses factors, L below the diagonal and U on and above it, that rounding has made meaningless.
    fn check_factors(&self, _: MatRef<T>) -> Result<(), Error> {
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
        Self { engine: numbers.engine(), minus_one: numbers.minus_one(), options }
    }

    /// `c -= a * b`.
    pub fn subtract(&mut self, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>) {
        self.engine.run(Job { alpha: Some(&self.minus_one), a, b, keep: Keep::All, c }, self.options);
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

    fn reciprocal(&self, x: &T) -> Option<T> {
        x.multiplicative_inverse()
    }

    fn scale(&self, line: &mut [T], factor: &T) {
        vectorised!(line.iter_mut().for_each(|x| *x = x.clone() * factor.clone()));
    }

    fn import(&self, from: MatRef<T>, to: MatMut<T>) {
        copy(from, to, T::clone);
    }

    fn pivot(&self, column: &[T]) -> Option<usize> {
        let largest = largest(column);
        column.iter().position(|x| size_bits(x) == largest).filter(|_| largest > 0)
    }

    fn check_factors(&self, lu: MatRef<T>) -> Result<(), Error> {
        if T::EPSILON == 0.0 {
            return Ok(());
        }
        self.check_entries(lu)?;
        // Rounding errors add up as a random walk does. The cap keeps large f32 matrices from being refused.
        let noise = (2.0 * (lu.rows() as f64).sqrt()).min(16.0) * T::EPSILON;
        let size = |i: usize, j: usize| lu[(i, j)].pivot_size();
        let mut above = vec![0.0; lu.cols()];
        for k in 0..lu.rows() {
            // No entry of L exceeds 2, so the sum of U's column nearly always settles it.
            if size(k, k) <= noise * 2.0 * above[k]
                && size(k, k) <= noise * (0..k).map(|j| size(k, j) * size(j, k)).sum::<f64>()
            {
                return Err(Error::Singular);
            }
            above[k..].iter_mut().zip(&lu.row(k)[k..]).for_each(|(sum, x)| *sum += x.pivot_size());
        }
        Ok(())
    }

    fn check_entries(&self, x: MatRef<T>) -> Result<(), Error> {
        let is_finite = |row| largest(x.row(row)) < f64::INFINITY.to_bits();
        if T::EPSILON == 0.0 || (0..x.rows()).all(is_finite) { Ok(()) } else { Err(Error::NotFinite) }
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

pub(super) struct Residues {
    modulus: Modulus,
    one: Multiplier,
}

impl Residues {
    pub fn new(modulus: Modulus) -> Self {
        Self { modulus, one: modulus.multiplier(1) }
    }
}

impl Numbers<u64> for Residues {
    fn engine(&self) -> Engine<u64> {
        Engine::Residues(Same::identity().expect("one type"), modular::driver(self.modulus))
    }

    fn minus_one(&self) -> u64 {
        self.modulus.get() - 1
    }

    fn reciprocal(&self, x: &u64) -> Option<u64> {
        self.modulus.inverse(*x)
    }

    fn scale(&self, line: &mut [u64], factor: &u64) {
        let factor = self.modulus.multiplier(*factor);
        line.iter_mut().for_each(|x| *x = self.modulus.times(*x, factor));
    }

    fn import(&self, from: MatRef<u64>, to: MatMut<u64>) {
        copy(from, to, |&x| self.modulus.times(x, self.one));
    }

    fn pivot(&self, column: &[u64]) -> Option<usize> {
        column.iter().position(|&x| x != 0)
    }
}
