//! Products that choose their own scheme and depth.

use crate::driver::{Job, Options, Reuse};
use crate::engine::Engine;
use crate::shape::Shape;
use crate::{MatMut, MatRef, Ring};

/// Sets `c` to `a` times `b`, with the scheme, depth and threads that are expected to be fastest.
///
/// Exact types give exact results. For floats see [accuracy](crate#accuracy).
///
/// ```
/// use mm_runtime::{Matrix, matmul};
///
/// let a = Matrix::from_vec(vec![1, 2, 3, 4], 2, 2);
/// let mut c = Matrix::zeros(2, 2);
/// matmul(a.view(), a.view().t(), c.view_mut());
/// assert_eq!(c.as_slice(), [5, 11, 11, 25]);
/// ```
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn matmul<T: Ring>(a: MatRef<T>, b: MatRef<T>, c: MatMut<T>) {
    Shape::expect(a, b, c.view());
    Engine::automatic(Reuse::Pooled).run(Job::product(a, b, c), Options::DEFAULT);
}

/// Sets `c` to `alpha * a * b + beta * c`, as [`matmul`] would compute the product.
///
/// If `beta` is 0 then `c` is not read, and if `alpha` is 0 then neither are `a` and `b`.
///
/// ```
/// use mm_runtime::{Matrix, gemm};
///
/// let a = Matrix::from_vec(vec![1.0, 2.0], 1, 2);
/// let mut c = Matrix::from_vec(vec![100.0], 1, 1);
/// gemm(2.0, a.view(), a.view().t(), -1.0, c.view_mut());
/// assert_eq!(c[(0, 0)], -90.0);
/// ```
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn gemm<T: Ring>(alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>) {
    Shape::expect(a, b, c.view());
    Engine::automatic(Reuse::Pooled).run(Job::scaled(&alpha, a, b, &beta, c), Options::DEFAULT);
}
