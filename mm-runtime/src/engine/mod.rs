//! From an element type to its kernel. Some types have one of their own; others are multiplied as
//! machine words, or by several products of a simpler type.

#[cfg(feature = "bignum")]
mod bignum;
mod complex;
mod generic;
mod integers;
mod ordered;
mod recipe;

use std::num::Wrapping;

use bytemuck::Pod;
use num_complex::Complex;

use crate::driver::{Driver, Job, Options, Report, Summary};
use crate::element::ring::{self, Ring};
use crate::element::{self, Modulus};
use crate::kernel::{self, Lane, Lanes, Plain, Square};
use crate::machine::workspace::Reuse;
use crate::matrix::{Same, Shape};
use crate::scheme::{Constant, Domain, Integers, Leaf};
use complex::Planes;
use generic::Generic;
pub(crate) use recipe::{Automatic, Named, Recipe};

pub(crate) enum Engine<T: 'static> {
    Generic(Generic<T>),
    #[cfg(feature = "bignum")]
    Big(Box<dyn bignum::BigEngine<T>>),
    Floats32(Same<T, f32>, Driver<f32>),
    Floats64(Same<T, f64>, Driver<f64>),
    Integers32(Same<T, u32>, Driver<u32>),
    Integers64(Same<T, u64>, Driver<u64>),
    Residues(Same<T, u64>, Driver<u64>),
    Bits(Same<T, Square>, Driver<Square>),
    Complex32(Same<T, Complex<f32>>, Planes<f32>),
    Complex64(Same<T, Complex<f64>>, Planes<f64>),
}

/// Evaluates an expression on whatever the engine holds.
macro_rules! on_any {
    ($engine:expr, $held:ident => $value:expr) => {
        match $engine {
            Self::Generic($held) => $value,
            #[cfg(feature = "bignum")]
            Self::Big($held) => $value,
            Self::Floats32(_, $held) => $value,
            Self::Floats64(_, $held) => $value,
            Self::Integers32(_, $held) => $value,
            Self::Integers64(_, $held) | Self::Residues(_, $held) => $value,
            Self::Bits(_, $held) => $value,
            Self::Complex32(_, $held) => $value,
            Self::Complex64(_, $held) => $value,
        }
    };
}

impl<T: Ring> Engine<T> {
    /// With the scheme that its kernel prefers, if `T` is known to be safe with one.
    #[inline]
    pub fn automatic(reuse: Reuse) -> Self {
        Self::new::<Integers>(Automatic, Leaf::Classical, reuse)
    }

    /// Runs one job on an engine that is made for it. Even that would show in the smallest products of floats, which
    /// therefore go straight to their kernel.
    #[inline(always)]
    pub fn run_once(job: Job<T>, options: Options, make: impl FnOnce() -> Self) {
        let is_tiny = job.is_best_in_place(kernel::UNPLANNED_SIDE, options) && job.has_product();
        if let Some(same) = Same::identity().filter(|_| is_tiny) {
            job.cast(same).run_in_place(f64::kernel());
        } else if let Some(same) = Same::identity().filter(|_| is_tiny) {
            job.cast(same).run_in_place(f32::kernel());
        } else {
            // Naming each part keeps the compiler from laying the job out in memory on the paths above.
            let Job {
                alpha,
                a,
                b,
                keep,
                c,
            } = job;
            make().run(
                Job {
                    alpha,
                    a,
                    b,
                    keep,
                    c,
                },
                options,
            );
        }
    }

    #[inline]
    pub fn new<D: Domain<T>>(recipe: impl Recipe, leaf: Leaf<T>, reuse: Reuse) -> Self {
        if matches!(leaf, Leaf::Classical)
            && let Some(tuned) = Self::tuned::<D>(recipe, reuse)
        {
            return tuned;
        }
        #[cfg(feature = "bignum")]
        if let Some(big) = bignum::engine::<T, D>(recipe, leaf) {
            return Self::Big(big);
        }
        Self::Generic(Generic::new(
            leaf,
            recipe.level::<T, kernel::ByEntries>(D::evaluate),
        ))
    }

    /// Testing the layout first keeps the compiler from even generating the other types' code.
    #[inline]
    fn tuned<D: Domain<T>>(recipe: impl Recipe, reuse: Reuse) -> Option<Self> {
        // On some 32-bit targets this is also the layout of `u64`, so other types must go on to the tests below.
        if const { is_laid_out_as::<T, Complex<f32>>() }
            && let Some(same) = Same::identity()
        {
            return Some(Self::Complex32(
                same,
                Planes::new(lanes(recipe, reuse), reuse),
            ));
        }
        if const { is_laid_out_as::<T, u32>() } {
            let floats = Same::identity().map(|same| Self::Floats32(same, lanes(recipe, reuse)));
            floats.or_else(|| {
                Some(Self::Integers32(
                    integer::<T, u32, i32>()?,
                    lanes(recipe, reuse),
                ))
            })
        } else if const { is_laid_out_as::<T, u64>() } {
            if let Some(same) = Same::identity() {
                Some(Self::Floats64(same, lanes(recipe, reuse)))
            } else if let Some(same) = integer::<T, u64, i64>() {
                Some(Self::Integers64(same, lanes(recipe, reuse)))
            } else {
                let (same, modulus) = element::recognise::<T>()?;
                let constant = |constant| *same.element(&D::evaluate(constant));
                Some(Self::Residues(
                    same,
                    residues(modulus, recipe, constant, reuse),
                ))
            }
        } else if const { is_laid_out_as::<T, Complex<f64>>() } {
            Some(Self::Complex64(
                Same::identity()?,
                Planes::new(lanes(recipe, reuse), reuse),
            ))
        } else if const { is_laid_out_as::<T, Square>() } {
            let (same, level) = (
                Same::identity()?,
                recipe.level::<_, kernel::AsWords>(|constant| ring::integer(constant.numerator)),
            );
            Some(Self::Bits(
                same,
                Driver::new(kernel::for_bits().into(), level, reuse),
            ))
        } else {
            None
        }
    }

    #[inline]
    pub fn run(&mut self, job: Job<T>, options: Options) {
        match self {
            Self::Generic(generic) => generic.run(job, options),
            #[cfg(feature = "bignum")]
            Self::Big(big) => big.run(job, options),
            Self::Floats32(same, driver) => run_f32(driver, job.cast(*same), options),
            Self::Floats64(same, driver) => run_f64(driver, job.cast(*same), options),
            Self::Integers32(same, driver) => integers::run_u32(driver, job.cast(*same), options),
            Self::Integers64(same, driver) => integers::run_u64(driver, job.cast(*same), options),
            Self::Residues(same, driver) => run_words(driver, job.cast(*same), options),
            Self::Bits(same, driver) => run_bits(driver, job.cast(*same), options),
            Self::Complex32(same, planes) => complex::run_f32(planes, job.cast(*same), options),
            Self::Complex64(same, planes) => complex::run_f64(planes, job.cast(*same), options),
        }
    }

    /// As [`Driver::run_disjoint`].
    pub fn run_disjoint(&mut self, jobs: Vec<Job<T>>, options: Options) {
        fn cast<T: Ring, U>(jobs: Vec<Job<T>>, same: Same<T, U>) -> Vec<Job<U>> {
            jobs.into_iter().map(|job| job.cast(same)).collect()
        }
        match self {
            Self::Generic(generic) => generic.run_disjoint(jobs, options),
            #[cfg(feature = "bignum")]
            Self::Big(big) => big.run_disjoint(jobs, options),
            Self::Floats32(same, driver) => driver.run_disjoint(cast(jobs, *same), options),
            Self::Floats64(same, driver) => driver.run_disjoint(cast(jobs, *same), options),
            Self::Integers32(same, driver) => driver.run_disjoint(cast(jobs, *same), options),
            Self::Integers64(same, driver) | Self::Residues(same, driver) => {
                driver.run_disjoint(cast(jobs, *same), options);
            }
            Self::Bits(same, driver) => driver.run_disjoint(cast(jobs, *same), options),
            Self::Complex32(same, planes) => planes.run_disjoint(cast(jobs, *same), options),
            Self::Complex64(same, planes) => planes.run_disjoint(cast(jobs, *same), options),
        }
    }

    /// What the last job did, if this was also called after the one before it. A job that leaves no report is classical.
    pub fn take_report(&mut self) -> Report {
        on_any!(self, held => held.take_report())
    }

    /// Frees the workspace.
    pub fn release(&mut self) {
        on_any!(self, held => held.release());
    }

    /// No side of `shape` may be 0.
    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        on_any!(self, held => held.summary(shape, options))
    }
}

const fn is_laid_out_as<T, Plain>() -> bool {
    size_of::<T>() == size_of::<Plain>()
        && align_of::<T>() == align_of::<Plain>()
        && !std::mem::needs_drop::<T>()
}

/// If `T` is a primitive integer of the size of these, or its `Wrapping`.
#[inline]
fn integer<T: 'static, Unsigned: Pod, Signed: Pod>() -> Option<Same<T, Unsigned>> {
    integer_as::<T, Unsigned, Unsigned>()
        .or(integer_as::<T, Signed, Unsigned>())
        .or(integer_as::<T, usize, Unsigned>())
        .or(integer_as::<T, isize, Unsigned>())
}

#[inline]
fn integer_as<T: 'static, Integer: Pod, Word: Pod>() -> Option<Same<T, Word>> {
    Same::through::<Integer>().or(Same::through::<Wrapping<Integer>>())
}

#[inline]
fn lanes<U: Lane>(recipe: impl Recipe, reuse: Reuse) -> Driver<U> {
    Driver::new(
        U::kernel().into(),
        recipe.level::<U, Lanes<Plain>>(U::from_constant),
        reuse,
    )
}

/// The driver for reduced residues in words. `constant` gives the residue of a coefficient.
pub(crate) fn residues(
    modulus: Modulus,
    recipe: impl Recipe,
    constant: impl Fn(Constant) -> u64,
    reuse: Reuse,
) -> Driver<u64> {
    let level = recipe
        .level::<u64, Lanes<Modulus>>(constant)
        .map(|level| level.modulo(Some(modulus)));
    Driver::new(kernel::for_residues(modulus), level, reuse)
}

/// These are not generic, so the driver is compiled here and not in each user's crate.
macro_rules! compiled_here {
    ($($name:ident: $element:ty),*) => {$(
        pub(crate) fn $name(driver: &mut Driver<$element>, job: Job<$element>, options: Options) {
            driver.run(job, options);
        }
    )*};
}

compiled_here!(run_f32: f32, run_f64: f64, run_words: u64, run_bits: Square);
