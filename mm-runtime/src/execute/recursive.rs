//! Block products with further levels: the factors are packed into tiles, and the result unpacked.

use super::levels::Recursion;
use super::top::{BlockProduct, Region, TopLevel};
use crate::MatMut;
use crate::element::ring::Ring;
use crate::kernel::{Packing, Stores};
use crate::matrix::{Abc, Shape, Size};
use crate::select::Tiling;

pub(super) fn run<T: Ring>(
    top: &TopLevel<T>,
    tiling: Tiling,
    c: MatMut<T>,
    mut workspace: &mut [T],
) {
    let block = top.strategy.block;
    let piece = top.strategy.piece;
    let mut tiles = tiling.lens(tiling.levels).cut(&mut workspace);
    let recursion = Recursion { top, tiling };
    let mut whole = top.blocks(c);
    top.for_each_product(&mut |product| {
        let bands = whole.reborrow().by_rows(piece.m);
        for mut region in bands.flat_map(|band| band.by_cols(piece.n)) {
            for k in (0..block.k).step_by(piece.k) {
                let start = Shape::new(region.rows.start, k, region.cols.start);
                recursion.pack(product, start, &mut tiles);
                let next = Default::default();
                recursion.multiply(tiling.levels, tiles.reborrow(), next, workspace, top.team);
                recursion.unpack(product, tiles.c, k, region.reborrow());
            }
        }
    });
}

impl<T: Ring> Recursion<'_, T> {
    /// Sorts the tiles of a matrix, whose blocks are each cut this many ways, into its rows of
    /// tiles.
    fn by_rows<Tile>(&self, tiles: impl Iterator<Item = Tile>, split: Size) -> Vec<Vec<Tile>> {
        let (down, across) = split;
        let levels = self.tiling.levels;
        let mut rows: Vec<_> = (0..down.pow(levels)).map(|_| Vec::new()).collect();
        for (index, tile) in tiles.enumerate() {
            let digit =
                |level| index / (down * across).pow(level) / across % down * down.pow(level);
            // The tiles of any one row are stored from left to right.
            rows[(0..levels).map(digit).sum::<usize>()].push(tile);
        }
        rows
    }

    /// Packs the piece of each factor that starts here.
    fn pack(&self, product: &BlockProduct<T>, start: Shape, tiles: &mut Abc<&mut [T]>) {
        let Self { top, tiling } = *self;
        let stores = Stores::for_footprint(tiles.a.len() + tiles.b.len(), top.tuning);
        let Abc { a, b, .. } = Packing::of(tiling.tile, top.tuning);
        let Shape { m, k, n } = tiling.tile;
        let splits = tiling.split.sizes();
        let of_a = self.by_rows(tiles.a.chunks_exact_mut(tiling.strides.a), splits.a);
        let of_b = self.by_rows(tiles.b.chunks_exact_mut(tiling.strides.b), splits.b);
        let row_of_a = |i| (product.a.at(start.m + i * m, start.k), a, k);
        let row_of_b = |i| (product.b.at(start.k + i * k, start.n), b, n);
        let of_a = (0..).map(row_of_a).zip(of_a);
        let of_b = (0..).map(row_of_b).zip(of_b);
        let rows = of_a.chain(of_b);
        top.team
            .for_each(rows, |((mut source, packing, width), tiles)| {
                for tile in tiles {
                    top.kernel.pack(&source, tile, packing, stores);
                    // Passes add up the gap too, and what they left there could overflow in time.
                    tile[packing.len()..].fill(T::zero());
                    source.start.1 += width;
                }
            });
    }

    /// Adds to C the piece of a product that starts at term `k`.
    fn unpack(&self, product: &BlockProduct<T>, tiles: &[T], k: usize, region: Region<T>) {
        let Self { top, tiling } = *self;
        let packing = Packing::of(tiling.tile, top.tuning).c;
        let Shape { m, n, .. } = tiling.tile;
        let rows = self.by_rows(tiles.chunks_exact(tiling.strides.c), tiling.split.sizes().c);
        let bands = region.by_rows(m).zip(rows);
        top.team.for_each(bands, |(mut band, tiles)| {
            for (index, tile) in tiles.into_iter().enumerate() {
                let start = Shape::new(0, k, index * n);
                top.unpack(product, packing.view(tile, n), start, &mut band);
            }
        });
    }
}
