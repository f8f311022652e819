//! Block products with further levels: the factors are packed into tiles, and the result unpacked.
//!
//! This runs the [`Tasks`], and lends each the cells of the workspace that it has named.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Mutex;

use super::levels::Levels;
use super::tasks::{Task, Tasks};
use super::top::{BlockProduct, Region, TopLevel};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Blocks, Packing, Stores};
use crate::machine::lock;
use crate::matrix::{Abc, Shape, Size, Which};
use crate::select::Tiling;

pub(super) fn run<T: Ring>(
    top: &TopLevel<T>,
    tiling: Tiling,
    c: MatMut<T>,
    mut workspace: &mut [T],
) {
    let Shape { m, k, n } = top.strategy.piece;
    let level = top.level.expect("a scheme");
    let tasks = &Tasks::new(tiling, level.info, top.tuning);
    let levels = &Levels::new(top, tiling);
    let shared = tiling.shared().cut(&mut workspace).map(Shared::new);
    let private = |_| {
        Mutex::new(
            workspace
                .split_off_mut(..tiling.private())
                .expect("enough workspace"),
        )
    };
    let private: Vec<_> = (0..top.team.size).map(private).collect();
    let mut products = Vec::new();
    top.for_each_product(&mut |product| products.push(product.clone()));
    let pieces = top.strategy.block.k / k;
    let rounds = products.len() * pieces;
    let cell = tiling
        .tile
        .zip(tiling.split.pow(tasks.cell_levels), |x, y| x * y);

    for region in top.blocks(c).by_rows(m).flat_map(|band| band.by_cols(n)) {
        let corner = (region.rows.start, region.cols.start);
        let regions = region.by_rows(cell.m).flat_map(|band| band.by_cols(cell.n));
        let work = Work {
            top,
            tasks,
            levels,
            shared: &shared,
            products: &products,
            corner,
            regions: regions.map(Mutex::new).collect(),
        };
        if top.team.size == 1 {
            let scratch = &mut lock(&private[0]);
            // SAFETY: the tasks run one at a time.
            tasks.list(rounds, &mut |task, _| unsafe {
                work.run(task, 0, 1, scratch)
            });
        } else {
            let (list, graph) = tasks.graph(rounds);
            graph.run(top.team, &|tool, number, part| {
                let (task, parts) = list[number];
                // SAFETY: the graph runs each part once, and no two tasks that name one cell at the
                // same time.
                unsafe { work.run(task, part, parts, &mut lock(&private[tool])) };
            });
        }
    }
}

/// A slice whose parts are lent to several threads.
struct Shared<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: it gives other threads only what a `&mut [T]` or a `&[T]` would.
unsafe impl<T: Send + Sync> Sync for Shared<'_, T> {}

impl<'a, T> Shared<'a, T> {
    fn new(slice: &'a mut [T]) -> Self {
        Self {
            len: slice.len(),
            start: slice.as_mut_ptr(),
            borrow: PhantomData,
        }
    }

    fn part(&self, range: Range<usize>) -> *mut [T] {
        assert!(range.start <= range.end && range.end <= self.len);
        std::ptr::slice_from_raw_parts_mut(self.start.wrapping_add(range.start), range.len())
    }

    /// The same run of elements in `count` places, `apart` elements from one to the next.
    ///
    /// # Safety
    ///
    /// Nothing else may use them while the view lives.
    unsafe fn rows(&self, first: Range<usize>, count: usize, apart: usize) -> MatMut<'_, T> {
        if count == 0 {
            return MatMut::from_row_major(&mut [], 0, first.len());
        }
        assert!(first.len() <= apart);
        let all = self.part(first.start..first.end + (count - 1) * apart);
        // SAFETY: the rows lie within the slice and apart, and the rest is the caller's promise.
        unsafe { MatMut::from_raw_parts(all.cast(), count, first.len(), apart as isize, 1) }
    }
}

/// What the tasks for one piece of C work on.
struct Work<'a, T> {
    top: &'a TopLevel<'a, T>,
    tasks: &'a Tasks<'a>,
    levels: &'a Levels<'a, T>,
    shared: &'a Abc<Shared<'a, T>>,
    products: &'a [BlockProduct<'a, T>],
    /// The piece's row and column in a block.
    corner: (usize, usize),
    /// The part of C for each cell, row by row.
    regions: Vec<Mutex<Region<'a, T>>>,
}

impl<T: Ring> Work<'_, T> {
    /// # Safety
    ///
    /// Only the task's other parts may use its cells meanwhile.
    unsafe fn run(&self, task: Task, part: usize, parts: usize, scratch: &mut [T]) {
        let Self {
            top, tasks, shared, ..
        } = *self;
        let tiling = tasks.tiling;
        let elements = |matrix: Which, first: usize, cells: usize| {
            let len = tasks.cell_lens[matrix];
            first * len..(first + cells) * len
        };
        let share = |len: usize, unit: usize| {
            let [start, end] =
                [part, part + 1].map(|part| len.min(len.div_ceil(unit) * part / parts * unit));
            start..end
        };
        match task {
            Task::Transfer {
                matrix,
                round,
                cell,
            } => {
                assert_eq!(parts, 1);
                // SAFETY: this is the task's cell.
                let tiles = unsafe { &mut *shared[matrix].part(elements(matrix, cell, 1)) };
                self.transfer(matrix, round, cell, tiles);
            }
            Task::Pass {
                matrix,
                levels,
                home,
                extra,
            } => {
                let level = top.level.expect("a scheme");
                let len = tasks.cell_lens[matrix];
                let own = share(len, top.tuning.lanes);
                let apart = tiling.lens(levels - 1)[matrix];
                let at_home = tiling.split.entries()[matrix];
                let [home, extra] =
                    [(home, at_home), (extra, tiling.rank - at_home)].map(|(cell, count)| {
                        let first = cell * len + own.start..cell * len + own.end;
                        // SAFETY: these are the task's cells, and this part's own elements of each.
                        unsafe { shared[matrix].rows(first, count, apart) }
                    });
                let stores = tiling.stores(levels, top.tuning);
                let pass = level.passes.expect("a compiled scheme")[matrix];
                (pass.run)(
                    Blocks {
                        home,
                        extra,
                        stores,
                    },
                    level,
                );
            }
            Task::Product { levels, first } => {
                let cells = tasks.cells_in(levels);
                let a = shared.a.part(elements(Which::A, first.a, cells.a));
                let b = shared.b.part(elements(Which::B, first.b, cells.b));
                let c = elements(Which::C, first.c, cells.c);
                if parts == 1 {
                    // SAFETY: these are the task's cells.
                    let blocks = unsafe {
                        Abc {
                            a: &mut *a,
                            b: &mut *b,
                            c: &mut *shared.c.part(c),
                        }
                    };
                    return self.levels.multiply(levels, blocks, scratch);
                }
                let rows = share(tiling.tile.m, top.tuning.mr);
                let width = Packing::of(tiling.tile, top.tuning).c.cols;
                // The gap goes with the last rows.
                let end = if part + 1 == parts {
                    c.end
                } else {
                    c.start + rows.end * width
                };
                let c = shared.c.part(c.start + rows.start * width..end);
                // SAFETY: a leaf's parts only read A and B, and each has its own rows of C.
                let (a, b, c) = unsafe { (&*a, &*b, &mut *c) };
                self.levels.leaf(a, b, c, rows, Default::default(), &mut ());
            }
        }
    }

    /// Packs a cell of a factor, or adds one of the product to C.
    fn transfer(&self, matrix: Which, round: usize, cell: usize, tiles: &mut [T]) {
        let Self { top, tasks, .. } = *self;
        let tiling = tasks.tiling;
        let pieces = top.strategy.block.k / top.strategy.piece.k;
        let product = &self.products[round / pieces];
        let k = round % pieces * top.strategy.piece.k;
        let split = tiling.split.sizes()[matrix];
        let (height, width) = tiling.tile.sizes()[matrix];
        let packing = Packing::of(tiling.tile, top.tuning)[matrix];
        let down = split.0.pow(tasks.cell_levels);
        let across = split.1.pow(tasks.cell_levels);
        let (row, col) = position(cell, split, tiling.sharing.finest);

        let mut rows: Vec<_> = (0..down).map(|_| Vec::with_capacity(across)).collect();
        for (index, tile) in tiles.chunks_exact_mut(tiling.strides[matrix]).enumerate() {
            // The tiles of any one row are stored from left to right.
            rows[position(index, split, tasks.cell_levels).0].push(tile);
        }
        let (source, start) = match matrix {
            Which::A => (product.a(), (self.corner.0, k)),
            Which::B => (product.b(), (k, self.corner.1)),
            Which::C => {
                let mut region =
                    lock(&self.regions[row * split.1.pow(tiling.sharing.finest) + col]);
                for (mut band, tiles) in region.reborrow().by_rows(height).zip(rows) {
                    let tiles: Vec<_> =
                        tiles.iter().map(|tile| packing.view(tile, width)).collect();
                    top.unpack(product, &tiles, Shape::new(0, k, 0), &mut band);
                }
                return;
            }
        };
        let Abc { a, b, .. } = tiling.lens(tiling.levels);
        let stores = Stores::for_footprint(a + b, top.tuning);
        for (i, mut tiles) in (row * down..).zip(rows) {
            let source = source.at(start.0 + i * height, start.1 + col * across * width);
            top.kernel
                .pack_tiles(&source, &mut tiles, width, packing, stores);
            // Passes add up the gap too, and what they left there could overflow in time.
            for tile in tiles {
                tile[packing.len()..].fill(T::zero());
            }
        }
    }
}

/// The row and column of a block, from its number among those that this many levels make.
fn position(index: usize, (down, across): Size, levels: u32) -> (usize, usize) {
    (0..levels).rev().fold((0, 0), |(row, col), level| {
        let digit = index / (down * across).pow(level) % (down * across);
        (row * down + digit / across, col * across + digit % across)
    })
}
