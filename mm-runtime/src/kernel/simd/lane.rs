//! The element types that fill vectors, and pulp's operations on each.

#![allow(unsafe_code)]

use bytemuck::Pod;
use pulp::{MemMask, Simd};

use super::words;
use crate::Ring;
use crate::element::ring::same_type;
use crate::float::Real;
use crate::scheme::Constant;
use crate::tuning::Number;

/// `f32`, `f64`, or an unsigned word that wraps.
pub(crate) trait Lane: Ring + Pod + PartialEq {
    type Register<S: Simd>: Pod;
    type Mask<S: Simd>: Copy;

    const NUMBER: Number;
    /// Floats have NaNs, and a multiply-add that is one instruction.
    const IS_FLOAT: bool = Self::NUMBER.is_float();

    fn from_constant(constant: Constant) -> Self;

    /// Whether it is neither an infinity nor a NaN.
    fn is_bounded(self) -> bool {
        true
    }

    fn splat<S: Simd>(simd: S, value: Self) -> Reg<Self, S>;
    fn plus<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S>;
    fn minus<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S>;
    fn times<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S>;

    #[inline(always)]
    fn fused<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>, z: Reg<Self, S>) -> Reg<Self, S> {
        Self::plus(simd, z, Self::times(simd, x, y))
    }

    /// Selects the first `count` lanes, of at most all.
    fn mask<S: Simd>(simd: S, count: usize) -> Self::Mask<S>;
    /// # Safety
    ///
    /// The selected lanes must be readable.
    unsafe fn masked_load<S: Simd>(simd: S, mask: Self::Mask<S>, from: *const Self)
    -> Reg<Self, S>;
    /// # Safety
    ///
    /// The selected lanes must be writable.
    unsafe fn masked_store<S: Simd>(simd: S, mask: Self::Mask<S>, to: *mut Self, x: Reg<Self, S>);
}

type Reg<T, S> = <T as Lane>::Register<S>;

/// Between pulp's registers and ours, which differ only for `f64` on aarch64.
macro_rules! recast {
    ($register:expr) => {{
        let register = $register;
        #[cfg(target_arch = "aarch64")]
        let register = bytemuck::cast(register);
        register
    }};
}

/// What every type has in the same form.
macro_rules! arithmetic {
    ($splat:ident, $add:ident, $sub:ident, $mul:path) => {
        #[inline(always)]
        fn from_constant(constant: Constant) -> Self {
            constant.to_float().unwrap_or(constant.numerator as Self)
        }

        #[inline(always)]
        fn splat<S: Simd>(simd: S, value: Self) -> Reg<Self, S> {
            recast!(simd.$splat(value))
        }

        #[inline(always)]
        fn plus<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S> {
            recast!(simd.$add(recast!(x), recast!(y)))
        }

        #[inline(always)]
        fn minus<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S> {
            recast!(simd.$sub(recast!(x), recast!(y)))
        }

        #[inline(always)]
        fn times<S: Simd>(simd: S, x: Reg<Self, S>, y: Reg<Self, S>) -> Reg<Self, S> {
            recast!($mul(simd, recast!(x), recast!(y)))
        }
    };
}

/// That, and the masks of lanes of 32 or 64 bits.
macro_rules! common {
    ($mask:ident, $splat:ident, $add:ident, $sub:ident, $mul:path,
     $between:ident, $load:ident, $store:ident) => {
        type Mask<S: Simd> = S::$mask;

        arithmetic!($splat, $add, $sub, $mul);

        // Without the rest of pulp's `MemMask`, its masked moves are one instruction and no call.
        #[inline(always)]
        fn mask<S: Simd>(simd: S, count: usize) -> S::$mask {
            simd.$between(0, count as _).mask()
        }

        #[inline(always)]
        unsafe fn masked_load<S: Simd>(simd: S, mask: S::$mask, from: *const Self) -> Reg<Self, S> {
            // SAFETY: the caller's promise is the one that pulp asks for.
            recast!(unsafe { simd.$load(MemMask::new(mask), from) })
        }

        #[inline(always)]
        unsafe fn masked_store<S: Simd>(simd: S, mask: S::$mask, to: *mut Self, x: Reg<Self, S>) {
            // SAFETY: as above.
            unsafe { simd.$store(MemMask::new(mask), to, recast!(x)) }
        }
    };
}

macro_rules! float {
    ($fused:ident) => {
        #[inline(always)]
        fn is_bounded(self) -> bool {
            self.is_within(Self::MAX)
        }

        #[inline(always)]
        fn fused<S: Simd>(
            simd: S,
            x: Reg<Self, S>,
            y: Reg<Self, S>,
            z: Reg<Self, S>,
        ) -> Reg<Self, S> {
            // On the portable path pulp would call the C library for each lane.
            if same_type::<S, pulp::Scalar128b>(simd).is_some() {
                return Self::plus(simd, Self::times(simd, x, y), z);
            }
            recast!(simd.$fused(recast!(x), recast!(y), recast!(z)))
        }
    };
}

#[rustfmt::skip]
impl Lane for f32 {
    type Register<S: Simd> = S::f32s;
    const NUMBER: Number = Number::F32;

    common!(m32s, splat_f32s, add_f32s, sub_f32s, Simd::mul_f32s,
            mask_between_m32s, mask_load_ptr_f32s, mask_store_ptr_f32s);
    float!(mul_add_e_f32s);
}

#[rustfmt::skip]
impl Lane for f64 {
    #[cfg(not(target_arch = "aarch64"))]
    type Register<S: Simd> = S::f64s;
    /// pulp's is a pair of scalars, which the compiler keeps in two registers between steps of a
    /// loop.
    #[cfg(target_arch = "aarch64")]
    type Register<S: Simd> = std::arch::aarch64::float64x2_t;
    const NUMBER: Number = Number::F64;

    common!(m64s, splat_f64s, add_f64s, sub_f64s, Simd::mul_f64s,
            mask_between_m64s, mask_load_ptr_f64s, mask_store_ptr_f64s);
    float!(mul_add_e_f64s);
}

#[rustfmt::skip]
impl Lane for u32 {
    type Register<S: Simd> = S::u32s;
    const NUMBER: Number = Number::Word(4);

    common!(m32s, splat_u32s, add_u32s, sub_u32s, Simd::mul_u32s,
            mask_between_m32s, mask_load_ptr_u32s, mask_store_ptr_u32s);
}

#[rustfmt::skip]
impl Lane for u64 {
    type Register<S: Simd> = S::u64s;
    const NUMBER: Number = Number::Word(8);

    common!(m64s, splat_u64s, add_u64s, sub_u64s, words::wrapping,
            mask_between_m64s, mask_load_ptr_u64s, mask_store_ptr_u64s);
}

/// Short integers. Few instruction sets can mask them, so a mask is just its count.
macro_rules! short {
    ($($short:ty: $register:ident, $splat:ident, $add:ident, $sub:ident, $mul:path;)*) => {$(
        impl Lane for $short {
            type Register<S: Simd> = S::$register;
            type Mask<S: Simd> = usize;
            const NUMBER: Number = Number::Word(size_of::<Self>());

            arithmetic!($splat, $add, $sub, $mul);

            #[inline(always)]
            fn mask<S: Simd>(_: S, count: usize) -> usize {
                count.min(size_of::<S::$register>() / size_of::<Self>())
            }

            #[inline(always)]
            unsafe fn masked_load<S: Simd>(simd: S, count: usize, from: *const Self) -> Reg<Self, S> {
                // Whole words reach the register without a stall on the stack.
                let mut lanes = simd.splat_u64s(0);
                let words: &mut [u64] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut lanes));
                let bytes = count * size_of::<Self>();
                for (word, start) in words.iter_mut().zip((0..bytes).step_by(8)) {
                    let mut value = 0u64;
                    // SAFETY: the caller's promise, and no more than a word is copied.
                    unsafe {
                        let from = from.cast::<u8>().add(start);
                        from.copy_to_nonoverlapping((&raw mut value).cast(), usize::min(bytes - start, 8));
                    }
                    *word = value;
                }
                bytemuck::cast(lanes)
            }

            #[inline(always)]
            unsafe fn masked_store<S: Simd>(_: S, count: usize, to: *mut Self, x: Reg<Self, S>) {
                // SAFETY: the caller's promise, and a mask selects no more than a register holds.
                unsafe { to.copy_from_nonoverlapping((&raw const x).cast(), count) }
            }
        }
    )*};
}

short! {
    u8: u8s, splat_u8s, add_u8s, sub_u8s, words::bytes;
    u16: u16s, splat_u16s, add_u16s, sub_u16s, Simd::mul_u16s;
}
