//! Runs the float safeguards on arrays.

use core::any::Any;

use num_complex::Complex;

use crate::float::{Extent, Real, are_safe, larger};
#[cfg(feature = "std")]
use crate::{
    kernel::simd::{Lane, extent},
    machine::isa::{Instructions, with_simd},
    tuning::arrays::SCAN_MIN_ENTRIES,
};

/// The extents of A and B, unless they are floats that a scheme cannot be trusted with. `growth`
/// bounds the factor by which it enlarges a value.
#[inline(always)]
pub(super) fn admit<T: 'static, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
    growth: f64,
) -> Option<[Extent; 2]> {
    macro_rules! if_same {
        ($element:ty, $real:ty, $terms:expr, |$a:ident, $b:ident| $extents:expr) => {
            if const { size_of::<T>() == size_of::<$element>() }
                && let Some($a) = (a as &dyn Any).downcast_ref::<[[$element; K]; M]>()
                && let Some($b) = (b as &dyn Any).downcast_ref::<[[$element; N]; K]>()
            {
                let [a, b] = $extents;
                return are_safe::<$real>(a, b, growth * $terms as f64).then_some([a, b]);
            }
        };
    }
    macro_rules! if_float {
        ($($real:ty)*) => {$(
            if_same!($real, $real, K, |a, b| of_reals(a, b));
            if_same!(Complex<$real>, $real, (2 * K), |a, b| of_complex(a, b));
        )*};
    }
    if_float!(f32 f64);
    Some([Extent::NONE; 2])
}

/// By the larger part of each entry.
#[inline]
fn of_complex<F: Float, const M: usize, const K: usize, const N: usize>(
    a: &[[Complex<F>; K]; M],
    b: &[[Complex<F>; N]; K],
) -> [Extent; 2] {
    let part = |z: Complex<F>| larger(z.re, z.im);
    of_reals(&a.map(|row| row.map(part)), &b.map(|row| row.map(part)))
}

#[inline(always)]
fn of_reals<F: Float, const M: usize, const K: usize, const N: usize>(
    a: &[[F; K]; M],
    b: &[[F; N]; K],
) -> [Extent; 2] {
    #[cfg(feature = "std")]
    if const { M * N > 0 && (M + N) * K >= SCAN_MIN_ENTRIES } {
        return with_simd!(simd => simd.enabled(simd, a, b, #[inline(always)] |simd, a, b| {
            [extent(simd, a), extent(simd, b)]
        }));
    }
    [Extent::of(a), Extent::of(b)]
}

/// `f32` or `f64`, which with `std` also fill vectors.
#[cfg(feature = "std")]
trait Float: Real + Lane {}
#[cfg(not(feature = "std"))]
trait Float: Real {}

impl Float for f32 {}
impl Float for f64 {}
