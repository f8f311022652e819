//! The kernel for floats, integers and residues, compiled here once for each instruction set.

mod algebra;
mod inner;
mod lane;
mod leaf;
mod pack;
mod pass;
mod residues;
mod scan;
mod transfer;
mod vector;
mod words;

use std::marker::PhantomData;

use pulp::{Simd, WithSimd};

use super::generic::Generic;
use super::{
    Kernel, Level, Packing, Panels, Source, Stores, Strassen, Target, Tuning, Upcoming, Update,
};
use crate::element::Modulus;
use crate::element::ring;
use crate::float::{Request, Scales, Verdict};
use crate::machine::cpu::Cpu;
use crate::machine::isa::Isa;
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::{MatMut, MatRef};
use algebra::{Algebra, Scalars};
pub(crate) use algebra::{Bits, Plain};
pub(crate) use lane::Lane;
pub(crate) use pass::Lanes;
pub(super) use pass::pass;
pub(crate) use scan::scan;
use vector::Vector;

/// As [`Tuning::unplanned_side`].
pub(crate) const UNPLANNED_SIDE: usize = 104;

/// Vectors in a panel: as many as leave registers for a row of B and an entry of A.
const fn panel_vectors<S: Simd>() -> usize {
    if S::REGISTER_COUNT >= 32 { 4 } else { 2 }
}

/// Whether special cases repay the time that they add to every user's build. They do where arithmetic is quickest:
/// for floats, on any but the portable path.
const fn has_special_cases<T: Lane, S: Simd>() -> bool {
    T::FUSES && (S::REGISTER_COUNT > 16 || size_of::<T::Register<S>>() > 16)
}

/// The part of a kernel that multiplies.
trait Leaf<T: Lane, A: Algebra<T>>: Copy + Send + Sync + 'static {
    /// As [`Kernel::multiply`].
    fn multiply<S: Simd>(
        kernel: &Vectorised<T, S, A, Self>,
        operands: (MatRef<T>, Panels<T>),
        targets: &mut [Target<T>],
        upcoming: &[Upcoming],
    );

    /// As [`Kernel::inner_products`].
    fn inner_products<S: Simd>(
        kernel: &Vectorised<T, S, A, Self>,
        a: MatRef<T>,
        b: MatRef<T>,
        target: Target<T>,
    ) {
        Self::multiply(kernel, (a, Panels::InPlace(b)), &mut [target], &[]);
    }

    /// As [`Kernel::product`].
    fn product(algebra: A, x: T, y: T) -> T;

    /// As [`Level::modulus`].
    fn modulus(_: A) -> Option<Modulus> {
        None
    }
}

impl<T: Lane> Leaf<T, Plain> for Plain {
    #[inline]
    fn multiply<S: Simd>(
        kernel: &Vectorised<T, S, Plain, Self>,
        (a, b): (MatRef<T>, Panels<T>),
        targets: &mut [Target<T>],
        upcoming: &[Upcoming],
    ) {
        if b.has_contiguous_rows()
            && targets
                .iter()
                .all(|target| target.c.view().has_contiguous_rows())
        {
            leaf::multiply(kernel.simd, a, b, targets, kernel.tuning.resident, upcoming);
        } else {
            Generic::CLASSICAL.multiply(a, b, targets, upcoming);
        }
    }

    fn inner_products<S: Simd>(
        kernel: &Vectorised<T, S, Plain, Self>,
        a: MatRef<T>,
        b: MatRef<T>,
        target: Target<T>,
    ) {
        inner::products(kernel.simd, a, b, target);
    }

    fn product(_: Plain, x: T, y: T) -> T {
        ring::mul(x, y)
    }
}

struct Vectorised<T, S, A, L> {
    simd: S,
    algebra: A,
    leaf: L,
    tuning: Tuning,
    element: PhantomData<T>,
}

/// The kernel for numbers as they are, on the current instruction set.
fn plain_kernel<T: Lane>() -> Box<dyn Kernel<T>> {
    struct Build<T>(PhantomData<T>);

    impl<T: Lane> WithSimd for Build<T> {
        type Output = Box<dyn Kernel<T>>;

        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            Box::new(Vectorised::new(
                simd,
                Plain,
                Plain,
                T::rate(Vector::<T, S>::LANES),
            ))
        }
    }
    Isa::current().run(Build(PhantomData))
}

pub(super) fn residue_kernel(modulus: Modulus) -> Box<dyn Kernel<u64>> {
    struct Build(Modulus);

    impl WithSimd for Build {
        type Output = Box<dyn Kernel<u64>>;

        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            residues::kernel(simd, self.0)
        }
    }
    Isa::current().run(Build(modulus))
}

impl<T: Lane, S: Simd, A: Algebra<T>, L: Leaf<T, A>> Vectorised<T, S, A, L> {
    /// `rate` is the leaf's speed over that of floats of the same size.
    fn new(simd: S, algebra: A, leaf: L, rate: f64) -> Self {
        let (cpu, size, lanes) = (Cpu::current(), size_of::<T>(), Vector::<T, S>::LANES);
        let resident = cpu.streamed_bytes / size;
        // A wider piece of B spares readings of A.
        let piece = resident.max((2 * cpu.l2_bytes).min(cpu.lasting_bytes / 4) / size);
        // A strip of A this long still fits the first-level cache.
        let depth = 512;
        // No processor starts more than two multiply-adds in a cycle.
        let fma_bytes = rate * cpu.fma_bytes_per_cycle.min((2 * lanes * size) as f64);
        let tuning = Tuning {
            name: Isa::current().name(),
            lanes,
            strip: leaf::STRIP,
            resident,
            panel: panel_vectors::<S>() * lanes,
            most_targets: leaf::MOST_TARGETS,
            fetches: true,
            near: cpu.l2_bytes / 2 / size,
            thin_side: 20,
            stream_limit: Shape {
                m: 8 * leaf::STRIP,
                k: depth,
                n: piece / depth,
            },
            tile_limit: Shape {
                m: 576,
                k: 576,
                n: 576,
            },
            // Rows of a panel that are several cache lines long come as quickly from where they lie.
            unpacked_limit: if lanes * size >= 64 {
                cpu.l2_bytes / 4
            } else {
                48 << 10
            } / size,
            unplanned_side: UNPLANNED_SIDE,
            entry_cost: 3.0,
            move_cost: [
                fma_bytes / cpu.near_bytes_per_cycle,
                fma_bytes / cpu.far_bytes_per_cycle,
            ],
            transfer_cost: fma_bytes / cpu.strided_bytes_per_cycle,
            cached: cpu.l3_bytes / size,
            lasting: cpu.lasting_bytes / size,
            work_per_thread: 32_000.0 * fma_bytes / size as f64,
            error_budget: T::ERROR_BUDGET,
            commutative: true,
            pairs_terms: false,
        };
        Self {
            simd,
            algebra,
            leaf,
            tuning,
            element: PhantomData,
        }
    }
}

impl<T: Lane, S: Simd, A: Algebra<T>, L: Leaf<T, A>> Kernel<T> for Vectorised<T, S, A, L> {
    fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// Strassen's form has the smaller error, and the fewer terms at the top level.
    fn default_level(&self) -> Level<T> {
        Level::compiled::<Strassen, Lanes<A>>(T::from_constant).modulo(L::modulus(self.algebra))
    }

    fn product(&self, x: T, y: T) -> T {
        L::product(self.algebra, x, y)
    }

    fn pack(
        &self,
        source: &Source<T>,
        at: (usize, usize),
        tile: &mut [T],
        packing: Packing,
        stores: Stores,
    ) {
        pack::pack(self.simd, self.algebra, source, at, tile, packing, stores);
    }

    fn unpack(&self, tile: MatRef<T>, scales: Option<Scales<T>>, c: MatMut<T>, update: Update<T>) {
        let Scalars { alpha, beta } = Plain.scalars(update);
        if alpha.is_bounded() && beta.is_none_or(T::is_bounded) {
            transfer::unpack(
                self.simd,
                self.algebra,
                tile,
                scales,
                c,
                self.algebra.scalars(update),
            );
        } else {
            // Vectors are padded with zeros, whose product with an infinity is invalid.
            Generic::CLASSICAL.unpack(tile, scales, c, update);
        }
    }

    fn multiply(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        targets: &mut [Target<T>],
        upcoming: &[Upcoming],
    ) {
        L::multiply(self, (a, b), targets, upcoming);
    }

    fn inner_products(&self, a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
        L::inner_products(self, a, b, target);
    }

    fn inspect(&self, request: &Request<T>) -> Verdict<T> {
        T::inspect(request)
    }

    fn pool(&self) -> Option<&'static Pool<T>> {
        Some(T::pool())
    }
}
