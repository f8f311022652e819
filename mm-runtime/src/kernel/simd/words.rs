//! Multiplications that pulp lacks.
//!
//! Of the instruction sets in `Isa`, only AVX-512 has vectors of 64 bytes and only AVX2 those
//! of 32. A `Simd` proves that its instruction set is there, so that size is all that `unsafe`
//! relies on.

#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(all(target_arch = "x86", target_feature = "sse2"))]
use std::arch::x86::{__m128i, _mm_madd_epi16};
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::cast_slice_mut;
use pulp::Simd;

/// Defines a function by its forms for AVX-512, for AVX2, for one lane, and perhaps for SSE2.
macro_rules! multiplication {
    ($(#[$doc:meta])* $name:ident($x:ident, $y:ident) = $avx512:expr, $avx2:expr, $lane:expr, $($sse2:expr,)?) => {
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name<S: Simd>(_: S, x: S::u64s, y: S::u64s) -> S::u64s {
            #[cfg(target_arch = "x86_64")]
            if const { size_of::<S::u64s>() == 64 } {
                let [$x, $y]: [__m512i; 2] = bytemuck::cast([x, y]);
                // SAFETY: see the top of this file.
                return bytemuck::cast(unsafe { $avx512 });
            } else if const { size_of::<S::u64s>() == 32 } {
                let [$x, $y]: [__m256i; 2] = bytemuck::cast([x, y]);
                // SAFETY: as above.
                return bytemuck::cast(unsafe { $avx2 });
            }
            $(#[cfg(target_feature = "sse2")]
            if const { size_of::<S::u64s>() == 16 } {
                let [$x, $y]: [__m128i; 2] = bytemuck::cast([x, y]);
                // SAFETY: the whole target has SSE2.
                return bytemuck::cast(unsafe { $sse2 });
            })?
            let mut both = [x, y];
            let (xs, ys) = cast_slice_mut::<_, u64>(&mut both).split_at_mut(size_of_val(&x) / 8);
            for (place, &mut $y) in xs.iter_mut().zip(ys) {
                let $x = *place;
                *place = $lane;
            }
            both[0]
        }
    };
}

multiplication! {
    /// The low 64 bits of each product.
    wrapping(x, y) =
        _mm512_mullo_epi64(x, y),
        {
            let high_low = _mm256_mul_epu32(_mm256_srli_epi64::<32>(x), y);
            let low_high = _mm256_mul_epu32(x, _mm256_srli_epi64::<32>(y));
            let crossed = _mm256_slli_epi64::<32>(_mm256_add_epi64(high_low, low_high));
            _mm256_add_epi64(_mm256_mul_epu32(x, y), crossed)
        },
        x.wrapping_mul(y),
}

multiplication! {
    /// The product of the low halves, taken as signed.
    widening(x, y) =
        _mm512_mul_epi32(x, y),
        _mm256_mul_epi32(x, y),
        (i64::from(x as i32) * i64::from(y as i32)) as u64,
}

multiplication! {
    /// The high half of `x`, taken as signed, times the low half of `y`.
    widening_high(x, y) =
        _mm512_mul_epi32(_mm512_srli_epi64::<32>(x), y),
        _mm256_mul_epi32(_mm256_srli_epi64::<32>(x), y),
        ((x as i64 >> 32) * i64::from(y as i32)) as u64,
}

multiplication! {
    /// In each half of a word, the high 32 bits of its unsigned product with the low half of `y`.
    high_products(x, y) =
        {
            let low = _mm512_srli_epi64::<32>(_mm512_mul_epu32(x, y));
            _mm512_mask_blend_epi32(0xaaaa, low, _mm512_mul_epu32(_mm512_srli_epi64::<32>(x), y))
        },
        {
            let low = _mm256_srli_epi64::<32>(_mm256_mul_epu32(x, y));
            _mm256_blend_epi32::<0xaa>(low, _mm256_mul_epu32(_mm256_srli_epi64::<32>(x), y))
        },
        {
            let high = |half: u64| half.wrapping_mul(u64::from(y as u32)) >> 32;
            high(u64::from(x as u32)) | high(x >> 32) << 32
        },
}

multiplication! {
    /// In each half of a word, the inner product of two pairs of signed 16-bit numbers.
    pairs(x, y) =
        _mm512_madd_epi16(x, y),
        _mm256_madd_epi16(x, y),
        {
            let product = |at: u32| i32::from((x >> at) as i16) * i32::from((y >> at) as i16);
            let half = |at: u32| u64::from(product(at).wrapping_add(product(at + 16)) as u32) << at;
            half(0) | half(32)
        },
        _mm_madd_epi16(x, y),
}

multiplication! {
    /// In each quarter of a word, the inner product of two unsigned bytes of `x` and two signed
    /// bytes of `y`. It saturates.
    byte_pairs(x, y) =
        _mm512_maddubs_epi16(x, y),
        _mm256_maddubs_epi16(x, y),
        {
            let product = |at: u32| i16::from((x >> at) as u8) * i16::from((y >> at) as i8);
            let quarter = |at: u32| u64::from(product(at).saturating_add(product(at + 8)) as u16) << at;
            quarter(0) | quarter(16) | quarter(32) | quarter(48)
        },
}

/// Adds the [`pairs`] of `y` and of the first pair of `x`. NEON widens whole halves of a vector, so
/// the first terms of `y` move to one half and the second terms to the other.
#[cfg(target_arch = "aarch64")]
#[inline(always)]
pub(crate) fn add_pairs(sum: int32x4_t, x: int16x8_t, y: uint8x16_t) -> int32x4_t {
    const APART: [u8; 16] = [0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15];
    // SAFETY: every aarch64 processor has NEON.
    unsafe {
        let y = vreinterpretq_s16_u8(vqtbl1q_u8(y, bytemuck::cast(APART)));
        vmlal_high_laneq_s16::<1>(vmlal_laneq_s16::<0>(sum, vget_low_s16(y), x), y, x)
    }
}

/// The low 8 bits of each product, from products of 16 bits: one for the even bytes, and one for
/// the odd.
#[inline(always)]
pub(crate) fn bytes<S: Simd>(simd: S, x: S::u8s, y: S::u8s) -> S::u8s {
    use bytemuck::cast;

    let even = simd.and_u16s(simd.mul_u16s(cast(x), cast(y)), simd.splat_u16s(0x00ff));
    let lowered = simd.wrapping_dyn_shr_u32s(cast(x), simd.splat_u32s(8));
    let odd = simd.mul_u16s(
        cast(lowered),
        simd.and_u16s(cast(y), simd.splat_u16s(0xff00)),
    );
    cast(simd.or_u16s(even, odd))
}
