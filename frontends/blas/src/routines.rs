//! The routines as Rust programs name them. These have the plain C ABI, so that they fit its
//! function pointers. The exported symbols may unwind, which is another type.

#![allow(
    unsafe_code,
    clippy::too_many_arguments,
    reason = "BLAS fixes these signatures"
)]

use std::ffi::{c_char, c_int};

use num_complex::Complex;

use crate::exports;

macro_rules! forward {
    ($about:literal $name:ident($($argument:ident: $kind:ty),*)) => {
        #[doc = concat!("`C = alpha op(A) op(B) + beta C`, as ", $about, ".")]
        ///
        /// # Safety
        ///
        /// The arguments must be as the reference BLAS requires.
        pub unsafe extern "C" fn $name($($argument: $kind),*) {
            // SAFETY: the caller's promise.
            unsafe { exports::$name($($argument),*) }
        }
    };
}

macro_rules! routines {
    ($($element:ty, $fortran:ident, $cblas:ident, $scalar:ty;)*) => {$(
        forward!("Fortran calls it" $fortran(
            form_of_a: &c_char, form_of_b: &c_char, m: &c_int, n: &c_int, k: &c_int, alpha: *const $element,
            a: *const $element, lda: &c_int, b: *const $element, ldb: &c_int, beta: *const $element,
            c: *mut $element, ldc: &c_int
        ));
        forward!("CBLAS has it" $cblas(
            layout: c_int, form_of_a: c_int, form_of_b: c_int, m: c_int, n: c_int, k: c_int, alpha: $scalar,
            a: *const $element, lda: c_int, b: *const $element, ldb: c_int, beta: $scalar,
            c: *mut $element, ldc: c_int
        ));
    )*};
}

routines! {
    f32, sgemm_, cblas_sgemm, f32;
    f64, dgemm_, cblas_dgemm, f64;
    Complex<f32>, cgemm_, cblas_cgemm, *const Complex<f32>;
    Complex<f64>, zgemm_, cblas_zgemm, *const Complex<f64>;
}
