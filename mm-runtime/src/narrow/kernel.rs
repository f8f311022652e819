//! The kernel for planes. It encodes a block of B and a micro-panel of A at a time, and reduces
//! each entry of C once for each run of terms.

use std::ops::RangeInclusive;

use bytemuck::{cast_slice, cast_slice_mut, from_bytes_mut};
use pulp::Simd;

use super::Short;
use super::encoding::{Encoding, Entry, Form, panel_cols};
use super::shifts::Shifts;
use crate::MatRef;
use crate::element::ring;
use crate::execute::Backend;
use crate::float::Scales;
use crate::kernel::encoded::{Ahead, MicroKernel, PairProducts, PanelOfA, ShortQuadProducts, nr};
use crate::kernel::simd::{self, Algebra, Plain, VectorPass};
use crate::kernel::{
    Kernel, Packing, Panels, Prefetch, SchemeCode, Source, Stores, Strassen, Target,
};
use crate::machine::cpu;
use crate::machine::isa::{registers, vectorised, with_simd};
use crate::machine::workspace::SHARED;
use crate::matrix::{Abc, cuts};
use crate::tuning::{MR, Number, Tuning, narrow as tuning};

/// Products of 16 bits in one of 32 that wraps.
pub(crate) const LIMB_PRODUCTS: f64 = 3.0;

/// For residues modulo this.
pub(crate) fn for_residues(modulus: Short) -> Backend<u16> {
    with_simd!(simd => Narrow::new(simd, modulus, modulus, None).backend())
}

/// For integers that fit 16 bits with their signs, and so must the sums that a scheme forms of
/// them. The product wraps.
pub(crate) fn for_integers() -> Backend<u32> {
    with_simd!(simd => Narrow::new(simd, Plain, Short::new(Short::LARGEST), None).backend())
}

/// For any words of 32 bits, as three products of their limbs. The product wraps.
pub(crate) fn for_words() -> Backend<u32> {
    with_simd!(simd => {
        let narrow = || Narrow::new(simd, Plain, Short::new(Short::LARGEST), None);
        let mut crossed = narrow();
        crossed.method.form = Form::Crossed;
        crossed.method.run = Form::Crossed.run(Short::LARGEST);
        crossed.encoding.form = Form::Crossed;
        let crossed = Some(Box::new(crossed));
        Narrow { crossed, ..narrow() }.backend()
    })
}

/// For the classical product of integers in these ranges, each of at most 256 with 0 among them. It
/// needs [quads](has_quads). The product wraps.
pub(crate) fn for_bytes(ranges: [RangeInclusive<i32>; 2]) -> Backend<u32> {
    assert!(has_quads());
    with_simd!(simd => Narrow::new(simd, Plain, Short::new(256), Some(ranges)).backend())
}

/// Whether one instruction adds four products of any bytes to a sum.
pub(crate) fn has_quads() -> bool {
    with_simd!(simd => Method::fastest(simd, 256).form.terms() == 4)
}

/// Multiply-adds in a cycle, for residues modulo this.
pub(crate) fn speed(modulus: Short) -> f64 {
    let (p, bytes) = (modulus.get(), size_of::<u16>());
    with_simd!(simd => Method::fastest(simd, p).tuning(simd, bytes, 1.0).speed)
}

/// Whether each residue modulo `p` is encoded as two numbers, which takes a multiplication.
pub(crate) fn splits_entries(p: u32) -> bool {
    Form::Pairs.run(p) < tuning::MIN_RUN_OF_PAIRS
}

struct Method {
    form: Form,
    /// The most terms in a sum.
    run: usize,
    /// Of its steps, over that of the multiply-adds of `f32`.
    rate: f64,
    micro_kernel: Box<dyn MicroKernel>,
}

impl Method {
    fn fastest<S: Simd>(simd: S, p: u32) -> Self {
        let method = |form, run, rate, micro_kernel| Self {
            form,
            run,
            rate,
            micro_kernel,
        };
        let quads = Form::Quads { centres_a: false };
        let fits_bytes = p <= 256;
        let pairs = if splits_entries(p) {
            Form::Split
        } else {
            Form::Pairs
        };
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = ring::same_type(simd) {
            use crate::kernel::encoded::extensions::{VnniPairs, VnniQuads};

            let rate = tuning::RATE_OF_ONE_INSTRUCTION;
            if let Some(vnni) = VnniQuads::detect(simd).filter(|_| fits_bytes) {
                return method(quads, quads.run(p), rate, Box::new((simd, vnni)));
            } else if let Some(vnni) = VnniPairs::detect(simd) {
                return method(pairs, pairs.run(p), rate, Box::new((simd, vnni)));
            }
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = ring::same_type(simd).filter(|_| fits_bytes)
            && let Some(dot) = crate::kernel::encoded::extensions::DotProduct::detect(simd)
        {
            let quads = Form::Quads { centres_a: true };
            let rate = tuning::RATE_OF_ONE_INSTRUCTION;
            return method(quads, quads.run(p), rate, Box::new((simd, dot)));
        }
        let rate = if cfg!(target_feature = "sse2") {
            tuning::RATE_OF_TWO_INSTRUCTIONS * cpu::processor().integer_rate(size_of::<S::u64s>())
        } else if cfg!(target_arch = "aarch64") {
            tuning::RATE_OF_NEON_PAIRS
        } else {
            tuning::RATE_OF_SCALAR_PAIRS
        };
        if const { size_of::<S::u64s>() > 16 }
            && fits_bytes
            && let run = quads.short_run(p)
            && run >= tuning::MIN_RUN_OF_QUADS
        {
            return method(quads, run, rate, Box::new((simd, ShortQuadProducts)));
        }
        method(pairs, pairs.run(p), rate, Box::new((simd, PairProducts)))
    }

    /// For entries of this size, each of whose terms takes so many products.
    fn tuning<S: Simd>(&self, simd: S, bytes: usize, products: f64) -> Tuning {
        let number = Number::Encoded {
            bytes,
            rate: self.rate / products * (self.form.terms() * bytes) as f64
                / size_of::<f32>() as f64,
            kc: self.run,
            store_cost: tuning::STORE_STEPS * self.form.terms() as f64,
        };
        Tuning::simd(cpu::processor(), registers(simd), number)
    }
}

struct Narrow<S, A> {
    simd: S,
    algebra: A,
    /// Of residues. For integers it only picks the method.
    modulus: Short,
    encoding: Encoding,
    method: Method,
    /// For whole words, the products of limbs that the method leaves out.
    crossed: Option<Box<Self>>,
}

impl<T: Entry, S: Simd, A: Algebra<T>> Kernel<T> for Narrow<S, A> {
    fn tuning(&self) -> Tuning {
        let products = if self.crossed.is_some() {
            LIMB_PRODUCTS
        } else {
            1.0
        };
        self.method.tuning(self.simd, size_of::<T>(), products)
    }

    /// A level of it at most doubles the entries of the factors.
    fn default_scheme(&self) -> SchemeCode<T> {
        SchemeCode::new::<Strassen, VectorPass<A>>()
    }

    fn modulus(&self) -> Option<u64> {
        T::IS_RESIDUE.then(|| self.modulus.get().into())
    }

    fn mul(&self, x: T, y: T) -> T {
        assert!(!T::IS_RESIDUE, "a product of planes has no alpha or beta");
        ring::mul(x, y)
    }

    fn pack_tiles(
        &self,
        source: &Source<T>,
        tiles: &mut [&mut [T]],
        width: usize,
        packing: Packing,
        stores: Stores,
    ) {
        let Self { simd, algebra, .. } = *self;
        simd::pack(simd, algebra, source, tiles, width, packing, stores);
    }

    fn unpack_tiles(&self, tiles: &[MatRef<T>], _: Option<Scales<T>>, target: Target<T>) {
        let factors = self.algebra.factors(target.update);
        simd::unpack(self.simd, self.algebra, tiles, None, target.c, factors);
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], _: &[Prefetch]) {
        assert!(a.has_contiguous_rows() && b.has_contiguous_rows());
        for target in targets.iter_mut().filter(|target| target.c.cols() > 0) {
            let a = a.band(0..target.c.rows());
            self.by_blocks(a, b, target.reborrow());
            if let Some(crossed) = &self.crossed {
                let update = target.update.at_term(a.cols());
                crossed.by_blocks(a, b, Target::new(target.c.view_mut(), update));
            }
        }
    }
}

impl<S: Simd, A: Copy> Narrow<S, A> {
    fn new(simd: S, algebra: A, modulus: Short, bytes: Option<[RangeInclusive<i32>; 2]>) -> Self {
        let method = Method::fastest(simd, modulus.get());
        let is_a_signed = method.form == Form::Quads { centres_a: true };
        let shifts = bytes.map_or(Shifts::NONE, |ranges| Shifts::new(is_a_signed, ranges));
        Self {
            simd,
            algebra,
            modulus,
            encoding: Encoding::new(method.form, modulus, shifts),
            method,
            crossed: None,
        }
    }

    fn backend<T: Entry>(self) -> Backend<T>
    where
        A: Algebra<T>,
    {
        Backend::new(Box::new(self))
    }

    /// The loops over blocks of B.
    fn by_blocks<T: Entry>(&self, a: MatRef<T>, b: Panels<T>, mut target: Target<T>)
    where
        A: Algebra<T>,
    {
        let n = target.c.cols();
        let per_step = self.method.form.terms();
        let all_steps = a.cols().div_ceil(per_step);
        let steps = all_steps.div_ceil(all_steps.div_ceil(self.method.run / per_step));
        // A block of B is as wide as keeps it in L2, in whole panels of a packed B.
        let most_cols = cpu::processor().l2_bytes / 2 / size_of::<u32>() / steps;
        let blocks = n.div_ceil(most_cols.min(tuning::MAX_BLOCK_COLUMNS));
        let nc = n.div_ceil(blocks).next_multiple_of(2 * panel_cols::<S>());
        let lens = Abc {
            a: size_of::<PanelOfA>() / size_of::<u64>(),
            b: steps * nc / 2,
            c: (MR + 1) * nc,
        };
        let mut workspace = SHARED.take::<u64>(lens.total()).expect("a little memory");
        let mut buffers = lens.cut(&mut workspace.slice());
        for cols in cuts(n, nc) {
            let mut c = target.c.take_cols(nc);
            for terms in cuts(a.cols(), steps * per_step) {
                let mut buffers = buffers.reborrow();
                let panels = cols.len().div_ceil(panel_cols::<S>());
                buffers.b = &mut buffers.b[..panels * terms.len().div_ceil(per_step) * nr::<S>()];
                let block = cast_slice_mut(buffers.b);
                let encoding = self.encoding;
                vectorised!(self.simd => encoding.encode_b(self.simd, b, terms.clone(), cols.clone(), block));
                let target = Target::new(c.view_mut(), target.update.at_term(terms.start));
                self.macro_kernel(a.columns(terms), buffers, target);
            }
        }
    }

    /// The buffers are for a micro-panel of A, the encoded block of B, and MR rows of sums, MR of
    /// residues, and one of excesses.
    fn macro_kernel<T: Entry>(&self, a: MatRef<T>, buffers: Abc<&mut [u64]>, mut target: Target<T>)
    where
        A: Algebra<T>,
    {
        let Self { simd, encoding, .. } = *self;
        let factors = self.algebra.factors(target.update);
        let panels = target.c.cols().div_ceil(panel_cols::<S>());
        let words = target.c.cols().div_ceil(2);
        let stride = panels * nr::<S>();
        let panel_of_a: &mut PanelOfA = from_bytes_mut(cast_slice_mut(buffers.a));
        let (sums, rest) = buffers.c.split_at_mut(MR * stride);
        let (residues, excesses) = rest.split_at_mut(MR * stride);
        let residues = &mut cast_slice_mut(residues)[..2 * MR * stride];
        let excesses = &mut excesses[..stride];
        let panels_of_b = buffers.b.chunks_exact(buffers.b.len() / panels);
        let multiply =
            |a: &PanelOfA, index: usize, b: &[u64], sums: &mut [u64], later: [&[T]; 2]| {
                let first = index * nr::<S>();
                let kernel = &self.method.micro_kernel;
                let ahead = &Ahead::new(later, b.len() / nr::<S>(), b);
                kernel.multiply(a, b, words - first, &mut sums[first..], stride, ahead);
            };
        let is_shifted = !T::IS_RESIDUE && encoding.shifts != Shifts::NONE;
        if is_shifted {
            encoding.shifts.encode_zeros(panel_of_a);
            for (index, b) in panels_of_b.clone().enumerate() {
                multiply(panel_of_a, index, b, sums, [&[]; 2]);
            }
            excesses.copy_from_slice(&sums[..stride]);
        }
        for rows in cuts(a.rows(), MR) {
            let band = target.c.take_rows(MR);
            let next_a = a.band(rows.end..rows.end + MR);
            let a = a.band(rows);
            vectorised!(simd => encoding.encode_a(a, panel_of_a));
            for (index, b) in panels_of_b.clone().enumerate() {
                let later = [next_a.row(index), band.view().row(index)];
                multiply(panel_of_a, index, b, sums, later);
            }
            let entries: &[T] = if T::IS_RESIDUE {
                vectorised!(simd => encoding.decode(simd, cast_slice(sums), residues));
                cast_slice(residues)
            } else {
                if is_shifted {
                    let (sums, excesses) = (cast_slice_mut(sums), cast_slice(excesses));
                    vectorised!(simd => encoding.shifts.undo(a, excesses, sums));
                } else if encoding.form == Form::Crossed {
                    let sums: &mut [u32] = cast_slice_mut(sums);
                    vectorised!(simd => sums.iter_mut().for_each(|sum| *sum <<= 16));
                }
                cast_slice(sums)
            };
            let entries = MatRef::from_row_major(entries, MR, 2 * stride);
            simd::unpack(simd, self.algebra, &[entries], None, band, factors);
        }
    }
}
