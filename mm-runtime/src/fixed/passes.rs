//! The sums of one level over arrays: from the blocks of A and B to factors in slots, and from
//! products in slots to the blocks of C.

use core::mem::needs_drop;

use super::sizes::{Block, Level, is_forced, slot_entries};
use crate::element::ring::{self, Ring};
#[cfg(feature = "std")]
use crate::machine::isa::widest;
use crate::matrix::{Abc, Shape, Sides};
use crate::scheme::{Domain, Scalars, Scheme, Settings, Slots};
use crate::tuning::arrays::PASS_MIN_ROW_BYTES;

/// Without `std`, the instruction set is the one that the build names.
#[cfg(not(feature = "std"))]
#[inline(always)]
fn widest<X, Y, Z, R>(x: X, y: Y, z: Z, work: impl FnOnce(X, Y, Z) -> R) -> R {
    work(x, y, z)
}

/// Whether a pass over blocks with this many columns repays a call to code for the widest vectors.
/// Numbers come here only if the scheme is forced on them.
const fn is_wide<O: Settings, T>(cols: usize) -> bool {
    let may_be_number = is_forced::<O>() && !needs_drop::<T>() && size_of::<T>() <= 16;
    may_be_number && cols * size_of::<T>() >= PASS_MIN_ROW_BYTES
}

/// Runs a pass, with the widest vectors if it is wide.
macro_rules! pass {
    ($cols:expr, $x:ident, $y:ident, $z:ident => $body:expr) => {
        if const { is_wide::<Z::Settings, T>($cols) } {
            widest(
                $x,
                $y,
                $z,
                #[inline(always)]
                |$x, $y, $z| $body,
            )
        } else {
            $body
        }
    };
}

/// How one of a level's three matrices is cut.
#[derive(Clone, Copy)]
struct Grid {
    blocks: usize,
    /// Blocks side by side.
    across: usize,
    /// Of each block.
    rows: usize,
    cols: usize,
    /// Columns of the matrix.
    stride: usize,
}

impl Grid {
    const fn new(rows: usize, cols: usize, down: usize, across: usize) -> Self {
        Self {
            blocks: down * across,
            across,
            rows: rows / down,
            cols: cols / across,
            stride: cols,
        }
    }

    const fn of<S: Scheme, Z: Sides>() -> Abc<Self> {
        let Shape { m, k, n } = Z::SHAPE;
        let split = S::INFO.split;
        Abc {
            a: Self::new(m, k, split.m, split.k),
            b: Self::new(k, n, split.k, split.n),
            c: Self::new(m, n, split.m, split.n),
        }
    }

    const fn of_operand<S: Scheme, Z: Sides>(is_a: bool) -> Self {
        let Abc { a, b, .. } = Self::of::<S, Z>();
        if is_a { a } else { b }
    }

    /// Where an entry of a block lies in the matrix.
    #[inline(always)]
    fn offset(self, block: usize, row: usize, col: usize) -> usize {
        let row = block / self.across * self.rows + row;
        row * self.stride + block % self.across * self.cols + col
    }

    /// That entry of each slot.
    #[inline(always)]
    fn place<'a, T>(
        self,
        slots: &'a mut [T],
        constants: &'a [T],
        row: usize,
        col: usize,
    ) -> Place<'a, T> {
        let cursor = Cursor {
            slots,
            len: self.rows * self.cols,
            at: row * self.cols + col,
        };
        Scalars::new(constants, cursor)
    }
}

/// Fills the slots with the factors that come from A, or from B.
#[inline(always)]
pub(super) fn factors<S: Scheme, T: Ring, Z: Level, const IS_A: bool>(
    operand: &[T],
    constants: &[T],
    slots: &mut [T],
) {
    pass!(Grid::of_operand::<S, Z>(IS_A).cols, operand, constants, slots => {
        let grid = const { Grid::of_operand::<S, Z>(IS_A) };
        let operand = &operand[..grid.offset(grid.blocks - 1, grid.rows - 1, grid.cols)];
        let entries = const { slot_entries(S::INFO, Block::<S, Z>::SHAPE) };
        let slots = &mut slots[..if IS_A { entries.a } else { entries.b }];
        for row in 0..grid.rows {
            for col in 0..grid.cols {
                let mut place = grid.place(slots, constants, row, col);
                for block in 0..grid.blocks {
                    place.store(block, operand[grid.offset(block, row, col)].clone());
                }
                if const { IS_A } { S::left(&mut place) } else { S::right(&mut place) }
            }
        }
    });
}

/// Turns the products in the slots into the blocks of C.
#[inline(always)]
pub(super) fn results<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level>(
    slots: &mut [T],
    constants: &[T],
    c: &mut [T],
) {
    pass!(Grid::of::<S, Z>().c.cols, slots, constants, c => {
        let grid = const { Grid::of::<S, Z>().c };
        let c = &mut c[..Z::SHAPE.m * Z::SHAPE.n];
        let slots = &mut slots[..const { slot_entries(S::INFO, Block::<S, Z>::SHAPE).c }];
        for row in 0..grid.rows {
            for col in 0..grid.cols {
                let mut place = grid.place(slots, constants, row, col);
                S::output(&mut place);
                for block in 0..grid.blocks {
                    let mut entry = place.take(block);
                    S::Domain::extract(&mut entry);
                    c[grid.offset(block, row, col)] = entry;
                }
            }
        }
    });
}

/// Slots of `len` entries each, and a place within them.
struct Cursor<'a, T> {
    slots: &'a mut [T],
    len: usize,
    at: usize,
}

type Place<'a, T> = Scalars<'a, T, Cursor<'a, T>>;

impl<T> Cursor<'_, T> {
    #[inline(always)]
    fn entry(&mut self, slot: usize) -> &mut T {
        &mut self.slots[slot * self.len + self.at]
    }
}

impl<T: Ring> Slots for Place<'_, T> {
    #[inline(always)]
    fn load(&mut self, slot: usize) -> T {
        self.storage.entry(slot).clone()
    }

    #[inline(always)]
    fn take(&mut self, slot: usize) -> T {
        if needs_drop::<T>() {
            ring::take(self.storage.entry(slot))
        } else {
            self.load(slot)
        }
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, value: T) {
        *self.storage.entry(slot) = value;
    }
}
