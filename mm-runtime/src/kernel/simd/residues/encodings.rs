//! The ways to multiply residues as words, each with the bound that makes it exact, and the choice among
//! them. Below, p is the modulus, and a sum has at most [`DEPTH`] = 256 products.

use pulp::Simd;

use super::super::words::{self, Extension, Words};
use super::super::{Leaf, Vectorised};
use super::{DEPTH, Encoding, MOST_PLANES};
use crate::element::{Divisor, Modulus, Small};
use crate::kernel::{Kernel, Panels, Target, Tuning, Upcoming};

use crate::MatRef;
use crate::matrix::Shape;

/// The kernel with the fastest encoding. Rates are relative to that of `f64`.
pub(in crate::kernel::simd) fn kernel<S: Simd>(simd: S, modulus: Modulus) -> Box<dyn Kernel<u64>> {
    let (p, lanes) = (modulus.get(), Words::<S>::LANES);
    let has_pairs = p < 1 << 16 && lanes > 2;
    let segments = Segments::new(p).map(|segments| {
        (
            segments,
            segments.count as f64 * if lanes == 4 { 0.3 } else { 0.8 },
        )
    });
    if let Some((segments, rate)) =
        segments.filter(|&(_, rate)| rate > if has_pairs { 2.5 } else { 1.0 })
    {
        return build(simd, modulus, segments, rate);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = crate::element::ring::same_type::<S, pulp::x86::V4>(simd) {
        if let Some(vnni) = words::Vnni::detect(avx512).filter(|_| has_pairs) {
            return build(avx512, modulus, Extended(Pairs::new(p), vnni), 2.0);
        }
        if let Some(ifma) = words::Ifma::detect(avx512).filter(|_| !has_pairs) {
            match p.next_power_of_two().ilog2() {
                ..=26 => return build(avx512, modulus, Extended(Whole(Small::new(p)), ifma), 1.0),
                27..=31 => {}
                32..=50 => {
                    return build(
                        avx512,
                        modulus,
                        Extended(Limbs::<2>::new(modulus), ifma),
                        1.0 / 3.0,
                    );
                }
                _ => {
                    return build(
                        avx512,
                        modulus,
                        Extended(Limbs::<3>::new(modulus), ifma),
                        1.0 / 6.0,
                    );
                }
            }
        }
    }
    match p.next_power_of_two().ilog2() {
        _ if const { Words::<S>::LANES > 2 } && has_pairs => {
            build(simd, modulus, Pairs::new(p), 1.6)
        }
        ..=31 => build(simd, modulus, Centred::new(p), 0.8),
        32..=50 => build(simd, modulus, Limbs::<2>::new(modulus), 0.8 / 3.0),
        _ => build(simd, modulus, Limbs::<3>::new(modulus), 0.8 / 6.0),
    }
}

fn build<S: Simd>(
    simd: S,
    modulus: Modulus,
    encoding: impl Encoding,
    rate: f64,
) -> Box<dyn Kernel<u64>> {
    let mut kernel = Vectorised::new(simd, modulus, encoding, rate);
    kernel.tuning = Tuning {
        // The leaf encodes its operands from wherever they lie, so large pieces spare it work.
        stream_limit: Shape {
            m: 1152,
            k: DEPTH,
            n: 512,
        },
        resident: usize::MAX,
        most_targets: 1,
        fetches: false,
        near: 0,
        thin_side: 0,
        unpacked_limit: usize::MAX,
        unplanned_side: 16,
        // AVX2 has no minimum of words, which makes encoding and reducing dearer.
        entry_cost: (rate * if Words::<S>::LANES == 4 { 45.0 } else { 20.0 }).max(20.0),
        ..kernel.tuning
    };
    Box::new(kernel)
}

impl<E: Encoding> Leaf<u64, Modulus> for E {
    fn multiply<S: Simd>(
        kernel: &Vectorised<u64, S, Modulus, Self>,
        (a, b): (MatRef<u64>, Panels<u64>),
        targets: &mut [Target<u64>],
        _: &[Upcoming],
    ) {
        for Target { c, update } in targets {
            kernel.multiply_residues(a.block(..c.rows(), ..), b, c.view_mut(), *update);
        }
    }

    fn product(modulus: Modulus, x: u64, y: u64) -> u64 {
        modulus.mul(x, y)
    }

    fn modulus(modulus: Modulus) -> Option<Modulus> {
        Some(modulus)
    }
}

/// Binary segmentation, for a tiny p: a field holds 256 (p - 1)^2, so no sum reaches the next.
#[derive(Clone, Copy)]
struct Segments {
    modulus: Small,
    count: usize,
    bits: usize,
}

impl Segments {
    fn new(p: u64) -> Option<Self> {
        let bits = (p - 1).checked_pow(2)?.checked_mul(DEPTH as u64)?.ilog2() as usize + 1;
        (bits <= 32).then(|| Self {
            modulus: Small::new(p),
            count: 64 / bits,
            bits,
        })
    }
}

impl Encoding for Segments {
    #[inline(always)]
    fn fields(self) -> (usize, usize) {
        (self.count, self.bits)
    }

    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        x
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        x * y
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.modulus.reduce_half(word(0) & ((1 << self.bits) - 1))
    }
}

/// For p < 2^16, two columns in each word. With centred residues, `a b = a low + (256 a) high`, where `low`
/// and `high` are the signed bytes of b. That is at most (2^15 - 1) 2^8, so a sum fits 32 bits with its sign.
#[derive(Clone, Copy)]
struct Pairs {
    modulus: Small,
    /// Minus 2^31, modulo p.
    unbias: u64,
}

impl Pairs {
    fn new(p: u64) -> Self {
        Self {
            modulus: Small::new(p),
            unbias: (p - (1 << 31) % p) % p,
        }
    }
}

impl Encoding for Pairs {
    #[inline(always)]
    fn fields(self) -> (usize, usize) {
        (2, 32)
    }

    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        let scaled = self.modulus.centred(self.modulus.reduce_half(x << 8));
        let pair = (self.modulus.centred(x) & 0xffff) | (scaled & 0xffff) << 16;
        pair | pair << 32
    }

    #[inline(always)]
    fn right(self, _: usize, x: u64) -> u64 {
        let biased = self.modulus.centred(x).wrapping_add(128);
        ((biased & 0xff).wrapping_sub(128) & 0xffff) | (biased << 8 & 0xffff_0000)
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        words::pairs(x, y)
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Words<S>, y: Words<S>) -> Words<S> {
        x.add_halves(y)
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        let residue = self
            .modulus
            .reduce_half(word(0) ^ 1 << 31)
            .wrapping_add(self.unbias);
        residue.min(residue.wrapping_sub(self.modulus.get()))
    }
}

/// For p <= 2^26: a product has at most 52 bits, and a sum 60.
#[derive(Clone, Copy)]
#[cfg_attr(
    not(target_arch = "x86_64"),
    expect(dead_code, reason = "it gains only with IFMA")
)]
struct Whole(Small);

impl Encoding for Whole {
    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        x
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.0.reduce(word(0))
    }
}

/// For p <= 2^31: centred residues are at most h = p / 2. Folding multiplies the high half of a sum by 2^32
/// modulo p, which leaves less than 2^31 h + 2^32. A run has as many products of h^2 as then fit below 2^63.
#[derive(Clone, Copy)]
struct Centred {
    modulus: Small,
    carry: u64,
    /// A mask. As a constant it would hold a register throughout.
    low_half: u64,
    run: usize,
    /// A multiple of p that makes any folded sum positive.
    bias: u64,
}

impl Centred {
    fn new(p: u64) -> Self {
        let (modulus, half) = (Small::new(p), p / 2);
        let run = (i64::MAX as u64 - (half << 31) - (1 << 32)) / (half * half);
        let bias = (1u64 << 62).next_multiple_of(p);
        Self {
            modulus,
            carry: modulus.centred((1 << 32) % p),
            low_half: u32::MAX.into(),
            run: run.min(DEPTH as u64) as usize,
            bias,
        }
    }
}

impl Encoding for Centred {
    #[inline(always)]
    fn left(self, _: usize, x: u64) -> u64 {
        self.modulus.centred(x)
    }

    #[inline(always)]
    fn run(self) -> usize {
        self.run
    }

    #[inline(always)]
    fn fold<S: Simd>(self, sums: Words<S>) -> Words<S> {
        sums.and(sums.filled(self.low_half)) + words::widening_high(sums, sums.filled(self.carry))
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.modulus.reduce(word(0).wrapping_add(self.bias))
    }
}

/// Two limbs of at most 25 bits, or three of 21. As in Karatsuba's method, the planes are each limb and each
/// sum of two. So a product has at most 52 bits, and the sums of all the planes together stay below 2^63.
#[derive(Clone, Copy)]
struct Limbs<const COUNT: usize> {
    bits: usize,
    divisor: Divisor,
    /// What each plane counts for, shifted as the divisor needs.
    weights: [u64; MOST_PLANES],
}

/// The limbs in each plane. Two limbs take the first three.
const PLANES: [(usize, usize); MOST_PLANES] = [(0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2)];

impl<const COUNT: usize> Limbs<COUNT> {
    const PLANES: usize = COUNT * (COUNT + 1) / 2;

    fn new(modulus: Modulus) -> Self {
        let (bits, divisor) = (
            (modulus.get().next_power_of_two().ilog2() as usize).div_ceil(COUNT),
            Divisor::new(modulus),
        );
        let power = |limbs: usize| modulus.reduce(1 << (limbs * bits));
        let weights = PLANES.map(|(i, j)| {
            // The plane of two limbs also has the product of each with its own like, which is taken off again.
            let others = (0..COUNT).filter(|&other| i == j && other != i);
            others.fold(power(i + j), |weight, other| {
                modulus.sub(weight, power(i + other))
            }) << divisor.shift
        });
        Self {
            bits,
            divisor,
            weights,
        }
    }
}

impl<const COUNT: usize> Encoding for Limbs<COUNT> {
    #[inline(always)]
    fn planes(self) -> usize {
        Self::PLANES
    }

    #[inline(always)]
    fn left(self, plane: usize, x: u64) -> u64 {
        let ((i, j), mask) = (PLANES[plane], (1u64 << self.bits) - 1);
        (x >> (i * self.bits) & mask)
            .wrapping_add(x >> (j * self.bits) & if i == j { 0 } else { mask })
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        let term = |plane| u128::from(word(plane)) * u128::from(self.weights[plane]);
        self.divisor
            .remainder((0..Self::PLANES).map(term).fold(0, u128::wrapping_add))
    }
}

/// An encoding whose multiplication and addition an extension does in one instruction.
#[derive(Clone, Copy)]
#[cfg_attr(
    not(target_arch = "x86_64"),
    expect(dead_code, reason = "the extensions are x86's")
)]
struct Extended<E, X>(E, X);

impl<E: Encoding, X: Extension> Encoding for Extended<E, X> {
    #[inline(always)]
    fn planes(self) -> usize {
        self.0.planes()
    }

    #[inline(always)]
    fn fields(self) -> (usize, usize) {
        self.0.fields()
    }

    #[inline(always)]
    fn left(self, plane: usize, x: u64) -> u64 {
        self.0.left(plane, x)
    }

    #[inline(always)]
    fn right(self, plane: usize, x: u64) -> u64 {
        self.0.right(plane, x)
    }

    #[inline(always)]
    fn mul_add<S: Simd, const N: usize>(
        self,
        x: Words<S>,
        row: [Words<S>; N],
        sums: &mut [Words<S>; N],
    ) {
        for (sum, y) in sums.iter_mut().zip(&row) {
            *sum = self.1.mul_add(x, *y, *sum);
        }
    }

    #[inline(always)]
    fn decode(self, word: impl Fn(usize) -> u64) -> u64 {
        self.0.decode(word)
    }

    #[inline(always)]
    fn enable<S: Simd>(self, _: S, work: impl FnOnce()) {
        self.1.enable(work);
    }
}
