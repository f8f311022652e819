//! Products of squares by GFNI, whose affine instruction multiplies 64 bytes by an 8 x 8 matrix of
//! bits.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Square;
use crate::MatRef;
use crate::kernel::{Panels, Target};
use crate::machine::isa::{Isa, extensions_allowed};

/// A square in eight vectors.
type Vectors = [__m512i; 8];

/// Proof that the processor has AVX-512 with GFNI and VBMI.
#[derive(Clone, Copy)]
pub(super) struct Gfni(());

impl Gfni {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("gfni") && is_x86_feature_detected!("avx512vbmi");
        let is_allowed = matches!(Isa::current(), Isa::Avx512(_)) && extensions_allowed();
        (is_allowed && present).then_some(Self(()))
    }

    pub fn multiply(self, a: MatRef<Square>, b: Panels<Square>, target: Target<Square>) {
        // SAFETY: what `Gfni` proves.
        unsafe { multiply(a, b, target) }
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn multiply(a: MatRef<Square>, b: Panels<Square>, Target { mut c, update }: Target<Square>) {
    let k = a.cols();
    let mut columns = Vec::with_capacity(k * c.cols());
    for j in 0..c.cols() {
        columns.extend((0..k).map(|p| matrices(b.get(p, j))));
    }
    let mut row = Vec::with_capacity(k);
    for i in 0..c.rows() {
        row.clear();
        let sliced = |square: &Square| transposed_words(transposed_bytes(cast(*square), false));
        row.extend(a.along_row(i).map(sliced));
        for (j, column) in columns.chunks_exact(k).enumerate() {
            // Vector s of a square of A or C has byte s of each of its rows.
            let mut sums = [_mm512_setzero_si512(); 8];
            for (slices, matrices) in row.iter().zip(column) {
                for (&slice, matrices) in slices.iter().zip(matrices.0.as_chunks::<8>().0) {
                    for (sum, &matrix) in sums.iter_mut().zip(matrices) {
                        let matrix = _mm512_set1_epi64(matrix as i64);
                        let product = _mm512_gf2p8affine_epi64_epi8::<0>(slice, matrix);
                        *sum = _mm512_xor_si512(*sum, product);
                    }
                }
            }
            let square = cast(transposed_bytes(transposed_words(sums), false));
            update.apply(&mut c[(i, j)], square);
        }
    }
}

/// The 8 x 8 blocks of a square, row by row, as the instruction wants them: transposed, with the
/// bytes reversed.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn matrices(square: &Square) -> Square {
    let units = _mm512_set1_epi64(0x0102_0408_1020_4080);
    let rows = transposed_bytes(cast(*square), true);
    cast(rows.map(|blocks| _mm512_gf2p8affine_epi64_epi8::<0>(units, blocks)))
}

/// Takes each vector as 8 x 8 bytes, and transposes it. If `reversed`, each word then has its bytes
/// reversed.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn transposed_bytes(vectors: Vectors, reversed: bool) -> Vectors {
    let order: [u8; 64] =
        std::array::from_fn(|at| (if reversed { 7 - at % 8 } else { at % 8 } * 8 + at / 8) as u8);
    vectors.map(|vector| _mm512_permutexvar_epi8(cast(order), vector))
}

/// Takes the vectors as 8 x 8 words, and transposes them by three perfect shuffles.
#[inline]
#[target_feature(enable = "avx512f")]
fn transposed_words(mut vectors: Vectors) -> Vectors {
    let orders: [__m512i; 2] = cast([0u64, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15]);
    for _ in 0..3 {
        let before = vectors;
        for (at, vector) in vectors.iter_mut().enumerate() {
            *vector = _mm512_permutex2var_epi64(before[at / 2], orders[at % 2], before[at / 2 + 4]);
        }
    }
    vectors
}
