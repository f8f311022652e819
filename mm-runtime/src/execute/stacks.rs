//! A compact scheme with shared sums, or for several products.
//!
//! The blocks of each of A, B and C are copied into a stack, one under another, with the shared
//! sums below them. The products then see three tall matrices, and run as any top level does.

use super::top::{Grid, TopLevel, term};
use super::{Driver, Job, run_top};
use crate::MatRef;
use crate::element::ring::Ring;
use crate::float::Scaling;
use crate::kernel::{Beta, Kernel, Level, Packing, Source, Target, Update};
use crate::matrix::{Abc, Size};
use crate::scheme::Forms;
use crate::select::Strategy;

/// One of the products, and the scales that make its floats safe.
type Scaled<'a, 'b, T> = (Job<'a, T>, Option<&'b Scaling<T>>);

pub(super) fn run<T: Ring>(
    driver: Driver<T>,
    strategy: &Strategy,
    level: &Level<T>,
    jobs: &mut [Scaled<T>],
    mut workspace: &mut [T],
) {
    let kernel = driver.kernel();
    let compact = level.info.compact().expect("a compact scheme");
    let slots = level.info.stack_slots().expect("one that needs stacks");
    let block = strategy.block;
    let packings = Packing::row_major(block, driver.tuning());
    let grids = slots.zip(block.sizes(), Grid::column);
    let lens = slots.zip(packings, |slots, packing| slots * packing.len());
    let buffers = lens.cut(&mut workspace);
    let mut stacks = buffers.zip(packings, |entries, packing| Stack {
        kernel,
        level,
        entries,
        packing,
    });

    let operands = [(&mut stacks.a, true), (&mut stacks.b, false)].into_iter();
    driver.team(strategy).for_each(operands, |(stack, is_a)| {
        let blocks = jobs
            .iter()
            .zip(compact.splits)
            .flat_map(|((job, scaling), &split)| {
                let scales = Scaling::each(*scaling);
                let grids = Grid::all(split, block, job.shape());
                let (source, grid) = match is_a {
                    true => (Source::whole(job.a, scales.a), grids.a),
                    false => (Source::whole(job.b, scales.b), grids.b),
                };
                grid.corners().map(move |(row, col)| source.at(row, col))
            });
        let Abc { a, b, .. } = compact.sum_forms;
        stack.fill(blocks, Forms(if is_a { a } else { b }));
    });

    stacks.c.entries.fill(T::zero());
    let tall = grids.zip(packings, |grid, packing| {
        Packing::single(grid.size.0, packing.cols)
    });
    let a = tall.a.view(stacks.a.entries, block.k);
    let b = tall.b.view(stacks.b.entries, block.n);
    let mut job = Job::product(a, b, tall.c.view_mut(stacks.c.entries, block.n));
    job.beta = Beta::One;
    let mut top = TopLevel::new(driver, strategy, Some(level), None, &job);
    top.grids = grids;
    run_top(&top, job.c, workspace);

    let forms = Forms(compact.sum_forms.c);
    stacks.c.spread_sums(forms, compact.sums.c);
    let mut results = stacks.c.entries.chunks_exact(packings.c.len());
    for ((job, scaling), &split) in jobs.iter_mut().zip(compact.splits) {
        let grid = Grid::all(split, block, job.shape()).c;
        for ((row, col), result) in grid.corners().zip(&mut results) {
            let scales = Scaling::each(*scaling).c.map(|all| all.from((row, col)));
            let mut target = job.target();
            target.c = target.c.clipped(row..row + block.m, col..col + block.n);
            kernel.unpack(packings.c.view(result, block.n), scales, target);
        }
    }
}

impl Grid {
    fn column(count: usize, block: Size) -> Self {
        Self {
            counts: (count, 1),
            block,
            size: (count * block.0, block.1),
        }
    }

    fn corners(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.counts.0 * self.counts.1).map(move |block| self.corner(block))
    }
}

struct Stack<'a, T> {
    kernel: &'a dyn Kernel<T>,
    level: &'a Level<T>,
    entries: &'a mut [T],
    /// Of one slot.
    packing: Packing,
}

impl<T: Ring> Stack<'_, T> {
    /// Packs the blocks, and then in each other slot a sum of those above it.
    fn fill<'b>(&mut self, mut blocks: impl Iterator<Item = Source<'b, T>>, mut forms: Forms) {
        let Self {
            kernel, packing, ..
        } = *self;
        let Packing { rows, cols, .. } = packing;
        for count in 0..self.entries.len() / packing.len() {
            let (above, slot) = self.entries.split_at_mut(count * packing.len());
            if let Some(block) = blocks.next() {
                kernel.pack(&block, slot, packing);
                continue;
            }
            let grid = Grid::column(count, (rows, cols));
            let terms: Vec<_> = forms.next().map(|x| term(self.level, grid, x)).collect();
            let mut sum = Source::whole(MatRef::from_row_major(above, count * rows, cols), None);
            sum.terms = &terms;
            kernel.pack(&sum, slot, packing);
        }
    }

    /// Adds each of the last slots to those above it that use it.
    fn spread_sums(&mut self, mut forms: Forms, count: usize) {
        let packing = self.packing;
        let mut above = &mut *self.entries;
        for _ in 0..count {
            let last = above.split_off_mut(above.len() - packing.len()..);
            let sum = packing.view(last.expect("a slot for each sum"), packing.cols);
            for summand in forms.next() {
                let c = packing.view_mut(&mut above[summand.block * packing.len()..], packing.cols);
                let update = Update {
                    alpha: self.level.coefficient(summand),
                    beta: Beta::One,
                };
                self.kernel.unpack(sum, None, Target { c, update });
            }
        }
    }
}
