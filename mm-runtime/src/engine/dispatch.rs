//! Finds the engine for an element type.

use num_complex::Complex;

use super::complex::{ByComplexSums, ByRealProducts};
use super::integers::{self, Words};
use super::{Cast, Engine, Native};
use crate::bits::{self, Square};
use crate::element::known::{self, has_layout_of};
use crate::element::ring::{self, Ring};
use crate::execute::{Backend, Job, Tuned};
use crate::kernel::scalar::{self, ScalarPass};
use crate::kernel::{Beta, Recipe};
use crate::machine::workspace::SHARED;
use crate::matrix::Same;
use crate::modular::{self, Residues};
use crate::scheme::{Complexes, Domain, Integers, Leaf};
use crate::select::Options;
use crate::{MatMut, MatRef};

/// Runs one job. The engine stays on the stack, since allocating it would show in small products.
#[inline(always)]
pub(crate) fn multiply<T: Ring, D: Domain<T>>(
    recipe: impl Recipe,
    leaf: Leaf<T>,
    job: Job<T>,
    options: Options,
) {
    struct Multiply<'a, T>(Job<'a, T>, Options);

    impl<T> Task<T> for Multiply<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run(self, engine: impl Engine<T>) {
            engine.multiply(self.0, self.1, &SHARED);
        }
    }
    dispatch::<T, D, _>(recipe, leaf, Multiply(job, options));
}

pub(crate) fn boxed<T: Ring, D: Domain<T>>(
    recipe: impl Recipe,
    leaf: Leaf<T>,
) -> Box<dyn Engine<T>> {
    struct Keep;

    impl<T> Task<T> for Keep {
        type Output = Box<dyn Engine<T>>;

        fn run(self, engine: impl Engine<T> + 'static) -> Self::Output {
            Box::new(engine)
        }
    }
    dispatch::<T, D, _>(recipe, leaf, Keep)
}

/// With the scheme that its kernel prefers, if `T` is known to be safe with one.
pub(crate) fn automatic<T: Ring>() -> Box<dyn Engine<T>> {
    boxed::<T, Integers>(None, Leaf::Classical)
}

/// What to do with an engine, whose type depends on the element's.
trait Task<T> {
    type Output;

    fn run(self, engine: impl Engine<T> + 'static) -> Self::Output;
}

#[inline(always)]
fn dispatch<T: Ring, D: Domain<T>, U: Task<T>>(
    recipe: impl Recipe,
    leaf: Leaf<T>,
    task: U,
) -> U::Output {
    // Testing the layout first keeps the compiler from even generating the other types' code.
    macro_rules! if_same {
        ($other:ty, $same:expr, $engine:expr) => {
            if const { has_layout_of::<T, $other>() }
                && let Some(same) = $same
            {
                return task.run(Cast::<T, $other, _>(same, $engine));
            }
        };
        ($other:ty, $engine:expr) => {
            if_same!($other, Same::identity(), $engine)
        };
    }
    macro_rules! if_integer {
        ($word:ty, $signed:ty, $direct:expr) => {
            if const { has_layout_of::<T, $word>() }
                && let Some(same) = Same::<T, $word>::integer::<$signed>()
            {
                let (direct, speed) = $direct(same);
                return task.run(integers::Integers::new(same, recipe, direct, speed));
            }
        };
    }
    if matches!(leaf, Leaf::Classical) {
        if const { D::IS_COMPLEX } {
            let single = recipe.compile::<_, ScalarPass<Complexes>>();
            let double = recipe.compile::<_, ScalarPass<Complexes>>();
            if_same!(Complex<f32>, ByComplexSums::<f32>::new(single));
            if_same!(Complex<f64>, ByComplexSums::<f64>::new(double));
        }
        if_same!(f32, Native::<f32>::tuned(recipe));
        if_same!(f64, Native::<f64>::tuned(recipe));
        if_same!(Complex<f32>, ByRealProducts(Native::<f32>::tuned(recipe)));
        if_same!(Complex<f64>, ByRealProducts(Native::<f64>::tuned(recipe)));
        if_integer!(u8, i8, |same| vectors(same, recipe));
        if_integer!(u16, i16, |same| vectors(same, recipe));
        if_integer!(u32, i32, |same| vectors(same, recipe));
        if_integer!(u64, i64, |same| vectors(same, recipe));
        if_integer!(u128, i128, |_| scalars::<T, D>(recipe));
        if_same!(Square, squares(recipe));
        if const { has_layout_of::<T, u64>() }
            && let Some((same, modulus)) = modular::recognise()
        {
            return task.run(Cast(same, Residues::new(recipe, modulus)));
        }
    }
    #[cfg(feature = "bignum")]
    {
        macro_rules! if_big {
            ($($integer:ty),*) => {$(
                if_same!($integer, super::bignum::Big::new(recipe, leaf));
                if_same!(num_rational::Ratio<$integer>, super::bignum::Big::new(recipe, leaf));
            )*};
        }
        if_big!(num_bigint::BigInt, num_bigint::BigUint);
        if_big!(num_bigint_05::BigInt, num_bigint_05::BigUint);
    }
    let scheme = recipe.compile::<T, ScalarPass<D>>();
    // A scheme that divides by zero in this type is refused at any size.
    drop(scheme.map(|scheme| scheme.level(None)));
    let mut backend = Backend::new(scalar::kernel(leaf));
    backend.tuning.allows_default_depth = scheme.is_some() || known::is_machine_integer::<T>();
    task.run(Native { backend, scheme })
}

/// The engine for integers that fill vectors, and its multiply-adds in a cycle.
#[inline(always)]
fn vectors<T, W: Tuned>(same: Same<T, W>, recipe: impl Recipe) -> (Cast<T, W, Words<W>>, f64) {
    let engine = Native::<W>::tuned(recipe);
    let speed = engine.backend.tuning.speed;
    (Cast(same, Words(engine)), speed)
}

/// The same for those of 128 bits. Planes take them over long before a scheme would pay.
#[inline(always)]
fn scalars<T: Ring, D: Domain<T>>(recipe: impl Recipe) -> (Native<T, Backend<T>>, f64) {
    let scheme = recipe.compile::<T, ScalarPass<D>>();
    let mut backend = Backend::new(scalar::kernel(Leaf::Classical));
    backend.tuning.allows_default_depth = false;
    let speed = backend.tuning.speed;
    (Native { backend, scheme }, speed)
}

#[inline(always)]
fn squares(recipe: impl Recipe) -> Native<Square> {
    let backend = bits::backend();
    let scheme = recipe.compile::<_, bits::Xor>();
    Native { backend, scheme }
}

/// `c = alpha * a * b + beta * c`.
#[inline]
pub(crate) fn scaled_job<'a, T: Ring>(
    alpha: &'a T,
    a: MatRef<'a, T>,
    b: MatRef<'a, T>,
    beta: &'a T,
    c: MatMut<'a, T>,
) -> Job<'a, T> {
    let mut job = Job::product(a, b, c);
    job.alpha = Some(alpha).filter(|alpha| !is_surely_one(*alpha));
    job.beta = match beta {
        _ if beta.is_zero() => Beta::Zero,
        _ if is_surely_one(beta) => Beta::One,
        _ => Beta::Other(beta),
    };
    job
}

/// A `Ring` need not have `==`, so this subtracts. That is safe only for the types that are known.
#[inline]
fn is_surely_one<T: Ring>(value: &T) -> bool {
    let can_subtract = known::is_float::<T>()
        || known::is_machine_integer::<T>()
        || has_layout_of::<T, u64>() && modular::recognise::<T>().is_some();
    can_subtract && ring::sub(value.clone(), T::one()).is_zero()
}
