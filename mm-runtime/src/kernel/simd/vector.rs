//! One vector type over pulp, so that each kernel is written once for every float and instruction set.
//!
//! Everything here is inlined into a function that enables the instruction set. A closure would
//! not be, which is why the kernels are plain loops.

#![allow(unsafe_code)]

use std::ops::{Add, Mul, Range, Sub};

use bytemuck::Pod;
use pulp::{MemMask, Simd};

use crate::float::Real;
use crate::kernel::Stores;
use crate::ring::same_type;

/// The most lanes in any vector.
pub(super) const MAX_LANES: usize = 16;

/// An element that fills vectors.
pub(crate) trait Lane: Real + Pod {
    type Register<S: Simd>: Pod;
    type Mask<S: Simd>: Copy;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Register<S>;
    fn plus<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;
    fn minus<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;
    fn times<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;
    fn fused<S: Simd>(
        simd: S,
        x: Self::Register<S>,
        y: Self::Register<S>,
        z: Self::Register<S>,
    ) -> Self::Register<S>;
    fn magnitude<S: Simd>(simd: S, x: Self::Register<S>) -> Self::Register<S>;
    /// Selects the first `count` lanes, of at most all.
    fn mask<S: Simd>(simd: S, count: usize) -> Self::Mask<S>;
    /// # Safety
    ///
    /// The selected lanes must be readable.
    unsafe fn masked_load<S: Simd>(simd: S, mask: Self::Mask<S>, from: *const Self) -> Self::Register<S>;
    /// # Safety
    ///
    /// The selected lanes must be writable.
    unsafe fn masked_store<S: Simd>(simd: S, mask: Self::Mask<S>, to: *mut Self, x: Self::Register<S>);
}

macro_rules! lane {
    ($lane:ty, $register:ident, $mask:ident, $splat:ident, $add:ident, $sub:ident, $mul:ident, $fused:ident,
     $abs:ident, $between:ident, $load:ident, $store:ident) => {
        impl Lane for $lane {
            type Register<S: Simd> = S::$register;
            type Mask<S: Simd> = S::$mask;

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$register {
                simd.$splat(value)
            }

            #[inline(always)]
            fn plus<S: Simd>(simd: S, x: S::$register, y: S::$register) -> S::$register {
                simd.$add(x, y)
            }

            #[inline(always)]
            fn minus<S: Simd>(simd: S, x: S::$register, y: S::$register) -> S::$register {
                simd.$sub(x, y)
            }

            #[inline(always)]
            fn times<S: Simd>(simd: S, x: S::$register, y: S::$register) -> S::$register {
                simd.$mul(x, y)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, x: S::$register, y: S::$register, z: S::$register) -> S::$register {
                simd.$fused(x, y, z)
            }

            #[inline(always)]
            fn magnitude<S: Simd>(simd: S, x: S::$register) -> S::$register {
                simd.$abs(x)
            }

            // Without the rest of pulp's `MemMask`, its masked moves are one instruction and no call.
            #[inline(always)]
            fn mask<S: Simd>(simd: S, count: usize) -> S::$mask {
                simd.$between(0, count as _).mask()
            }

            #[inline(always)]
            unsafe fn masked_load<S: Simd>(simd: S, mask: S::$mask, from: *const Self) -> S::$register {
                // SAFETY: the caller's promise is the one that pulp asks for.
                unsafe { simd.$load(MemMask::new(mask), from) }
            }

            #[inline(always)]
            unsafe fn masked_store<S: Simd>(simd: S, mask: S::$mask, to: *mut Self, x: S::$register) {
                // SAFETY: as above.
                unsafe { simd.$store(MemMask::new(mask), to, x) }
            }
        }
    };
}

#[rustfmt::skip]
lane!(f32, f32s, m32s, splat_f32s, add_f32s, sub_f32s, mul_f32s, mul_add_e_f32s,
      abs_f32s, mask_between_m32s, mask_load_ptr_f32s, mask_store_ptr_f32s);
#[rustfmt::skip]
lane!(f64, f64s, m64s, splat_f64s, add_f64s, sub_f64s, mul_f64s, mul_add_e_f64s,
      abs_f64s, mask_between_m64s, mask_load_ptr_f64s, mask_store_ptr_f64s);

#[derive(Clone, Copy)]
pub(super) struct Vector<T: Lane, S: Simd>(S, T::Register<S>);

impl<T: Lane, S: Simd> Vector<T, S> {
    pub const LANES: usize = size_of::<T::Register<S>>() / size_of::<T>();

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self(simd, T::splat(simd, value))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, T::zero())
    }

    /// `self * y + z`, rounded once where the instruction set can.
    #[inline(always)]
    pub fn mul_add(self, y: Self, z: Self) -> Self {
        // On the portable path pulp would call the C library for each lane.
        if same_type::<S, pulp::Scalar128b>(self.0).is_some() {
            return self * y + z;
        }
        Self(self.0, T::fused(self.0, self.1, y.1, z.1))
    }

    /// Lane by lane, at least the larger of `self` and `|x|`, and with its exponent.
    ///
    /// Comparing the bits as 32-bit integers is quick everywhere, and lets no NaN slip through.
    #[inline(always)]
    pub fn bound(self, x: Self) -> Self {
        let magnitude = bytemuck::cast(T::magnitude(self.0, x.1));
        Self(self.0, bytemuck::cast(self.0.max_u32s(bytemuck::cast(self.1), magnitude)))
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[T] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    /// The lanes of the two vectors in turn: those of their first halves, then of their second.
    #[inline(always)]
    pub fn zip(self, other: Self) -> [Self; 2] {
        // The optimiser makes two shuffles of this.
        let mut zipped = [self.1; 2];
        let lanes: &mut [T] = bytemuck::cast_slice_mut(&mut zipped);
        for lane in 0..Self::LANES {
            lanes[2 * lane] = self.lanes()[lane];
            lanes[2 * lane + 1] = other.lanes()[lane];
        }
        [Self(self.0, zipped[0]), Self(self.0, zipped[1])]
    }

    /// # Safety
    ///
    /// A whole vector must be readable; or, given a mask, the lanes that it selects.
    #[inline(always)]
    pub unsafe fn read(simd: S, from: *const T, mask: Option<T::Mask<S>>) -> Self {
        // SAFETY: the caller's promise.
        Self(simd, unsafe {
            match mask {
                Some(mask) => T::masked_load(simd, mask, from),
                None => from.cast::<T::Register<S>>().read_unaligned(),
            }
        })
    }

    /// # Safety
    ///
    /// A whole vector must be writable; or, given a mask, the lanes that it selects.
    #[inline(always)]
    pub unsafe fn write(self, to: *mut T, mask: Option<T::Mask<S>>) {
        // SAFETY: the caller's promise.
        unsafe {
            match mask {
                Some(mask) => T::masked_store(self.0, mask, to, self.1),
                None => to.cast::<T::Register<S>>().write_unaligned(self.1),
            }
        }
    }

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
                64 => return unsafe { _mm512_stream_pd(to.cast(), bytemuck::cast(self.1)) },
                // SAFETY: and only AVX2 has this one.
                32 => return unsafe { _mm256_stream_pd(to.cast(), bytemuck::cast(self.1)) },
                _ => {}
            }
        }
        // SAFETY: the caller's promise.
        unsafe { self.write(to, None) }
    }

    /// The elements from `start` on, with zeros past the end of the slice.
    #[inline(always)]
    pub fn load(simd: S, from: &[T], start: usize) -> Self {
        let (count, pointer) = (from.len().saturating_sub(start), from.as_ptr().wrapping_add(start));
        // SAFETY: the slice has `count` elements from `pointer` on, and no more are selected.
        unsafe {
            if count >= Self::LANES {
                Self::read(simd, pointer, None)
            } else if count > 0 {
                Self::read(simd, pointer, Some(T::mask(simd, count)))
            } else {
                Self::zero(simd)
            }
        }
    }

    /// Stores as many lanes as fit from `start` on.
    #[inline(always)]
    pub fn store(self, to: &mut [T], start: usize) {
        let (count, pointer) = (to.len().saturating_sub(start), to.as_mut_ptr().wrapping_add(start));
        // SAFETY: as in `load`.
        unsafe {
            if count >= Self::LANES {
                self.write(pointer, None);
            } else if count > 0 {
                self.write(pointer, Some(T::mask(self.0, count)));
            }
        }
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

/// A tile that is only written, once in each place, for as long as this lives.
pub(super) struct Writer<'a, T>(&'a mut [T], Fence);

impl<'a, T: Lane> Writer<'a, T> {
    #[inline(always)]
    pub fn new(tile: &'a mut [T], stores: Stores) -> Self {
        Self(tile, Fence(stores))
    }

    /// Stores as many of the vectors as fit whole in `places`.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, places: Range<usize>, values: &[Vector<T, S>]) {
        let (lanes, line) = (Vector::<T, S>::LANES, &mut self.0[places]);
        for (index, value) in values.iter().enumerate() {
            if let Some(place) = line.get_mut(index * lanes..(index + 1) * lanes) {
                // SAFETY: the place is a whole vector, which nothing reaches again until the fence.
                unsafe {
                    match self.1.0 {
                        Stores::Cached => value.write(place.as_mut_ptr(), None),
                        Stores::Streaming => value.stream(place.as_mut_ptr()),
                    }
                }
            }
        }
    }
}

macro_rules! operator {
    ($($trait:ident $method:ident $lanewise:ident),*) => {$(
        impl<T: Lane, S: Simd> $trait for Vector<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, T::$lanewise(self.0, self.1, other.1))
            }
        }
    )*};
}

operator!(Add add plus, Sub sub minus, Mul mul times);
