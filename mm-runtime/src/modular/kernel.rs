//! The kernel for residues. It encodes its operands as integers whose sums of products fit a word,
//! multiplies those, and reduces once for each entry of C.

use bytemuck::{cast_slice_mut, from_bytes_mut};
use pulp::Simd;

use super::Modulus;
use super::algebra::Words;
use super::encoder::{Encoder, nr, prefetch_all};
use super::encodings::{
    Centred, HalfProducts, Limbs, MAX_PLANES, PairProducts, Pairs, Segments, WordProducts,
};
use super::micro_kernel::{MAX_NR, MicroKernel, MicroTile, PanelOfA};
use crate::MatRef;
use crate::float::Scales;
use crate::kernel::simd::{self, Algebra, VectorPass};
use crate::kernel::{
    Beta, Kernel, Packing, Panels, Prefetch, SchemeCode, Source, Stores, Strassen, Target,
};
use crate::machine::cpu;
use crate::machine::isa::registers;

use crate::machine::workspace::SHARED;
use crate::matrix::{Abc, cuts};
use crate::tuning::{self, MR, Number, RESIDUE_KC, Tuning};

/// The kernel with the fastest encoding.
pub(super) fn kernel<S: Simd>(simd: S, modulus: Modulus) -> Box<dyn Kernel<u64>> {
    // The rate is that of one plane.
    macro_rules! with {
        ($simd:expr, $encoding:expr, $instruction:expr, $rate:expr) => {
            return Box::new(Residues {
                simd: $simd,
                modulus,
                encoder: Box::new(($simd, $encoding)),
                micro_kernel: Box::new(($simd, $instruction)),
                rate: $rate,
            })
        };
    }
    let p = modulus.get();
    let lanes = Words::<S>::LANES;
    let has_pairs = p < 1 << 16 && lanes > 2;
    let word_rate = match lanes {
        4 => tuning::RATE_OF_WORDS_AVX2,
        _ => tuning::RATE_OF_WORDS,
    };
    let rival_rate = if has_pairs {
        tuning::RATE_TO_BEAT_PAIRS
    } else {
        1.0
    };
    if let Some(segments) = Segments::new(p)
        && let rate = segments.count as f64 * word_rate
        && rate > rival_rate
    {
        with!(simd, segments, WordProducts, rate);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = crate::element::ring::same_type::<S, pulp::x86::V4>(simd) {
        use super::extensions::{Ifma, Vnni};
        use super::modulus::Small;

        let rate = tuning::RATE_OF_IFMA;
        match (Vnni::detect(simd), Ifma::detect(simd), modulus.bits()) {
            (Some(vnni), ..) if has_pairs => with!(simd, Pairs::new(p), vnni, tuning::RATE_OF_VNNI),
            (_, Some(ifma), ..=26) if !has_pairs => with!(simd, Small::new(p), ifma, rate),
            (_, Some(ifma), 32..=50) => with!(simd, Limbs::<2>::new(modulus), ifma, rate),
            (_, Some(ifma), 51..) => with!(simd, Limbs::<3>::new(modulus), ifma, rate),
            _ => {}
        }
    }
    if const { Words::<S>::LANES > 2 } && has_pairs {
        with!(simd, Pairs::new(p), PairProducts, tuning::RATE_OF_PAIRS);
    }
    let rate = tuning::RATE_OF_HALVES;
    match modulus.bits() {
        ..=31 => with!(simd, Centred::new(p), Centred::new(p), rate),
        32..=50 => with!(simd, Limbs::<2>::new(modulus), HalfProducts, rate),
        _ => with!(simd, Limbs::<3>::new(modulus), HalfProducts, rate),
    }
}

struct Residues<S> {
    simd: S,
    modulus: Modulus,
    encoder: Box<dyn Encoder>,
    micro_kernel: Box<dyn MicroKernel>,
    rate: f64,
}

impl<S: Simd> Kernel<u64> for Residues<S> {
    fn tuning(&self) -> Tuning {
        let (planes, _) = self.encoder.counts();
        let number = Number::Residue(self.rate / planes as f64);
        Tuning::simd(cpu::processor(), registers(self.simd), number)
    }

    fn default_scheme(&self) -> SchemeCode<u64> {
        SchemeCode::new::<Strassen, VectorPass<Modulus>>()
    }

    fn modulus(&self) -> Option<u64> {
        Some(self.modulus.get())
    }

    fn mul(&self, x: u64, y: u64) -> u64 {
        self.modulus.mul(x, y)
    }

    fn pack_tiles(
        &self,
        source: &Source<u64>,
        tiles: &mut [&mut [u64]],
        width: usize,
        packing: Packing,
        stores: Stores,
    ) {
        simd::pack(
            self.simd,
            self.modulus,
            source,
            tiles,
            width,
            packing,
            stores,
        );
    }

    fn unpack_tiles(&self, tiles: &[MatRef<u64>], _: Option<Scales<u64>>, target: Target<u64>) {
        let factors = self.modulus.factors(target.update);
        simd::unpack(self.simd, self.modulus, tiles, None, target.c, factors);
    }

    fn multiply(
        &self,
        a: MatRef<u64>,
        b: Panels<u64>,
        targets: &mut [Target<u64>],
        _: &[Prefetch],
    ) {
        for target in targets {
            let c = target.c.view();
            let a = a.band(0..c.rows());
            let work = (c.rows() * a.cols()).saturating_mul(c.cols());
            let repays = c.cols() >= tuning::ENCODE_MIN_COLUMNS && work >= tuning::ENCODE_MIN_WORK;
            let is_contiguous = c.has_contiguous_rows() && b.has_contiguous_rows();
            if !(repays && is_contiguous) || self.encoded(a, b, target.reborrow()).is_none() {
                by_entries(self.modulus, a, b, target.reborrow());
            }
        }
    }
}

impl<S: Simd> Residues<S> {
    const NR: usize = nr::<S>();

    /// The loops over blocks of B. It does nothing if memory is short.
    fn encoded(&self, a: MatRef<u64>, b: Panels<u64>, mut target: Target<u64>) -> Option<()> {
        let n = target.c.cols();
        let kc = a.cols().div_ceil(a.cols().div_ceil(RESIDUE_KC));
        let (planes, fields) = self.encoder.counts();
        // The columns of a micro-panel, and its words for each term.
        let span = fields * Self::NR;
        let words = planes * Self::NR;
        // A block of B is as wide as keeps it in L2 once it is encoded.
        let most_panels = (cpu::processor().l2_bytes / 2 / size_of::<u64>()).div_ceil(words * kc);
        let all_panels = n.div_ceil(span);
        let panels = all_panels.div_ceil(all_panels.div_ceil(most_panels));
        let lens = Abc {
            a: planes * MR * RESIDUE_KC,
            b: panels * words * kc,
            c: (MAX_PLANES + 1) * MR * MAX_NR,
        };
        let mut workspace = SHARED.take::<u64>(lens.total())?;
        let mut buffers = lens.cut(&mut workspace.slice());
        for cols in cuts(n, panels * span) {
            let mut c = target.c.take_cols(cols.len());
            for terms in cuts(a.cols(), kc) {
                let mut buffers = buffers.reborrow();
                buffers.b = &mut buffers.b[..cols.len().div_ceil(span) * words * terms.len()];
                let target = Target::new(c.view_mut(), target.update.at_term(terms.start));
                self.encoder
                    .encode_b(b, terms.clone(), cols.clone(), buffers.b);
                self.macro_kernel(a.columns(terms), buffers, target);
            }
        }
        Some(())
    }

    /// The buffers are for the planes of A, the encoded block of B, and micro-tiles.
    fn macro_kernel(&self, a: MatRef<u64>, buffers: Abc<&mut [u64]>, mut target: Target<u64>) {
        let nr = Self::NR;
        let (planes, fields) = self.encoder.counts();
        let factors = self.modulus.factors(target.update);
        let a_planes: &mut [PanelOfA] = cast_slice_mut(buffers.a);
        let tiles: &mut [MicroTile; MAX_PLANES + 1] = from_bytes_mut(cast_slice_mut(buffers.c));
        let [sums @ .., residues] = tiles;
        for rows in cuts(a.rows(), MR) {
            let mut band = target.c.take_rows(MR);
            let next_a = a.band(rows.end..rows.end + MR);
            self.encoder.encode_a(a.band(rows), a_planes);
            let spans = buffers.b.chunks_exact(planes * a.cols() * nr);
            let share = a.cols().div_ceil(spans.len());
            for (index, planes) in spans.enumerate() {
                // These arrive while the tiles are multiplied: this part of C, and a share of A.
                for row in 0..MR {
                    prefetch_all(band.view().columns(0..fields * nr).row(row));
                    if a.has_contiguous_rows() {
                        prefetch_all(next_a.columns(index * share..(index + 1) * share).row(row));
                    }
                }
                let b_planes = planes.chunks_exact(a.cols() * nr);
                for ((a, b), tile) in a_planes.iter().zip(b_planes).zip(&mut *sums) {
                    self.micro_kernel.multiply(a, b, band.cols(), tile);
                }
                for field in 0..fields {
                    let c = band.take_cols(nr);
                    let height = if c.cols() > 0 { c.rows() } else { 0 };
                    self.encoder.decode(sums, field, &mut residues[..height]);
                    let residues = MatRef::from_row_major(residues.as_flattened(), MR, MAX_NR);
                    simd::unpack(self.simd, self.modulus, &[residues], None, c, factors);
                }
            }
        }
    }
}

/// For products too small or narrow to repay encoding, and for any strides.
fn by_entries(modulus: Modulus, a: MatRef<u64>, b: Panels<u64>, target: Target<u64>) {
    let Target { mut c, update } = target;
    // A product is below 2^126, so a sum whose high word is kept below the modulus has room for it.
    let limit = u128::from(modulus.get()) << 64;
    for i in 0..c.rows() {
        for (j, place) in c.along_row_mut(i).enumerate() {
            let sum = a.along_row(i).enumerate().fold(0, |sum, (p, &x)| {
                let sum: u128 = sum + u128::from(x) * u128::from(*b.get(p, j));
                sum.min(sum.wrapping_sub(limit))
            });
            let sum = modulus.reduce(sum);
            let value = update.alpha.factor.map_or(sum, |&x| modulus.mul(x, sum));
            let kept = match update.beta {
                Beta::Zero => 0,
                Beta::One => *place,
                Beta::Other(&beta) => modulus.mul(beta, *place),
            };
            *place = if update.alpha.negative {
                modulus.sub(kept, value)
            } else {
                modulus.narrow(kept + value)
            };
        }
    }
}
