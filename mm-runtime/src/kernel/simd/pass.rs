//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use pulp::{Simd, WithSimd};

use super::vector::{Fence, Lane, Vector};
use crate::kernel::{Blocks, Stores};
use crate::machine::isa::Isa;
use crate::scheme::{Arithmetic, Constant, Scheme, Slots, Stage};

pub(crate) fn pass<T: Lane, S: Scheme, const STAGE: usize>(blocks: Blocks<T>, _constants: &[T]) {
    Isa::current().run(Streamed::<T, S, STAGE>(blocks, PhantomData));
}

struct Streamed<'a, T, S, const STAGE: usize>(Blocks<'a, T>, PhantomData<S>);

impl<T: Lane, S: Scheme, const STAGE: usize> WithSimd for Streamed<'_, T, S, STAGE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<V: Simd>(self, simd: V) {
        let Blocks { mut home, mut extra, stores } = self.0;
        // As constants, these let the compiler drop the check on each slot number.
        let count = S::FACTS.rank;
        let [m, k, n] = S::FACTS.shape;
        let at_home = [m * k, k * n, m * n][STAGE];
        let (len, lanes) = (home.cols(), Vector::<T, V>::LANES);
        assert!(home.rows() == at_home && home.rows() + extra.rows() == count && extra.cols() == len);
        assert!(len % lanes == 0 && home.view().has_contiguous_rows() && extra.view().has_contiguous_rows());

        let mut slots = Vectors {
            simd,
            home: home.raw_mut(),
            extra: extra.raw_mut(),
            at_home,
            count,
            fence: Fence(stores),
        };
        for _ in 0..len / lanes {
            Stage::<S, STAGE>::run(&mut slots);
            slots.home.0 = slots.home.0.wrapping_add(lanes);
            slots.extra.0 = slots.extra.0.wrapping_add(lanes);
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
    fence: Fence,
}

impl<T, V> Vectors<T, V> {
    #[inline(always)]
    fn slot(&self, slot: usize) -> *mut T {
        assert!(slot < self.count);
        let ((first, stride), row) =
            if slot < self.at_home { (self.home, slot) } else { (self.extra, slot - self.at_home) };
        first.wrapping_offset(row as isize * stride)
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
