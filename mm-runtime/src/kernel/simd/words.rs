//! Multiplications of integers that pulp lacks.
//!
//! Of the instruction sets in `Isa`, only AVX-512 has vectors of 64 bytes and only AVX2 has those of 32. A
//! vector proves that its instruction set is there, so its size is all that each `unsafe` here relies on.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use pulp::Simd;

use super::vector::Vector;

pub(super) type Words<S> = Vector<u64, S>;

/// Returns the first result on AVX-512, and the second on AVX2.
macro_rules! on_x86 {
    ($x:ident, $y:ident => $avx512:expr, $avx2:expr) => {
        #[cfg(target_arch = "x86_64")]
        match Words::<S>::LANES {
            8 => {
                let (like, $x, $y): (_, __m512i, __m512i) = ($x, $x.cast(), $y.cast());
                // SAFETY: see the top of this file.
                return like.of_bits(unsafe { $avx512 });
            }
            4 => {
                let (like, $x, $y): (_, __m256i, __m256i) = ($x, $x.cast(), $y.cast());
                // SAFETY: as above.
                return like.of_bits(unsafe { $avx2 });
            }
            _ => {}
        }
    };
}

#[inline(always)]
fn by_lanes<S: Simd>(mut x: Words<S>, y: Words<S>, product: fn(u64, u64) -> u64) -> Words<S> {
    for (x, &y) in x.lanes_mut().iter_mut().zip(y.lanes()) {
        *x = product(*x, y);
    }
    x
}

/// The low 64 bits of each product.
#[inline(always)]
pub(super) fn wrapping<S: Simd>(x: Words<S>, y: Words<S>) -> Words<S> {
    on_x86!(x, y => _mm512_mullo_epi64(x, y), {
        let crossed = [_mm256_mul_epu32(_mm256_srli_epi64::<32>(x), y), _mm256_mul_epu32(x, _mm256_srli_epi64::<32>(y))];
        _mm256_add_epi64(_mm256_mul_epu32(x, y), _mm256_slli_epi64::<32>(_mm256_add_epi64(crossed[0], crossed[1])))
    });
    by_lanes(x, y, u64::wrapping_mul)
}

/// The product of the low halves, taken as signed.
#[inline(always)]
pub(super) fn widening<S: Simd>(x: Words<S>, y: Words<S>) -> Words<S> {
    on_x86!(x, y => _mm512_mul_epi32(x, y), _mm256_mul_epi32(x, y));
    by_lanes(x, y, |x, y| {
        (i64::from(x as i32) * i64::from(y as i32)) as u64
    })
}

/// The high half of `x`, taken as signed, times the low half of `y`.
#[inline(always)]
pub(super) fn widening_high<S: Simd>(x: Words<S>, y: Words<S>) -> Words<S> {
    on_x86!(x, y => _mm512_mul_epi32(_mm512_srli_epi64::<32>(x), y), _mm256_mul_epi32(_mm256_srli_epi64::<32>(x), y));
    by_lanes(x, y, |x, y| ((x as i64 >> 32) * i64::from(y as i32)) as u64)
}

/// In each half of a word, the inner product of two pairs of signed 16-bit numbers.
#[inline(always)]
pub(super) fn pairs<S: Simd>(x: Words<S>, y: Words<S>) -> Words<S> {
    on_x86!(x, y => _mm512_madd_epi16(x, y), _mm256_madd_epi16(x, y));
    by_lanes(x, y, |x, y| {
        let product = |at: u32| i32::from((x >> at) as i16) * i32::from((y >> at) as i16);
        let half = |at: u32| u64::from(product(at).wrapping_add(product(at + 16)) as u32) << at;
        half(0) | half(32)
    })
}

/// An extension of AVX-512 that multiplies and adds at once. Holding one proves that the processor has it.
#[cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, reason = "the extensions are x86's")
)]
pub(super) trait Extension: Copy + Send + Sync + 'static {
    /// Runs `work`, compiled with the extension.
    fn enable(self, work: impl FnOnce());
    fn mul_add<S: Simd>(self, x: Words<S>, y: Words<S>, sum: Words<S>) -> Words<S>;
}

macro_rules! extension {
    ($(#[$doc:meta])* $name:ident, $feature:tt, $features:literal, $instruction:ident) => {
        $(#[$doc])*
        #[cfg(target_arch = "x86_64")]
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        #[cfg(target_arch = "x86_64")]
        impl $name {
            pub fn detect(_: pulp::x86::V4) -> Option<Self> {
                (crate::machine::isa::extensions_allowed() && is_x86_feature_detected!($feature)).then_some(Self(()))
            }
        }

        #[cfg(target_arch = "x86_64")]
        impl Extension for $name {
            #[inline]
            fn enable(self, work: impl FnOnce()) {
                #[target_feature(enable = $features)]
                fn enabled(work: impl FnOnce()) {
                    work();
                }
                // SAFETY: `detect` saw AVX-512 and this extension.
                unsafe { enabled(work) }
            }

            #[inline(always)]
            fn mul_add<S: Simd>(self, x: Words<S>, y: Words<S>, sum: Words<S>) -> Words<S> {
                // SAFETY: as above. A vector of another size would panic in `cast`.
                sum.of_bits(unsafe { $instruction(sum.cast(), x.cast(), y.cast()) })
            }
        }
    };
}

extension!(
    /// Adds the low 52 bits of each product.
    Ifma, "avx512ifma", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma", _mm512_madd52lo_epu64
);
extension!(
    /// Adds the result of [`pairs`] to each half.
    Vnni, "avx512vnni", "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni", _mm512_dpwssd_epi32
);
