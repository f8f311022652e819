//! Primitive integers, which wrap and so can all be taken as unsigned words.

use super::{Engine, Native};
use crate::MatRef;
use crate::element::ring::Ring;
use crate::execute::{Job, Report};
use crate::kernel::{Recipe, Target, tiny};
use crate::machine::workspace::Pool;
use crate::matrix::{Same, Shape};
use crate::planes::{Planes, Word};
use crate::select::{self, Description, Options};

/// It multiplies by planes where those pay, and otherwise by the engine `E`.
pub(super) struct Integers<T, W, E> {
    same: Same<T, W>,
    planes: Planes,
    direct: E,
}

impl<T, W, E> Integers<T, W, E> {
    /// The engine does so many multiply-adds in a cycle.
    #[inline(always)]
    pub fn new(same: Same<T, W>, recipe: impl Recipe, direct: E, speed: f64) -> Self {
        Self {
            same,
            planes: Planes::new(Planes::compile(recipe), None, speed),
            direct,
        }
    }
}

impl<T: Ring, W: Integer, E: Engine<T>> Engine<T> for Integers<T, W, E> {
    #[inline(always)]
    fn multiply(&self, mut job: Job<T>, options: Options, pool: &Pool) -> Report {
        let shape = job.shape();
        if select::is_tiny_for_integers(shape, options) {
            let mut job = job.cast(self.same);
            tiny::multiply(job.a, job.b, job.target());
            return Report::CLASSICAL;
        }
        if self.planes.may_pay(shape)
            && let whole = job.part(Shape::ZERO, shape).cast(self.same)
            && let Some(report) = W::by_planes(&self.planes, whole, options, pool)
        {
            return report;
        }
        self.direct.multiply(job, options, pool)
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<T>>, options: Options, pool: &Pool) {
        self.direct.multiply_disjoint(jobs, options, pool);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        W::describe(&self.planes, shape, options, &|| {
            self.direct.describe(shape, options)
        })
    }
}

/// The engine for `u64`.
#[cfg(feature = "bignum")]
pub(super) fn of_words() -> impl Engine<u64> {
    use crate::execute::Tuned;

    let direct = Words(Native::<u64>::tuned(None));
    let speed = u64::backend().tuning.speed;
    Integers::new(
        Same::<u64, u64>::identity().expect("one type"),
        None,
        direct,
        speed,
    )
}

/// Each has one implementation, so that it is compiled here. Or else a user's crate would compile
/// it for any type with the layout of a word, such as `f64`.
pub(crate) trait Integer: Word {
    fn by_planes(_: &Planes, _: Job<Self>, _: Options, _: &Pool) -> Option<Report>;
    fn describe(_: &Planes, _: Shape, _: Options, _: &dyn Fn() -> Description) -> Description;
}

macro_rules! integers {
    ($($word:ty: $takes_triangle:literal),*) => {$(
        impl Integer for $word {
            #[inline(never)]
            fn by_planes(planes: &Planes, mut job: Job<Self>, options: Options, pool: &Pool) -> Option<Report> {
                let is_halved = $takes_triangle && job.is_symmetric(options, Self::eq);
                let planes = if is_halved { planes.against_half() } else { *planes };
                planes.multiply([job.a, job.b], true, job.target(), options, pool)
            }

            #[inline(never)]
            fn describe(planes: &Planes, shape: Shape, options: Options, direct: &dyn Fn() -> Description) -> Description {
                planes.describe::<Self>(shape, options, direct)
            }
        }
    )*};
}

integers!(u8: true, u16: true, u32: true, u64: true, u128: false);

/// Sets `c` to the product of narrower integers, if planes beat widening them for a kernel of this
/// speed.
pub(crate) fn widening<E: Word, W: Word>(
    operands: [MatRef<E>; 2],
    is_signed: bool,
    target: Target<W>,
    speed: f64,
) -> Option<Report> {
    let pool = &crate::machine::workspace::SHARED;
    let planes = Planes::new(None, None, speed);
    planes.multiply(operands, is_signed, target, Options::DEFAULT, pool)
}

/// The engine of a word that fills vectors. It too is compiled here.
pub(super) struct Words<W: 'static>(pub(super) Native<W>);

macro_rules! engines {
    ($($word:ty)*) => {$(
        impl Engine<$word> for Words<$word> {
            #[inline(never)]
            fn multiply(&self, job: Job<$word>, options: Options, pool: &Pool) -> Report {
                self.0.multiply(job, options, pool)
            }

            #[inline(never)]
            fn multiply_disjoint(&self, jobs: Vec<Job<$word>>, options: Options, pool: &Pool) {
                self.0.multiply_disjoint(jobs, options, pool);
            }

            fn describe(&self, shape: Shape, options: Options) -> Description {
                self.0.describe(shape, options)
            }
        }
    )*};
}

engines!(u8 u16 u32 u64);
