//! Everything that touches elements: packing, passes, micro-kernels and unpacking.

pub(crate) mod encoded;
mod grid;
mod level;
mod operands;
mod packing;
mod pending;
pub(crate) mod plain_loop;
mod prefetch;
pub(crate) mod scalar;
pub(crate) mod simd;
pub(crate) mod tiny;

pub(crate) use level::{
    Blocks, CompiledPass, Cursor, Level, OverlappedPass, Pass, Recipe, SchemeCode, Stage,
};
pub(crate) use operands::{Beta, Coefficient, Source, Target, Term, Update};
pub(crate) use packing::{Packing, Panels, Stores};
pub(crate) use pending::{Backlog, PendingPass};
pub(crate) use prefetch::Prefetch;

use crate::MatRef;
use crate::element::ring::{self, Ring};
use crate::float::{Allowance, Request, Scales, Verdict};
use crate::machine::team::Team;
use crate::matrix::Triangle;
use crate::tuning::Tuning;

/// The operations for one element type and instruction set.
pub(crate) trait Kernel<T: Ring>: Send + Sync {
    fn tuning(&self) -> Tuning;

    /// The scheme for callers that name none.
    fn default_scheme(&self) -> SchemeCode<T>;

    /// The modulus, if the elements are words that stand for residues.
    fn modulus(&self) -> Option<u64> {
        None
    }

    /// The product of two elements, which for such words is not their own.
    fn mul(&self, x: T, y: T) -> T {
        ring::mul(x, y)
    }

    /// Whether two elements are known to be identical.
    fn are_same(&self, _: &T, _: &T) -> bool {
        false
    }

    /// Packs the sum of the source's terms into tiles that lie side by side, `width` columns apart.
    /// What lies outside its matrix is zero.
    ///
    /// Memory is far quicker along whole rows than along the short rows of one tile.
    fn pack_tiles(
        &self,
        source: &Source<T>,
        tiles: &mut [&mut [T]],
        width: usize,
        packing: Packing,
        _: Stores,
    ) {
        for (index, tile) in tiles.iter_mut().enumerate() {
            scalar::pack(&source.further_right(index * width), tile, packing);
        }
    }

    /// Updates the target with the top left corner of tiles that lie side by side, and have
    /// contiguous rows.
    fn unpack_tiles(&self, tiles: &[MatRef<T>], scales: Option<Scales<T>>, target: Target<T>) {
        scalar::unpack(tiles, scales, target);
    }

    /// The macro-kernel. It updates each target with the top left corner of the classical product.
    /// An entry is summed in one order wherever it lies, so dividing C among threads changes no
    /// bit.
    fn multiply(&self, a: MatRef<T>, b: Panels<T>, targets: &mut [Target<T>], later: &[Prefetch]);

    /// The same product, with as much of the backlog as its micro-kernel can run on the way.
    fn multiply_overlapped(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        target: Target<T>,
        later: &[Prefetch],
        _: &mut dyn Backlog<T>,
    ) {
        self.multiply(a, b, &mut [target], later);
    }

    /// The same product, for the entries of the target that lie within a triangle of C. The others
    /// are neither read nor written. The target starts at this row and column of C.
    fn multiply_triangle(
        &self,
        _a: MatRef<T>,
        _b: Panels<T>,
        _: Target<T>,
        _: Triangle,
        _corner: (usize, usize),
        _later: &[Prefetch],
    ) {
        unreachable!("only a kernel that takes any layout is asked for a triangle");
    }

    /// The same product, perhaps in another order, given contiguous rows of A. Unless the columns of
    /// B are contiguous too, they must fit a block on the stack, in whole vectors, or else the
    /// product must [have few sums](crate::select::Problem::has_few_sums).
    fn inner_products(&self, a: MatRef<T>, columns: MatRef<T>, target: &mut Target<T>) {
        self.multiply(
            a,
            Panels::InPlace(columns.t()),
            &mut [target.reborrow()],
            &[],
        );
    }

    /// The same product, with exactly the operations of the plain loop.
    fn plain_loop(&self, _a: MatRef<T>, _columns: MatRef<T>, _: Target<T>, _: Team) {
        unreachable!("its tuning does not promise to keep the order");
    }

    /// How far a scheme can be trusted with these operands.
    fn inspect(&self, _: &Request<T>) -> Verdict<T> {
        Allowance::unlimited()
    }
}

/// Packing and unpacking of a single tile.
impl<T: Ring> dyn Kernel<T> + '_ {
    #[inline]
    pub fn pack(&self, source: &Source<T>, to: &mut [T], packing: Packing) {
        self.pack_tiles(source, &mut [to], packing.cols, packing, Stores::Cached);
    }

    #[inline]
    pub fn unpack(&self, from: MatRef<T>, scales: Option<Scales<T>>, target: Target<T>) {
        self.unpack_tiles(&[from], scales, target);
    }
}

mm_macros::include_scheme!(pub(crate) Strassen = "strassen", crate = crate);
mm_macros::include_scheme!(pub(crate) Winograd = "winograd", crate = crate);
