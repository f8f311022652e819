//! The kernel for floats and integers, compiled here once for each instruction set.

mod algebra;
mod few_sums;
mod few_terms;
pub(crate) mod fixed;
mod inner_products;
mod integers;
mod lane;
mod macro_kernel;
mod micro_kernel;
mod outer_product;
mod overlap;
mod pack;
mod pass;
mod rearrange;
mod scan;
mod shorts;
mod shuffles;
mod slots;
mod streaming;
mod transfer;
mod transpose;
mod triangle;
mod turned_tiles;
mod vector;
mod words;

use pulp::Simd;

use super::{
    Backlog, Kernel, Packing, Panels, Prefetch, SchemeCode, Source, Stores, Strassen, Target,
    scalar,
};
use crate::MatRef;
use crate::float::{Request, Scales, Verdict};
use crate::machine::cpu;
use crate::machine::isa::{registers, with_simd};
use crate::matrix::Triangle;
use crate::tuning::{self, Tuning};
pub(crate) use algebra::{Algebra, Plain};
pub(crate) use inner_products::totals;
pub(crate) use lane::Lane;
pub(crate) use pack::pack;
pub(crate) use pass::{VectorPass, pass};
pub(crate) use scan::{extent, scan};
pub(crate) use transfer::unpack;
pub(crate) use vector::{Vector, unrolled};
#[cfg(target_arch = "aarch64")]
pub(crate) use words::add_pairs;

pub(crate) const fn nr_vectors<S: Simd>() -> usize {
    tuning::nr_vectors(S::REGISTER_COUNT)
}

/// Whether this is the portable path on a target that has vectors. It hardly ever runs there, so it
/// gets the least code that gives the same results.
const fn is_fallback<S: Simd>() -> bool {
    cfg!(any(target_arch = "x86_64", target_arch = "aarch64"))
        && size_of::<S::u64s>() == 16
        && S::REGISTER_COUNT <= 16
}

const fn has_fast_paths<T: Lane, S: Simd>() -> bool {
    tuning::has_fast_paths(T::NUMBER, size_of::<T::Register<S>>(), S::REGISTER_COUNT)
}

/// Whether a plain copy of a transpose has a loop of its own.
const fn copies_transposes<T: Lane, S: Simd>() -> bool {
    !T::NUMBER.is_short() && tuning::has_vectors(size_of::<T::Register<S>>(), S::REGISTER_COUNT)
}

/// Unlike `==`, it tells the two zeros apart, and finds a NaN the same as itself.
pub(crate) fn have_same_bits<T: bytemuck::Pod>(x: &T, y: &T) -> bool {
    bytemuck::bytes_of(x) == bytemuck::bytes_of(y)
}

/// As [`Kernel::inspect`].
type Inspect<T> = fn(&Request<T>) -> Verdict<T>;

/// The kernel for the current instruction set.
pub(crate) fn kernel<T: Lane>(inspect: Inspect<T>) -> Box<dyn Kernel<T>> {
    with_simd!(simd => {
        let tuning = Tuning::simd(cpu::processor(), registers(simd), T::NUMBER);
        Box::new(SimdKernel { simd, tuning, inspect })
    })
}

struct SimdKernel<T, S> {
    simd: S,
    tuning: Tuning,
    inspect: Inspect<T>,
}

impl<T: Lane, S: Simd> Kernel<T> for SimdKernel<T, S> {
    fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// Strassen's form has the smaller error, and the fewer terms at the top level.
    fn default_scheme(&self) -> SchemeCode<T> {
        SchemeCode::new::<Strassen, VectorPass<Plain>>()
    }

    fn are_same(&self, x: &T, y: &T) -> bool {
        have_same_bits(x, y)
    }

    fn pack_tiles(
        &self,
        source: &Source<T>,
        tiles: &mut [&mut [T]],
        width: usize,
        packing: Packing,
        stores: Stores,
    ) {
        pack(self.simd, Plain, source, tiles, width, packing, stores);
    }

    fn unpack_tiles(&self, from: &[MatRef<T>], scales: Option<Scales<T>>, target: Target<T>) {
        let factors = Plain.factors(target.update);
        if !factors.are_bounded() {
            unpack_by_entries(from, scales, target);
        } else if const { copies_transposes::<T, S>() }
            && let ([from], None) = (from, scales)
            && target.c.view().is_by_columns()
        {
            self.unpack_by_columns(*from, target.c, target.update);
        } else {
            unpack(self.simd, Plain, from, scales, target.c, factors);
        }
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], later: &[Prefetch]) {
        let is_contiguous = |target: &Target<T>| target.c.has_contiguous_rows();
        if const { has_fast_paths::<T, S>() || T::NUMBER.is_short() }
            && a.cols() == 1
            && let (Panels::InPlace(b), [target]) = (b, &mut *targets)
            && target.c.cols() >= tuning::OUTER_MIN_VECTORS * Vector::<T, S>::LANES
            && b.has_contiguous_rows()
            && is_contiguous(target)
        {
            let update = Plain.factors(target.update);
            outer_product::multiply(self.simd, a, b.row(0), target.c.view_mut(), update);
        } else if const { T::NUMBER.is_short() } {
            for target in targets {
                shorts::multiply(self.simd, &self.tuning, a, b, target.reborrow());
            }
        } else if const { has_fast_paths::<T, S>() }
            && let (Panels::InPlace(b), [target]) = (&b, &mut *targets)
            && let sides = [target.c.rows(), a.cols(), target.c.cols()]
            && self.tuning.goes_by_strips(sides, b.has_contiguous_rows())
            && few_terms::takes::<T, S>(b)
            && is_contiguous(target)
        {
            let update = Plain.factors(target.update);
            few_terms::multiply(self.simd, &a, b, &mut target.c, update);
        } else if b.has_contiguous_rows() && targets.iter().all(is_contiguous) {
            let b_block = match b {
                Panels::InPlace(_) if later.is_empty() => self.tuning.direct_b_block,
                _ => self.tuning.b_block,
            };
            macro_kernel::multiply(self.simd, &a, &b, targets, b_block, later);
        } else {
            self.multiply_rearranging(a, b, targets);
        }
    }

    fn multiply_overlapped(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        target: Target<T>,
        later: &[Prefetch],
        backlog: &mut dyn Backlog<T>,
    ) {
        if const { has_fast_paths::<T, S>() } {
            let panel = a.cols() * self.tuning.nr;
            let is_resident = (1..=self.tuning.resident_panel).contains(&panel);
            let b_block = if is_resident {
                panel
            } else {
                self.tuning.b_block
            };
            macro_kernel::multiply_overlapped(self.simd, a, b, target, b_block, later, backlog);
        } else {
            self.multiply(a, b, &mut [target], later);
        }
    }

    fn multiply_triangle(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        target: Target<T>,
        triangle: Triangle,
        (top, left): (usize, usize),
        later: &[Prefetch],
    ) {
        let (m, n) = target.c.view().size();
        match b {
            Panels::InPlace(b) if m.max(n) <= tuning::STAIR_ROWS => {
                let mut block = rearrange::Block::UNUSED;
                self.stair((a, b), target, triangle, (top, left), block.zeros(m * n));
            }
            Panels::InPlace(b) if !b.has_contiguous_rows() => {
                self.by_blocks_of_b(a, b, target, |a, b, target, col| {
                    self.by_panels(a, b, target, triangle, (top, left + col), later);
                });
            }
            _ => self.by_panels(a, b, target, triangle, (top, left), later),
        }
    }

    fn inner_products(&self, a: MatRef<T>, columns: MatRef<T>, target: &mut Target<T>) {
        if !columns.has_contiguous_rows() {
            if const { has_fast_paths::<T, S>() }
                && self.tuning.has_few_sums(target.c.view().size())
                && columns.t().has_contiguous_rows()
                && target.c.has_contiguous_rows()
            {
                let update = Plain.factors(target.update);
                few_sums::multiply(self.simd, &a, &columns, &mut target.c, update);
            } else {
                self.inner_products_of_copy(&a, &columns, target);
            }
        } else if const { T::NUMBER.is_short() } {
            shorts::inner_products(self.simd, a, columns, target.reborrow());
        } else {
            let update = Plain.factors(target.update);
            inner_products::multiply(self.simd, &a, &columns, &mut target.c, update);
        }
    }

    fn inspect(&self, request: &Request<T>) -> Verdict<T> {
        (self.inspect)(request)
    }
}

/// This is rare, so one copy serves every instruction set.
#[cold]
#[inline(never)]
fn unpack_by_entries<T: Lane>(from: &[MatRef<T>], scales: Option<Scales<T>>, target: Target<T>) {
    scalar::unpack(from, scales, target);
}
