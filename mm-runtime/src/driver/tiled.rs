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
    top.for_each_product(|product| {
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
            let tiles = tiles.chunks_exact_mut(self.tiling.lens(0)[side]).enumerate();
            tiles.map(move |(index, tile)| (side, source, at, index, tile))
        });
        self.team.for_each(tasks, |(side, source, at, index, tile)| {
            let ((row, col), (height, width)) =
                (self.tiling.position(side, index), self.tiling.tile.matrices()[side]);
            self.kernel.pack(
                source,
                (at.0 + row * height, at.1 + col * width),
                tile,
                self.tiling.packings[side],
                stores,
            );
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
        let (Shape { m: height, n: width, .. }, grid) = (self.tiling.tile, self.tiling.grid());
        let mut rows = vec![Vec::new(); grid.m];
        // The tiles of any one row are stored from left to right.
        for (index, tile) in result.chunks_exact(self.tiling.lens(0)[2]).enumerate() {
            rows[self.tiling.position(2, index).0]
                .push(self.tiling.packings[2].view(tile).block(.., ..width));
        }
        self.team.for_each(region.by_rows(height).zip(rows), |(mut region, tiles)| {
            for (col, &tile) in tiles.iter().enumerate() {
                top.distribute(self.kernel, product, tile, [0, inner, col * width], &mut region);
            }
        });
    }
}
