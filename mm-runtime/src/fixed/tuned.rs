//! The leaves of arrays for the element types that have a kernel of their own.

use core::marker::PhantomData;

use num_complex::Complex;

use super::memory::{Length, with_scratch};
use crate::element::known::has_layout_of;
use crate::element::modulus::{Divisor, Modulus};
use crate::element::ring::Ring;
use crate::float::Real;
use crate::kernel::simd::Lane;
use crate::kernel::simd::fixed::Kernel;
use crate::matrix::{Same, Shape, Sides};
use crate::modular;
use crate::tuning::arrays::{COMPLEX_MIN_ROWS, COMPLEX_MIN_WORK, RESIDUE_MIN_TERMS};

/// Overwrites `c` with the product, if one of these kernels suits it.
#[inline(always)]
pub(super) fn multiply<T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) -> bool {
    if let Some(kernel) = Kernel::<T, Z>::find() {
        kernel.multiply(a, b, c);
        return true;
    }
    // Choosing within a constant keeps the compiler from generating the others.
    let multiply: fn(&[T], &[T], &mut [T]) -> bool = const {
        if has_layout_of::<T, Complex<f32>>() && repays_real_form(Z::SHAPE, COMPLEX_MIN_ROWS / 2) {
            complex::<T, f32, Z>
        } else if has_layout_of::<T, Complex<f64>>() && repays_real_form(Z::SHAPE, COMPLEX_MIN_ROWS)
        {
            complex::<T, f64, Z>
        } else {
            |_, _, _| false
        }
    };
    multiply(a, b, c)
        || const { has_layout_of::<T, u64>() && Z::SHAPE.k >= RESIDUE_MIN_TERMS }
            && residues::<T, Z>(a, b, c)
}

const fn repays_real_form(Shape { m, k, n }: Shape, least_rows: usize) -> bool {
    m >= least_rows && m.saturating_mul(k).saturating_mul(n) >= COMPLEX_MIN_WORK
}

/// A complex product as a real one, with the two parts of each entry side by side.
struct RealForm<Z>(PhantomData<Z>);

impl<Z: Sides> Sides for RealForm<Z> {
    const SHAPE: Shape = Shape::new(Z::SHAPE.m, 2 * Z::SHAPE.k, 2 * Z::SHAPE.n);
}

/// The complex entries in its B.
impl<Z: Sides> Length for RealForm<Z> {
    const LEN: usize = 2 * Z::SHAPE.k * Z::SHAPE.n;
}

/// A real part in A meets a row of B, and an imaginary part meets i times that row.
#[inline]
fn complex<T: Ring, F: Real + Lane, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) -> bool {
    let Some((same, kernel)) =
        Same::<T, Complex<F>>::identity().zip(Kernel::<F, RealForm<Z>>::find())
    else {
        return false;
    };
    let n = Z::SHAPE.n;
    with_scratch::<Complex<F>, RealForm<Z>, _>(|rows| {
        for (pair, row) in rows
            .chunks_exact_mut(2 * n)
            .zip(same.slice(b).chunks_exact(n))
        {
            for (j, z) in row.iter().enumerate() {
                pair[j] = *z;
                pair[n + j] = Complex::new(-z.im, z.re);
            }
        }
        let a = bytemuck::cast_slice(same.slice(a));
        let b = bytemuck::cast_slice(rows);
        kernel.multiply(a, b, bytemuck::cast_slice_mut(same.slice_mut(c)));
    });
    true
}

/// Sums the products in a double word, and reduces that only when it must.
#[inline]
fn residues<T: Ring, Z: Sides>(a: &[T], b: &[T], c: &mut [T]) -> bool {
    let Some((same, _)) = modular::is_residue::<T>()
        .then(modular::recognise::<T>)
        .flatten()
    else {
        return false;
    };
    let Shape { m, k, n } = Z::SHAPE;
    let a = &same.slice(a)[..m * k];
    let b = &same.slice(b)[..k * n];
    let c = &mut same.slice_mut(c)[..m * n];
    // Found in this way, it is a constant to the compiler.
    let modulus = same.element(&(T::zero() - T::one())) + 1;
    let divisor = Divisor::new(Modulus::new(modulus));
    let largest = u128::from(modulus - 1).pow(2);
    let fits_word = largest.saturating_mul(k as u128) <= u64::MAX.into();
    // These many terms and a remainder stay below 2^64 times the modulus.
    let run = (u64::MAX / modulus).min(k as u64) as usize;
    for i in 0..m {
        for j in 0..n {
            let factors = |p: usize| (a[i * k + p], b[p * n + j]);
            c[i * n + j] = if fits_word {
                let terms = (0..k).map(factors).map(|(x, y)| x * y);
                terms.sum::<u64>() % modulus
            } else {
                (0..k.div_ceil(run)).fold(0, |earlier, part| {
                    let pairs = (part * run..k.min((part + 1) * run)).map(factors);
                    let terms = pairs.map(|(x, y)| u128::from(x) * u128::from(y));
                    divisor.remainder((terms.sum::<u128>() + u128::from(earlier)) << divisor.shift)
                })
            };
        }
    }
    true
}
