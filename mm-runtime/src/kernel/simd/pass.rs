//! Streams vectors through a scheme's straight-line code. This is compiled into the user's crate.

use pulp::Simd;

use super::algebra::Algebra;
use super::slots::Vectors;
use super::streaming::Fence;
use super::{Lane, overlap};
use crate::kernel::{Blocks, Coefficient, Level, OverlappedPass, Pass, Stage};
use crate::machine::isa::{vectorised, with_simd};
use crate::scheme::Constant;

/// Runs a stage on vectors, in the algebra `A`.
pub(crate) struct VectorPass<A>(A);

impl<T: Lane, A: Algebra<T>> Pass<T> for VectorPass<A> {
    fn constant(constant: Constant, modulus: Option<u64>) -> T {
        A::new(modulus).evaluate(constant)
    }

    fn run<S: Stage>(blocks: Blocks<T>, level: &Level<T>) {
        let algebra = A::new(level.modulus);
        let factor = |constant| algebra.factor(Coefficient::of(Some(constant)));
        let constants: Vec<_> = level.constants.iter().map(factor).collect();
        pass::<S, T, A>(blocks, algebra, &constants);
    }

    /// It is for floats, whose algebra is always the plain one.
    fn overlapped<S: Stage>() -> Option<OverlappedPass<T>> {
        overlap::of_stage::<S, T>()
    }
}

pub(crate) fn pass<S: Stage, T: Lane, A: Algebra<T>>(
    blocks: Blocks<T>,
    algebra: A,
    constants: &[A::Factor],
) {
    with_simd!(simd => vectorised!(simd => sweep::<S, T, A, _>(simd, blocks, algebra, constants)));
}

#[inline(always)]
fn sweep<S: Stage, T: Lane, A: Algebra<T>, V: Simd>(
    simd: V,
    mut blocks: Blocks<T>,
    algebra: A,
    constants: &[A::Factor],
) {
    let _fence = Fence(blocks.stores);
    let mut slots = Vectors::<T, A, V, false>::new::<S>(simd, &mut blocks, algebra, constants);
    let places = slots.places();
    S::run(&mut slots, 0..places);
}
