//! `MM_BLAS_CLASSICAL`, which is read once, and so needs a process of its own.

#![allow(unsafe_code)]

use mm_blas::cblas_zgemm;
use mm_runtime::{Matrix, Plan, matmul};
use num_complex::Complex64;

#[test]
fn a_variable_selects_the_classical_product() {
    const N: usize = 300;
    // SAFETY: this is the only test here, so no other thread reads the environment.
    unsafe { std::env::set_var("MM_BLAS_CLASSICAL", "1") };
    let part = |at: usize| 1.0 + (at as f64).sin() / 2.0;
    let a = Matrix::from_fn(N, N, |i, j| {
        Complex64::new(part(i * N + j), part(i + j * j))
    });
    let [mut classical, mut fastest] = [(); 2].map(|()| Matrix::zeros(N, N));
    Plan::new(N, N, N)
        .classical()
        .matmul(&a, &a, &mut classical);
    matmul(&a, &a, &mut fastest);
    assert!(
        fastest != classical,
        "the two must round differently for this test to tell them apart"
    );

    let a = a.as_slice().as_ptr();
    let mut c = vec![Complex64::ZERO; N * N];
    let n = N as i32;
    // SAFETY: the matrices have these sizes.
    unsafe {
        cblas_zgemm(
            101,
            111,
            111,
            n,
            n,
            n,
            &Complex64::ONE,
            a,
            n,
            a,
            n,
            &Complex64::ZERO,
            c.as_mut_ptr(),
            n,
        )
    };
    assert!(c == classical.as_slice());
}
