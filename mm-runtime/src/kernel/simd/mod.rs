//! The kernel for `f32` and `f64`, compiled here once for each instruction set.

mod leaf;
mod pass;
mod scan;
mod transfer;
mod vector;

use std::marker::PhantomData;
use std::sync::LazyLock;

use pulp::{Simd, WithSimd};

use super::generic::Generic;
use super::{Keep, Kernel, Packing, Panels, Scales, Source, Stores, Tuning, Upcoming, Update, Weight};
use crate::driver::Pool;
use crate::float::{self, Headroom, Verdict};
use crate::machine::cpu::Cpu;
use crate::machine::isa::Isa;
use crate::machine::team::Team;
use crate::scheme::Level;
use crate::shape::Shape;
use crate::{MatMut, MatRef};
pub(super) use pass::pass;
use vector::{Lane, Vector};

pub(super) fn kernel_f32() -> &'static dyn Kernel<f32> {
    static KERNEL: LazyLock<Box<dyn Kernel<f32> + Send>> =
        LazyLock::new(|| Isa::current().run(Build(PhantomData)));
    &**KERNEL
}

pub(super) fn kernel_f64() -> &'static dyn Kernel<f64> {
    static KERNEL: LazyLock<Box<dyn Kernel<f64> + Send>> =
        LazyLock::new(|| Isa::current().run(Build(PhantomData)));
    &**KERNEL
}

/// Vectors in a panel: as many as leave registers for a row of B and an entry of A.
const fn panel_vectors<S: Simd>() -> usize {
    if S::REGISTER_COUNT >= 32 { 4 } else { 2 }
}

struct Vectorised<T, S> {
    simd: S,
    tuning: Tuning,
    /// Elements of B that stay in the second-level cache while A and C pass through it.
    resident: usize,
    pool: Pool<T>,
}

struct Build<T>(PhantomData<T>);

impl<T: Lane> WithSimd for Build<T> {
    type Output = Box<dyn Kernel<T> + Send>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (cpu, size, lanes) = (Cpu::detect(), size_of::<T>(), Vector::<T, S>::LANES);
        let resident = cpu.l2_bytes / 2 / size;
        // A strip of A this long takes about a third of the first-level cache.
        let depth = 2048 / size;
        // No processor starts more than two multiply-adds in a cycle.
        let fma_bytes = cpu.fma_bytes_per_cycle.min((2 * lanes * size) as f64);
        let tuning = Tuning {
            name: Isa::current().name(),
            lanes,
            strip: leaf::STRIP,
            panel: panel_vectors::<S>() * lanes,
            stream_limit: Shape { m: 8 * leaf::STRIP, k: depth, n: resident / depth },
            tile_limit: Shape { m: 576, k: 576, n: 576 },
            unpacked_limit: (64 << 10) / size,
            unplanned_side: 80,
            entry_cost: 3.0,
            move_cost: [fma_bytes / cpu.near_bytes_per_cycle, fma_bytes / cpu.far_bytes_per_cycle],
            transfer_cost: fma_bytes / cpu.strided_bytes_per_cycle,
            cached: cpu.l3_bytes / size,
            work_per_thread: 50_000.0 * fma_bytes / size as f64,
            error_budget: T::ERROR_BUDGET,
            commutative: true,
        };
        Box::new(Vectorised { simd, tuning, resident, pool: Pool::new() })
    }
}

/// An [`Update`] as plain numbers: `c = alpha * value + beta * c`.
#[derive(Clone, Copy)]
struct Scalars<T> {
    alpha: T,
    beta: Option<T>,
}

#[inline(always)]
fn value_of<T: Lane>(weight: Weight<T>) -> T {
    let size = weight.factor.copied().unwrap_or(T::one());
    if weight.negative { -size } else { size }
}

impl<T: Lane> From<Update<'_, T>> for Scalars<T> {
    fn from(update: Update<T>) -> Self {
        let beta = match update.keep {
            Keep::Nothing => None,
            Keep::All => Some(T::one()),
            Keep::Times(beta) => Some(*beta),
        };
        Self { alpha: value_of(update.weight), beta }
    }
}

/// Evaluates an expression in a function that enables the instruction set.
macro_rules! vectorised {
    ($simd:expr, $work:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $work,
        )
    };
}

impl<T: Lane, S: Simd> Vectorised<T, S> {
    /// Goes through a contiguous copy, so as to round just as any other C does.
    fn unpack_strided(
        &self,
        tile: MatRef<T>,
        scales: Option<Scales<T>>,
        mut c: MatMut<T>,
        update: Update<T>,
    ) {
        const RUN: usize = 64;
        let mut copy = [T::zero(); RUN];
        for row in 0..c.rows() {
            for first in (0..c.cols()).step_by(RUN) {
                let len = RUN.min(c.cols() - first);
                (0..len).for_each(|col| copy[col] = c[(row, first + col)]);
                let (part, scales) =
                    (tile.block(row.., first..), scales.map(|scales| scales.from((row, first))));
                self.unpack(part, scales, MatMut::from_row_major(&mut copy[..len], 1, len), update);
                (0..len).for_each(|col| c[(row, first + col)] = copy[col]);
            }
        }
    }
}

impl<T: Lane, S: Simd> Kernel<T> for Vectorised<T, S> {
    fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    fn default_level(&self) -> Level<T> {
        Level::of::<super::Strassen>()
    }

    fn pack(&self, source: &Source<T>, at: (usize, usize), tile: &mut [T], packing: Packing, stores: Stores) {
        if source.matrix.has_contiguous_rows() {
            vectorised!(self.simd, transfer::pack(self.simd, source, at, tile, packing, stores));
        } else if source.matrix.t().has_contiguous_rows() {
            vectorised!(self.simd, transfer::pack_transposed(self.simd, source, at, tile, packing));
        } else {
            Generic.pack(source, at, tile, packing, stores);
        }
    }

    fn unpack(&self, tile: MatRef<T>, scales: Option<Scales<T>>, c: MatMut<T>, update: Update<T>) {
        if c.view().has_contiguous_rows() {
            vectorised!(self.simd, transfer::unpack(self.simd, tile, scales, c, update.into()));
        } else {
            self.unpack_strided(tile, scales, c, update);
        }
    }

    fn multiply(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        c: MatMut<T>,
        update: Update<T>,
        upcoming: Option<Upcoming>,
    ) {
        if c.view().has_contiguous_rows() && !matches!(b, Panels::InPlace(b) if !b.has_contiguous_rows()) {
            leaf::multiply(self.simd, a, b, c, update.into(), self.resident, upcoming);
        } else {
            Generic.multiply(a, b, c, update, upcoming);
        }
    }

    fn inspect(
        &self,
        a: MatRef<T>,
        b: MatRef<T>,
        alpha: Option<&T>,
        headroom: Headroom,
        team: Team,
    ) -> Verdict<T> {
        let scan: float::Scan<T> = &|matrix, scales, rows, cols| {
            vectorised!(self.simd, scan::scan(self.simd, matrix, scales, rows, cols))
        };
        float::inspect([a, b], alpha.copied(), headroom, scan, team)
    }

    fn pool(&self) -> Option<&Pool<T>> {
        Some(&self.pool)
    }
}
