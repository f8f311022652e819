//! Block products with further levels: the factors are packed into tiles, and the result unpacked.

use super::recursion::{Product, Recursion, Tiling};
use super::top::{BlockProduct, Region, TopLevel};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Kernel, Source};
use crate::machine::team::Team;
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;
use crate::scheme::Level;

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
    let (packer, recursion) = (Packer { kernel, tiling, team }, Recursion { kernel, level, tiling });

    let mut regions: Vec<_> = top.blocks(c).by_rows(piece.m).flat_map(|rows| rows.by_cols(piece.n)).collect();
    top.for_each_product(&mut |product| {
        for region in &mut regions {
            for inner in (0..block.k).step_by(piece.k) {
                packer.gather([
                    (&product.left, (region.row, inner), a),
                    (&product.right, (inner, region.col), b),
                ]);
                recursion.multiply(
                    tiling.levels,
                    Product { operands: [a, b, result], upcoming: Default::default() },
                    scratch,
                    team,
                );
                packer.scatter(top, product, result, inner, region.reborrow());
            }
        }
    });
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
        let stores = self.kernel.tuning().stores(factors[0].2.len() + factors[1].2.len());
        let tasks = factors.into_iter().enumerate().flat_map(|(side, (source, at, tiles))| {
            let rows = self.tiling.by_rows(side, tiles.chunks_exact_mut(self.tiling.lens(0)[side]));
            rows.into_iter().enumerate().map(move |(row, tiles)| (side, source, at, row, tiles))
        });
        self.team.for_each(tasks, |(side, source, at, row, tiles)| {
            let ((height, width), packing) = (self.tiling.tile.matrices()[side], self.tiling.packings[side]);
            for (col, tile) in tiles.into_iter().enumerate() {
                self.kernel.pack(source, (at.0 + row * height, at.1 + col * width), tile, packing, stores);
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
        let Shape { m: height, n: width, .. } = self.tiling.tile;
        let tiles = result.chunks_exact(self.tiling.lens(0)[2]);
        let rows =
            self.tiling.by_rows(2, tiles.map(|tile| self.tiling.packings[2].view(tile).block(.., ..width)));
        self.team.for_each(region.by_rows(height).zip(rows), |(mut region, tiles)| {
            for (col, &tile) in tiles.iter().enumerate() {
                top.distribute(self.kernel, product, tile, [0, inner, col * width], &mut region);
            }
        });
    }
}
