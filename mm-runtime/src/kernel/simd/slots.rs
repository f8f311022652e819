//! The slots of a level, as a scheme's straight-line code sees them: one vector of each at a time.

#![allow(unsafe_code)]

use std::sync::atomic::{Ordering, compiler_fence};

use pulp::Simd;

use super::algebra::Algebra;
use super::{Lane, Vector, is_fallback};
use crate::kernel::{Blocks, Cursor, Stage, Stores};
use crate::machine::memory::prefetch;
use crate::scheme::{Arithmetic, Constant, Slots};
use crate::tuning::OVERLAP_AHEAD;

/// One whole vector in each row of two exclusive views, given by their pointers and row strides.
///
/// A pass that is `SPARSE` touches its blocks too seldom for the hardware to prefetch them.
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
    pub fn places(&self) -> usize {
        self.places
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
        let streams = slot >= self.at_home && self.stores == Stores::Streaming;
        if slot >= self.at_home && !streams {
            self.prefetch(slot);
        }
        // SAFETY: as in `load`, and the views are exclusive. A stage writes an extra slot once and
        // does not read it, and the pass drops its fence before the views.
        unsafe {
            if streams {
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
