//! The levels of a scheme over arrays, unrolled by the type checker.
//!
//! A level copies the blocks of A and B into slots, where the scheme's sums turn them into factors.
//! Rows and columns that fill no block are peeled off, and multiplied classically. Every matrix is
//! stored by rows, with no gaps.

use core::marker::PhantomData;
use core::mem::needs_drop;

use super::leaf::{self, inner_product, widest};
use super::memory::{Length, with_scratch};
use super::select;
use crate::element::ring::{self, Ring};
use crate::matrix::{Abc, Shape, Sides};
use crate::scheme::{
    Arithmetic, Compact, Domain, Forms, Leaf, Scalars, Scheme, SchemeInfo, Settings, Slots,
    Summand, commutative,
};
use crate::tuning::arrays::PASS_MIN_ROW_BYTES;

/// A product within the recursion.
pub(super) trait Level: Sides {
    /// The levels from here down.
    const LEVELS: u32;
    /// Those of the function.
    type Settings: Settings;
}

/// The whole product, by the scheme `S` and the settings `O`.
pub(super) struct Top<S, O, const M: usize, const K: usize, const N: usize>(PhantomData<(S, O)>);

impl<S, O, const M: usize, const K: usize, const N: usize> Sides for Top<S, O, M, K, N> {
    const SHAPE: Shape = Shape::new(M, K, N);
}

impl<S: Scheme, O: Settings, const M: usize, const K: usize, const N: usize> Level
    for Top<S, O, M, K, N>
{
    const LEVELS: u32 = select::levels::<O>(S::INFO, Self::SHAPE);
    type Settings = O;
}

impl<S: Scheme, O: Settings, const M: usize, const K: usize, const N: usize> Length
    for Top<S, O, M, K, N>
{
    const LEN: usize = scratch_len::<O>(S::INFO, Self::SHAPE, Self::LEVELS);
}

/// A product of the blocks of `Z`.
struct Block<S, Z>(PhantomData<(S, Z)>);

impl<S: Scheme, Z: Sides> Sides for Block<S, Z> {
    const SHAPE: Shape = Z::SHAPE.peeled_block(S::INFO.split);
}

impl<S: Scheme, Z: Level> Level for Block<S, Z> {
    const LEVELS: u32 = Z::LEVELS - 1;
    type Settings = Z::Settings;
}

/// The entries in the slots of one level, for blocks of this shape.
const fn slot_entries(scheme: &SchemeInfo, block: Shape) -> Abc<usize> {
    let Shape { m, k, n } = scheme.split;
    let slots = match scheme.compact() {
        // The last is for the product in hand.
        Some(Compact { sums, .. }) => Abc {
            a: m * k + sums.a + 1,
            b: k * n + sums.b + 1,
            c: m * n + sums.c + 1,
        },
        None => Abc {
            a: scheme.rank,
            b: scheme.rank,
            c: scheme.rank,
        },
    };
    Abc {
        a: slots.a.saturating_mul(block.m * block.k),
        b: slots.b.saturating_mul(block.k * block.n),
        c: slots.c.saturating_mul(block.m * block.n),
    }
}

/// The elements for the scheme's constants, the slots of every level, and the leaf.
pub(super) const fn scratch_len<O: Settings>(
    scheme: &SchemeInfo,
    mut shape: Shape,
    mut levels: u32,
) -> usize {
    let mut len = scheme.constants.len();
    while levels > 0 {
        shape = shape.peeled_block(scheme.split);
        len = len.saturating_add(slot_entries(scheme, shape).total());
        levels -= 1;
    }
    len.saturating_add(if O::PAIRS_TERMS { shape.m + shape.n } else { 0 })
}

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
    let slots = const { slot_entries(S::INFO, Block::<S, Z>::SHAPE) }.cut(&mut scratch);
    let Abc {
        a: left,
        b: right,
        c: products,
    } = slots;
    factors::<S, T, Z, true>(a, context.constants, left);
    factors::<S, T, Z, false>(b, context.constants, right);
    if const { S::INFO.compact().is_some() } {
        let slots = Abc {
            a: left,
            b: right,
            c: &mut *products,
        };
        interpret::<S, T, Z>(context, slots, scratch);
    } else {
        let len = block.entries();
        let pairs = S::INFO.passes().factor_slots.iter();
        for (&(x, y), result) in pairs.zip(products.chunks_exact_mut(len.c)) {
            let x = &left[x * len.a..][..len.a];
            let y = &right[y * len.b..][..len.b];
            product::<S, T, Block<S, Z>>(context, x, y, result, scratch);
        }
    }
    results::<S, T, Z>(products, context.constants, c);
    if const { !Z::SHAPE.is_multiple_of(S::INFO.split) } {
        edges::<S, T, Z>(a, b, c);
    }
}

/// Whether a pass over blocks with this many columns repays a call to code for the widest vectors.
/// Numbers come here only if the scheme is forced on them.
const fn is_wide<O: Settings, T>(cols: usize) -> bool {
    let may_be_number = select::is_forced::<O>() && !needs_drop::<T>() && size_of::<T>() <= 16;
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
fn factors<S: Scheme, T: Ring, Z: Level, const IS_A: bool>(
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
fn results<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level>(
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

/// The part of a level that a compact scheme has as data: its sums and products, block by block.
fn interpret<S: Scheme<Domain: Domain<T>>, T: Ring, Z: Level>(
    context: Context<T>,
    slots: Abc<&mut [T]>,
    scratch: &mut [T],
) {
    let Some(Compact { sum_forms, .. }) = S::INFO.compact() else {
        return;
    };
    let ring = Scalars::new(context.constants, ());
    let add = |to: &mut [T], from: &[T], summand: Summand| {
        for (sum, x) in to.iter_mut().zip(from) {
            let constant = summand.constant.map(|index| S::INFO.constants[index]);
            let term = constant
                .into_iter()
                .fold(x.clone(), |x, by| ring.scale(x, by));
            let operation = if summand.negative {
                ring::sub
            } else {
                ring::add
            };
            *sum = operation(ring::take(sum), term);
        }
    };
    // Sets the slot that starts at `first` to a form in those before it.
    let gather = |slots: &mut [T], first: usize, len: usize, forms: &mut Forms| {
        let (earlier, later) = slots.split_at_mut(first);
        later[..len].fill(T::zero());
        for summand in forms.next() {
            add(&mut later[..len], &earlier[summand.block * len..], summand);
        }
    };
    // Adds that slot to the earlier ones that a form names.
    let spread = |slots: &mut [T], first: usize, len: usize, forms: &mut Forms| {
        let (earlier, later) = slots.split_at_mut(first);
        for summand in forms.next() {
            add(&mut earlier[summand.block * len..], &later[..len], summand);
        }
    };
    let len = Block::<S, Z>::SHAPE.entries();
    let sums = S::INFO.split.entries().zip(len, |blocks, len| blocks * len);
    let Abc { a, b, c } = slots;
    let last = Abc {
        a: a.len() - len.a,
        b: b.len() - len.b,
        c: c.len() - len.c,
    };
    let mut forms = sum_forms.map(Forms);
    for first in (sums.a..last.a).step_by(len.a) {
        gather(a, first, len.a, &mut forms.a);
    }
    for first in (sums.b..last.b).step_by(len.b) {
        gather(b, first, len.b, &mut forms.b);
    }
    c.fill(T::zero());
    let mut products = Forms(S::INFO.products);
    for _ in 0..S::INFO.rank {
        gather(a, last.a, len.a, &mut products);
        gather(b, last.b, len.b, &mut products);
        let result = &mut c[last.c..];
        product::<S, T, Block<S, Z>>(context, &a[last.a..], &b[last.b..], result, scratch);
        spread(c, last.c, len.c, &mut products);
    }
    for first in (sums.c..last.c).step_by(len.c).rev() {
        spread(c, first, len.c, &mut forms.c);
    }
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
