//! One level of a scheme for one element type. The scheme's type is erased, so that all but its
//! passes are compiled once for each element type.

use std::marker::PhantomData;
use std::ops::Range;

use super::grid::MicroTiles;
use super::prefetch::PrefetchQueue;
use super::{Coefficient, Stores};
use crate::MatMut;
use crate::matrix::Abc;
use crate::scheme::{Constant, Scheme, SchemeInfo, Slots, Summand};

/// The slots of one level, one block in each row. The first lie where the parent block was.
pub(crate) struct Blocks<'a, T> {
    pub home: MatMut<'a, T>,
    pub extra: MatMut<'a, T>,
    /// For the extra slots.
    pub stores: Stores,
}

/// Slots that can be moved along their blocks.
pub(crate) trait Cursor: Slots {
    fn seek(&mut self, place: usize);
}

/// One of a scheme's three linear stages.
pub(crate) trait Stage {
    /// The slots that the parent block holds.
    const AT_HOME: usize;
    const SLOTS: usize;

    /// Runs at each of these places.
    fn run(slots: &mut impl Cursor, places: Range<usize>);
}

macro_rules! stages {
    ($($name:ident: $function:ident, $rows:ident by $cols:ident;)*) => {$(
        struct $name<S>(PhantomData<S>);

        impl<S: Scheme> Stage for $name<S> {
            const AT_HOME: usize = S::INFO.split.$rows * S::INFO.split.$cols;
            const SLOTS: usize = S::INFO.rank;

            #[inline(always)]
            fn run(slots: &mut impl Cursor, places: Range<usize>) {
                for place in places {
                    slots.seek(place);
                    S::$function(slots);
                }
            }
        }
    )*};
}

stages!(OfA: left, m by k; OfB: right, k by n; OfC: output, m by n;);

/// A way to run a scheme's stages over blocks. This part is compiled into the user's crate.
pub(crate) trait Pass<T> {
    fn constant(constant: Constant, modulus: Option<u64>) -> T;
    fn run<S: Stage>(blocks: Blocks<T>, level: &Level<T>);

    /// A micro-kernel that runs the stage too, if there is one.
    fn overlapped<S: Stage>() -> Option<OverlappedPass<T>> {
        None
    }
}

/// A micro-kernel that also runs a stage over the blocks. The grid must lie within its matrices.
pub(crate) type OverlappedPass<T> = unsafe fn(&MicroTiles<T>, &mut PrefetchQueue, Blocks<T>);

/// One stage, compiled.
pub(crate) struct CompiledPass<T> {
    pub run: fn(Blocks<T>, &Level<T>),
    pub overlapped: Option<OverlappedPass<T>>,
}

copy_for_any_element!(CompiledPass<T>);

impl<T> CompiledPass<T> {
    #[inline]
    fn new<S: Stage, P: Pass<T>>() -> Self {
        Self {
            run: P::run::<S>,
            overlapped: P::overlapped::<S>(),
        }
    }
}

/// A scheme, compiled for elements of type `T`.
pub(crate) struct SchemeCode<T> {
    pub info: &'static SchemeInfo,
    constant: fn(Constant, Option<u64>) -> T,
    /// `None` for a compact scheme.
    passes: fn() -> Option<Abc<CompiledPass<T>>>,
}

copy_for_any_element!(SchemeCode<T>);

impl<T> SchemeCode<T> {
    #[inline]
    pub fn new<S: Scheme, P: Pass<T>>() -> Self {
        let passes = || {
            if const { S::INFO.compact().is_some() } {
                return None;
            }
            Some(Abc {
                a: CompiledPass::new::<OfA<S>, P>(),
                b: CompiledPass::new::<OfB<S>, P>(),
                c: CompiledPass::new::<OfC<S>, P>(),
            })
        };
        Self {
            info: S::INFO,
            constant: P::constant,
            passes,
        }
    }

    pub fn level(self, modulus: Option<u64>) -> Level<T> {
        let evaluate = |&constant| (self.constant)(constant, modulus);
        let constants = self.info.constants.iter().map(evaluate).collect();
        Level {
            info: self.info,
            constants,
            modulus,
            passes: (self.passes)(),
        }
    }
}

/// The caller's scheme, before the element type is known. One type may be multiplied as another.
pub(crate) trait Recipe: Copy {
    /// `None` leaves the scheme to the kernel.
    fn compile<T, P: Pass<T>>(self) -> Option<SchemeCode<T>>;
}

impl<S: Scheme> Recipe for PhantomData<S> {
    #[inline]
    fn compile<T, P: Pass<T>>(self) -> Option<SchemeCode<T>> {
        Some(SchemeCode::new::<S, P>())
    }
}

/// A compact scheme, or none.
impl Recipe for Option<&'static SchemeInfo> {
    #[inline]
    fn compile<T, P: Pass<T>>(self) -> Option<SchemeCode<T>> {
        Some(SchemeCode {
            info: self?,
            constant: P::constant,
            passes: || None,
        })
    }
}

/// A scheme that is ready to run.
pub(crate) struct Level<T> {
    pub info: &'static SchemeInfo,
    pub constants: Vec<T>,
    /// For words that stand for residues.
    pub modulus: Option<u64>,
    pub passes: Option<Abc<CompiledPass<T>>>,
}

impl<T> Level<T> {
    #[inline]
    pub fn coefficient(&self, summand: Summand) -> Coefficient<'_, T> {
        let constant = summand.constant;
        Coefficient {
            negative: summand.negative,
            factor: constant.map(|index| &self.constants[index]),
            multiple: constant.and_then(|index| self.info.constants[index].multiple()),
        }
    }
}
