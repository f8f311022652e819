//! The top level of a scheme, as one product of block sums after another.
//!
//! Forming each factor when it is needed takes far less memory than forming them all, and costs no
//! pass of its own, since the blocks must be packed anyway. The classical product is the case of
//! one block.

use std::ops::Range;

use super::Schedule;
use crate::element::ring::Ring;
use crate::float::Scaling;
use crate::kernel::{Keep, Kernel, Level, Source, Target, Term, Update, Weight};
use crate::matrix::Shape;
use crate::{MatMut, MatRef};

pub(super) struct TopLevel<'a, T> {
    pub schedule: &'a Schedule,
    level: Option<&'a Level<T>>,
    /// For A, B and C: their blocks down and across, and their rows and columns.
    grids: [(usize, usize); 3],
    extents: [(usize, usize); 3],
    scaling: Option<&'a Scaling<T>>,
    alpha: Option<&'a T>,
    /// `alpha` times each of the scheme's constants.
    output_constants: Vec<T>,
    pub operands: [MatRef<'a, T>; 2],
    keep: Keep<'a, T>,
}

/// `left * right`, and the blocks of C that it goes to.
pub(super) struct BlockProduct<'a, T> {
    pub left: Source<'a, T>,
    pub right: Source<'a, T>,
    pub targets: &'a [Recipient<'a, T>],
}

pub(super) struct Recipient<'a, T> {
    pub block: usize,
    update: Update<'a, T>,
}

impl<'a, T> Recipient<'a, T> {
    /// The update for the piece of the product that starts at `inner` along the inner dimension.
    pub fn update(&self, inner: usize) -> Update<'a, T> {
        if inner == 0 {
            self.update
        } else {
            Update {
                keep: Keep::All,
                ..self.update
            }
        }
    }
}

impl<'a, T: Ring> TopLevel<'a, T> {
    pub fn new(
        kernel: &dyn Kernel<T>,
        level: Option<&'a Level<T>>,
        scaling: Option<&'a Scaling<T>>,
        schedule: &'a Schedule,
        alpha: Option<&'a T>,
        operands: [MatRef<'a, T>; 2],
        keep: Keep<'a, T>,
    ) -> Self {
        let constants = level
            .iter()
            .flat_map(|level| level.constants.iter().cloned());
        let output_constants = constants
            .map(|x| {
                alpha
                    .into_iter()
                    .cloned()
                    .fold(x, |x, alpha| kernel.product(x, alpha))
            })
            .collect();
        let [grids, extents] =
            [level.map_or(Shape::UNIT, Level::split), schedule.core].map(Shape::matrices);
        Self {
            schedule,
            level,
            grids,
            extents,
            scaling,
            alpha,
            output_constants,
            operands,
            keep,
        }
    }

    /// The same for matrices that are each one column of blocks, this many.
    pub fn on_stacks(self, slots: [usize; 3]) -> Self {
        let blocks = self.schedule.block.matrices();
        let extents = [0, 1, 2].map(|side| (slots[side] * blocks[side].0, blocks[side].1));
        Self {
            grids: slots.map(|count| (count, 1)),
            extents,
            ..self
        }
    }

    /// Where a block of A (0), B (1) or C (2) starts, unless it is all padding.
    fn corner(&self, matrix: usize, block: usize) -> Option<(usize, usize)> {
        let ((rows, cols), (_, across)) = (self.extents[matrix], self.grids[matrix]);
        let (height, width) = self.schedule.block.matrices()[matrix];
        Some((block / across * height, block % across * width))
            .filter(|&(row, col)| row < rows && col < cols)
    }

    /// Visits the products in order, but for those that padding makes zero or useless.
    pub fn for_each_product(&self, visit: &mut dyn FnMut(&BlockProduct<T>)) {
        let source = |side: usize, terms| Source {
            matrix: self.operands[side],
            scales: self.scaling.map(|scaling| scaling.of(side)),
            terms,
        };
        let Some(level) = self.level else {
            let whole = [Term {
                corner: (0, 0),
                weight: Weight::ONE,
            }];
            let update = Update {
                weight: Weight::of(self.alpha),
                keep: self.keep,
            };
            let targets = &[Recipient { block: 0, update }];
            return visit(&BlockProduct {
                left: source(0, &whole),
                right: source(1, &whole),
                targets,
            });
        };
        let mut written = vec![false; self.grids[2].0 * self.grids[2].1];
        let (mut factors, mut targets) = ([Vec::new(), Vec::new()], Vec::new());
        level.for_each_product(&mut |sums| {
            for (side, terms) in factors.iter_mut().enumerate() {
                terms.clear();
                terms.extend(sums[side].0.iter().filter_map(|summand| {
                    Some(Term {
                        corner: self.corner(side, summand.block)?,
                        weight: level.weight(summand),
                    })
                }));
            }
            if factors.iter().any(Vec::is_empty) {
                return;
            }
            targets.clear();
            for summand in sums[2]
                .0
                .iter()
                .filter(|summand| self.corner(2, summand.block).is_some())
            {
                let (block, mut weight) = (summand.block, level.weight(summand));
                if self.alpha.is_some() {
                    let factor = summand
                        .constant
                        .map(|index| &self.output_constants[index])
                        .or(self.alpha);
                    weight = Weight {
                        negative: weight.negative,
                        ..Weight::of(factor)
                    };
                }
                let keep = if std::mem::replace(&mut written[block], true) {
                    Keep::All
                } else {
                    self.keep
                };
                targets.push(Recipient {
                    block,
                    update: Update { weight, keep },
                });
            }
            if !targets.is_empty() {
                let [left, right] = [0, 1].map(|side| Source {
                    terms: &factors[side],
                    ..source(side, &[])
                });
                visit(&BlockProduct {
                    left,
                    right,
                    targets: &targets,
                });
            }
        });
    }

    /// Cuts C into its blocks.
    pub fn blocks<'c>(&self, mut c: MatMut<'c, T>) -> Region<'c, T> {
        let (
            Shape {
                m: rows, n: cols, ..
            },
            (down, across),
        ) = (self.schedule.block, self.grids[2]);
        let mut parts = Vec::with_capacity(down * across);
        for _ in 0..down {
            let mut band = c.take_rows(rows);
            parts.extend((0..across).map(|_| band.take_cols(cols)));
        }
        Region {
            row: 0,
            col: 0,
            rows,
            cols,
            parts,
        }
    }

    /// Whether a product can be written to C with no scaling.
    pub fn is_unscaled(&self) -> bool {
        self.scaling.is_none()
    }

    /// Adds `tile`, a part of a product that starts at `[row, inner, col]`, to each of its targets.
    /// `row` and `col` count from the start of the region.
    pub fn distribute(
        &self,
        kernel: &dyn Kernel<T>,
        product: &BlockProduct<T>,
        tile: MatRef<T>,
        [row, inner, col]: [usize; 3],
        region: &mut Region<T>,
    ) {
        for target in product.targets {
            let scales = self
                .scaling
                .zip(self.corner(2, target.block))
                .map(|(scaling, corner)| {
                    scaling
                        .of(2)
                        .from((corner.0 + region.row + row, corner.1 + region.col + col))
                });
            let part = region.parts[target.block].view_mut();
            let part = part.clipped(row..row + tile.rows(), col..col + tile.cols());
            kernel.unpack(tile, scales, part, target.update(inner));
        }
    }
}

/// The same rows and columns of every block of C, so that threads can divide C without sharing.
/// A part is smaller than the region where its block ends in padding.
pub(super) struct Region<'a, T> {
    pub row: usize,
    pub col: usize,
    pub rows: usize,
    pub cols: usize,
    pub parts: Vec<MatMut<'a, T>>,
}

impl<'a, T> Region<'a, T> {
    pub fn reborrow(&mut self) -> Region<'_, T> {
        Region {
            parts: self.parts.iter_mut().map(MatMut::view_mut).collect(),
            ..*self
        }
    }

    /// These rows of each recipient's part, for the piece of a product that starts at `inner`.
    pub fn targets<'t>(
        &'t mut self,
        recipients: &[Recipient<'t, T>],
        rows: Range<usize>,
        inner: usize,
    ) -> Vec<Target<'t, T>> {
        let (cols, mut rest, mut passed) = (0..self.cols, self.parts.iter_mut(), 0);
        let target = |recipient: &Recipient<'t, T>| {
            let part = rest
                .nth(recipient.block - passed)
                .expect("blocks in rising order");
            passed = recipient.block + 1;
            Target {
                c: part.view_mut().clipped(rows.clone(), cols.clone()),
                update: recipient.update(inner),
            }
        };
        recipients.iter().map(target).collect()
    }

    /// Removes and returns the first `count` rows, or all if there are fewer.
    pub fn take_rows(&mut self, count: usize) -> Self {
        let rows = count.min(self.rows);
        let first = Self {
            rows,
            parts: self
                .parts
                .iter_mut()
                .map(|part| part.take_rows(rows))
                .collect(),
            ..*self
        };
        (self.row, self.rows) = (self.row + rows, self.rows - rows);
        first
    }

    /// Regions of `height` rows; the last may have fewer.
    pub fn by_rows(mut self, height: usize) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || (self.rows > 0).then(|| self.take_rows(height)))
    }

    /// Regions of `width` columns; the last may have fewer.
    pub fn by_cols(mut self, width: usize) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let cols = Some(width.min(self.cols)).filter(|&cols| cols > 0)?;
            let first = Self {
                cols,
                parts: self
                    .parts
                    .iter_mut()
                    .map(|part| part.take_cols(cols))
                    .collect(),
                ..self
            };
            (self.col, self.cols) = (self.col + cols, self.cols - cols);
            Some(first)
        })
    }
}
