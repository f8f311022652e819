//! Products of arrays. Their sizes are constants, so each choice here is made by the compiler, and
//! each loop has a known length.

mod guard;
mod interpreted;
mod leaf;
mod levels;
mod memory;
mod passes;
mod select;
mod signature;
mod sizes;
#[cfg(feature = "std")]
mod tuned;
mod unrolled;

use crate::element::ring::Ring;
use crate::matrix::Fixed;
use crate::scheme::{Domain, Leaf, Scheme, Settings};
use crate::{AsMatrix, MatRef};
#[cfg(feature = "std")]
use crate::{api, execute::Job, kernel::simd::fixed::Kernel, matrix::Sides, select::Options};
use select::Strategy;
pub use signature::{Arrays, Form, Probe};
use sizes::{Level, Top};
pub use unrolled::{Guard, Pair, unrolled_disjoint, unrolled_map};

/// The product, as a new array.
#[inline]
fn product<S, O, T, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    leaf: Leaf<T>,
) -> [[T; N]; M]
where
    S: Scheme<Domain: Domain<T>>,
    O: Settings,
    T: Ring,
{
    // This kernel needs no zeros to start from, and writes where the caller wants the result.
    #[cfg(feature = "std")]
    if select::strategy::<S, O, T, Fixed<M, K, N>>() == Strategy::Classical
        && let Some(kernel) = Kernel::find()
    {
        return kernel.product(a, b);
    }
    memory::new_array(
        #[inline(always)]
        |c| product_into::<S, O, T, M, K, N>(a, b, c, leaf),
    )
}

/// Overwrites `c` with the product.
#[inline]
fn product_into<S, O, T, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    c: &mut [[T; N]; M],
    leaf: Leaf<T>,
) where
    S: Scheme<Domain: Domain<T>>,
    O: Settings,
    T: Ring,
{
    let strategy = select::strategy::<S, O, T, Fixed<M, K, N>>();
    #[cfg(feature = "std")]
    if const { select::may_take_views::<S, O, T>(Fixed::<M, K, N>::SHAPE) }
        && strategy == Strategy::Views
    {
        let job = Job::product(a.matrix_view(), b.matrix_view(), c.matrix_view_mut());
        return api::multiply::<S, T>(job, leaf, Options::of::<O>());
    }
    let growth = const { sizes::growth(S::INFO, Top::<S, O, M, K, N>::LEVELS) };
    let is_admitted = |a: MatRef<T>, b| !S::Domain::IS_SHIFTED || S::Domain::admits(a, b);
    let takes_scheme = strategy == Strategy::Recursive
        && (const { !sizes::is_forced::<O>() } || guard::admit(a, b, growth).is_some())
        && is_admitted(a.matrix_view(), b.matrix_view());
    let a = a.as_flattened();
    let b = b.as_flattened();
    let c = c.as_flattened_mut();
    if takes_scheme {
        levels::multiply::<S, T, Top<S, O, M, K, N>>(a, b, c, leaf);
    } else {
        leaf::classical::<T, Fixed<M, K, N>>(a, b, c);
    }
}
