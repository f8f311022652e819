//! The loops that people write first, on square matrices that are stored by rows.

use mm_runtime::Ring;

/// One inner product for each entry of `c`.
#[inline]
pub fn ijk<T: Ring>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    for i in 0..n {
        for j in 0..n {
            c[i * n + j] = (0..n).fold(T::zero(), |sum, k| sum + a[i * n + k].clone() * b[k * n + j].clone());
        }
    }
}

/// Adds multiples of the rows of `b`, which the compiler can vectorise.
#[inline]
pub fn ikj<T: Ring>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    c.fill(T::zero());
    for (factors, sums) in a.chunks_exact(n).zip(c.chunks_exact_mut(n)) {
        for (factor, row) in factors.iter().zip(b.chunks_exact(n)) {
            for (sum, entry) in sums.iter_mut().zip(row) {
                *sum = std::mem::replace(sum, T::zero()) + factor.clone() * entry.clone();
            }
        }
    }
}
