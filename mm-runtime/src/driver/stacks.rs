//! A compact scheme with shared sums, or for several products.
//!
//! The blocks of each of A, B and C are copied into a stack, one under another, with the shared sums below
//! them. The products then see three tall matrices, and run as any top level does.

use super::top::TopLevel;
use super::{Job, Run, Schedule};
use crate::element::ring::Ring;
use crate::float::Scaling;
use crate::kernel::{Forms, Keep, Packing, Source, Stores, Sum, Term, Update, Weight};
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;
use crate::scheme::Compact;
use crate::{MatMut, MatRef};

/// One of the products, and the scales that make its floats safe.
pub(super) type Scaled<'a, T> = (Job<'a, T>, Option<&'a Scaling<T>>);

impl<T: Ring> Run<'_, T> {
    pub(super) fn stacked(
        &mut self,
        compact: &Compact,
        jobs: &mut [Scaled<T>],
        schedule: &Schedule,
    ) {
        let (kernel, slots) = (
            self.kernel,
            compact.slots().expect("a scheme that needs stacks"),
        );
        let (packings, sizes) = (
            kernel.tuning().by_rows(schedule.block),
            schedule.block.matrices(),
        );
        let mut workspace = Workspace::from_pool(kernel.pool());
        let mut rest = workspace.get(schedule.stacks);
        let [a, b, c] = [0, 1, 2].map(|side| {
            rest.split_off_mut(..slots[side] * packings[side].len())
                .expect("three stacks")
        });
        let tall = |side: usize| Packing {
            rows: slots[side] * packings[side].rows,
            ..packings[side]
        };

        schedule.team.for_each(
            [&mut *a, &mut *b].into_iter().enumerate(),
            |(side, stack)| {
                let mut places = stack.chunks_exact_mut(packings[side].len());
                for ((job, scaling), &split) in jobs.iter().zip(compact.shapes) {
                    for (corner, place) in corners(split, sizes, side).zip(&mut places) {
                        let (scales, terms) = (
                            scaling.map(|all| all.of(side)),
                            &[Term {
                                corner,
                                weight: Weight::ONE,
                            }],
                        );
                        let source = Source {
                            matrix: [job.a, job.b][side],
                            scales,
                            terms,
                        };
                        kernel.pack(&source, (0, 0), place, packings[side], Stores::Cached);
                    }
                }
                self.form_sums(compact, side, stack, packings[side]);
            },
        );

        c.fill(T::zero());
        let operands = [(0, &*a), (1, &*b)]
            .map(|(side, stack)| tall(side).view(stack).block(.., ..sizes[side].1));
        let top = TopLevel::new(
            kernel,
            Some(self.level),
            None,
            schedule,
            None,
            operands,
            Keep::All,
        );
        self.products(
            &top.on_stacks(slots),
            tall(2).view_mut(c).block(.., ..sizes[2].1),
        );

        self.spread_sums(compact, c, packings[2]);
        let mut results = c.chunks_exact(packings[2].len());
        for ((job, scaling), &split) in jobs.iter_mut().zip(compact.shapes) {
            for (corner @ (row, col), result) in corners(split, sizes, 2).zip(&mut results) {
                let (scales, update) = (scaling.map(|all| all.of(2).from(corner)), job.update());
                let part = job
                    .c
                    .view_mut()
                    .clipped(row..row + sizes[2].0, col..col + sizes[2].1);
                kernel.unpack(packings[2].view(result), scales, part, update);
            }
        }
    }

    fn form_sums(&self, compact: &Compact, side: usize, stack: &mut [T], packing: Packing) {
        let (mut forms, mut sum, mut terms) =
            (Forms(compact.sum_forms[side]), Sum::default(), Vec::new());
        let slots = stack.len() / packing.len();
        for slot in slots - compact.sums[side]..slots {
            forms.read(&mut sum);
            terms.clear();
            terms.extend(sum.0.iter().map(|x| Term {
                corner: (x.block * packing.rows, 0),
                weight: self.level.weight(x),
            }));
            let (above, place) = stack.split_at_mut(slot * packing.len());
            let matrix = MatRef::from_row_major(above, slot * packing.rows, packing.cols);
            let source = Source {
                matrix,
                scales: None,
                terms: &terms,
            };
            self.kernel.pack(
                &source,
                (0, 0),
                &mut place[..packing.len()],
                packing,
                Stores::Cached,
            );
        }
    }

    /// Adds each shared sum of C to the blocks and sums above it that use it.
    fn spread_sums(&self, compact: &Compact, mut stack: &mut [T], packing: Packing) {
        let (mut forms, mut sum) = (Forms(compact.sum_forms[2]), Sum::default());
        for _ in 0..compact.sums[2] {
            forms.read(&mut sum);
            let last = stack
                .split_off_mut(stack.len() - packing.len()..)
                .expect("a slot for each sum");
            for summand in &sum.0 {
                let place: MatMut<T> =
                    packing.view_mut(&mut stack[summand.block * packing.len()..]);
                let update = Update {
                    weight: self.level.weight(summand),
                    keep: Keep::All,
                };
                self.kernel.unpack(packing.view(last), None, place, update);
            }
        }
    }
}

/// Where each block of A (0), B (1) or C (2) starts, given the sizes of their blocks.
fn corners(
    split: [usize; 3],
    sizes: [(usize, usize); 3],
    side: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let ((down, across), (height, width)) =
        (Shape::from_sides(split).matrices()[side], sizes[side]);
    (0..down * across).map(move |block| (block / across * height, block % across * width))
}
