//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

#![allow(unsafe_code)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::algebra::Algebra;
use super::vector::{Fence, Vector};
use super::{Lane, OverlappedPass, is_fallback};
use crate::kernel::{Blocks, Coefficient, Cursor, Level, Pass, Stage, Stores};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::memory::prefetch;
use crate::scheme::{Arithmetic, Constant, Slots};
use crate::tuning::OVERLAP_AHEAD;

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

    /// It is for floats, whose algebra is always the plain one.
    fn overlapped<S: Stage>() -> Option<OverlappedPass<T>> {
        OverlappedPass::new::<S>()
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
    let _fence = Fence(blocks.stores);
    let mut slots = Vectors::<T, A, V, false>::new::<S>(simd, &mut blocks, algebra, constants);
    let places = slots.places;
    S::run(&mut slots, 0..places);
}

/// One whole vector in each row of two exclusive views, given by their pointers and row strides.
///
/// A pass that is `SPARSE` touches its blocks too seldom for the hardware to prefetch them.
/// Streaming stores made it no quicker, so it has none.
pub(super) struct Vectors<'a, T: Lane, A: Algebra<T>, V, const SPARSE: bool> {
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
    stores: Stores,
}

impl<'a, T: Lane, A: Algebra<T>, V: Simd, const SPARSE: bool> Vectors<'a, T, A, V, SPARSE> {
    const LANES: usize = Vector::<T, V>::LANES;

    #[inline(always)]
    pub fn new<S: Stage>(
        simd: V,
        blocks: &'a mut Blocks<T>,
        algebra: A,
        constants: &'a [A::Factor],
    ) -> Self {
        let Blocks {
            home,
            extra,
            stores,
        } = blocks;
        let len = home.cols();
        assert!(home.rows() == S::AT_HOME && home.rows() + extra.rows() == S::SLOTS);
        assert!(extra.cols() == len && len % Self::LANES == 0);
        assert!(home.has_contiguous_rows() && extra.has_contiguous_rows());
        Self {
            simd,
            algebra,
            constants,
            home: home.raw_mut(),
            extra: extra.raw_mut(),
            // These are constants, so the compiler drops the check on each slot number.
            at_home: S::AT_HOME,
            count: S::SLOTS,
            places: len / Self::LANES,
            offset: 0,
            stores: *stores,
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.places == 0
    }

    /// Removes the first places.
    #[inline(always)]
    pub fn take_places(&mut self, places: usize) -> Self {
        let first = Self { places, ..*self };
        self.places = self.places.checked_sub(places).expect("enough places");
        for (start, _) in [&mut self.home, &mut self.extra] {
            *start = start.wrapping_add(places * Self::LANES);
        }
        first
    }

    #[inline(always)]
    fn prefetch(&self, slot: usize) {
        if SPARSE {
            prefetch(self.slot(slot).wrapping_add(OVERLAP_AHEAD * Self::LANES));
        }
    }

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

impl<T: Lane, A: Algebra<T>, V: Simd, const SPARSE: bool> Arithmetic
    for Vectors<'_, T, A, V, SPARSE>
{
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

impl<T: Lane, A: Algebra<T>, V: Simd, const SPARSE: bool> Slots for Vectors<'_, T, A, V, SPARSE> {
    #[inline(always)]
    fn load(&mut self, slot: usize) -> Self::Value {
        self.prefetch(slot);
        // SAFETY: `slot` gives a row of one of the views, with a whole vector left in it.
        unsafe { Vector::read(self.simd, self.slot(slot), None) }
    }

    #[inline(always)]
    fn take(&mut self, slot: usize) -> Self::Value {
        self.load(slot)
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, value: Self::Value) {
        if slot >= self.at_home {
            self.prefetch(slot);
        }
        // SAFETY: as in `load`, and the views are exclusive. A stage writes an extra slot once and
        // does not read it, and `sweep` drops its fence before the views.
        unsafe {
            if !SPARSE && slot >= self.at_home && self.stores == Stores::Streaming {
                value.stream(self.slot(slot));
            } else {
                value.write(self.slot(slot));
            }
        }
    }
}

impl<T: Lane, A: Algebra<T>, V: Simd, const SPARSE: bool> Cursor for Vectors<'_, T, A, V, SPARSE> {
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
