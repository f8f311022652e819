//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

#![allow(unsafe_code)]

use pulp::{Simd, WithSimd};

use super::vector::{Fence, Lane, Vector};
use crate::kernel::{Blocks, Stores};
use crate::machine::isa::Isa;
use crate::machine::memory::prefetch;
use crate::scheme::{Arithmetic, Constant, Cursor, Slots, Stage};

pub(crate) fn pass<T: Lane, S: Stage>(stage: S, blocks: Blocks<T>, _constants: &[T]) {
    Isa::current().run(Streamed(stage, blocks));
}

struct Streamed<'a, T, S>(S, Blocks<'a, T>);

impl<T: Lane, S: Stage> WithSimd for Streamed<'_, T, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<V: Simd>(self, simd: V) {
        let Self(stage, Blocks { mut home, mut extra, stores }) = self;
        // In a compiled stage these are constants, and the compiler drops the check on each slot number.
        let (at_home, count) = stage.slots();
        let (len, lanes) = (home.cols(), Vector::<T, V>::LANES);
        assert!(home.rows() == at_home && home.rows() + extra.rows() == count && extra.cols() == len);
        assert!(len % lanes == 0 && home.view().has_contiguous_rows() && extra.view().has_contiguous_rows());

        let mut slots = Vectors {
            simd,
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
struct Vectors<T, V> {
    simd: V,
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

impl<T, V> Vectors<T, V> {
    #[inline(always)]
    fn slot(&self, slot: usize) -> *mut T {
        assert!(slot < self.count);
        let ((first, stride), row) =
            if slot < self.at_home { (self.home, slot) } else { (self.extra, slot - self.at_home) };
        first.wrapping_offset(row as isize * stride).wrapping_add(self.offset)
    }
}

impl<T: Lane, V: Simd> Arithmetic for Vectors<T, V> {
    type Value = Vector<T, V>;

    #[inline(always)]
    fn zero(&self) -> Self::Value {
        Vector::zero(self.simd)
    }

    #[inline(always)]
    fn add(&self, x: Self::Value, y: Self::Value) -> Self::Value {
        x + y
    }

    #[inline(always)]
    fn sub(&self, x: Self::Value, y: Self::Value) -> Self::Value {
        x - y
    }

    #[inline(always)]
    fn mul(&self, x: Self::Value, y: Self::Value) -> Self::Value {
        x * y
    }

    #[inline(always)]
    fn scale(&self, x: Self::Value, constant: Constant) -> Self::Value {
        x * Vector::splat(self.simd, T::from_f64(constant.to_f64()))
    }
}

impl<T: Lane, V: Simd> Slots for Vectors<T, V> {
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
                value.write(self.slot(slot), None);
            }
        }
    }
}

impl<T: Lane, V: Simd> Cursor for Vectors<T, V> {
    #[inline(always)]
    fn seek(&mut self, place: usize) {
        assert!(place < self.places);
        self.offset = place * Vector::<T, V>::LANES;
    }

    #[inline(always)]
    fn expect(&mut self, slot: usize, ahead: usize) -> &mut Self {
        prefetch(self.slot(slot).wrapping_add(ahead * Vector::<T, V>::LANES));
        self
    }
}
