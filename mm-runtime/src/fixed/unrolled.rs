//! What surrounds the straight-line code of disjoint products, and of maps on vectors.

use crate::MatRef;
use crate::element::known;
use crate::element::ring::{self, Ring};
use crate::float::Extent;
use crate::scheme::{Constant, Domain, Scalars};

/// When unrolled code may run on floats.
#[derive(Clone, Copy, Debug)]
pub enum Guard {
    /// Never. At these sizes the classical product takes less time than a test of each entry's
    /// accuracy would.
    Entrywise,
    /// If the rows and columns are even, and in range when the code enlarges values by this factor.
    Normwise(f64),
}

/// Runs the code of a bilinear map on vectors.
#[inline]
pub fn unrolled_map<
    D: Domain<T>,
    T: Ring,
    const A: usize,
    const B: usize,
    const C: usize,
    const CONSTANTS: usize,
>(
    a: &[T; A],
    b: &[T; B],
    constants: [Constant; CONSTANTS],
    code: impl FnOnce(&Scalars<T>, [T; A], [T; B]) -> [T; C],
) -> [T; C] {
    let constants = constants.map(D::evaluate);
    code(&Scalars::new(&constants, ()), a.clone(), b.clone())
}

/// Runs the code of disjoint products, which lists their entries in turn, row by row.
#[inline]
pub fn unrolled_disjoint<
    D: Domain<T>,
    T: Ring,
    const A: usize,
    const B: usize,
    const C: usize,
    const CONSTANTS: usize,
>(
    pairs: &[Pair<T>],
    constants: [Constant; CONSTANTS],
    code: impl FnOnce(&Scalars<T>, [T; A], [T; B]) -> [T; C],
) -> [T; C] {
    // The scheme adds the operands of one product to those of another.
    let is_admitted =
        |pair: &Pair<T>| pair.extents.is_some() && (!D::IS_SHIFTED || D::admits(pair.a, pair.b));
    let is_even = |side: usize| {
        let peaks = pairs
            .iter()
            .filter_map(|pair| Some(pair.extents?[side].peak()));
        peaks.fold(Extent::NONE, Extent::union).is_even()
    };
    if !(is_even(0) && is_even(1) && pairs.iter().all(is_admitted)) {
        let entries = pairs.iter().flat_map(|pair| {
            (0..pair.a.rows()).flat_map(move |i| (0..pair.b.cols()).map(move |j| pair.entry(i, j)))
        });
        return array(entries);
    }
    let a = array(pairs.iter().flat_map(|pair| pair.a.each_entry()).cloned());
    let b = array(pairs.iter().flat_map(|pair| pair.b.each_entry()).cloned());
    let mut c = code(&Scalars::new(&constants.map(D::evaluate), ()), a, b);
    c.iter_mut().for_each(D::extract);
    c
}

#[inline]
fn array<T, const LEN: usize>(mut entries: impl Iterator<Item = T>) -> [T; LEN] {
    core::array::from_fn(|_| entries.next().expect("operands of the scheme's sizes"))
}

/// The operands of one product.
#[derive(Debug)]
pub struct Pair<'a, T> {
    a: MatRef<'a, T>,
    b: MatRef<'a, T>,
    /// `None` for floats that fail the tests, and for numbers that cannot go below zero.
    extents: Option<[Extent; 2]>,
}

impl<'a, T: Ring> Pair<'a, T> {
    /// Tests them, if they are floats.
    #[inline]
    pub fn new<const M: usize, const K: usize, const N: usize>(
        a: &'a [[T; K]; M],
        b: &'a [[T; N]; K],
        guard: Guard,
    ) -> Self {
        let extents = match guard {
            _ if known::is_unsigned_bignum::<T>() => None,
            Guard::Entrywise => (!known::is_float::<T>()).then_some([Extent::NONE; 2]),
            Guard::Normwise(growth) => super::guard::admit(a, b, growth),
        };
        let a = MatRef::from_row_major(a.as_flattened(), M, K);
        let b = MatRef::from_row_major(b.as_flattened(), K, N);
        Self { a, b, extents }
    }

    /// An entry of the classical product.
    #[inline]
    fn entry(&self, row: usize, col: usize) -> T {
        let term = |p: usize| ring::mul(self.a[(row, p)].clone(), self.b[(p, col)].clone());
        (0..self.a.cols()).map(term).fold(T::zero(), ring::add)
    }
}
