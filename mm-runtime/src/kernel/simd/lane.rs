//! The element types that fill vectors, and pulp's operations on each.

#![allow(unsafe_code)]

use bytemuck::Pod;
use pulp::{MemMask, Simd};

use super::vector::Vector;
use super::{scan, words};
use crate::Ring;
use crate::float::{self, Allowance, Real, Request, Verdict};
use crate::kernel::Kernel;
use crate::machine::OnceBox;
use crate::machine::workspace::Pool;
use crate::scheme::Constant;

/// `f32`, `f64`, or an unsigned word that wraps.
pub(crate) trait Lane: Ring + Pod + PartialEq {
    type Register<S: Simd>: Pod;
    type Mask<S: Simd>: Copy;

    /// How many times the classical error bound a default depth may reach.
    const ERROR_BUDGET: f64 = f64::INFINITY;

    /// Whether a multiplication and an addition are one instruction.
    const FUSES: bool = false;

    const HAS_NAN: bool = false;

    fn kernel() -> &'static dyn Kernel<Self>;
    fn pool() -> &'static Pool<Self>;
    /// Words take only schemes with no fractions.
    fn from_constant(constant: Constant) -> Self;

    /// The speed of its multiply-adds in vectors of this many lanes, over that of floats.
    fn rate(_lanes: usize) -> f64 {
        1.0
    }

    /// As [`Kernel::inspect`].
    fn inspect(_: &Request<Self>) -> Verdict<Self> {
        Ok(Allowance::unlimited(None))
    }

    /// Whether it is neither an infinity nor a NaN.
    fn is_bounded(self) -> bool {
        true
    }

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Register<S>;
    fn plus<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;
    fn minus<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;
    fn times<S: Simd>(simd: S, x: Self::Register<S>, y: Self::Register<S>) -> Self::Register<S>;

    #[inline(always)]
    fn fused<S: Simd>(
        simd: S,
        x: Self::Register<S>,
        y: Self::Register<S>,
        z: Self::Register<S>,
    ) -> Self::Register<S> {
        Self::plus(simd, z, Self::times(simd, x, y))
    }

    /// Selects the first `count` lanes, of at most all.
    fn mask<S: Simd>(simd: S, count: usize) -> Self::Mask<S>;
    /// # Safety
    ///
    /// The selected lanes must be readable.
    unsafe fn masked_load<S: Simd>(
        simd: S,
        mask: Self::Mask<S>,
        from: *const Self,
    ) -> Self::Register<S>;
    /// # Safety
    ///
    /// The selected lanes must be writable.
    unsafe fn masked_store<S: Simd>(
        simd: S,
        mask: Self::Mask<S>,
        to: *mut Self,
        x: Self::Register<S>,
    );
}

/// What every type has in the same form.
macro_rules! common {
    ($lane:ty, $register:ident, $mask:ident, $splat:ident, $add:ident, $sub:ident, $between:ident, $load:ident,
     $store:ident) => {
        type Register<S: Simd> = S::$register;
        type Mask<S: Simd> = S::$mask;

        fn kernel() -> &'static dyn Kernel<Self> {
            static KERNEL: OnceBox<Box<dyn Kernel<$lane>>> = OnceBox::new();
            &**KERNEL.get_or_init(|| Box::new(super::plain_kernel()))
        }

        fn pool() -> &'static Pool<Self> {
            static POOL: Pool<$lane> = Pool::new();
            &POOL
        }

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
    };
}

macro_rules! float {
    ($register:ident, $mul:ident, $fused:ident) => {
        const FUSES: bool = true;
        const HAS_NAN: bool = true;

        #[inline(always)]
        fn from_constant(constant: Constant) -> Self {
            constant.to_float().expect("a float")
        }

        fn inspect(request: &Request<Self>) -> Verdict<Self> {
            float::inspect(request, scan::scan)
        }

        #[inline(always)]
        fn is_bounded(self) -> bool {
            self.is_within(Self::MAX)
        }

        #[inline(always)]
        fn times<S: Simd>(simd: S, x: S::$register, y: S::$register) -> S::$register {
            simd.$mul(x, y)
        }

        #[inline(always)]
        fn fused<S: Simd>(
            simd: S,
            x: S::$register,
            y: S::$register,
            z: S::$register,
        ) -> S::$register {
            // On the portable path pulp would call the C library for each lane.
            if crate::element::ring::same_type::<S, pulp::Scalar128b>(simd).is_some() {
                return Self::plus(simd, simd.$mul(x, y), z);
            }
            simd.$fused(x, y, z)
        }
    };
}

#[rustfmt::skip]
impl Lane for f32 {
    /// Four levels of Strassen's scheme, or three of Winograd's.
    const ERROR_BUDGET: f64 = 1.3e3;

    common!(f32, f32s, m32s, splat_f32s, add_f32s, sub_f32s,
            mask_between_m32s, mask_load_ptr_f32s, mask_store_ptr_f32s);
    float!(f32s, mul_f32s, mul_add_e_f32s);
}

#[rustfmt::skip]
impl Lane for f64 {
    /// Seven levels of Strassen's scheme, or six of Winograd's.
    const ERROR_BUDGET: f64 = 6e5;

    common!(f64, f64s, m64s, splat_f64s, add_f64s, sub_f64s,
            mask_between_m64s, mask_load_ptr_f64s, mask_store_ptr_f64s);
    float!(f64s, mul_f64s, mul_add_e_f64s);
}

#[rustfmt::skip]
impl Lane for u32 {
    common!(u32, u32s, m32s, splat_u32s, add_u32s, sub_u32s,
            mask_between_m32s, mask_load_ptr_u32s, mask_store_ptr_u32s);

    #[inline(always)]
    fn from_constant(constant: Constant) -> Self {
        constant.numerator as Self
    }

    fn rate(lanes: usize) -> f64 {
        if lanes > 4 { 0.6 } else { 0.4 }
    }

    #[inline(always)]
    fn times<S: Simd>(simd: S, x: S::u32s, y: S::u32s) -> S::u32s {
        simd.mul_u32s(x, y)
    }
}

#[rustfmt::skip]
impl Lane for u64 {
    common!(u64, u64s, m64s, splat_u64s, add_u64s, sub_u64s,
            mask_between_m64s, mask_load_ptr_u64s, mask_store_ptr_u64s);

    #[inline(always)]
    fn from_constant(constant: Constant) -> Self {
        constant.numerator as Self
    }

    fn rate(lanes: usize) -> f64 {
        if lanes > 4 { 0.6 } else { 0.3 }
    }

    #[inline(always)]
    fn times<S: Simd>(simd: S, x: S::u64s, y: S::u64s) -> S::u64s {
        let like = Vector::<u64, S>::zero(simd);
        words::wrapping(like.of_bits(x), like.of_bits(y)).cast()
    }
}
