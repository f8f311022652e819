//! The kernel for residues in words. It encodes its operands as integers whose sums of products fit
//! a word, multiplies those, and reduces once for each entry of C.

use bytemuck::{cast_slice_mut, from_bytes_mut};
use pulp::Simd;

use super::encoder::{Encoder, MicroTile, prefetch_all};
use super::encodings::{Centred, Limbs, MAX_PLANES};
use super::lines::{self, Lines};
use crate::element::modulus::Modulus;
use crate::execute::Backend;
use crate::float::Scales;
use crate::kernel::encoded::{Ahead, HalfProducts, MAX_NR, MicroKernel, PanelOfA, Words, nr};
use crate::kernel::simd::{self, Algebra, VectorPass};
use crate::kernel::{
    Kernel, Packing, Panels, Prefetch, SchemeCode, Source, Stores, Strassen, Target,
};
use crate::machine::cpu;
use crate::machine::isa::{registers, with_simd};
use crate::machine::workspace::SHARED;
use crate::matrix::{Abc, Shape, cuts};
use crate::select::{Options, Problem};
use crate::tuning::{self, ENCODED_STEPS, MR, Number, Tuning};
use crate::{MatMut, MatRef};

/// For reduced residues in words.
#[inline(never)]
pub(super) fn backend(modulus: Modulus) -> Backend<u64> {
    Backend::new(with_simd!(simd => kernel(simd, modulus)))
}

/// The kernel with the fastest encoding.
fn kernel<S: Simd>(simd: S, modulus: Modulus) -> Box<dyn Kernel<u64>> {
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
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = crate::element::ring::same_type(simd)
        && let Some(ifma) = crate::kernel::encoded::extensions::Ifma::detect(simd)
    {
        let rate = tuning::RATE_OF_IFMA;
        match modulus.bits() {
            ..=26 => with!(simd, crate::element::modulus::Small::new(p), ifma, rate),
            32..=50 => with!(simd, Limbs::<2>::new(modulus), ifma, rate),
            51.. => with!(simd, Limbs::<3>::new(modulus), ifma, rate),
            _ => {}
        }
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
        let rate = self.rate * cpu::processor().integer_rate(size_of::<S::u64s>());
        let rate = rate / self.encoder.planes() as f64;
        let reduction = match Words::<S>::LANES {
            4 => tuning::RESIDUE_STORE_COST_AVX2,
            _ => tuning::RESIDUE_STORE_COST,
        };
        let number = Number::Encoded {
            bytes: size_of::<u64>(),
            rate,
            kc: ENCODED_STEPS,
            store_cost: tuning::RESIDUE_STORE_COST.max(rate * reduction),
        };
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
            let shape = Shape::new(c.rows(), a.cols(), c.cols());
            let is_contiguous = c.has_contiguous_rows() && b.has_contiguous_rows();
            // B counts as strided, since a leaf is to be encoded even where it could be read in place.
            let is_by_rows = Abc {
                a: true,
                b: false,
                c: true,
            };
            let encodes = is_contiguous && !lines::suits(self.modulus, shape, is_by_rows);
            if encodes && self.encoded(a, b, target.reborrow()).is_some() {
                continue;
            }
            let width = match b {
                Panels::InPlace(_) => shape.n.max(1),
                Panels::Packed(_, packing) => packing.panel_cols,
            };
            let Target { mut c, update } = target.reborrow();
            for cols in cuts(shape.n, width) {
                let b = b.panel(cols.start, cols.len());
                let c = c.take_cols(width);
                let shape = Shape::new(shape.m, shape.k, cols.len());
                let lines = Lines::new(self.modulus, Problem::new(shape, a, b, c.view()));
                lines.multiply(a, b, Target { c, update }, Options::DEFAULT.team(1));
            }
        }
    }
}

impl<S: Simd> Residues<S> {
    const NR: usize = nr::<S>();

    /// The loops over blocks of B. It does nothing if memory is short.
    fn encoded(&self, a: MatRef<u64>, b: Panels<u64>, mut target: Target<u64>) -> Option<()> {
        let n = target.c.cols();
        let kc = a.cols().div_ceil(a.cols().div_ceil(ENCODED_STEPS));
        let planes = self.encoder.planes();
        // Those of a micro-panel, for each term.
        let words = planes * Self::NR;
        // A block of B is as wide as keeps it in L2 once it is encoded.
        let most_panels = (cpu::processor().l2_bytes / 2 / size_of::<u64>()).div_ceil(words * kc);
        let all_panels = n.div_ceil(Self::NR);
        let panels = all_panels.div_ceil(all_panels.div_ceil(most_panels));
        let lens = Abc {
            a: planes * MR * ENCODED_STEPS,
            b: panels * words * kc,
            c: MR * (MAX_PLANES * MAX_NR + panels * Self::NR),
        };
        let mut workspace = SHARED.take::<u64>(lens.total())?;
        let mut buffers = lens.cut(&mut workspace.slice());
        for cols in cuts(n, panels * Self::NR) {
            let mut c = target.c.take_cols(cols.len());
            for terms in cuts(a.cols(), kc) {
                let mut buffers = buffers.reborrow();
                buffers.b = &mut buffers.b[..cols.len().div_ceil(Self::NR) * words * terms.len()];
                let target = Target::new(c.view_mut(), target.update.at_term(terms.start));
                self.encoder
                    .encode_b(b, terms.clone(), cols.clone(), buffers.b);
                self.macro_kernel(a.columns(terms), buffers, target);
            }
        }
        Some(())
    }

    /// The buffers are for the planes of A, the encoded block of B, and micro-tiles with MR rows
    /// of residues.
    fn macro_kernel(&self, a: MatRef<u64>, buffers: Abc<&mut [u64]>, mut target: Target<u64>) {
        let nr = Self::NR;
        let planes = self.encoder.planes();
        let factors = self.modulus.factors(target.update);
        let a_planes: &mut [PanelOfA] = cast_slice_mut(buffers.a);
        let (sums, residues) = buffers.c.split_at_mut(MAX_PLANES * MR * MAX_NR);
        let sums: &mut [MicroTile; MAX_PLANES] = from_bytes_mut(cast_slice_mut(sums));
        let width = residues.len() / MR;
        let mut residues = MatMut::from_row_major(residues, MR, width);
        for rows in cuts(a.rows(), MR) {
            let band = target.c.take_rows(MR);
            let mut rest = residues.view_mut().take_rows(band.rows());
            let next_a = a.band(rows.end..rows.end + MR);
            self.encoder.encode_a(a.band(rows), a_planes);
            let panels = buffers.b.chunks_exact(planes * a.cols() * nr);
            let share = a.cols().div_ceil(panels.len());
            for (index, planes) in panels.enumerate() {
                // These arrive while the tiles are multiplied: this part of C, and a share of A.
                for row in 0..MR {
                    prefetch_all(band.view().columns(index * nr..(index + 1) * nr).row(row));
                    if a.has_contiguous_rows() {
                        prefetch_all(next_a.columns(index * share..(index + 1) * share).row(row));
                    }
                }
                let b_planes = planes.chunks_exact(a.cols() * nr);
                for ((a, b), tile) in a_planes.iter().zip(b_planes).zip(&mut *sums) {
                    let tile = tile.as_flattened_mut();
                    let cols = band.cols() - index * nr;
                    let nothing = &Ahead::new::<u64>([&[]; 2], 1, b);
                    self.micro_kernel
                        .multiply(a, b, cols, tile, MAX_NR, nothing);
                }
                self.encoder.decode(sums, rest.take_cols(nr));
            }
            simd::unpack(
                self.simd,
                self.modulus,
                &[residues.view()],
                None,
                band,
                factors,
            );
        }
    }
}
