//! Block products with further levels: the factors are packed into tiles, and the result unpacked.

use super::levels::{Levels, Product};
use super::top::{BlockProduct, Region, TopLevel};
use crate::element::ring::Ring;
use crate::kernel::{Packing, Prefetch, Stores};
use crate::matrix::{Abc, Shape, Size, cuts};
use crate::select::Tiling;
use crate::{MatMut, MatRef, tuning};

pub(super) fn run<T: Ring>(
    top: &TopLevel<T>,
    tiling: Tiling,
    c: MatMut<T>,
    mut workspace: &mut [T],
) {
    let block = top.strategy.block;
    let piece = top.strategy.piece;
    let tuning = top.driver.tuning();
    let mut tiles = tiling.lens(tiling.levels).cut(&mut workspace);

    // The leaves of one product prefetch its blocks of C, and the blocks in the next one's factors.
    let looks_ahead =
        tuning.prefetches && piece == block && tiling.tile.volume() >= tuning::MIN_WORK_TO_PREFETCH;
    let mut factors = Vec::new();
    if looks_ahead {
        top.for_each_product(&mut |BlockProduct { a, b, .. }| {
            let sizes = block.sizes();
            let blocks = a.parts((0, 0), sizes.a).chain(b.parts((0, 0), sizes.b));
            factors.push(shares(tiling, blocks).collect::<Vec<_>>());
        });
    }
    let mut next_factors = factors.into_iter().skip(1);

    let mut whole = top.blocks(c);
    top.for_each_product(&mut |product| {
        let mut afterwards = Vec::new();
        if looks_ahead {
            let blocks = product
                .c
                .iter()
                .map(|&(block, _)| whole.parts[block].view());
            let all = shares(tiling, blocks).chain(next_factors.next().unwrap_or_default());
            afterwards.extend(all.take(tuning.l3_retained_elements / 2 / share_len(tiling)));
        }
        let levels = Levels {
            top,
            tiling,
            afterwards: &afterwards,
        };
        let bands = whole.reborrow().by_rows(piece.m);
        for mut region in bands.flat_map(|band| band.by_cols(piece.n)) {
            for k in (0..block.k).step_by(piece.k) {
                let start = Shape::from_sides([region.rows.start, k, region.cols.start]);
                pack(top, tiling, product, start, &mut tiles);
                let first = Product::first(tiles.reborrow());
                levels.multiply(tiling.levels, first, workspace, top.team);
                unpack(top, tiling, product, tiles.c, k, region.reborrow());
            }
        }
    });
}

/// The entries that a leaf has time to prefetch.
fn share_len(tiling: Tiling) -> usize {
    (tiling.tile.volume() / tuning::WORK_PER_PREFETCH).ceil() as usize
}

/// Cuts blocks into such shares.
fn shares<'a, T: 'a>(
    tiling: Tiling,
    blocks: impl Iterator<Item = MatRef<'a, T>>,
) -> impl Iterator<Item = Prefetch> {
    blocks.flat_map(move |block| {
        let block = block.in_storage_order();
        let height = share_len(tiling).div_ceil(block.cols().max(1));
        cuts(block.rows(), height).map(move |rows| Prefetch::of(block.band(rows)))
    })
}

/// Sorts the tiles of a matrix, whose blocks are each cut this many ways, into the rows of its grid.
fn by_rows<Tile>(
    tiles: impl Iterator<Item = Tile>,
    (down, across): Size,
    levels: u32,
) -> Vec<Vec<Tile>> {
    let mut rows: Vec<_> = (0..down.pow(levels)).map(|_| Vec::new()).collect();
    for (index, tile) in tiles.enumerate() {
        let digit = |level| index / (down * across).pow(level) / across % down * down.pow(level);
        // The tiles of any one row are stored from left to right.
        rows[(0..levels).map(digit).sum::<usize>()].push(tile);
    }
    rows
}

/// Packs the piece of each factor that starts here.
fn pack<T: Ring>(
    top: &TopLevel<T>,
    tiling: Tiling,
    product: &BlockProduct<T>,
    start: Shape,
    tiles: &mut Abc<&mut [T]>,
) {
    let tuning = top.driver.tuning();
    let stores = Stores::for_footprint(tiles.a.len() + tiles.b.len(), tuning);
    let Abc { a, b, .. } = Packing::of(tiling.tile, tuning);
    let Shape { m, k, n } = tiling.tile;
    let splits = tiling.split.sizes();
    let of_a = by_rows(
        tiles.a.chunks_exact_mut(tiling.strides.a),
        splits.a,
        tiling.levels,
    );
    let of_b = by_rows(
        tiles.b.chunks_exact_mut(tiling.strides.b),
        splits.b,
        tiling.levels,
    );
    let of_a = (start.m..)
        .step_by(m)
        .zip(of_a)
        .map(|row| (row, &product.a, a, start.k, k));
    let of_b = (start.k..)
        .step_by(k)
        .zip(of_b)
        .map(|row| (row, &product.b, b, start.n, n));
    top.team.for_each(
        of_a.chain(of_b),
        |((row, tiles), source, packing, first, width)| {
            for (col, tile) in (first..).step_by(width).zip(tiles) {
                top.driver
                    .kernel()
                    .pack(source, (row, col), tile, packing, stores);
                // Passes add up the gap along with the rest, and what they left could overflow in time.
                tile[packing.len()..].fill(T::zero());
            }
        },
    );
}

/// Adds to C the piece of a product that starts at term `k`.
fn unpack<T: Ring>(
    top: &TopLevel<T>,
    tiling: Tiling,
    product: &BlockProduct<T>,
    tiles: &[T],
    k: usize,
    region: Region<T>,
) {
    let packing = Packing::of(tiling.tile, top.driver.tuning()).c;
    let Shape { m, n, .. } = tiling.tile;
    let rows = by_rows(
        tiles.chunks_exact(tiling.strides.c),
        tiling.split.sizes().c,
        tiling.levels,
    );
    top.team
        .for_each(region.by_rows(m).zip(rows), |(mut band, tiles)| {
            for (index, tile) in tiles.into_iter().enumerate() {
                let start = Shape::from_sides([0, k, index * n]);
                top.unpack(product, packing.view(tile, n), start, &mut band);
            }
        });
}
