//! The kernel for floats and integers, compiled here once for each instruction set.

mod algebra;
mod inner_products;
mod lane;
mod macro_kernel;
mod micro_kernel;
mod pack;
mod pass;
mod scan;
mod transfer;
mod vector;
mod words;

use pulp::Simd;

use super::{
    Kernel, Packing, Panels, Prefetch, SchemeCode, Source, Stores, Strassen, Target, scalar,
};
use crate::MatRef;
use crate::float::{Allowance, Request, Scales, Verdict};
use crate::machine::cpu;
use crate::machine::isa::{registers, with_simd};
use crate::tuning::{self, Tuning};
pub(crate) use algebra::{Algebra, Plain};
pub(crate) use lane::Lane;
pub(crate) use pack::pack;
pub(crate) use pass::{VectorPass, pass};
pub(crate) use scan::scan;
pub(crate) use transfer::unpack;
pub(crate) use vector::Vector;

pub(crate) const fn nr_vectors<S: Simd>() -> usize {
    tuning::nr_vectors(S::REGISTER_COUNT)
}

/// Whether extra micro-kernels and packing loops repay the time that they add to every user's build.
/// They do where arithmetic is quickest: for floats, on any but the portable path.
const fn has_fast_paths<T: Lane, S: Simd>() -> bool {
    T::IS_FLOAT && (S::REGISTER_COUNT > 16 || size_of::<T::Register<S>>() > 16)
}

/// As [`Kernel::inspect`].
type Inspect<T> = fn(&Request<T>) -> Verdict<T>;

/// The kernel for the current instruction set. Floats need a way to be inspected.
pub(crate) fn kernel<T: Lane>(inspect: Option<Inspect<T>>) -> Box<dyn Kernel<T>> {
    with_simd!(simd => {
        let tuning = Tuning::simd(cpu::processor(), registers(simd), T::NUMBER);
        Box::new(SimdKernel { simd, tuning, inspect })
    })
}

struct SimdKernel<T, S> {
    simd: S,
    tuning: Tuning,
    inspect: Option<Inspect<T>>,
}

impl<T: Lane, S: Simd> Kernel<T> for SimdKernel<T, S> {
    fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// Strassen's form has the smaller error, and the fewer terms at the top level.
    fn default_scheme(&self) -> SchemeCode<T> {
        SchemeCode::new::<Strassen, VectorPass<Plain>>()
    }

    fn pack(
        &self,
        source: &Source<T>,
        at: (usize, usize),
        to: &mut [T],
        packing: Packing,
        stores: Stores,
    ) {
        pack(self.simd, Plain, source, at, to, packing, stores);
    }

    fn unpack(&self, from: MatRef<T>, scales: Option<Scales<T>>, target: Target<T>) {
        let factors = Plain.factors(target.update);
        if factors.alpha.is_bounded() && factors.beta.is_none_or(T::is_bounded) {
            unpack(self.simd, Plain, from, scales, target.c, factors);
        } else {
            // Vectors are padded with zeros, whose product with an infinity is invalid.
            scalar::unpack(from, scales, target);
        }
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], later: &[Prefetch]) {
        let is_contiguous = |target: &Target<T>| target.c.view().has_contiguous_rows();
        if b.has_contiguous_rows() && targets.iter().all(is_contiguous) {
            macro_kernel::multiply(self.simd, a, b, targets, self.tuning.b_block, later);
        } else {
            targets.iter_mut().for_each(|x| scalar::multiply(a, b, x));
        }
    }

    fn inner_products(&self, a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
        inner_products::multiply(self.simd, a, b, target);
    }

    fn inspect(&self, request: &Request<T>) -> Verdict<T> {
        self.inspect
            .map_or(Ok(Allowance::unlimited(None)), |inspect| inspect(request))
    }
}
