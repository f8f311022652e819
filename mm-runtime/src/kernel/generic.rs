//! The kernel for any ring and any strides, one element at a time.

use super::{
    Blocks, Keep, Kernel, Packing, Panels, Scales, Source, Stores, Tuning, Upcoming, Update, Weight, Winograd,
};
use crate::ring::{self, Ring};
use crate::scheme::{Arithmetic, Constant, Cursor, Level, Scalars, Slots, Stage};
use crate::shape::Shape;
use crate::{MatMut, MatRef};

pub(super) struct Generic;

/// For elements that are plain data, such as integers.
const CHEAP: Tuning = Tuning {
    name: "generic",
    lanes: 1,
    strip: 1,
    // Each column of B is contiguous, as each row of A is.
    panel: 1,
    stream_limit: Shape { m: 32, k: 256, n: 64 },
    tile_limit: Shape { m: 256, k: 256, n: 256 },
    unpacked_limit: 1024,
    unplanned_side: 16,
    entry_cost: 6.0,
    move_cost: [1.0, 1.5],
    transfer_cost: 5.0,
    cached: 1 << 20,
    work_per_thread: 100_000.0,
    error_budget: f64::INFINITY,
    commutative: false,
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

impl<T: Ring> Kernel<T> for Generic {
    fn tuning(&self) -> &Tuning {
        if std::mem::needs_drop::<T>() { &COSTLY } else { &CHEAP }
    }

    fn default_level(&self) -> Level<T> {
        Level::of::<Winograd>()
    }

    fn pack(&self, source: &Source<T>, at: (usize, usize), tile: &mut [T], packing: Packing, _: Stores) {
        for row in 0..packing.rows {
            for (first, width) in packing.panels() {
                for (col, place) in (first..).zip(&mut tile[packing.offset(first, row)..][..width]) {
                    *place = sum_at(source, (at.0 + row, at.1 + col));
                }
            }
        }
    }

    fn unpack(&self, tile: MatRef<T>, scales: Option<Scales<T>>, mut c: MatMut<T>, update: Update<T>) {
        for i in 0..c.rows() {
            for j in 0..c.cols() {
                apply(update, &mut c[(i, j)], scaled(tile, scales, (i, j)));
            }
        }
    }

    fn multiply(&self, a: MatRef<T>, b: Panels<T>, mut c: MatMut<T>, update: Update<T>, _: Option<Upcoming>) {
        let depth = a.cols();
        for i in 0..c.rows() {
            let row = (0..depth).map(|p| &a[(i, p)]);
            for j in 0..c.cols() {
                let value = match &b {
                    Panels::InPlace(b) => dot(row.clone(), (0..depth).map(|p| &b[(p, j)])),
                    Panels::Packed(b, Packing { panel: 1, .. }) if a.has_contiguous_rows() => {
                        dot(a.row(i).iter(), b[j * depth..][..depth].iter())
                    }
                    Panels::Packed(b, packing) => {
                        let within = j % packing.panel;
                        dot(row.clone(), (0..depth).map(|p| &b[packing.offset(j - within, p) + within]))
                    }
                };
                apply(update, &mut c[(i, j)], value);
            }
        }
    }
}

#[inline]
fn dot<'a, T: Ring>(row: impl Iterator<Item = &'a T>, col: impl Iterator<Item = &'a T>) -> T {
    row.zip(col).map(|(x, y)| ring::mul(x.clone(), y.clone())).reduce(ring::add).unwrap_or_else(T::zero)
}

#[inline]
fn scaled<T: Ring>(matrix: MatRef<T>, scales: Option<Scales<T>>, (i, j): (usize, usize)) -> T {
    let value = matrix[(i, j)].clone();
    match scales {
        Some(Scales { rows, cols }) => ring::mul(ring::mul(rows[i].clone(), cols[j].clone()), value),
        None => value,
    }
}

/// `sum + weight * value`, where `None` is an empty sum.
#[inline]
fn accumulate<T: Ring>(sum: Option<T>, weight: Weight<T>, value: T) -> T {
    let value = match weight.factor {
        Some(factor) => ring::mul(factor.clone(), value),
        None => value,
    };
    match (sum, weight.negative) {
        (None, false) => value,
        (Some(sum), false) => ring::add(sum, value),
        (sum, true) => ring::sub(sum.unwrap_or_else(T::zero), value),
    }
}

#[inline]
fn sum_at<T: Ring>(source: &Source<T>, (row, col): (usize, usize)) -> T {
    let mut sum = None;
    for term in source.terms {
        let (i, j) = (term.corner.0 + row, term.corner.1 + col);
        if i < source.matrix.rows() && j < source.matrix.cols() {
            sum = Some(accumulate(sum, term.weight, scaled(source.matrix, source.scales, (i, j))));
        }
    }
    sum.unwrap_or_else(T::zero)
}

#[inline]
fn apply<T: Ring>(update: Update<T>, place: &mut T, value: T) {
    let kept = match update.keep {
        Keep::Nothing => None,
        Keep::All => Some(ring::take(place)),
        Keep::Times(beta) => Some(ring::mul(beta.clone(), ring::take(place))),
    };
    *place = accumulate(kept, update.weight, value);
}

/// Runs a stage on each place of the blocks in turn.
pub(super) fn pass<T: Ring, S: Stage>(stage: S, blocks: Blocks<T>, constants: &[T]) {
    let places = blocks.home.cols();
    stage.run(&mut Elements { blocks, place: 0, scalars: Scalars(constants) }, places);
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
        if std::mem::needs_drop::<T>() { ring::take(self.slot(slot)) } else { self.load(slot) }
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
