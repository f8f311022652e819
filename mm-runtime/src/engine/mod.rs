//! From an element type to the way it is multiplied. Some types have a kernel of their own. Others
//! are multiplied as machine words, or by several products of a simpler type.

#[cfg(feature = "bignum")]
mod bignum;
mod complex;
mod dispatch;
mod integers;

use std::borrow::Borrow;

use crate::element::ring::Ring;
use crate::execute::{Backend, Driver, Job, Report, Tuned};
use crate::kernel::simd::{Plain, VectorPass};
use crate::kernel::{Recipe, SchemeCode};
use crate::machine::workspace::Pool;
use crate::matrix::{Same, Shape};
use crate::modular::Residues;
use crate::select::{Description, Options};
pub(crate) use dispatch::{automatic, boxed, multiply, scaled_job};
pub(crate) use integers::widening;

/// Multiplies matrices of one element type, by one scheme.
pub(crate) trait Engine<T>: Send + Sync {
    fn multiply(&self, job: Job<T>, options: Options, pool: &Pool) -> Report;

    /// Runs one level of a scheme for disjoint products, with a job that overwrites each.
    fn multiply_disjoint(&self, jobs: Vec<Job<T>>, options: Options, pool: &Pool);

    /// What it does with row-major matrices.
    fn describe(&self, shape: Shape, options: Options) -> Description;
}

/// For a type with a kernel, which is shared or owned.
pub(crate) struct Native<T, B = &'static Backend<T>> {
    backend: B,
    /// `None` leaves the choice to the kernel.
    scheme: Option<SchemeCode<T>>,
}

impl<T: Tuned> Native<T> {
    #[inline(always)]
    fn tuned(recipe: impl Recipe) -> Self {
        Self {
            backend: T::backend(),
            scheme: recipe.compile::<T, VectorPass<Plain>>(),
        }
    }
}

impl<T: Ring, B: Borrow<Backend<T>>> Native<T, B> {
    #[inline(always)]
    fn driver<'a>(&'a self, options: Options, pool: &'a Pool) -> Driver<'a, T> {
        self.backend.borrow().driver(self.scheme, options, pool)
    }
}

impl<T: Ring, B: Borrow<Backend<T>> + Send + Sync> Engine<T> for Native<T, B> {
    #[inline(always)]
    fn multiply(&self, job: Job<T>, options: Options, pool: &Pool) -> Report {
        self.driver(options, pool).multiply(job)
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<T>>, options: Options, pool: &Pool) {
        self.driver(options, pool).multiply_disjoint(jobs);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        self.driver(options, &Pool::new()).describe(shape)
    }
}

impl Engine<u64> for Residues {
    #[inline(always)]
    fn multiply(&self, job: Job<u64>, options: Options, pool: &Pool) -> Report {
        Residues::multiply(self, job, options, pool)
    }

    #[inline(never)]
    fn multiply_disjoint(&self, jobs: Vec<Job<u64>>, options: Options, pool: &Pool) {
        self.in_words(options, pool).multiply_disjoint(jobs);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        Residues::describe(self, shape, options)
    }
}

/// For a type that is laid out as the elements of another engine.
struct Cast<T, U, E>(Same<T, U>, E);

impl<T: Ring, U, E: Engine<U>> Engine<T> for Cast<T, U, E> {
    #[inline(always)]
    fn multiply(&self, job: Job<T>, options: Options, pool: &Pool) -> Report {
        self.1.multiply(job.cast(self.0), options, pool)
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<T>>, options: Options, pool: &Pool) {
        let jobs = jobs.into_iter().map(|job| job.cast(self.0));
        self.1.multiply_disjoint(jobs.collect(), options, pool);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        self.1.describe(shape, options)
    }
}
