//! Products that choose their own scheme and depth.

use crate::execute::Job;
use crate::matrix::Shape;
use crate::scheme::{Domain, Integers, Leaf, SchemeInfo};
use crate::select::Options;
use crate::{AsMatrix, Destination, MatMut, MatRef, Ring, engine};

/// Sets `c` to `a` times `b`, with the scheme, depth and threads that are expected to be fastest.
///
/// It is right wherever the plain loop is: see [accuracy](crate#accuracy). If `b` is a view of the
/// transpose of `a`, a float result is exactly symmetric, and a large one takes half the work.
///
/// ```
/// use mm_runtime::{Matrix, matmul};
///
/// let a = Matrix::from_vec(vec![1, 2, 3, 4], 2, 2);
/// let mut c = Matrix::zeros(2, 2);
/// matmul(&a, a.view().t(), &mut c);
/// assert_eq!(c.as_slice(), [5, 11, 11, 25]);
/// ```
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[inline]
#[track_caller]
pub fn matmul<T: Ring>(
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
    mut c: impl Destination<Element = T>,
) {
    let job = Job::product(a.matrix_view(), b.matrix_view(), c.matrix_view_mut());
    run(job, Options::DEFAULT);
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
/// gemm(2.0, &a, a.view().t(), -1.0, &mut c);
/// assert_eq!(c[(0, 0)], -90.0);
/// ```
///
/// # Panics
///
/// If the shapes do not agree. `c` is then untouched.
#[inline]
#[track_caller]
pub fn gemm<T: Ring>(
    alpha: T,
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
    beta: T,
    c: impl Destination<Element = T>,
) {
    gemm_with(Options::DEFAULT, alpha, a, b, beta, c);
}

/// [`gemm`] with options. Unlike a plan, it shares its workspace with later calls.
#[inline(always)]
#[track_caller]
pub fn gemm_with<T: Ring>(
    options: Options,
    alpha: T,
    a: impl AsMatrix<Element = T>,
    b: impl AsMatrix<Element = T>,
    beta: T,
    mut c: impl Destination<Element = T>,
) {
    let c = c.matrix_view_mut();
    let job = engine::scaled_job(&alpha, a.matrix_view(), b.matrix_view(), &beta, c);
    run(job, options);
}

/// [`matmul`] with options, and perhaps a scheme that was read at run time.
#[track_caller]
pub fn matmul_by<T: Ring, D: Domain<T>>(
    scheme: Option<&'static SchemeInfo>,
    options: Options,
    a: MatRef<T>,
    b: MatRef<T>,
    c: MatMut<T>,
) {
    Shape::expect(a, b, c.view());
    engine::multiply::<T, D>(scheme, Leaf::Classical, Job::product(a, b, c), options);
}

#[inline(always)]
#[track_caller]
fn run<T: Ring>(job: Job<T>, options: Options) {
    Shape::expect(job.a, job.b, job.c.view());
    engine::multiply::<T, Integers>(None, Leaf::Classical, job, options);
}
