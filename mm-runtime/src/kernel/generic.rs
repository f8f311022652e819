//! The kernel for any ring and any strides, one element at a time.

use super::{
    Blocks, Kernel, KernelRef, Packing, Panels, Pass, Source, Stores, Target, Tuning, Upcoming,
    Update, Winograd,
};
use super::{Cursor, Level, Stage, commutative};
use crate::element::ring::{self, Ring};
use crate::float::Scales;
use crate::matrix::Shape;
use crate::scheme::{Arithmetic, Constant, Leaf, Scalars, Slots};
use crate::{MatMut, MatRef};

pub(super) struct Generic<T>(Leaf<T>);

impl<T> Generic<T> {
    pub const CLASSICAL: Self = Self(Leaf::Classical);
}

#[inline]
pub(crate) fn generic<T: Ring>(leaf: Leaf<T>) -> KernelRef<T> {
    match leaf {
        Leaf::Classical => KernelRef::Shared(const { &Generic::CLASSICAL }),
        _ => KernelRef::Owned(Box::new(Generic(leaf))),
    }
}

/// For elements that are plain data, such as integers.
const CHEAP: Tuning = Tuning {
    name: "generic",
    lanes: 1,
    strip: 1,
    resident: usize::MAX,
    // Each column of B is contiguous, as each row of A is.
    panel: 1,
    most_targets: 1,
    fetches: false,
    near: 0,
    thin_side: 0,
    stream_limit: Shape {
        m: 32,
        k: 256,
        n: 64,
    },
    tile_limit: Shape {
        m: 256,
        k: 256,
        n: 256,
    },
    unpacked_limit: 1024,
    unplanned_side: 16,
    entry_cost: 6.0,
    move_cost: [1.0, 1.5],
    transfer_cost: 5.0,
    cached: 1 << 20,
    lasting: 1 << 20,
    work_per_thread: 100_000.0,
    error_budget: f64::INFINITY,
    commutative: false,
    pairs_terms: false,
};

/// For elements that own memory, such as big integers. Their products dwarf their sums.
const COSTLY: Tuning = Tuning {
    unplanned_side: 1,
    entry_cost: 0.0,
    move_cost: [0.15, 0.15],
    transfer_cost: 0.3,
    work_per_thread: 2_000.0,
    ..CHEAP
};

impl<T: Ring> Kernel<T> for Generic<T> {
    fn tuning(&self) -> &Tuning {
        match (std::mem::needs_drop::<T>(), self.0) {
            (false, Leaf::Classical) => &CHEAP,
            (true, Leaf::Classical) => &COSTLY,
            (false, _) => &Tuning {
                pairs_terms: true,
                ..CHEAP
            },
            (true, _) => &Tuning {
                pairs_terms: true,
                move_cost: [0.05; 2],
                transfer_cost: 0.1,
                ..COSTLY
            },
        }
    }

    fn default_level(&self) -> Level<T> {
        Level::compiled::<Winograd, ByEntries>(|constant| ring::integer(constant.numerator))
    }

    fn product(&self, x: T, y: T) -> T {
        ring::mul(x, y)
    }

    fn pack(
        &self,
        source: &Source<T>,
        at: (usize, usize),
        tile: &mut [T],
        packing: Packing,
        _: Stores,
    ) {
        for row in 0..packing.rows {
            for (first, width) in packing.panels() {
                for (col, place) in (first..).zip(&mut tile[packing.offset(first, row)..][..width])
                {
                    *place = sum_at(source, (at.0 + row, at.1 + col));
                }
            }
        }
    }

    fn unpack(
        &self,
        tile: MatRef<T>,
        scales: Option<Scales<T>>,
        mut c: MatMut<T>,
        update: Update<T>,
    ) {
        for i in 0..c.rows() {
            for j in 0..c.cols() {
                update.apply(&mut c[(i, j)], scaled(tile, scales, (i, j)));
            }
        }
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], _: &[Upcoming]) {
        targets
            .iter_mut()
            .for_each(|target| self.update(a, b, target.c.view_mut(), target.update));
    }
}

impl<T: Ring> Generic<T> {
    fn update(&self, a: MatRef<T>, b: Panels<T>, mut c: MatMut<T>, update: Update<T>) {
        let depth = a.cols();
        if !matches!(self.0, Leaf::Classical) && commutative::saves(c.rows(), depth, c.cols()) {
            return commutative::multiply(self.0, a, b, c, update);
        }
        for i in 0..c.rows() {
            for (j, place) in c.along_row_mut(i).enumerate() {
                let value = match b {
                    Panels::InPlace(b) => dot(a.along_row(i), b.t().along_row(j)),
                    Panels::Packed(b, Packing { panel: 1, .. }) if a.has_contiguous_rows() => {
                        dot(a.row(i).iter(), b[j * depth..][..depth].iter())
                    }
                    Panels::Packed(..) => dot(a.along_row(i), (0..depth).map(|p| b.get(p, j))),
                };
                update.apply(place, value);
            }
        }
    }
}

#[inline]
fn dot<'a, T: Ring>(row: impl Iterator<Item = &'a T>, col: impl Iterator<Item = &'a T>) -> T {
    row.zip(col)
        .map(|(x, y)| ring::mul(x.clone(), y.clone()))
        .reduce(ring::add)
        .unwrap_or_else(T::zero)
}

#[inline]
fn scaled<T: Ring>(matrix: MatRef<T>, scales: Option<Scales<T>>, (i, j): (usize, usize)) -> T {
    let value = matrix[(i, j)].clone();
    match scales {
        Some(Scales { rows, cols }) => {
            ring::mul(ring::mul(rows[i].clone(), cols[j].clone()), value)
        }
        None => value,
    }
}

#[inline]
fn sum_at<T: Ring>(source: &Source<T>, (row, col): (usize, usize)) -> T {
    let mut sum = None;
    for term in source.terms {
        let (i, j) = (term.corner.0 + row, term.corner.1 + col);
        if i < source.matrix.rows() && j < source.matrix.cols() {
            sum = Some(
                term.weight
                    .add_to(sum, scaled(source.matrix, source.scales, (i, j))),
            );
        }
    }
    sum.unwrap_or_else(T::zero)
}

/// Runs a stage on each place of the blocks in turn.
pub(crate) struct ByEntries;

impl<T: Ring> Pass<T> for ByEntries {
    fn run(stage: impl Stage, blocks: Blocks<T>, level: &Level<T>) {
        let places = blocks.home.cols();
        stage.run(
            &mut Elements {
                blocks,
                place: 0,
                scalars: Scalars::new(&level.constants),
            },
            places,
        );
    }
}

struct Elements<'a, 'c, T> {
    blocks: Blocks<'a, T>,
    place: usize,
    scalars: Scalars<'c, T>,
}

impl<T> Elements<'_, '_, T> {
    #[inline]
    fn slot(&mut self, slot: usize) -> &mut T {
        match slot.checked_sub(self.blocks.home.rows()) {
            None => &mut self.blocks.home[(slot, self.place)],
            Some(extra) => &mut self.blocks.extra[(extra, self.place)],
        }
    }
}

impl<T: Ring> Arithmetic for Elements<'_, '_, T> {
    type Value = T;

    fn zero(&self) -> T {
        T::zero()
    }

    fn add(&self, x: T, y: T) -> T {
        ring::add(x, y)
    }

    fn sub(&self, x: T, y: T) -> T {
        ring::sub(x, y)
    }

    fn mul(&self, x: T, y: T) -> T {
        ring::mul(x, y)
    }

    fn scale(&self, x: T, constant: Constant) -> T {
        self.scalars.scale(x, constant)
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
        self.place = place;
    }
}
