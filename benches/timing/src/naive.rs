//! The loops that people write first, on matrices that are stored by rows. B has `n` columns.

use mm_runtime::Ring;

/// One inner product for each entry of `c`.
#[inline]
pub fn ijk<T: Ring>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    let k = b.len() / n;
    for (row, sums) in a.chunks_exact(k).zip(c.chunks_exact_mut(n)) {
        for (j, sum) in sums.iter_mut().enumerate() {
            *sum = (0..k).fold(T::zero(), |sum, p| {
                sum + row[p].clone() * b[p * n + j].clone()
            });
        }
    }
}

/// Adds multiples of the rows of `b`, which the compiler can vectorise.
#[inline]
pub fn ikj<T: Ring>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    c.fill(T::zero());
    for (factors, sums) in a.chunks_exact(b.len() / n).zip(c.chunks_exact_mut(n)) {
        for (factor, row) in factors.iter().zip(b.chunks_exact(n)) {
            for (sum, entry) in sums.iter_mut().zip(row) {
                *sum = std::mem::replace(sum, T::zero()) + factor.clone() * entry.clone();
            }
        }
    }
}
