//! The levels that one thread runs, on packed tiles.
//!
//! Every block of every level is contiguous, and sums of blocks are elementwise. So a level is
//! three passes over plain slices, whatever the order within a tile, and the leaves pack nothing.
//!
//! Where the kernel can overlap, the leaves of one block add up the products of the block before
//! it, and form the factors of the block after it. That takes no more memory. The first products
//! of a block go to its own slots, so the extra slots of C can still hold the last block's. And
//! they use up the factors in the extra slots of A and B, which can then take the next block's.

use std::ops::Range;

use super::bands;
use super::top::TopLevel;
use crate::element::ring::Ring;
use crate::kernel::{
    Backlog, CompiledPass, Kernel, Level, Packing, Panels, PendingPass, Prefetch, Stores, Target,
};
use crate::matrix::Abc;
use crate::select::Tiling;
use crate::tuning::Tuning;

/// The factors of the leaf that follows.
type Later = [Prefetch; 2];

/// The blocks on either side, at the same level, whose passes a block takes on. One with no block
/// before it forms its own factors, and one with none after it adds up its own products.
struct Neighbours<'a, T> {
    /// C of the one before.
    before: Option<&'a mut [T]>,
    /// A and B of the one after.
    after: Option<[&'a mut [T]; 2]>,
}

/// The passes that one level has open, and after them those of the levels above.
struct Open<'a, T> {
    own: [Option<PendingPass<'a, T>>; 3],
    above: &'a mut dyn Backlog<T>,
}

impl<T> Backlog<T> for Open<'_, T> {
    fn most_urgent(&mut self) -> Option<PendingPass<'_, T>> {
        let unfinished = self.own.iter_mut().flatten().find(|pass| pass.left() > 0);
        let own = unfinished.map(PendingPass::reborrow);
        own.or_else(|| self.above.most_urgent())
    }
}

/// A slot, and perhaps another. The first slots lie at home, where the parent block was.
fn slots<'a, T>(
    home: &'a mut [T],
    extra: &'a mut [T],
    len: usize,
    slot: usize,
    other: Option<usize>,
) -> (&'a mut [T], Option<&'a mut [T]>) {
    let extra = extra.chunks_exact_mut(len);
    let mut all = home.chunks_exact_mut(len).chain(extra);
    let mut skipping = |count| all.nth(count).expect("a slot");
    match other {
        Some(other) if other < slot => {
            let earlier = skipping(other);
            (skipping(slot - other - 1), Some(earlier))
        }
        _ => (
            skipping(slot),
            other.map(|other| skipping(other - slot - 1)),
        ),
    }
}

pub(super) struct Levels<'a, T> {
    kernel: &'a dyn Kernel<T>,
    tuning: &'a Tuning,
    level: &'a Level<T>,
    passes: Abc<CompiledPass<T>>,
    tiling: Tiling,
}

impl<'a, T: Ring> Levels<'a, T> {
    pub fn new(top: &TopLevel<'a, T>, tiling: Tiling) -> Self {
        let level = top.level.expect("a scheme");
        Self {
            kernel: top.kernel,
            tuning: top.tuning,
            level,
            passes: level.passes.expect("a compiled scheme"),
            tiling,
        }
    }

    /// Sets C to A times B, and spoils those two.
    pub fn multiply(&self, levels: u32, blocks: Abc<&mut [T]>, scratch: &mut [T]) {
        let alone = Neighbours {
            before: None,
            after: None,
        };
        self.block(levels, blocks, alone, Later::default(), scratch, &mut ());
    }

    fn block(
        &self,
        levels: u32,
        home: Abc<&mut [T]>,
        neighbours: Neighbours<T>,
        later: Later,
        mut scratch: &mut [T],
        above: &mut dyn Backlog<T>,
    ) {
        if levels == 0 {
            return self.leaf(home.a, home.b, home.c, 0..self.tiling.tile.m, later, above);
        }
        let Neighbours {
            mut before,
            mut after,
        } = neighbours;
        let Self { level, passes, .. } = *self;
        let factors = level.info.passes().factor_slots;
        let last = level.info.rank - 1;
        let at_home = self.tiling.split.entries().c;
        let lens = self.tiling.lens(levels - 1);
        let stores = self.tiling.stores(levels, self.tuning);
        let extra = self.tiling.extra(levels).cut(&mut scratch);
        macro_rules! pass {
            ($matrix:ident, $home:expr, $done:expr) => {
                PendingPass {
                    code: passes.$matrix,
                    level,
                    home: $home,
                    extra: extra.$matrix,
                    len: lens.$matrix,
                    done: &mut $done,
                    stores,
                }
            };
        }
        if before.is_none() {
            pass!(a, home.a, 0).finish();
            pass!(b, home.b, 0).finish();
        }
        let overlaps = self.tiling.overlap.is_some();
        let free = self.tiling.overlap.unwrap_or(usize::MAX)..last;
        let mut done = Abc::<usize>::default();
        for (number, &(i, j)) in factors.iter().enumerate() {
            if number == at_home
                && let Some(c) = &mut before
            {
                pass!(c, c, done.c).finish();
            }
            if number == last
                && let Some([a, b]) = &mut after
            {
                pass!(a, a, done.a).finish();
                pass!(b, b, done.b).finish();
            }
            let mut open = Open {
                own: [None, None, None],
                above,
            };

            // Each set of extra slots is lent either to an open pass or to the product.
            let (c, previous) = match &mut before {
                Some(_) if number == 0 => {
                    let start = extra.c.len() - lens.c;
                    (&mut home.c[..lens.c], Some(&mut extra.c[start..]))
                }
                Some(before) if number < at_home => {
                    open.own[0] = Some(pass!(c, before, done.c));
                    slots(home.c, &mut [], lens.c, number, Some(number - 1))
                }
                _ => slots(home.c, extra.c, lens.c, number, number.checked_sub(1)),
            };
            let (k, l) = factors.get(number + 1).copied().unzip();
            let ((a, next_a), (b, next_b)) = match &mut after {
                Some([a, b]) if number == last => {
                    let (k, l) = factors[0];
                    let next_a = slots(a, extra.a, lens.a, k, None).0;
                    let next_b = slots(b, extra.b, lens.b, l, None).0;
                    let a = slots(home.a, &mut [], lens.a, i, None).0;
                    let b = slots(home.b, &mut [], lens.b, j, None).0;
                    ((a, Some(next_a)), (b, Some(next_b)))
                }
                Some([a, b]) if free.contains(&number) => {
                    open.own[1] = Some(pass!(a, a, done.a));
                    open.own[2] = Some(pass!(b, b, done.b));
                    (
                        slots(home.a, &mut [], lens.a, i, k),
                        slots(home.b, &mut [], lens.b, j, l),
                    )
                }
                _ => (
                    slots(home.a, extra.a, lens.a, i, k),
                    slots(home.b, extra.b, lens.b, j, l),
                ),
            };
            let next = next_a.zip(next_b).map(<[_; 2]>::from);
            let later = match &next {
                // Leaves whose own factors stay in the cache share the parent's, half for each.
                _ if !overlaps && levels == 1 && stores == Stores::Cached => {
                    let sharers = (last + 2 - number % 2) / 2;
                    [
                        later[number % 2].part(number / 2, sharers),
                        Prefetch::default(),
                    ]
                }
                Some([a, b]) => [Prefetch::of_slice(a), Prefetch::of_slice(b)],
                None => later,
            };
            let neighbours = Neighbours {
                before: previous.filter(|_| overlaps),
                after: next.filter(|_| overlaps),
            };
            self.block(
                levels - 1,
                Abc { a, b, c },
                neighbours,
                later,
                scratch,
                &mut open,
            );
        }
        if after.is_none() {
            pass!(c, home.c, 0).finish();
        }
    }

    /// Some rows of a leaf. `c` starts at the first of them.
    pub fn leaf(
        &self,
        a: &[T],
        b: &[T],
        c: &mut [T],
        rows: Range<usize>,
        later: Later,
        backlog: &mut dyn Backlog<T>,
    ) {
        let tuning = self.tuning;
        let packings = Packing::of(self.tiling.tile, tuning);
        let of_c = Packing::single(rows.len(), packings.c.cols);
        // The passes read the gap too.
        c[of_c.len()..].fill(T::zero());
        let a = packings.a.view(a, self.tiling.tile.k).band(rows);
        let mut c = of_c.view_mut(c, of_c.cols);
        for band in bands::of(a, (b, packings.b), later, tuning) {
            let [x, y] = band.later;
            let later = [band.next_a, band.next_of(c.view()), x, y];
            let a = a.band(band.rows.clone());
            let b = Panels::Packed(b, packings.b).skip_columns(band.cols.start);
            let target = Target::overwrite(c.view_mut().clipped(band.rows, band.cols));
            self.kernel
                .multiply_overlapped(a, b, target, &later, backlog);
        }
    }
}
