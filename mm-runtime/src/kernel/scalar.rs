//! The kernel for any ring and any strides, one element at a time.

use std::marker::PhantomData;

use super::{
    Blocks, Cursor, Kernel, Level, Packing, Panels, Pass, Prefetch, SchemeCode, Source, Stage,
    Target, Winograd, plain_loop,
};
use crate::MatRef;
use crate::element::ring::{self, Ring};
use crate::float::Scales;
use crate::machine::team::Team;
use crate::matrix::{Shape, cuts};
use crate::scheme::{Constant, Domain, Integers, Leaf, Scalars, Slots, commutative};
use crate::tuning::Tuning;

#[inline]
pub(crate) fn kernel<T: Ring>(leaf: Leaf<T>) -> Box<dyn Kernel<T>> {
    match leaf {
        // This one has no size, and so is not allocated.
        Leaf::Classical => Box::new(Scalar(|| Leaf::Classical)),
        _ => Box::new(Scalar(move || leaf)),
    }
}

#[inline]
pub(crate) fn tuning<T>(leaf: Leaf<T>) -> Tuning {
    let pairs_terms = !matches!(leaf, Leaf::Classical);
    Tuning::scalar(size_of::<T>(), std::mem::needs_drop::<T>(), pairs_terms)
}

/// With a function that gives its leaf.
struct Scalar<L>(L);

impl<T: Ring, L: Fn() -> Leaf<T> + Send + Sync> Kernel<T> for Scalar<L> {
    #[inline]
    fn tuning(&self) -> Tuning {
        tuning(self.0())
    }

    #[inline]
    fn default_scheme(&self) -> SchemeCode<T> {
        SchemeCode::new::<Winograd, ScalarPass<Integers>>()
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], _: &[Prefetch]) {
        for target in targets {
            let shape = Shape::new(target.c.rows(), a.cols(), target.c.cols());
            match self.0() {
                leaf @ (Leaf::Winograd1968 | Leaf::Waksman(_)) if shape.least_side() > 1 => {
                    let a = |i, p| a[(i, p)].clone();
                    let b = |p, j| b.get(p, j).clone();
                    let store = |i, j, entry| target.update.apply(&mut target.c[(i, j)], entry);
                    let lines = &mut vec![T::zero(); shape.m + shape.n];
                    commutative::multiply(leaf, shape, a, b, store, lines);
                }
                _ => multiply(a, b, target),
            }
        }
    }

    fn plain_loop(&self, a: MatRef<T>, columns: MatRef<T>, target: Target<T>, team: Team) {
        plain_loop::multiply(a, columns.t(), target, team);
    }
}

pub(super) fn multiply<T: Ring>(a: MatRef<T>, b: Panels<T>, target: &mut Target<T>) {
    let k = a.cols();
    target.update_each(
        #[inline(always)]
        |i, j| match b {
            Panels::InPlace(b) => dot(a.along_row(i), b.t().along_row(j)),
            Panels::Packed(b, packing) if packing.panel_cols == 1 && a.has_contiguous_rows() => {
                dot(a.row(i).iter(), b[j * k..][..k].iter())
            }
            Panels::Packed(..) => dot(a.along_row(i), (0..k).map(|p| b.get(p, j))),
        },
    );
}

#[inline]
fn dot<'a, T: Ring>(row: impl Iterator<Item = &'a T>, col: impl Iterator<Item = &'a T>) -> T {
    let terms = row.zip(col).map(|(x, y)| ring::mul_borrowed(x, y));
    terms.reduce(ring::add).unwrap_or_else(T::zero)
}

pub(super) fn pack<T: Ring>(source: &Source<T>, to: &mut [T], packing: Packing) {
    for row in 0..packing.rows {
        for panel in cuts(packing.cols, packing.panel_cols) {
            let places = &mut to[packing.offset(panel.start, row)..];
            for (col, place) in panel.zip(places) {
                *place = sum_at(source, row, col);
            }
        }
    }
}

#[inline]
fn sum_at<T: Ring>(source: &Source<T>, row: usize, col: usize) -> T {
    let mut sum = None;
    for term in source.terms {
        let (i, j) = source.place(term, row, col);
        if i < source.matrix.rows() && j < source.matrix.cols() {
            let value = scaled(source.matrix, source.scales, i, j);
            sum = Some(term.coefficient.add_to(sum, value));
        }
    }
    sum.unwrap_or_else(T::zero)
}

pub(super) fn unpack<T: Ring>(
    tiles: &[MatRef<T>],
    scales: Option<Scales<T>>,
    Target { mut c, update }: Target<T>,
) {
    let mut first = 0;
    for &tile in tiles {
        let mut target = Target::new(c.take_cols(tile.cols()), update);
        let scales = scales.map(|scales| scales.from((0, first)));
        target.update_each(|i, j| scaled(tile, scales, i, j));
        first += tile.cols();
    }
}

#[inline]
fn scaled<T: Ring>(matrix: MatRef<T>, scales: Option<Scales<T>>, i: usize, j: usize) -> T {
    let value = matrix[(i, j)].clone();
    let Some(Scales { rows, cols }) = scales else {
        return value;
    };
    ring::mul(ring::mul(rows[i].clone(), cols[j].clone()), value)
}

/// Runs a stage on each place of the blocks in turn, with constants from the domain `D`.
pub(crate) struct ScalarPass<D>(PhantomData<D>);

impl<T: Ring, D: Domain<T>> Pass<T> for ScalarPass<D> {
    fn constant(constant: Constant, _: Option<u64>) -> T {
        D::evaluate(constant)
    }

    fn run<S: Stage>(blocks: Blocks<T>, level: &Level<T>) {
        let places = blocks.home.cols();
        S::run(&mut Scalars::new(&level.constants, (blocks, 0)), 0..places);
    }
}

/// The blocks, and the place within them.
type Elements<'a, 'b, T> = Scalars<'a, T, (Blocks<'b, T>, usize)>;

impl<T> Elements<'_, '_, T> {
    #[inline]
    fn slot(&mut self, slot: usize) -> &mut T {
        let (blocks, place) = &mut self.storage;
        match slot.checked_sub(blocks.home.rows()) {
            None => &mut blocks.home[(slot, *place)],
            Some(extra) => &mut blocks.extra[(extra, *place)],
        }
    }
}

impl<T: Ring> Slots for Elements<'_, '_, T> {
    fn load(&mut self, slot: usize) -> T {
        self.slot(slot).clone()
    }

    fn take(&mut self, slot: usize) -> T {
        if std::mem::needs_drop::<T>() {
            ring::take(self.slot(slot))
        } else {
            self.load(slot)
        }
    }

    fn store(&mut self, slot: usize, value: T) {
        *self.slot(slot) = value;
    }
}

impl<T: Ring> Cursor for Elements<'_, '_, T> {
    fn seek(&mut self, place: usize) {
        self.storage.1 = place;
    }
}
