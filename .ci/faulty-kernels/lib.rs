//! Micro-kernels that are compiled and disassembled, but never run. Each is named by its fault.

pub struct Sound;
/// It has more accumulators than any instruction set has registers.
pub struct Spilling;
pub struct Calling;
/// Its k loop has no vector multiply.
pub struct Missing;

macro_rules! instruction_set {
    ($arch:ident, $module:ident :: $name:ident, $feature:literal, $vector:ident, $splat:ident, $mul_add:expr) => {
        pub mod $module {
            use std::any::TypeId;
            use std::arch::$arch::*;
            use std::hint::black_box;

            pub struct $name;

            #[inline(never)]
            #[target_feature(enable = $feature)]
            fn micro_kernel<Fault: 'static, S, const MR: usize>(
                a: &[[f64; MR]],
                b: &[$vector],
                c: &mut [$vector; MR],
            ) {
                let mut sums = *c;
                for (column, &row) in a.iter().zip(b) {
                    if TypeId::of::<Fault>() == TypeId::of::<crate::Calling>() {
                        black_box::<fn()>(|| ())();
                    }
                    for i in 0..MR {
                        sums[i] = if TypeId::of::<Fault>() == TypeId::of::<crate::Missing>() {
                            row
                        } else {
                            $mul_add($splat(column[i]), row, sums[i])
                        };
                    }
                }
                *c = sums;
            }

            #[inline(never)]
            pub fn instances() -> [*const (); 4] {
                [
                    micro_kernel::<crate::Sound, $name, 8> as _,
                    micro_kernel::<crate::Spilling, $name, 36> as _,
                    micro_kernel::<crate::Calling, $name, 8> as _,
                    micro_kernel::<crate::Missing, $name, 8> as _,
                ]
            }
        }
    };
}

pub mod kernel {
    pub mod simd {
        #[cfg(target_arch = "x86_64")]
        instruction_set!(
            x86_64,
            v4::V4,
            "avx512f",
            __m512d,
            _mm512_set1_pd,
            _mm512_fmadd_pd
        );
        #[cfg(target_arch = "x86_64")]
        instruction_set!(
            x86_64,
            v3::V3,
            "fma",
            __m256d,
            _mm256_set1_pd,
            _mm256_fmadd_pd
        );
        #[cfg(target_arch = "aarch64")]
        instruction_set!(
            aarch64,
            neon::Neon,
            "neon",
            float64x2_t,
            vdupq_n_f64,
            |x, y, sum| vfmaq_f64(sum, x, y)
        );
    }
}
