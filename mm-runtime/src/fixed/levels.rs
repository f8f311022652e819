//! The levels of a scheme over arrays, unrolled by the type checker.
//!
//! A level copies the blocks of A and B into slots, where the scheme's sums turn them into factors.
//! Rows and columns that fill no block are peeled off, and multiplied classically. Every matrix is
//! stored by rows, with no gaps.

use super::interpreted;
use super::leaf::{self, inner_product};
use super::memory::{Length, with_scratch};
use super::passes::{factors, results};
use super::sizes::{Block, Level, slot_entries};
use crate::element::ring::{self, Ring};
use crate::matrix::{Shape, Sides};
use crate::scheme::{Domain, Leaf, Scheme, Settings, commutative};

/// What every level shares.
struct Context<'a, T> {
    constants: &'a [T],
    leaf: Leaf<T>,
}

copy_for_any_element!(Context<'a, T>);

#[inline]
pub(super) fn multiply<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level + Length>(
    a: &[T],
    b: &[T],
    c: &mut [T],
    leaf: Leaf<T>,
) {
    with_scratch::<T, Z, _>(
        #[inline(always)]
        |scratch| {
            let (constants, scratch) = scratch.split_at_mut(S::INFO.constants.len());
            for (place, &constant) in constants.iter_mut().zip(S::INFO.constants) {
                *place = S::Domain::evaluate(constant);
            }
            product::<S, T, Z>(Context { constants, leaf }, a, b, c, scratch);
        },
    );
}

#[inline(always)]
fn product<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level>(
    context: Context<T>,
    a: &[T],
    b: &[T],
    c: &mut [T],
    scratch: &mut [T],
) {
    type Step<T> = fn(Context<T>, &[T], &[T], &mut [T], &mut [T]);
    // The compiler would follow an `if` outside the constant into ever smaller blocks.
    let step: Step<T> = const {
        match Z::LEVELS {
            0 if Z::Settings::PAIRS_TERMS && Z::SHAPE.least_side() > 1 => paired::<T, Z>,
            0 => classical::<T, Z>,
            _ => level::<S, T, Z>,
        }
    };
    step(context, a, b, c, scratch);
}

#[inline(always)]
fn classical<T: Ring, Z: Sides>(_: Context<T>, a: &[T], b: &[T], c: &mut [T], _: &mut [T]) {
    leaf::classical::<T, Z>(a, b, c);
}

#[inline]
fn paired<T: Ring, Z: Sides>(context: Context<T>, a: &[T], b: &[T], c: &mut [T], lines: &mut [T]) {
    let Shape { k, n, .. } = Z::SHAPE;
    let a = |i: usize, p: usize| a[i * k + p].clone();
    let b = |p: usize, j: usize| b[p * n + j].clone();
    let store = |i: usize, j: usize, entry| c[i * n + j] = entry;
    commutative::multiply(context.leaf, Z::SHAPE, a, b, store, lines);
}

#[inline]
fn level<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level>(
    context: Context<T>,
    a: &[T],
    b: &[T],
    c: &mut [T],
    mut scratch: &mut [T],
) {
    let block = Block::<S, Z>::SHAPE;
    let mut slots = const { slot_entries(S::INFO, Block::<S, Z>::SHAPE) }.cut(&mut scratch);
    factors::<S, T, Z, true>(a, context.constants, slots.a);
    factors::<S, T, Z, false>(b, context.constants, slots.b);
    if const { S::INFO.compact().is_some() } {
        interpreted::level(
            S::INFO,
            context.constants,
            block,
            slots.reborrow(),
            |x, y, result| {
                product::<S, T, Block<S, Z>>(context, x, y, result, scratch);
            },
        );
    } else {
        let len = block.entries();
        let pairs = S::INFO.passes().factor_slots.iter();
        for (&(x, y), result) in pairs.zip(slots.c.chunks_exact_mut(len.c)) {
            let x = &slots.a[x * len.a..][..len.a];
            let y = &slots.b[y * len.b..][..len.b];
            product::<S, T, Block<S, Z>>(context, x, y, result, scratch);
        }
    }
    results::<S, T, Z>(slots.c, context.constants, c);
    if const { !Z::SHAPE.is_multiple_of(S::INFO.split) } {
        edges::<S, T, Z>(a, b, c);
    }
}

/// Adds the terms, rows and columns that were peeled off.
#[inline]
fn edges<S: Scheme, T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) {
    let Shape { m, k, n } = Z::SHAPE;
    let core = S::INFO
        .split
        .zip(Block::<S, Z>::SHAPE, |parts, side| parts * side);
    for i in 0..m {
        let done = if i < core.m { core.n } else { 0 };
        for p in core.k..k {
            for j in 0..done {
                let term = ring::mul(a[i * k + p].clone(), b[p * n + j].clone());
                c[i * n + j] = ring::add(ring::take(&mut c[i * n + j]), term);
            }
        }
        for j in done..n {
            c[i * n + j] = inner_product::<T, Z>(a, b, i, j);
        }
    }
}
