//! What an annotated function of fixed size calls, around its unrolled code.

use core::any::Any;

use num_complex::Complex;

use crate::MatRef;
use crate::element::known;
use crate::element::ring::{self, Ring};
use crate::float::{Real, is_even, larger, safe_sizes};
use crate::scheme::{Constant, Domain, Leaf, Scalars};

/// When unrolled code may run on floats.
#[derive(Clone, Copy, Debug)]
pub enum Guard {
    /// Always, since it is classical.
    Unneeded,
    /// Never. At these sizes the classical product takes less time than a test of each entry's
    /// accuracy would.
    Entrywise,
    /// If the rows and columns are even, and in range when the code enlarges values by this factor.
    Normwise(f64),
}

/// Runs `code` on the operands, unless they are floats that a fast scheme cannot be trusted with.
#[inline]
pub fn unrolled<
    D: Domain<T>,
    T: Ring,
    const M: usize,
    const K: usize,
    const N: usize,
    const CONSTANTS: usize,
>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    constants: [Constant; CONSTANTS],
    leaf: Leaf<T>,
    guard: Guard,
    code: impl FnOnce(&Scalars<T>, [[T; K]; M], [[T; N]; K]) -> [[T; N]; M],
) -> [[T; N]; M] {
    let pair = Pair::new(a, b, guard);
    // A side of 1 is not cut, so the scheme would not run.
    if pair.sizes.is_none() || D::IS_SHIFTED && (M.min(K).min(N) < 2 || !D::admits(pair.a, pair.b))
    {
        return core::array::from_fn(|i| core::array::from_fn(|j| pair.entry(i, j)));
    }
    let constants = constants.map(D::evaluate);
    let mut ring = Scalars::new(&constants, ());
    ring.leaf = leaf;
    let mut c = code(&ring, a.clone(), b.clone());
    c.as_flattened_mut().iter_mut().for_each(D::extract);
    c
}

/// Runs the code of any other bilinear map.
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
    let are_alike = |size: fn([f64; 2]) -> f64| {
        let sizes = pairs.iter().map(|pair| pair.sizes.map_or(0.0, size));
        is_even(sizes.clone(), sizes.fold(0.0, f64::max))
    };
    let is_admitted = || pairs.iter().all(|pair| D::admits(pair.a, pair.b));
    if !(are_alike(|[a, _]| a) && are_alike(|[_, b]| b)) || D::IS_SHIFTED && !is_admitted() {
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
    /// Their largest entries, which are 1 for exact types. `None` for floats that fail the tests,
    /// and for numbers that cannot go below zero.
    sizes: Option<[f64; 2]>,
}

impl<'a, T: Ring> Pair<'a, T> {
    /// Tests them, if they are floats.
    #[inline]
    pub fn new<const M: usize, const K: usize, const N: usize>(
        a: &'a [[T; K]; M],
        b: &'a [[T; N]; K],
        guard: Guard,
    ) -> Self {
        let of_floats = float_sizes::<f64, M, K, N>(a, b, guard)
            .or_else(|| float_sizes::<f32, M, K, N>(a, b, guard));
        let a = MatRef::from_row_major(a.as_flattened(), M, K);
        let b = MatRef::from_row_major(b.as_flattened(), K, N);
        let sizes = of_floats.unwrap_or((!known::is_unsigned_bignum::<T>()).then_some([1.0; 2]));
        Self { a, b, sizes }
    }

    /// An entry of the classical product.
    #[inline]
    fn entry(&self, row: usize, col: usize) -> T {
        let term = |p: usize| ring::mul(self.a[(row, p)].clone(), self.b[(p, col)].clone());
        (0..self.a.cols()).map(term).fold(T::zero(), ring::add)
    }
}

/// The code of a product with a side of 0.
pub fn empty_product<T: Ring, const M: usize, const K: usize, const N: usize>(
    _: &Scalars<T>,
    _: [[T; K]; M],
    _: [[T; N]; K],
) -> [[T; N]; M] {
    core::array::from_fn(|_| core::array::from_fn(|_| T::zero()))
}

/// What [`safe_sizes`] finds, if the operands are arrays of `F` or of its complex numbers.
#[inline]
fn float_sizes<F: Real, const M: usize, const K: usize, const N: usize>(
    a: &dyn Any,
    b: &dyn Any,
    guard: Guard,
) -> Option<Option<[f64; 2]>> {
    let growth = match guard {
        Guard::Unneeded => return None,
        Guard::Entrywise => None,
        Guard::Normwise(growth) => Some(growth * K as f64),
    };
    if let Some(a) = a.downcast_ref::<[[Complex<F>; K]; M]>()
        && let Some(b) = b.downcast_ref::<[[Complex<F>; N]; K]>()
    {
        let size = |z: Complex<F>| larger(z.re.abs(), z.im.abs());
        let a = a.map(|row| row.map(size));
        let b = b.map(|row| row.map(size));
        return Some(growth.and_then(|growth| safe_sizes(&a, &b, 2.0 * growth)));
    }
    let a = a.downcast_ref()?;
    let b = b.downcast_ref()?;
    Some(growth.and_then(|growth| safe_sizes::<F, M, K, N>(a, b, growth)))
}
