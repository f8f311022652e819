//! The kernel for bit matrices. Its element is a square of bits, and such squares form a ring.

#[cfg(target_arch = "x86_64")]
mod gfni;
mod square;
mod tables;

use std::sync::LazyLock;

use super::generic::Generic;
use super::{
    Blocks, Kernel, Level, Packing, Panels, Pass, Source, Stage, Stores, Target, Tuning, Upcoming,
    Update, Winograd, simd,
};
use crate::element::ring;
use crate::float::Scales;
use crate::machine::cpu::Cpu;
use crate::machine::isa::Isa;
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::{MatMut, MatRef};
pub use square::Square;
pub(crate) use tables::or_and;

type Multiply =
    dyn Fn(MatRef<Square>, Panels<Square>, MatMut<Square>, Update<Square>) + Send + Sync;

struct Squares {
    tuning: Tuning,
    multiply: Box<Multiply>,
}

pub(crate) fn kernel() -> &'static dyn Kernel<Square> {
    static KERNEL: LazyLock<Squares> = LazyLock::new(|| {
        #[cfg(target_arch = "x86_64")]
        if let Some(gfni) = gfni::Gfni::detect() {
            return Squares::new(
                "gfni",
                70.0,
                Box::new(move |a, b, c, update| gfni.multiply(a, b, c, update)),
            );
        }
        Squares::new(Isa::current().name(), 150.0, Box::new(tables::xor_and))
    });
    &*KERNEL
}

impl Squares {
    /// `cycles` is the time of one product of squares.
    fn new(name: &'static str, cycles: f64, multiply: Box<Multiply>) -> Self {
        let cpu = Cpu::current();
        let moving = |bytes_per_cycle: f64| size_of::<Square>() as f64 / bytes_per_cycle / cycles;
        let tuning = Tuning {
            name,
            lanes: 1,
            strip: 1,
            resident: usize::MAX,
            panel: tables::WIDTH,
            most_targets: 1,
            fetches: false,
            near: 0,
            thin_side: 0,
            stream_limit: Shape {
                m: 32,
                k: 32,
                n: 32,
            },
            tile_limit: Shape {
                m: 32,
                k: 32,
                n: 32,
            },
            unpacked_limit: usize::MAX,
            unplanned_side: 4,
            entry_cost: 3.0,
            move_cost: [
                moving(cpu.near_bytes_per_cycle),
                moving(cpu.far_bytes_per_cycle),
            ],
            transfer_cost: moving(cpu.strided_bytes_per_cycle),
            cached: cpu.l3_bytes / size_of::<Square>(),
            lasting: cpu.lasting_bytes / size_of::<Square>(),
            work_per_thread: 50_000.0 / cycles,
            error_budget: f64::INFINITY,
            commutative: false,
            pairs_terms: false,
        };
        Self { tuning, multiply }
    }
}

impl Kernel<Square> for Squares {
    fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    fn default_level(&self) -> Level<Square> {
        Level::compiled::<Winograd, AsWords>(|constant| ring::integer(constant.numerator))
    }

    fn product(&self, x: Square, y: Square) -> Square {
        x * y
    }

    fn pack(
        &self,
        source: &Source<Square>,
        at: (usize, usize),
        tile: &mut [Square],
        packing: Packing,
        stores: Stores,
    ) {
        Generic::CLASSICAL.pack(source, at, tile, packing, stores);
    }

    fn unpack(
        &self,
        tile: MatRef<Square>,
        scales: Option<Scales<Square>>,
        c: MatMut<Square>,
        update: Update<Square>,
    ) {
        Generic::CLASSICAL.unpack(tile, scales, c, update);
    }

    fn multiply(
        &self,
        a: MatRef<Square>,
        b: Panels<Square>,
        targets: &mut [Target<Square>],
        _: &[Upcoming],
    ) {
        for Target { c, update } in targets {
            (self.multiply)(a.block(..c.rows(), ..), b, c.view_mut(), *update);
        }
    }

    fn pool(&self) -> Option<&'static Pool<Square>> {
        static POOL: Pool<Square> = Pool::new();
        Some(&POOL)
    }
}

/// Sums of squares are sums of their words.
pub(crate) struct AsWords;

impl Pass<Square> for AsWords {
    fn run(stage: impl Stage, blocks: Blocks<Square>, _: &Level<Square>) {
        let blocks = Blocks {
            home: blocks.home.flattened(),
            extra: blocks.extra.flattened(),
            stores: blocks.stores,
        };
        simd::pass(stage, blocks, simd::Bits, &[]);
    }
}
