//! Block products with further levels: the factors are packed into tiles, and the result unpacked.

use super::recursion::{Product, Recursion, Tiling};
use super::top::{BlockProduct, Region, TopLevel};
use crate::element::ring::Ring;
use crate::kernel::{Kernel, Level, Source, Term, Tuning, Upcoming};
use crate::machine::team::Team;
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;
use crate::{MatMut, MatRef};

pub(super) fn run<T: Ring>(
    kernel: &dyn Kernel<T>,
    level: &Level<T>,
    top: &TopLevel<T>,
    tiling: Tiling,
    c: MatMut<T>,
    workspace: &mut Workspace<T>,
) {
    let (block, piece, team) = (top.schedule.block, top.schedule.piece, top.schedule.team);
    let [a_len, b_len, c_len] = tiling.lens(tiling.levels);
    let (a, rest) = workspace.get(top.schedule.workspace).split_at_mut(a_len);
    let (b, rest) = rest.split_at_mut(b_len);
    let (result, scratch) = rest.split_at_mut(c_len);
    let packer = Packer {
        kernel,
        tiling,
        team,
    };

    let mut whole = top.blocks(c);
    // The leaves of one product fetch the blocks that it goes to, and those of the next one's factors.
    let looks_ahead = kernel.tuning().fetches && piece == block && tiling.tile.volume() >= 1e5;
    let mut later = if looks_ahead {
        factor_blocks(top)
    } else {
        Vec::new()
    }
    .into_iter()
    .skip(1);
    top.for_each_product(&mut |product| {
        for mut region in whole
            .reborrow()
            .by_rows(piece.m)
            .flat_map(|rows| rows.by_cols(piece.n))
        {
            let results = product
                .targets
                .iter()
                .map(|target| region.parts[target.block].view());
            let blocks = results.chain(later.next().unwrap_or_default());
            let afterwards = if looks_ahead {
                shares(blocks, tiling, kernel.tuning())
            } else {
                Vec::new()
            };
            let recursion = Recursion {
                kernel,
                level,
                tiling,
                afterwards: &afterwards,
            };
            for inner in (0..block.k).step_by(piece.k) {
                packer.gather([
                    (&product.left, (region.row, inner), a),
                    (&product.right, (inner, region.col), b),
                ]);
                let piece = Product {
                    operands: [a, b, result],
                    upcoming: Default::default(),
                    leaves_after: 0,
                };
                recursion.multiply(tiling.levels, piece, scratch, team);
                packer.scatter(top, product, result, inner, region.reborrow());
            }
        }
    });
}

/// For each product, the blocks in its factors.
fn factor_blocks<'a, T: Ring>(top: &TopLevel<'a, T>) -> Vec<Vec<MatRef<'a, T>>> {
    let (mut all, sizes) = (Vec::new(), top.schedule.block.matrices());
    top.for_each_product(&mut |product| {
        let blocks = [&product.left, &product.right]
            .into_iter()
            .enumerate()
            .flat_map(|(side, factor)| {
                let (rows, cols) = sizes[side];
                factor
                    .terms
                    .iter()
                    .map(move |&Term { corner: (i, j), .. }| {
                        top.operands[side].clipped(i..i + rows, j..j + cols)
                    })
            });
        all.push(blocks.collect());
    });
    all
}

/// Cuts blocks into what a leaf has time to fetch, as far as the cache can hold them.
fn shares<'a, T: 'a>(
    blocks: impl Iterator<Item = MatRef<'a, T>>,
    tiling: Tiling,
    tuning: &Tuning,
) -> Vec<Upcoming> {
    const PRODUCTS_PER_ENTRY: f64 = 48.0;
    let share = (tiling.tile.volume() / PRODUCTS_PER_ENTRY).ceil() as usize;
    let bands = blocks.flat_map(|block| {
        let block = block.in_storage_order();
        let height = share.div_ceil(block.cols().max(1));
        (0..block.rows())
            .step_by(height)
            .map(move |row| block.clipped(row..row + height, 0..block.cols()))
    });
    bands
        .take(tuning.lasting / 2 / share)
        .map(Upcoming::of_view)
        .collect()
}

struct Packer<'a, T> {
    kernel: &'a dyn Kernel<T>,
    tiling: Tiling,
    team: Team,
}

/// A factor, where the piece starts within its blocks, and the tiles to fill.
type Factor<'a, T> = (&'a Source<'a, T>, (usize, usize), &'a mut [T]);

impl<T: Ring> Packer<'_, T> {
    /// Packs a piece of each factor.
    fn gather(&self, factors: [Factor<T>; 2]) {
        let stores = self
            .kernel
            .tuning()
            .stores(factors[0].2.len() + factors[1].2.len());
        let tasks = factors
            .into_iter()
            .enumerate()
            .flat_map(|(side, (source, at, tiles))| {
                let rows = self
                    .tiling
                    .by_rows(side, tiles.chunks_exact_mut(self.tiling.lens(0)[side]));
                rows.into_iter()
                    .enumerate()
                    .map(move |(row, tiles)| (side, source, at, row, tiles))
            });
        self.team.for_each(tasks, |(side, source, at, row, tiles)| {
            let ((height, width), packing) = (
                self.tiling.tile.matrices()[side],
                self.tiling.packings[side],
            );
            for (col, tile) in tiles.into_iter().enumerate() {
                self.kernel.pack(
                    source,
                    (at.0 + row * height, at.1 + col * width),
                    tile,
                    packing,
                    stores,
                );
                self.tiling.clear_gap(tile);
            }
        });
    }

    /// Adds a piece of a product to C.
    fn scatter(
        &self,
        top: &TopLevel<T>,
        product: &BlockProduct<T>,
        result: &[T],
        inner: usize,
        region: Region<T>,
    ) {
        let Shape {
            m: height,
            n: width,
            ..
        } = self.tiling.tile;
        let tiles = result.chunks_exact(self.tiling.lens(0)[2]);
        let rows = self.tiling.by_rows(
            2,
            tiles.map(|tile| self.tiling.packings[2].view(tile).block(.., ..width)),
        );
        self.team
            .for_each(region.by_rows(height).zip(rows), |(mut region, tiles)| {
                for (col, &tile) in tiles.iter().enumerate() {
                    top.distribute(
                        self.kernel,
                        product,
                        tile,
                        [0, inner, col * width],
                        &mut region,
                    );
                }
            });
    }
}
