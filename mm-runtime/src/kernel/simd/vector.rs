//! One vector type over pulp, so that each kernel is written once for every element and instruction
//! set.
//!
//! Everything here is inlined into a function that enables the instruction set. A closure would
//! not be, which is why the kernels are plain loops.

#![allow(unsafe_code)]

use std::ops::{Add, Mul, Sub};
use std::sync::atomic::{Ordering, compiler_fence};

use bytemuck::Pod;
use pulp::Simd;

use super::Lane;
use crate::float::Real;

/// The most lanes of 32 bits or more in any vector.
pub(super) const MAX_LANES: usize = 16;

/// Repeats a statement for each number below a constant of at most [`MAX_LANES`]. A loop that long
/// may not be unrolled, and would keep its vectors in memory.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index < $count => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident < $count:expr => $body:expr; $($number:literal)*) => {$(
        if const { $number < $count } {
            let $index: usize = $number;
            $body;
        }
    )*};
}

pub(crate) use unrolled;

#[derive(Clone, Copy)]
pub(crate) struct Vector<T: Lane, S: Simd>(pub(super) S, pub(super) T::Register<S>);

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
        Self(self.0, T::fused(self.0, self.1, y.1, z.1))
    }

    /// Adds `self` times each vector of `row` to its sum.
    #[inline(always)]
    #[allow(
        clippy::needless_range_loop,
        reason = "constant indices keep the arrays in registers"
    )]
    pub fn mul_add_row<const N: usize>(self, mut row: [Self; N], sums: &mut [Self; N]) {
        for j in 0..N {
            if T::IS_FLOAT {
                sums[j] = self.mul_add(row[j], sums[j])
            } else {
                row[j] = self * row[j]
            }
        }
        if !T::IS_FLOAT {
            let products = Self::together(row);
            for j in 0..N {
                sums[j] = sums[j] + products[j];
            }
        }
    }

    /// Keeps the compiler from using any of four products before it has formed them all. Where
    /// multiplications and additions alternate, Zen 4 puts additions on its multipliers, and loses
    /// a fifth.
    #[inline(always)]
    pub fn together<const N: usize>(#[allow(unused_mut)] mut products: [Self; N]) -> [Self; N] {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        if size_of::<T::Register<S>>() == 64
            && let [a, b, c, d] = &mut products[..]
        {
            use std::arch::x86_64::__m512i;

            #[inline]
            #[target_feature(enable = "avx512f")]
            fn barrier([mut a, mut b, mut c, mut d]: [__m512i; 4]) -> [__m512i; 4] {
                // SAFETY: there is no instruction here.
                unsafe {
                    std::arch::asm!(
                        "/* {} {} {} {} */",
                        inout(zmm_reg) a, inout(zmm_reg) b, inout(zmm_reg) c, inout(zmm_reg) d,
                        options(nomem, nostack, preserves_flags),
                    );
                }
                [a, b, c, d]
            }
            // SAFETY: of the instruction sets in `Isa`, only AVX-512 has this width.
            let formed = unsafe { barrier([a.cast(), b.cast(), c.cast(), d.cast()]) };
            unrolled!(j < N => products[j] = products[j].of_bits(formed[j]); 0 1 2 3);
        }
        products
    }

    /// The same vector, which the compiler must have in a register by now, before any later load.
    #[inline(always)]
    pub fn settled(self) -> Self {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        {
            use std::arch::x86_64::{__m256i, __m512i};

            macro_rules! barrier {
                ($register:ty, $class:ident, $feature:literal) => {
                    if const { size_of::<T::Register<S>>() == size_of::<$register>() } {
                        #[inline]
                        #[target_feature(enable = $feature)]
                        fn barrier(mut vector: $register) -> $register {
                            // SAFETY: there is no instruction here.
                            unsafe {
                                std::arch::asm!("/* {} */", inout($class) vector, options(nostack, preserves_flags));
                            }
                            vector
                        }
                        // SAFETY: of the instruction sets in `Isa`, only that one has this width.
                        return self.of_bits(unsafe { barrier(self.cast()) });
                    }
                };
            }
            barrier!(__m256i, ymm_reg, "avx");
            barrier!(__m512i, zmm_reg, "avx512f");
        }
        compiler_fence(Ordering::SeqCst);
        self
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0
    }

    /// Another vector, with `value` in each lane.
    #[inline(always)]
    pub fn filled(self, value: T) -> Self {
        Self::splat(self.0, value)
    }

    /// Its bits, as another type of the same size.
    #[inline(always)]
    pub fn cast<Register: Pod>(self) -> Register {
        bytemuck::cast(self.1)
    }

    /// Its bits, in lanes of another type.
    #[inline(always)]
    pub fn as_lanes_of<U: Lane>(self) -> Vector<U, S> {
        Vector(self.0, self.cast())
    }

    /// Another vector, with these bits.
    #[inline(always)]
    pub fn of_bits(self, bits: impl Pod) -> Self {
        Self(self.0, bytemuck::cast(bits))
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))
    }

    /// For the rare step that has no vector form. Inlined, it would take the registers of the loop
    /// around it.
    #[cold]
    #[inline(never)]
    pub fn map_lanes(mut self, each: impl Fn(T) -> T) -> Self {
        for lane in self.lanes_mut() {
            *lane = each(*lane);
        }
        self
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[T] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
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
    /// A whole vector must be writable.
    #[inline(always)]
    pub unsafe fn write(self, to: *mut T) {
        // SAFETY: the caller's promise.
        unsafe { to.cast::<T::Register<S>>().write_unaligned(self.1) }
    }

    /// # Safety
    ///
    /// `count` lanes, of at most all, must be writable, and the mask must select those.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub unsafe fn write_first(self, to: *mut T, count: usize, mask: T::Mask<S>) {
        // AVX2's masked store takes AMD's processors longer than a piece for each bit of the count.
        #[cfg(target_arch = "x86_64")]
        if const { size_of::<T::Register<S>>() == 32 && size_of::<T>() >= 4 } {
            use std::arch::x86_64::*;

            let bytes = count * size_of::<T>();
            // SAFETY: the pieces add up to `count`, and of the instruction sets in `Isa`, only AVX2
            // has this width.
            return unsafe {
                let mut place = to.cast::<u8>();
                let mut rest = _mm256_castsi256_si128(self.cast());
                if bytes >= 16 {
                    if bytes == 32 {
                        return self.write(to);
                    }
                    _mm_storeu_si128(place.cast(), rest);
                    rest = _mm256_extracti128_si256(self.cast(), 1);
                    place = place.add(16);
                }
                if bytes & 8 != 0 {
                    _mm_storeu_si64(place, rest);
                    rest = _mm_unpackhi_epi64(rest, rest);
                    place = place.add(8);
                }
                if bytes & 4 != 0 {
                    _mm_storeu_si32(place, rest);
                }
            };
        }
        // SAFETY: the caller's promise.
        unsafe { T::masked_store(self.0, mask, to, self.1) }
    }

    /// Sets `count` entries to alpha times these sums, plus beta times themselves. The other lanes must
    /// be sums of the product too, or quiet NaNs, so that they raise no flag of their own.
    ///
    /// # Safety
    ///
    /// Those entries must be readable and writable.
    #[inline(always)]
    pub(super) unsafe fn update_first(self, to: *mut T, count: usize, alpha: T, beta: Option<T>) {
        let leading = Leading::new(self.0, count);
        let alpha = self.filled(alpha);
        // SAFETY: the caller's promise.
        unsafe {
            let new = match beta {
                Some(beta) => self.mul_add(alpha, self.filled(beta) * leading.read(to)),
                None => self * alpha,
            };
            new.write_first(to, count, leading.mask);
        }
    }

    /// The elements from `start` on, with zeros past the end of the slice.
    #[inline(always)]
    pub fn load(simd: S, from: &[T], start: usize) -> Self {
        let count = from.len().saturating_sub(start);
        let pointer = from.as_ptr().wrapping_add(start);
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
        let count = to.len().saturating_sub(start);
        let pointer = to.as_mut_ptr().wrapping_add(start);
        // SAFETY: as in `load`.
        unsafe {
            if count >= Self::LANES {
                self.write(pointer);
            } else if count > 0 {
                self.write_first(pointer, count, T::mask(self.0, count));
            }
        }
    }
}

impl<T: Lane + Real, S: Simd> Vector<T, S> {
    #[inline(always)]
    pub fn abs(self) -> Self {
        let mask = self.0.not_u32s(self.filled(T::neg_zero()).cast());
        self.of_bits(self.0.and_u32s(self.cast(), mask))
    }
}

/// The first few lanes of a vector. Floats are read with a quiet NaN in the others, since a zero
/// there would raise the invalid flag when it met an infinity.
#[derive(Clone, Copy)]
pub(super) struct Leading<T: Lane, S: Simd> {
    pub mask: T::Mask<S>,
    /// As 32-bit integers, the least in those lanes, and in the others the greatest, which is such
    /// a NaN.
    padding: Vector<T, S>,
}

impl<T: Lane, S: Simd> Leading<T, S> {
    #[inline(always)]
    pub fn new(simd: S, count: usize) -> Self {
        static STEP: [[i32; MAX_LANES]; 2] = [[i32::MIN; _], [i32::MAX; _]];
        let first = MAX_LANES - count.min(Vector::<T, S>::LANES) * size_of::<T>() / 4;
        // SAFETY: no vector is longer than half of the table, and any bits make a `T`.
        let padding =
            unsafe { Vector::read(simd, STEP.as_ptr().cast::<i32>().add(first).cast(), None) };
        Self {
            mask: T::mask(simd, count),
            padding,
        }
    }

    /// # Safety
    ///
    /// The lanes must be readable.
    #[inline(always)]
    pub unsafe fn read(self, from: *const T) -> Vector<T, S> {
        let simd = self.padding.0;
        // SAFETY: the caller's promise, and of the instruction sets in `Isa`, only AVX2 has a width
        // of 32.
        let lanes = unsafe {
            match size_of::<T::Register<S>>() {
                // AVX2 takes a mask from the sign bits, so the padding can serve, and spare the
                // last free register.
                #[cfg(target_arch = "x86_64")]
                32 if T::IS_FLOAT => self.padding.of_bits(std::arch::x86_64::_mm256_maskload_ps(
                    from.cast(),
                    self.padding.cast(),
                )),
                _ => Vector::read(simd, from, Some(self.mask)),
            }
        };
        self.padded(lanes)
    }

    /// The same for a vector whose other lanes are zero.
    #[inline(always)]
    pub fn padded(self, lanes: Vector<T, S>) -> Vector<T, S> {
        if T::IS_FLOAT {
            lanes.of_bits(lanes.0.max_i32s(lanes.cast(), self.padding.cast()))
        } else {
            lanes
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
