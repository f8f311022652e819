//! Products whose B or C does not have contiguous rows. Unless turned tiles suit it, each goes
//! through the stack, a block at a time: a workspace would cost a small product more than its
//! arithmetic.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use pulp::Simd;

use super::algebra::Algebra;
use super::pack::copy_by_columns;
use super::{
    Lane, Plain, SimdKernel, Vector, copies_transposes, nr_vectors, transpose, turned_tiles,
};
use crate::kernel::{Beta, Kernel, Packing, Panels, Source, Stores, Target, Update};
use crate::matrix::{Shape, cuts};
use crate::tuning::{MR, STACK_BLOCK_BYTES};
use crate::{MatMut, MatRef};

/// Room for a block.
#[repr(align(64))]
pub(super) struct Block(MaybeUninit<[u8; STACK_BLOCK_BYTES]>);

impl Block {
    pub const UNUSED: Self = Self(MaybeUninit::uninit());

    const fn capacity<T>() -> usize {
        STACK_BLOCK_BYTES / size_of::<T>()
    }

    #[inline(always)]
    pub fn zeros<T: Lane>(&mut self, len: usize) -> &mut [T] {
        assert!(len <= Self::capacity::<T>() && align_of::<T>() <= align_of::<Self>());
        let first = self.0.as_mut_ptr().cast::<T>();
        // SAFETY: the elements fit and are aligned, and any bytes make a `T`.
        unsafe {
            first.write_bytes(0, len);
            std::slice::from_raw_parts_mut(first, len)
        }
    }
}

impl<T: Lane, S: Simd> SimdKernel<T, S> {
    pub(super) const NR: usize = nr_vectors::<S>() * Vector::<T, S>::LANES;

    #[inline(never)]
    pub(super) fn multiply_rearranging(
        &self,
        a: MatRef<T>,
        b: Panels<T>,
        targets: &mut [Target<T>],
    ) {
        for target in targets {
            match b {
                Panels::InPlace(b)
                    if const { turned_tiles::exist::<T, S>() }
                        && b.has_contiguous_rows()
                        && target.c.view().is_by_columns() =>
                {
                    let update = Plain.factors(target.update);
                    turned_tiles::multiply(self.simd, &a, &b, &mut target.c, update);
                }
                Panels::InPlace(b)
                    if target.c.has_contiguous_rows() && !b.has_contiguous_rows() =>
                {
                    self.multiply_packing_b(a, b, target.reborrow())
                }
                _ => self.multiply_unpacking_c(a, b, target.reborrow()),
            }
        }
    }

    /// For a target with contiguous rows.
    #[inline(never)]
    fn multiply_packing_b(&self, a: MatRef<T>, b: MatRef<T>, target: Target<T>) {
        self.by_blocks_of_b(a, b, target, |a, b, target, _| {
            self.multiply(a, b, &mut [target], &[])
        });
    }

    /// Packs B a block at a time, and calls `multiply` with its part of the product, and the column
    /// at which that starts.
    #[inline(always)]
    pub(super) fn by_blocks_of_b(
        &self,
        a: MatRef<T>,
        b: MatRef<T>,
        target: Target<T>,
        multiply: impl Fn(MatRef<T>, Panels<T>, Target<T>, usize),
    ) {
        let Target { mut c, update } = target;
        let k = a.cols();
        let most = Block::capacity::<T>();
        let kc = k.min(most / Self::NR);
        let mut whole = Packing::of(Shape::new(1, kc, c.cols()), &self.tuning).b;
        if whole.len() > most {
            whole.cols = most / kc / Self::NR * Self::NR;
        }
        let mut block = Block::UNUSED;
        let buffer = block.zeros(whole.len());
        let mut left = 0;
        while c.cols() > 0 {
            let mut c = c.take_cols(whole.cols);
            let mut first = 0;
            while first < k {
                let terms = first..k.min(first + kc);
                let part = b.clipped(terms.clone(), left..left + c.cols());
                let packing = Packing::of(Shape::new(1, terms.len(), c.cols()), &self.tuning).b;
                self.pack_block(part, buffer, packing);
                let target = Target::new(c.view_mut(), update.at_term(first));
                let b = Panels::Packed(buffer, packing);
                multiply(a.columns(terms), b, target, left);
                first += kc;
            }
            left += whole.cols;
        }
    }

    /// As [`Kernel::inner_products`], for columns that are not contiguous.
    #[inline(never)]
    pub(super) fn inner_products_of_copy(
        &self,
        a: &MatRef<T>,
        columns: &MatRef<T>,
        target: &mut Target<T>,
    ) {
        let (n, k) = columns.size();
        let packing = Packing::single(n, k.next_multiple_of(Vector::<T, S>::LANES));
        let mut block = Block::UNUSED;
        let buffer = block.zeros(packing.len());
        self.pack_block(*columns, buffer, packing);
        let copy = packing.view(buffer, k);
        // A tile has several rows, but may have one column.
        if target.c.rows() == 1 {
            let turned = &mut Target::new(target.c.view_mut().t(), target.update);
            self.inner_products(copy, *a, turned);
        } else {
            self.inner_products(*a, copy, target);
        }
    }

    /// A plain transpose skips the sums of `pack_tiles`, which cost a product of 100 ns a tenth more.
    #[inline(always)]
    fn pack_block(&self, block: MatRef<T>, buffer: &mut [T], packing: Packing) {
        if const { copies_transposes::<T, S>() } && block.t().has_contiguous_rows() {
            copy_by_columns(self.simd, block, buffer, packing);
        } else {
            let source = Source::whole(block, None);
            self.pack_tiles(&source, &mut [buffer], 0, packing, Stores::Cached);
        }
    }

    /// For a target of any strides.
    #[inline(never)]
    fn multiply_unpacking_c(&self, a: MatRef<T>, b: Panels<T>, target: Target<T>) {
        let Target { mut c, update } = target;
        let (m, n) = c.view().size();
        let most = Block::capacity::<T>();
        // Whole micro-tiles make whole squares.
        let unit = MR * Vector::<T, S>::LANES / 2;
        let mut whole = Packing::row_major(Shape::new(m, 1, n), &self.tuning).c;
        if whole.len() > most {
            whole.cols = whole.cols.min(most / unit / Self::NR * Self::NR);
            whole.rows = m.min(most / whole.cols / unit * unit);
        }
        let mut block = Block::UNUSED;
        let buffer = block.zeros(whole.len());
        let mut top = 0;
        while c.rows() > 0 {
            let mut band = c.take_rows(whole.rows);
            let a = a.band(top..top + band.rows());
            let mut left = 0;
            while band.cols() > 0 {
                let c = band.take_cols(whole.cols);
                let mut sums = Packing::single(c.rows(), whole.cols).view_mut(buffer, c.cols());
                self.multiply(
                    a,
                    b.skip_columns(left),
                    &mut [Target::overwrite(sums.view_mut())],
                    &[],
                );
                self.unpack_tiles(&[sums.view()], None, Target::new(c, update));
                left += whole.cols;
            }
            top += whole.rows;
        }
    }

    /// Updates a target that has contiguous columns.
    #[inline(never)]
    pub(super) fn unpack_by_columns(&self, from: MatRef<T>, mut c: MatMut<T>, update: Update<T>) {
        let (m, n) = c.view().size();
        let from = from.clipped(0..m, 0..n);
        if matches!(update.beta, Beta::Zero) && update.alpha.is_one() {
            return transpose::copy(self.simd, from, c.t());
        }
        let height = m.min(Block::capacity::<T>() / Self::NR / 4);
        let mut block = Block::UNUSED;
        let buffer = block.zeros(height * n.min(Self::NR));
        for cols in cuts(n, Self::NR) {
            let mut panel = c.take_cols(Self::NR);
            for rows in cuts(m, height) {
                let len = cols.len() * rows.len();
                let mut copy = MatMut::from_row_major(&mut buffer[..len], cols.len(), rows.len());
                transpose::copy(self.simd, from.clipped(rows, cols.clone()), copy.view_mut());
                let c = panel.take_rows(height).t();
                super::unpack(
                    self.simd,
                    Plain,
                    &[copy.view()],
                    None,
                    c,
                    Plain.factors(update),
                );
            }
        }
    }
}
