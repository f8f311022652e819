//! Conjugated operands, which go through copies as large as memory allows.

use mm_runtime::{MatMut, MatRef, Ring};
use num_complex::Complex;

use crate::setup::Setup;

pub(crate) trait Scalar: Ring + Copy + PartialEq {
    /// `None` for real numbers.
    const CONJUGATE: Option<fn(&Self) -> Self> = None;
}

impl Scalar for f32 {}
impl Scalar for f64 {}

impl Scalar for Complex<f32> {
    const CONJUGATE: Option<fn(&Self) -> Self> = Some(Self::conj);
}

impl Scalar for Complex<f64> {
    const CONJUGATE: Option<fn(&Self) -> Self> = Some(Self::conj);
}

#[derive(Clone, Copy)]
pub(crate) struct Operand<'a, T> {
    pub entries: MatRef<'a, T>,
    pub is_conjugated: bool,
}

/// `c = alpha * a * b + beta * c`.
pub(crate) fn gemm<T: Scalar>(
    setup: &Setup,
    alpha: T,
    [a, b]: [Operand<T>; 2],
    beta: T,
    c: MatMut<T>,
) {
    let (Some(conjugate), true) = (T::CONJUGATE, a.is_conjugated || b.is_conjugated) else {
        return setup.gemm(alpha, a.entries, b.entries, beta, c);
    };
    if !a.is_conjugated {
        let transposes = [b, a].map(|x| Operand {
            entries: x.entries.t(),
            ..x
        });
        return gemm(setup, alpha, transposes, beta, c.t());
    }
    let rows = a.entries.rows();
    let depth = a.entries.cols();
    let mut on_heap = Vec::new();
    let mut on_stack = [T::zero(); 64];
    let copy = if let Some(copy) = on_stack.get_mut(..rows * depth) {
        copy
    } else if on_heap.try_reserve_exact(rows * depth).is_ok() {
        on_heap.resize(rows * depth, T::zero());
        &mut on_heap[..]
    } else {
        return by_halves(setup, alpha, [a, b], beta, c);
    };
    for (i, row) in copy.chunks_mut(depth.max(1)).enumerate() {
        row.iter_mut()
            .enumerate()
            .for_each(|(j, place)| *place = conjugate(&a.entries[(i, j)]));
    }
    let a = Operand {
        entries: MatRef::from_row_major(copy, rows, depth),
        is_conjugated: false,
    };
    gemm(setup, alpha, [a, b], beta, c);
}

/// Halves the longer side of A.
fn by_halves<T: Scalar>(
    setup: &Setup,
    alpha: T,
    [a, b]: [Operand<T>; 2],
    beta: T,
    mut c: MatMut<T>,
) {
    let rows = a.entries.rows();
    let depth = a.entries.cols();
    for is_first in [true, false] {
        let half = |len: usize| if is_first { 0..len / 2 } else { len / 2..len };
        let (down, inner) = if rows > depth {
            (half(rows), 0..depth)
        } else {
            (0..rows, half(depth))
        };
        let beta = if inner.start == 0 { beta } else { T::one() };
        let a = Operand {
            entries: a.entries.block(down.clone(), inner.clone()),
            ..a
        };
        let b = Operand {
            entries: b.entries.block(inner, ..),
            ..b
        };
        gemm(setup, alpha, [a, b], beta, c.view_mut().block(down, ..));
    }
}
