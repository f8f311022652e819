//! Stores that may go past the caches, and the fence that those need.

#![allow(unsafe_code)]

use std::ops::Range;

use pulp::Simd;

use super::{Lane, Vector};
use crate::kernel::Stores;
use crate::machine::memory::prefetch_all;

impl<T: Lane, S: Simd> Vector<T, S> {
    /// Writes past the caches, where the instruction set and the alignment allow.
    ///
    /// # Safety
    ///
    /// A whole vector must be writable, and a [`Fence`] must be dropped before it is next accessed.
    #[inline(always)]
    pub unsafe fn stream(self, to: *mut T) {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        if to.addr().is_multiple_of(size_of::<T::Register<S>>()) {
            use std::arch::x86_64::{_mm256_stream_pd, _mm512_stream_pd};
            match size_of::<T::Register<S>>() {
                // SAFETY: of the instruction sets in `Isa`, only AVX-512 has this width.
                64 => return unsafe { _mm512_stream_pd(to.cast(), self.cast()) },
                // SAFETY: and only AVX2 has this one.
                32 => return unsafe { _mm256_stream_pd(to.cast(), self.cast()) },
                _ => {}
            }
        }
        // SAFETY: the caller's promise.
        unsafe { self.write(to) }
    }
}

/// When dropped, orders this thread's streaming stores before whatever follows.
pub(super) struct Fence(pub Stores);

impl Drop for Fence {
    #[inline(always)]
    fn drop(&mut self) {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        if self.0 == Stores::Streaming {
            // SAFETY: every x86-64 processor has SSE.
            unsafe { std::arch::x86_64::_mm_sfence() };
        }
    }
}

/// Tiles that are only written, once in each place, for as long as this lives.
pub(super) struct Writers<'a, 't, T>(&'a mut [&'t mut [T]], Fence);

impl<'a, 't, T> Writers<'a, 't, T> {
    #[inline(always)]
    pub fn new(tiles: &'a mut [&'t mut [T]], stores: Stores) -> Self {
        Self(tiles, Fence(stores))
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize) -> Writer<'_, T> {
        Writer(self.0[index], self.1.0)
    }
}

/// One of those.
pub(super) struct Writer<'a, T>(&'a mut [T], Stores);

impl<T: Lane> Writer<'_, T> {
    /// For this many vectors that will soon be written, unless they are to go past the caches.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, start: usize, count: usize) {
        if self.1 != Stores::Streaming {
            let first = self.0.as_ptr().wrapping_add(start);
            prefetch_all(first, count * Vector::<T, S>::LANES);
        }
    }

    /// Stores as many of the vectors as fit whole in `places`.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, places: Range<usize>, values: &[Vector<T, S>]) {
        let lanes = Vector::<T, S>::LANES;
        let line = &mut self.0[places];
        for (index, value) in values.iter().enumerate() {
            if let Some(place) = line.get_mut(index * lanes..(index + 1) * lanes) {
                // SAFETY: the place is a whole vector, which nothing reaches again until the fence.
                unsafe {
                    match self.1 {
                        Stores::Cached | Stores::Distant => value.write(place.as_mut_ptr()),
                        Stores::Streaming => value.stream(place.as_mut_ptr()),
                    }
                }
            }
        }
    }
}
