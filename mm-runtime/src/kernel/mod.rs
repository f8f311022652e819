//! Everything that touches elements. The driver decides what to do, and a [`Kernel`] does it.

mod bits;
mod commutative;
mod generic;
mod level;
mod operands;
mod simd;
mod sum;
mod upcoming;

use std::ops::Deref;

pub use bits::Square;
pub(crate) use bits::{AsWords, kernel as for_bits, or_and};
pub(crate) use generic::{ByEntries, generic};
pub(crate) use level::{Cursor, Level, Stage};
pub(crate) use operands::{
    Blocks, Keep, Packing, Panels, Source, Stores, Target, Term, Update, Weight,
};
pub(crate) use simd::{Lane, Lanes, Plain, UNPLANNED_SIDE, scan};
pub(crate) use sum::{Forms, Sum, Summand};
pub(crate) use upcoming::Upcoming;

use crate::element::Modulus;
use crate::float::{Allowance, Request, Scales, Verdict};
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::{MatMut, MatRef};

/// The operations on tiles for one element type and instruction set.
pub(crate) trait Kernel<T>: Send + Sync {
    fn tuning(&self) -> &Tuning;

    /// The scheme for callers that name none.
    fn default_level(&self) -> Level<T>;

    /// The product of two elements, which for words that stand for residues is not their own.
    fn product(&self, x: T, y: T) -> T;

    /// Writes a packed tile: the sum of the terms, each read from `at` within its
    /// block. What lies outside the source is zero.
    fn pack(
        &self,
        source: &Source<T>,
        at: (usize, usize),
        tile: &mut [T],
        packing: Packing,
        stores: Stores,
    );

    /// Updates `c` with the top left corner of `tile`, which has contiguous rows.
    fn unpack(&self, tile: MatRef<T>, scales: Option<Scales<T>>, c: MatMut<T>, update: Update<T>);

    /// Updates each target with the top left corner of the classical product of `a` and `b`. Each entry is summed
    /// in the same order wherever it lies, so dividing a target among threads changes no bit.
    fn multiply(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        targets: &mut [Target<T>],
        upcoming: &[Upcoming],
    );

    /// The same product, perhaps in another order, given contiguous rows of `a` and columns of `b`.
    fn inner_products(&self, a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
        self.multiply(a, Panels::InPlace(b), &mut [target], &[]);
    }

    /// How far a fast scheme can be trusted with these operands.
    fn inspect(&self, _: &Request<T>) -> Verdict<T> {
        Ok(Allowance::unlimited(None))
    }

    /// Where workspaces wait between calls.
    fn pool(&self) -> Option<&'static Pool<T>> {
        None
    }
}

/// What the driver must know of a kernel. Costs are in multiply-adds of the leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub name: &'static str,
    /// Elements in a vector. Rows of tiles are padded to a multiple of it.
    pub lanes: usize,
    /// Rows of A that the leaf takes at once.
    pub strip: usize,
    /// Elements of B that can pass each strip of A at full speed. More are taken in groups of columns, which as
    /// many rows as a streamed piece has should share.
    pub resident: usize,
    /// Columns in a packed panel of B.
    pub panel: usize,
    /// How many targets the leaf can update for the price of one product.
    pub most_targets: usize,
    /// Whether the leaf fetches what is [`Upcoming`].
    pub fetches: bool,
    /// A product of at most this many elements stays so near the core that nothing need be fetched.
    pub near: usize,
    /// The longest side for which a product is only a reading of its one large operand. 0 if none is.
    pub thin_side: usize,
    /// The largest piece of a streamed product.
    pub stream_limit: Shape,
    /// The largest tile of a recursive product.
    pub tile_limit: Shape,
    /// The most entries of B that are better read in place than packed.
    pub unpacked_limit: usize,
    /// No scheme, packing or thread helps a product whose B and whose work are at most those of a cube of this side.
    pub unplanned_side: usize,
    /// The cost of starting and storing an entry of C.
    pub entry_cost: f64,
    /// The cost of reading or writing an element in a block sum, within the caches and beyond.
    pub move_cost: [f64; 2],
    /// The cost of reading or updating an element of the caller's matrices, in short rows.
    pub transfer_cost: f64,
    /// Elements that the caches hold.
    pub cached: usize,
    /// Those of them that are still there after a few leaves.
    pub lasting: usize,
    /// The least work that is worth another thread.
    pub work_per_thread: f64,
    /// How many times the classical error bound a depth chosen by the cost model may reach.
    pub error_budget: f64,
    pub commutative: bool,
    /// Whether the leaf multiplies once for each two terms.
    pub pairs_terms: bool,
}

impl Tuning {
    /// How to write within a step that touches this many elements.
    pub fn stores(&self, footprint: usize) -> Stores {
        if footprint > self.lasting {
            Stores::Streaming
        } else {
            Stores::Cached
        }
    }

    /// Whether so few rows use each piece of B that reading it is much of the work.
    pub fn has_few_rows(&self, block: Shape) -> bool {
        self.fetches && block.m < self.stream_limit.k / 2 && block.n >= 4 * block.m
    }

    /// The layouts of blocks of A, B and C that are to be read as matrices.
    pub fn by_rows(&self, block: Shape) -> [Packing; 3] {
        self.packings(block).map(|packing| Packing {
            panel: packing.cols,
            ..packing
        })
    }

    /// The layouts of the tiles of A, B and C.
    #[inline]
    pub fn packings(&self, tile: Shape) -> [Packing; 3] {
        // The lanes are a power of two, and a division would show in small products.
        let [inner, cols] =
            [tile.k, tile.n].map(|side| (side + self.lanes - 1) & !(self.lanes - 1));
        [
            Packing {
                rows: tile.m,
                cols: inner,
                panel: inner,
            },
            Packing {
                rows: tile.k,
                cols,
                panel: self.panel,
            },
            Packing {
                rows: tile.m,
                cols,
                panel: cols,
            },
        ]
    }
}

/// Most kernels are made once. Those with a parameter, such as a modulus, are made for each use.
pub(crate) enum KernelRef<T: 'static> {
    Shared(&'static dyn Kernel<T>),
    Owned(Box<dyn Kernel<T>>),
}

impl<T> From<&'static dyn Kernel<T>> for KernelRef<T> {
    #[inline]
    fn from(kernel: &'static dyn Kernel<T>) -> Self {
        Self::Shared(kernel)
    }
}

impl<T> Deref for KernelRef<T> {
    type Target = dyn Kernel<T>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Shared(kernel) => *kernel,
            Self::Owned(kernel) => &**kernel,
        }
    }
}

pub(crate) fn for_residues(modulus: Modulus) -> KernelRef<u64> {
    KernelRef::Owned(simd::residue_kernel(modulus))
}

/// A way to run a scheme's linear stages over blocks. This part is compiled into the user's crate.
pub(crate) trait Pass<T> {
    fn run(stage: impl Stage, blocks: Blocks<T>, level: &Level<T>);
}

mm_macros::builtin_scheme!(Strassen = "strassen", crate = crate);
mm_macros::builtin_scheme!(Winograd = "winograd", crate = crate);
