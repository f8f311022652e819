//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

#![allow(unsafe_code)]

use pulp::{Simd, WithSimd};

use super::Lane;
use super::algebra::Algebra;
use super::vector::{Fence, Vector};
use crate::kernel::{Blocks, Cursor, Level, Pass, Stage, Stores, Weight};
use crate::machine::isa::Isa;
use crate::scheme::{Arithmetic, Constant, Slots};

/// Runs a stage on vectors, in the algebra `A`.
pub(crate) struct Lanes<A>(A);

impl<T: Lane, A: Algebra<T>> Pass<T> for Lanes<A> {
    fn run(stage: impl Stage, blocks: Blocks<T>, level: &Level<T>) {
        let algebra = A::of(level);
        let factor = |constant| algebra.factor(Weight::of(Some(constant)));
        pass(
            stage,
            blocks,
            algebra,
            &level.constants.iter().map(factor).collect::<Vec<_>>(),
        );
    }
}

pub(in crate::kernel) fn pass<T: Lane, A: Algebra<T>>(
    stage: impl Stage,
    blocks: Blocks<T>,
    algebra: A,
    constants: &[A::Factor],
) {
    Isa::current().run(Streamed {
        stage,
        blocks,
        algebra,
        constants,
    });
}

struct Streamed<'a, T: Lane, A: Algebra<T>, S> {
    stage: S,
    blocks: Blocks<'a, T>,
    algebra: A,
    constants: &'a [A::Factor],
}

impl<T: Lane, A: Algebra<T>, S: Stage> WithSimd for Streamed<'_, T, A, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<V: Simd>(self, simd: V) {
        let Self {
            stage,
            blocks:
                Blocks {
                    mut home,
                    mut extra,
                    stores,
                },
            algebra,
            constants,
        } = self;
        // These are constants, so the compiler drops the check on each slot number.
        let (at_home, count) = stage.slots();
        let (len, lanes) = (home.cols(), Vector::<T, V>::LANES);
        assert!(
            home.rows() == at_home && home.rows() + extra.rows() == count && extra.cols() == len
        );
        assert!(
            len % lanes == 0
                && home.view().has_contiguous_rows()
                && extra.view().has_contiguous_rows()
        );

        let mut slots = Vectors {
            simd,
            algebra,
            constants,
            home: home.raw_mut(),
            extra: extra.raw_mut(),
            at_home,
            count,
            places: len / lanes,
            offset: 0,
            fence: Fence(stores),
        };
        if len > 0 {
            stage.run(&mut slots, len / lanes);
        }
    }
}

/// One whole vector in each row of two exclusive views, given by their pointers and row strides.
struct Vectors<'a, T: Lane, A: Algebra<T>, V> {
    simd: V,
    algebra: A,
    constants: &'a [A::Factor],
    home: (*mut T, isize),
    extra: (*mut T, isize),
    at_home: usize,
    count: usize,
    /// Vectors in a row.
    places: usize,
    /// Elements before the current one.
    offset: usize,
    fence: Fence,
}

impl<T: Lane, A: Algebra<T>, V> Vectors<'_, T, A, V> {
    #[inline(always)]
    fn slot(&self, slot: usize) -> *mut T {
        assert!(slot < self.count);
        let ((first, stride), row) = if slot < self.at_home {
            (self.home, slot)
        } else {
            (self.extra, slot - self.at_home)
        };
        first
            .wrapping_offset(row as isize * stride)
            .wrapping_add(self.offset)
    }
}

impl<T: Lane, A: Algebra<T>, V: Simd> Arithmetic for Vectors<'_, T, A, V> {
    type Value = Vector<T, V>;

    #[inline(always)]
    fn zero(&self) -> Self::Value {
        Vector::zero(self.simd)
    }

    #[inline(always)]
    fn add(&self, x: Self::Value, y: Self::Value) -> Self::Value {
        self.algebra.add(x, y)
    }

    #[inline(always)]
    fn sub(&self, x: Self::Value, y: Self::Value) -> Self::Value {
        self.algebra.sub(x, y)
    }

    #[inline(always)]
    fn mul(&self, _: Self::Value, _: Self::Value) -> Self::Value {
        unreachable!("a stage is linear")
    }

    #[inline(always)]
    fn scale(&self, x: Self::Value, constant: Constant) -> Self::Value {
        self.algebra
            .mul(x, self.algebra.constant(constant, self.constants))
    }
}

impl<T: Lane, A: Algebra<T>, V: Simd> Slots for Vectors<'_, T, A, V> {
    #[inline(always)]
    fn load(&mut self, slot: usize) -> Self::Value {
        // SAFETY: `slot` gives a row of one of the views, with a whole vector left in it.
        unsafe { Vector::read(self.simd, self.slot(slot), None) }
    }

    #[inline(always)]
    fn take(&mut self, slot: usize) -> Self::Value {
        self.load(slot)
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, value: Self::Value) {
        // SAFETY: as in `load`, and the views are exclusive. A stage writes an extra slot once and
        // does not read it, and the fence goes before the views do.
        unsafe {
            if slot >= self.at_home && self.fence.0 == Stores::Streaming {
                value.stream(self.slot(slot));
            } else {
                value.write(self.slot(slot));
            }
        }
    }
}

impl<T: Lane, A: Algebra<T>, V: Simd> Cursor for Vectors<'_, T, A, V> {
    #[inline(always)]
    fn seek(&mut self, place: usize) {
        assert!(place < self.places);
        self.offset = place * Vector::<T, V>::LANES;
    }
}
