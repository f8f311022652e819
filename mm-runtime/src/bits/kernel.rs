//! The kernel for bit matrices. Its element is a square of bits, and such squares form a ring.

use pulp::Simd;

use super::{Square, tables};
use crate::MatRef;
use crate::element::ring;
use crate::execute::Backend;
use crate::kernel::simd::{self, Algebra, Vector};
use crate::kernel::{
    Blocks, Coefficient, Kernel, Level, Panels, Pass, Prefetch, SchemeCode, Stage, Target, Winograd,
};
use crate::machine::isa::Isa;
use crate::machine::{OnceBox, cpu};
use crate::scheme::Constant;
use crate::tuning::{self, Tuning};

#[inline(never)]
pub(crate) fn backend() -> &'static Backend<Square> {
    static BACKEND: OnceBox<Backend<Square>> = OnceBox::new();
    BACKEND.get_or_init(|| Box::new(Backend::new(fastest())))
}

fn fastest() -> Box<dyn Kernel<Square>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(gfni) = super::gfni::Gfni::detect() {
        return Box::new(Squares {
            tuning: Tuning::bits(cpu::processor(), "gfni", tuning::BITS_GFNI_CYCLES),
            multiply: move |a: MatRef<_>, b: Panels<_>, c: Target<_>| gfni.multiply(a, b, c),
        });
    }
    let name = Isa::current().name();
    Box::new(Squares {
        tuning: Tuning::bits(cpu::processor(), name, tuning::BITS_TABLE_CYCLES),
        multiply: tables::xor_and,
    })
}

struct Squares<Multiply> {
    tuning: Tuning,
    multiply: Multiply,
}

impl<Multiply> Kernel<Square> for Squares<Multiply>
where
    Multiply: Fn(MatRef<Square>, Panels<Square>, Target<Square>) + Send + Sync,
{
    fn tuning(&self) -> Tuning {
        self.tuning
    }

    fn default_scheme(&self) -> SchemeCode<Square> {
        SchemeCode::new::<Winograd, Xor>()
    }

    fn multiply(
        &self,
        a: MatRef<Square>,
        b: Panels<Square>,
        targets: &mut [Target<Square>],
        _: &[Prefetch],
    ) {
        for target in targets {
            (self.multiply)(a, b, target.reborrow());
        }
    }
}

/// Sums of squares are sums of their words, each of which is 64 residues modulo 2.
#[derive(Clone, Copy)]
pub(crate) struct Xor;

impl Pass<Square> for Xor {
    fn constant(constant: Constant, _: Option<u64>) -> Square {
        ring::integer(constant.numerator)
    }

    fn run<S: Stage>(blocks: Blocks<Square>, _: &Level<Square>) {
        let words = Blocks {
            home: blocks.home.flattened(),
            extra: blocks.extra.flattened(),
            stores: blocks.stores,
        };
        simd::pass::<S, u64, Self>(words, Self, &[]);
    }
}

impl Algebra<u64> for Xor {
    /// Whether it is odd.
    type Factor = bool;

    fn new(_: Option<u64>) -> Self {
        Self
    }

    #[inline(always)]
    fn factor(self, coefficient: Coefficient<u64>) -> bool {
        coefficient.factor.is_none_or(|factor| factor % 2 == 1)
    }

    #[inline(always)]
    fn add<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        x.xor(y)
    }

    #[inline(always)]
    fn sub<S: Simd>(self, x: Vector<u64, S>, y: Vector<u64, S>) -> Vector<u64, S> {
        x.xor(y)
    }

    #[inline(always)]
    fn mul<S: Simd>(self, x: Vector<u64, S>, odd: bool) -> Vector<u64, S> {
        if odd { x } else { x.filled(0) }
    }
}
