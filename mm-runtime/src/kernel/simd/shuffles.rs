//! Moving lanes within a vector, and between two.

#![allow(unsafe_code)]

use pulp::Simd;

use super::Lane;
use super::vector::{Vector, unrolled};

/// Bytes in a unit: a part of a vector within which every instruction set can move bytes freely.
pub(super) const UNIT_BYTES: usize = 16;

impl<T: Lane, S: Simd> Vector<T, S> {
    /// The lanes of the two vectors in turn: those of their first halves, then of their second.
    #[inline(always)]
    pub fn zip(self, other: Self) -> [Self; 2] {
        #[cfg(target_arch = "x86_64")]
        if const { Self::LANES == 16 } {
            let low: [u32; 16] = [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23];
            let high: [u32; 16] = [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31];
            let pick = std::arch::x86_64::_mm512_permutex2var_epi32;
            // SAFETY: of the instruction sets in `Isa`, only AVX-512 has this many lanes.
            return unsafe {
                [
                    self.of_bits(pick(self.cast(), bytemuck::cast(low), other.cast())),
                    self.of_bits(pick(self.cast(), bytemuck::cast(high), other.cast())),
                ]
            };
        }
        // With fewer lanes, the optimiser makes two shuffles of this.
        let mut zipped: [T::Register<S>; 2] = [self.cast(); 2];
        let lanes: &mut [T] = bytemuck::cast_slice_mut(&mut zipped);
        for lane in 0..Self::LANES {
            lanes[2 * lane] = self.lanes()[lane];
            lanes[2 * lane + 1] = other.lanes()[lane];
        }
        [self.of_bits(zipped[0]), self.of_bits(zipped[1])]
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
