//! Moving lanes within a vector, and between two.

#![allow(unsafe_code)]

use pulp::Simd;

use super::Lane;
use super::vector::{Vector, unrolled};
use crate::tuning::{PICKED_VECTORS, picks_lanes};

/// Bytes in a unit: a part of a vector within which every instruction set can move bytes freely.
pub(super) const UNIT_BYTES: usize = 16;

impl<T: Lane, S: Simd> Vector<T, S> {
    /// As [`picks_lanes`] has it.
    pub const CAN_PICK: bool = picks_lanes(T::NUMBER, size_of::<T::Register<S>>());

    /// Of the lanes of all the vectors, `first` and every `step`th after it.
    ///
    /// # Panics
    ///
    /// Unless it [can pick](Self::CAN_PICK).
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn picked(vectors: [Self; PICKED_VECTORS], first: usize, step: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if const { Self::CAN_PICK } {
            use std::arch::x86_64::*;

            let words = size_of::<T>() as u32 / 4;
            let mut places = [0u32; 16];
            for (word, place) in (0..).zip(&mut places) {
                *place = (first as u32 + word / words * step as u32) * words + word % words;
            }
            let places = bytemuck::cast(places);
            let [w, x, y, z] = vectors;
            // SAFETY: of the instruction sets in `Isa`, only AVX-512 can pick.
            return w.of_bits(unsafe {
                let low = _mm512_permutex2var_epi32(w.cast(), places, x.cast());
                let high = _mm512_permutex2var_epi32(y.cast(), places, z.cast());
                let is_high = _mm512_test_epi32_mask(places, _mm512_set1_epi32(32));
                _mm512_mask_blend_epi32(is_high, low, high)
            });
        }
        unreachable!("this instruction set cannot pick lanes")
    }

    /// The lanes of the two vectors in turn: those of their first halves, then of their second.
    ///
    /// # Panics
    ///
    /// Unless it [can pick](Self::CAN_PICK).
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn zip(self, other: Self) -> [Self; 2] {
        #[cfg(target_arch = "x86_64")]
        if const { Self::CAN_PICK } {
            let [low, high]: [[u32; 16]; 2] = match Self::LANES {
                16 => [
                    [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23],
                    [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31],
                ],
                _ => [
                    [0, 1, 16, 17, 2, 3, 18, 19, 4, 5, 20, 21, 6, 7, 22, 23],
                    [8, 9, 24, 25, 10, 11, 26, 27, 12, 13, 28, 29, 14, 15, 30, 31],
                ],
            };
            let pick = std::arch::x86_64::_mm512_permutex2var_epi32;
            // SAFETY: of the instruction sets in `Isa`, only AVX-512 can pick.
            return unsafe {
                [
                    self.of_bits(pick(self.cast(), bytemuck::cast(low), other.cast())),
                    self.of_bits(pick(self.cast(), bytemuck::cast(high), other.cast())),
                ]
            };
        }
        unreachable!("this instruction set cannot pick lanes")
    }

    /// The lanes whose bits are set, moved to the front. The places after them keep their lanes.
    ///
    /// # Panics
    ///
    /// Unless it [can pick](Self::CAN_PICK).
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn compressed(self, bits: u32) -> Self {
        #[cfg(target_arch = "x86_64")]
        if const { Self::CAN_PICK } {
            use std::arch::x86_64::*;

            let lanes = self.cast();
            // SAFETY: of the instruction sets in `Isa`, only AVX-512 can pick.
            return self.of_bits(unsafe {
                match size_of::<T>() {
                    4 => _mm512_mask_compress_epi32(lanes, bits as u16, lanes),
                    _ => _mm512_mask_compress_epi64(lanes, bits as u8, lanes),
                }
            });
        }
        unreachable!("this instruction set cannot pick lanes")
    }

    /// A round of a transposition, between vectors that are `APART` rows apart: half the lanes,
    /// then a quarter, and so on. It is cheaper than [`zip`](Self::zip), which crosses halves in
    /// every round.
    #[inline(always)]
    pub fn exchange<const APART: usize>(self, other: Self) -> [Self; 2] {
        if const { Self::LANES == 16 } {
            return self.zip(other);
        }
        #[cfg(target_arch = "x86_64")]
        if const { size_of::<T::Register<S>>() >= 32 && size_of::<T>() >= 4 } {
            return self.exchange_on_x86(other, APART * size_of::<T>());
        }
        let mut low = self;
        let mut high = other;
        unrolled!(lane < Self::LANES => if lane & APART == 0 {
            low.lanes_mut()[lane + APART] = other.lanes()[lane];
            high.lanes_mut()[lane] = self.lanes()[lane + APART];
        });
        [low, high]
    }

    /// The same for runs of this many bytes. The optimiser would make several shuffles of each.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn exchange_on_x86(self, other: Self, bytes: usize) -> [Self; 2] {
        use std::arch::x86_64::*;

        macro_rules! both {
            ($x:ident, $y:ident => $low:expr, $high:expr) => {{
                let $x = self.cast();
                let $y = other.cast();
                [self.of_bits($low), self.of_bits($high)]
            }};
        }
        // SAFETY: of the instruction sets in `Isa`, only AVX-512 has a width of 64, and only AVX2
        // one of 32.
        unsafe {
            match (size_of::<T::Register<S>>(), bytes) {
                (64, 32) => {
                    both!(x, y => _mm512_shuffle_f64x2(x, y, 0x44), _mm512_shuffle_f64x2(x, y, 0xee))
                }
                (64, 16) => {
                    both!(x, y => _mm512_mask_permutex_pd(x, 0xcc, y, 0x44), _mm512_mask_permutex_pd(y, 0x33, x, 0xee))
                }
                (64, _) => both!(x, y => _mm512_unpacklo_pd(x, y), _mm512_unpackhi_pd(x, y)),
                (_, 16) => {
                    both!(x, y => _mm256_permute2f128_pd(x, y, 0x20), _mm256_permute2f128_pd(x, y, 0x31))
                }
                (_, 8) => both!(x, y => _mm256_unpacklo_pd(x, y), _mm256_unpackhi_pd(x, y)),
                _ => {
                    both!(x, y => _mm256_blend_ps(x, _mm256_moveldup_ps(y), 0xaa), _mm256_blend_ps(_mm256_movehdup_ps(x), y, 0xaa))
                }
            }
        }
    }
}

impl<S: Simd> Vector<u16, S> {
    /// Each unit comes from `step` bytes further on than the one before.
    #[inline(always)]
    pub fn load_units(simd: S, from: &[u8], step: usize) -> Self {
        let mut vector = Self::zero(simd);
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(vector.lanes_mut());
        for (unit, places) in bytes.chunks_exact_mut(UNIT_BYTES).enumerate() {
            places.copy_from_slice(&from[unit * step..][..UNIT_BYTES]);
        }
        vector
    }

    /// Each byte of `places` names the byte of its unit that is to stand there.
    #[inline(always)]
    pub fn shuffle_units(self, places: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::*;

            if const { Self::LANES == 32 } {
                // SAFETY: of the instruction sets in `Isa`, only AVX-512 has this many lanes.
                return self.of_bits(unsafe { _mm512_shuffle_epi8(self.cast(), places.cast()) });
            } else if const { Self::LANES == 16 } {
                // SAFETY: and only AVX2 this many.
                return self.of_bits(unsafe { _mm256_shuffle_epi8(self.cast(), places.cast()) });
            }
        }
        #[cfg(target_arch = "aarch64")]
        if const { Self::LANES == 8 } {
            use std::arch::aarch64::vqtbl1q_u8;

            // SAFETY: every aarch64 processor has NEON.
            return self.of_bits(unsafe { vqtbl1q_u8(self.cast(), places.cast()) });
        }
        let mut shuffled = places;
        let from: &[u8] = bytemuck::cast_slice(self.lanes());
        for place in bytemuck::cast_slice_mut::<_, u8>(shuffled.lanes_mut()) {
            *place = from[usize::from(*place)];
        }
        shuffled
    }

    /// Fills `to`, which has a byte for each lane. The optimiser would move the bytes one by one.
    #[inline(always)]
    pub fn store_low_bytes(self, to: &mut [u8]) {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::*;

            use bytemuck::bytes_of;

            if const { Self::LANES == 32 } {
                // SAFETY: of the instruction sets in `Isa`, only AVX-512 has this many lanes.
                let bytes = unsafe { _mm512_cvtepi16_epi8(self.cast()) };
                return to.copy_from_slice(bytes_of(&bytes));
            } else if const { Self::LANES == 16 } {
                let masked = self.0.and_u16s(self.1, self.filled(0xff).1);
                let [low, high]: [__m128i; 2] = bytemuck::cast(masked);
                // SAFETY: every x86-64 processor has SSE2.
                let bytes = unsafe { _mm_packus_epi16(low, high) };
                return to.copy_from_slice(bytes_of(&bytes));
            }
        }
        for (place, &lane) in to.iter_mut().zip(self.lanes()) {
            *place = lane as u8;
        }
    }
}
