//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

#![allow(unsafe_code)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::algebra::Algebra;
use super::vector::{Fence, Vector};
use super::{Lane, is_fallback};
use crate::kernel::{Blocks, Coefficient, Cursor, Level, Pass, Stage, Stores};
use crate::machine::isa::{vectorised, with_simd};
use crate::scheme::{Arithmetic, Constant, Slots};

/// Runs a stage on vectors, in the algebra `A`.
pub(crate) struct VectorPass<A>(A);

impl<T: Lane, A: Algebra<T>> Pass<T> for VectorPass<A> {
    fn constant(constant: Constant, modulus: Option<u64>) -> T {
        A::new(modulus).evaluate(constant)
    }

    fn run<S: Stage>(blocks: Blocks<T>, level: &Level<T>) {
        let algebra = A::new(level.modulus);
        let factor = |constant| algebra.factor(Coefficient::of(Some(constant)));
        let constants: Vec<_> = level.constants.iter().map(factor).collect();
        pass::<S, T, A>(blocks, algebra, &constants);
    }
}

pub(crate) fn pass<S: Stage, T: Lane, A: Algebra<T>>(
    blocks: Blocks<T>,
    algebra: A,
    constants: &[A::Factor],
) {
    with_simd!(simd => vectorised!(simd => sweep::<S, T, A, _>(simd, blocks, algebra, constants)));
}

#[inline(always)]
fn sweep<S: Stage, T: Lane, A: Algebra<T>, V: Simd>(
    simd: V,
    mut blocks: Blocks<T>,
    algebra: A,
    constants: &[A::Factor],
) {
    let Blocks { home, extra, .. } = &mut blocks;
    let len = home.cols();
    let lanes = Vector::<T, V>::LANES;
    assert!(home.rows() == S::AT_HOME && home.rows() + extra.rows() == S::SLOTS);
    assert!(extra.cols() == len && len % lanes == 0);
    assert!(home.has_contiguous_rows() && extra.has_contiguous_rows());
    let mut slots = Vectors {
        simd,
        algebra,
        constants,
        home: home.raw_mut(),
        extra: extra.raw_mut(),
        // These are constants, so the compiler drops the check on each slot number.
        at_home: S::AT_HOME,
        count: S::SLOTS,
        places: len / lanes,
        offset: 0,
        fence: Fence(blocks.stores),
    };
    S::run(&mut slots, len / lanes);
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
        let line = first.wrapping_offset(row as isize * stride);
        line.wrapping_add(self.offset)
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
        if const { is_fallback::<V>() } {
            // Or else the compiler spends a second on vectorising across places.
            compiler_fence(Ordering::SeqCst);
        }
    }
}
