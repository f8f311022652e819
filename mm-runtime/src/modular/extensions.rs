//! Extensions of AVX-512 that multiply and add at once.

#![allow(unsafe_code)]

use std::arch::x86_64::{_mm512_dpwssd_epi32, _mm512_madd52lo_epu64};

use pulp::Simd;

use super::algebra::Words;
use super::encodings::Instruction;
use crate::machine::isa::extensions_allowed;

macro_rules! extension {
    ($(#[$doc:meta])* $name:ident, $feature:tt, $features:literal, $instruction:ident) => {
        $(#[$doc])*
        /// Holding one proves that the processor has it.
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        impl $name {
            pub fn detect(_: pulp::x86::V4) -> Option<Self> {
                (extensions_allowed() && is_x86_feature_detected!($feature)).then_some(Self(()))
            }
        }

        impl Instruction for $name {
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
                // SAFETY: `detect` saw AVX-512 and this extension.
                unsafe { enabled(work) }
            }
        }
    };
}

extension!(
    /// Adds the low 52 bits of each product.
    Ifma, "avx512ifma", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma", _mm512_madd52lo_epu64
);
extension!(
    /// Does the work of [`PairProducts`](super::encodings::PairProducts).
    Vnni, "avx512vnni", "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni", _mm512_dpwssd_epi32
);
