//! The top level of a scheme, as one product of block sums after another.
//!
//! Forming each factor when it is needed takes far less memory than forming them all, and costs no
//! pass of its own, since the blocks must be packed anyway. The classical product is the case of
//! one block.

use std::ops::Range;

use super::{Driver, Job};
use crate::element::ring::Ring;
use crate::float::{Scales, Scaling};
use crate::kernel::{Coefficient, Kernel, Level, Source, Target, Term, Update};
use crate::machine::team::Team;
use crate::matrix::{Abc, Shape, Size, Triangle};
use crate::scheme::{Forms, Summand};
use crate::select::Strategy;
use crate::tuning::Tuning;
use crate::{MatMut, MatRef};

/// How a matrix is cut into blocks, which are numbered row by row.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// Blocks down and across.
    pub counts: Size,
    pub block: Size,
    /// The matrix's own size. Beyond it is padding.
    pub size: Size,
}

impl Grid {
    /// Where a block starts.
    #[inline]
    pub fn corner(self, block: usize) -> (usize, usize) {
        let (_, across) = self.counts;
        (block / across * self.block.0, block % across * self.block.1)
    }

    /// Whether a block has more than padding.
    #[inline]
    fn has(self, block: usize) -> bool {
        let (row, col) = self.corner(block);
        row < self.size.0 && col < self.size.1
    }

    pub fn all(split: Shape, block: Shape, size: Shape) -> Abc<Self> {
        let cuts = split.sizes().zip(block.sizes(), |x, y| (x, y));
        cuts.zip(size.sizes(), |(counts, block), size| Self {
            counts,
            block,
            size,
        })
    }
}

pub(super) struct TopLevel<'a, T> {
    pub driver: Driver<'a, T>,
    pub kernel: &'a dyn Kernel<T>,
    pub tuning: &'a Tuning,
    pub strategy: &'a Strategy,
    pub team: Team,
    pub level: Option<&'a Level<T>>,
    pub grids: Abc<Grid>,
    pub scales: Abc<Option<Scales<'a, T>>>,
    /// The only part of C that a classical product is to update.
    pub triangle: Option<Triangle>,
    a: MatRef<'a, T>,
    b: MatRef<'a, T>,
    update: Update<'a, T>,
    /// Alpha times each of the scheme's constants, unless alpha is 1.
    scaled_constants: Vec<T>,
}

/// A sum of blocks of A, times one of B.
#[derive(Clone)]
pub(super) struct BlockProduct<'a, T> {
    top: &'a TopLevel<'a, T>,
    left: Vec<Term<'a, T>>,
    right: Vec<Term<'a, T>>,
    /// The blocks of C that it goes to, in rising order.
    pub c: Vec<(usize, Update<'a, T>)>,
}

impl<T> BlockProduct<'_, T> {
    #[inline]
    pub fn a(&self) -> Source<'_, T> {
        Source {
            terms: &self.left,
            ..Source::whole(self.top.a, self.top.scales.a)
        }
    }

    #[inline]
    pub fn b(&self) -> Source<'_, T> {
        Source {
            terms: &self.right,
            ..Source::whole(self.top.b, self.top.scales.b)
        }
    }
}

impl<'a, T: Ring> TopLevel<'a, T> {
    pub fn new(
        driver: Driver<'a, T>,
        strategy: &'a Strategy,
        level: Option<&'a Level<T>>,
        scaling: Option<&'a Scaling<T>>,
        job: &Job<'a, T>,
    ) -> Self {
        let split = level.map_or(Shape::UNIT, |level| level.info.split);
        let constants = level.iter().flat_map(|level| &level.constants);
        let times_alpha = |x: &T| Some(driver.kernel().mul(x.clone(), job.alpha?.clone()));
        Self {
            driver,
            kernel: driver.kernel(),
            tuning: driver.tuning(),
            strategy,
            team: driver.team(strategy),
            level,
            grids: Grid::all(split, strategy.block, strategy.core),
            scales: Scaling::each(scaling),
            triangle: None,
            a: job.a,
            b: job.b,
            update: job.update(),
            scaled_constants: constants.filter_map(times_alpha).collect(),
        }
    }

    /// Visits the products in order, but for those that padding makes zero or useless.
    pub fn for_each_product<'s>(&'s self, visit: &mut dyn FnMut(&BlockProduct<'s, T>)) {
        let whole = Source::whole(self.a, None).terms;
        let mut product = BlockProduct {
            top: self,
            left: whole.to_vec(),
            right: whole.to_vec(),
            c: vec![(0, self.update)],
        };
        let Some(level) = self.level else {
            return visit(&product);
        };
        let (down, across) = self.grids.c.counts;
        let mut is_written = vec![false; down * across];
        let mut forms = Forms(level.info.products);
        for _ in 0..level.info.rank {
            let BlockProduct { left, right, c, .. } = &mut product;
            for (terms, grid) in [(&mut *left, self.grids.a), (&mut *right, self.grids.b)] {
                terms.clear();
                let summands = forms.next().filter(|summand| grid.has(summand.block));
                terms.extend(summands.map(|summand| term(level, grid, summand)));
            }
            let is_zero = left.is_empty() || right.is_empty();
            c.clear();
            let is_due = |summand: &Summand| !is_zero && self.grids.c.has(summand.block);
            for summand in forms.next().filter(is_due) {
                let written = std::mem::replace(&mut is_written[summand.block], true);
                let mut update = self.update.at_term(written.into());
                update.alpha = self.times_alpha(level, summand);
                c.push((summand.block, update));
            }
            if !c.is_empty() {
                visit(&product);
            }
        }
    }

    fn times_alpha(&self, level: &'a Level<T>, summand: Summand) -> Coefficient<'_, T> {
        let Some(alpha) = self.update.alpha.factor else {
            return level.coefficient(summand);
        };
        let scaled = summand.constant.map(|index| &self.scaled_constants[index]);
        let mut coefficient = Coefficient::of(scaled.or(Some(alpha)));
        coefficient.negative = summand.negative;
        coefficient
    }

    /// Cuts C into its blocks.
    pub fn blocks<'c>(&self, mut c: MatMut<'c, T>) -> Region<'c, T> {
        let (rows, cols) = self.grids.c.block;
        let (down, across) = self.grids.c.counts;
        let mut parts = Vec::with_capacity(down * across);
        for _ in 0..down {
            let mut band = c.take_rows(rows);
            parts.extend((0..across).map(|_| band.take_cols(cols)));
        }
        Region {
            rows: 0..rows,
            cols: 0..cols,
            parts,
        }
    }

    /// Adds tiles of a product, which lie side by side, to each of its blocks of C. They start at
    /// this row and column of the region, and at this term.
    pub fn unpack(
        &self,
        product: &BlockProduct<T>,
        tiles: &[MatRef<T>],
        start: Shape,
        region: &mut Region<T>,
    ) {
        let height = tiles[0].rows();
        let width: usize = tiles.iter().map(MatRef::cols).sum();
        for &(block, update) in &product.c {
            let (top, left) = self.grids.c.corner(block);
            let row = top + region.rows.start + start.m;
            let col = left + region.cols.start + start.n;
            let scales = self.scales.c.map(|scales| scales.from((row, col)));
            let c = region.parts[block].view_mut();
            let c = c.clipped(start.m..start.m + height, start.n..start.n + width);
            let target = Target::new(c, update.at_term(start.k));
            self.kernel.unpack_tiles(tiles, scales, target);
        }
    }
}

pub(super) fn term<T>(level: &Level<T>, grid: Grid, summand: Summand) -> Term<'_, T> {
    Term {
        corner: grid.corner(summand.block),
        coefficient: level.coefficient(summand),
    }
}

/// The same rows and columns of every block of C, so that threads can divide C without sharing.
/// A part is smaller than the region where its block ends in padding.
pub(super) struct Region<'a, T> {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    pub parts: Vec<MatMut<'a, T>>,
}

impl<'a, T: Ring> Region<'a, T> {
    pub fn reborrow(&mut self) -> Region<'_, T> {
        let rows = self.rows.clone();
        let cols = self.cols.clone();
        let parts = self.parts.iter_mut().map(MatMut::view_mut).collect();
        Region { rows, cols, parts }
    }

    /// Some rows of the parts that a product goes to, for its terms from `first` on.
    pub fn targets<'t>(
        &'t mut self,
        product: &BlockProduct<'t, T>,
        rows: Range<usize>,
        first: usize,
    ) -> Vec<Target<'t, T>> {
        let mut rest = self.parts.iter_mut().enumerate();
        let target = |&(block, update): &(usize, Update<'t, T>)| {
            let (_, part) = rest.find(|(at, _)| *at == block).expect("rising order");
            let c = part.view_mut().clipped(rows.clone(), 0..usize::MAX);
            Target::new(c, update.at_term(first))
        };
        product.c.iter().map(target).collect()
    }

    /// Regions of `height` rows; the last may have fewer.
    pub fn by_rows(mut self, height: usize) -> impl Iterator<Item = Self> {
        self.rows.clone().step_by(height).map(move |row| Self {
            rows: row..self.rows.end.min(row + height),
            cols: self.cols.clone(),
            parts: self.parts.iter_mut().map(|x| x.take_rows(height)).collect(),
        })
    }

    /// Regions of `width` columns; the last may have fewer.
    pub fn by_cols(mut self, width: usize) -> impl Iterator<Item = Self> {
        self.cols.clone().step_by(width).map(move |col| Self {
            rows: self.rows.clone(),
            cols: col..self.cols.end.min(col + width),
            parts: self.parts.iter_mut().map(|x| x.take_cols(width)).collect(),
        })
    }
}
