//! Instructions that multiply and add at once. Holding one proves that the processor has it.

#![allow(unsafe_code)]

use pulp::Simd;

use super::{Instruction, Words};

macro_rules! extension {
    ($(#[$doc:meta])* $name:ident: $base:ty, $is_present:expr, $features:literal, $lane:ty,
     $instruction:path) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name(());

        impl $name {
            pub fn detect(_: $base) -> Option<Self> {
                $is_present.then_some(Self(()))
            }
        }

        impl Instruction for $name {
            type Lane = $lane;

            #[inline(always)]
            fn mul_add<S: Simd, const N: usize>(self, x: Words<S>, row: [Words<S>; N], sums: &mut [Words<S>; N]) {
                for (sum, y) in sums.iter_mut().zip(&row) {
                    // SAFETY: `detect` saw the extension. A vector of another size would panic in
                    // `cast`.
                    *sum = sum.of_bits(unsafe { $instruction(sum.cast(), x.cast(), y.cast()) });
                }
            }

            #[inline]
            fn enable<S: Simd>(self, _: S, work: impl FnOnce()) {
                #[target_feature(enable = $features)]
                fn enabled(work: impl FnOnce()) {
                    work();
                }
                // SAFETY: `detect` saw the instruction set and this extension.
                unsafe { enabled(work) }
            }
        }
    };
}

#[cfg(target_arch = "aarch64")]
pub(crate) use aarch64::*;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::*;

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use std::arch::asm;
    use std::arch::x86_64::{__m512i, _mm512_dpbusd_epi32, _mm512_madd52lo_epu64};

    use pulp::x86::V4;

    use super::{Instruction, Simd, Words};
    use crate::machine::isa::extensions_allowed;

    extension!(
        /// Adds the low 52 bits of each product.
        Ifma: V4, extensions_allowed() && is_x86_feature_detected!("avx512ifma"),
        "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma", u64, _mm512_madd52lo_epu64
    );
    extension!(
        /// Does the work of [`PairProducts`](crate::kernel::encoded::PairProducts).
        VnniPairs: V4, has_vnni(),
        "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni", u32, vpdpwssd
    );
    extension!(
        /// Four unsigned bytes of A times signed bytes of B, into sums of 32 bits that wrap.
        VnniQuads: V4, has_vnni(),
        "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni", u32, _mm512_dpbusd_epi32
    );

    /// The compiler would split its intrinsic into a multiplication and an addition, which share
    /// their ports on Intel's processors.
    #[inline]
    #[target_feature(enable = "avx512f,avx512vnni")]
    fn vpdpwssd(mut sum: __m512i, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: it touches only these registers.
        unsafe {
            asm!(
                "vpdpwssd {}, {}, {}",
                inout(zmm_reg) sum, in(zmm_reg) x, in(zmm_reg) y,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        sum
    }

    fn has_vnni() -> bool {
        extensions_allowed() && is_x86_feature_detected!("avx512vnni")
    }
}

#[cfg(target_arch = "aarch64")]
mod aarch64 {
    use std::arch::aarch64::{int8x16_t, int32x4_t};
    use std::arch::{asm, is_aarch64_feature_detected};

    use pulp::aarch64::Neon;

    use super::{Instruction, Simd, Words};

    extension!(
        /// Four signed bytes of A times signed bytes of B, into sums of 32 bits that wrap.
        DotProduct: Neon, is_aarch64_feature_detected!("dotprod"), "neon,dotprod", u32, sdot
    );

    /// Its intrinsic is not stable.
    #[inline]
    #[target_feature(enable = "neon,dotprod")]
    fn sdot(mut sum: int32x4_t, x: int8x16_t, y: int8x16_t) -> int32x4_t {
        // SAFETY: it touches only these registers.
        unsafe {
            asm!(
                "sdot {:v}.4s, {:v}.16b, {:v}.16b",
                inout(vreg) sum, in(vreg) x, in(vreg) y,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        sum
    }
}
