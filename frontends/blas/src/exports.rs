//! The C boundary of GEMM: from pointers to views.

#![allow(
    unsafe_code,
    clippy::too_many_arguments,
    reason = "BLAS fixes these signatures"
)]

use std::ffi::{CStr, c_char, c_int};
use std::fmt::Arguments;
use std::mem::transmute;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mm_runtime::{MatMut, MatRef};
use num_complex::Complex;

use crate::arguments::{Argument, Extent, Form, check};
use crate::conjugate::{self, Operand, Scalar};
use crate::loader::{self, Symbol};
use crate::log::say;
use crate::setup::Setup;
use crate::xerbla;

pub(crate) const ROW_MAJOR: c_int = 101;
pub(crate) const COLUMN_MAJOR: c_int = 102;

/// The next library's routine, if there is one and this library cannot serve the call. It may
/// accept arguments that are faulty here, and otherwise reports them just as the program expects.
#[inline]
pub(crate) fn successor(routine: &str, is_valid: bool) -> Option<Symbol> {
    if is_valid && Setup::current().has_kernels() {
        None
    } else {
        loader::next(routine)
    }
}

/// # Safety
///
/// The pointers must be to matrices of these extents, and C must share no entry with the others. As
/// in the reference BLAS, a matrix that is not needed may be missing.
unsafe fn multiply<T: Scalar>(
    name: &CStr,
    extents: &[Extent; 3],
    [alpha, beta]: [T; 2],
    [a, b]: [*const T; 2],
    c: *mut T,
) {
    let [
        Extent { size: (m, k), .. },
        _,
        Extent {
            size: (_, n),
            strides,
            ..
        },
    ] = *extents;
    serve(
        name,
        format_args!("m={m} n={n} k={k}"),
        [m, k, n],
        [alpha, beta],
        |setup, k| {
            let operand = |origin,
                           (rows, cols),
                           Extent {
                               strides,
                               is_conjugated,
                               ..
                           }| Operand {
                // SAFETY: the caller's promise. A matrix that is not needed has no entries here.
                entries: unsafe {
                    MatRef::from_raw_parts(origin, rows, cols, strides.0, strides.1)
                },
                is_conjugated,
            };
            // SAFETY: the caller's promise.
            let c = unsafe { MatMut::from_raw_parts(c, m, n, strides.0, strides.1) };
            conjugate::gemm(
                setup,
                alpha,
                [
                    operand(a, (m, k), extents[0]),
                    operand(b, (k, n), extents[1]),
                ],
                beta,
                c,
            );
        },
    );
}

/// Logs a call, and unless it would leave C as it is, runs `multiply` with the number of terms that
/// are to be read.
#[inline(always)]
pub(crate) fn serve<T: Scalar>(
    name: &CStr,
    sides: Arguments,
    [m, k, n]: [usize; 3],
    [alpha, beta]: [T; 2],
    multiply: impl FnOnce(&Setup, usize),
) {
    let work = || {
        let setup = Setup::current();
        if setup.logs {
            say(format_args!(
                "{} {sides}",
                name.to_string_lossy().trim_end()
            ));
        }
        let k = if alpha.is_zero() { 0 } else { k };
        if m > 0 && n > 0 && (k > 0 || !beta.is_one()) {
            multiply(setup, k);
        }
    };
    if catch_unwind(AssertUnwindSafe(work)).is_err() {
        // BLAS has no way to report it, and C may be half written.
        say(format_args!("an internal error leaves no valid result"));
        std::process::abort();
    }
}

// The routines may unwind because some programs throw a C++ exception from their `xerbla_`.
macro_rules! routines {
    ($($element:ty, $fortran:ident $fortran_name:literal, $cblas:ident $cblas_name:literal,
       $scalar:ty => $value:expr;)*) => {$(
        /// `C = alpha op(A) op(B) + beta C`, as Fortran calls it.
        ///
        /// # Safety
        ///
        /// The arguments must be as the reference BLAS requires.
        #[unsafe(no_mangle)]
        pub(crate) unsafe extern "C-unwind" fn $fortran(
            form_of_a: &c_char, form_of_b: &c_char, m: &c_int, n: &c_int, k: &c_int, alpha: *const $element,
            a: *const $element, lda: &c_int, b: *const $element, ldb: &c_int, beta: *const $element,
            c: *mut $element, ldc: &c_int,
        ) {
            let forms = [*form_of_a, *form_of_b].map(Form::of_letter);
            let checked = check(forms, [*m, *n, *k], [*lda, *ldb, *ldc]);
            if let Some(next) = successor(stringify!($fortran), checked.is_ok()) {
                type Routine<T> = unsafe extern "C-unwind" fn(
                    &c_char, &c_char, &c_int, &c_int, &c_int, *const T, *const T, &c_int, *const T, &c_int,
                    *const T, *mut T, &c_int, usize, usize,
                );
                // SAFETY: BLAS fixes its signature. Fortran takes the lengths of the two strings
                // last.
                return unsafe {
                    transmute::<Symbol, Routine<$element>>(next)(
                        form_of_a, form_of_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc, 1, 1,
                    )
                };
            }
            match checked {
                // SAFETY: the caller's promise. The scalars are copied, since callers point them
                // into C.
                Ok(ref extents) => unsafe { multiply($fortran_name, extents, [*alpha, *beta], [a, b], c) },
                Err(argument) => xerbla::fortran($fortran_name, argument as c_int),
            }
        }

        /// `C = alpha op(A) op(B) + beta C`, as CBLAS has it.
        ///
        /// # Safety
        ///
        /// The arguments must be as the reference CBLAS requires.
        #[unsafe(no_mangle)]
        pub(crate) unsafe extern "C-unwind" fn $cblas(
            layout: c_int, form_of_a: c_int, form_of_b: c_int, m: c_int, n: c_int, k: c_int, alpha: $scalar,
            a: *const $element, lda: c_int, b: *const $element, ldb: c_int, beta: $scalar,
            c: *mut $element, ldc: c_int,
        ) {
            let [of_a, of_b] = [form_of_a, form_of_b].map(Form::of_cblas);
            // Stored by rows, it is the product of the transposes in the other order.
            let (checked, operands) = match layout {
                COLUMN_MAJOR => (check([of_a, of_b], [m, n, k], [lda, ldb, ldc]), [a, b]),
                ROW_MAJOR => (check([of_b, of_a], [n, m, k], [ldb, lda, ldc]), [b, a]),
                _ => (Err(Argument::Layout), [a, b]),
            };
            if let Some(next) = successor(stringify!($cblas), checked.is_ok()) {
                type Routine<T, S> = unsafe extern "C-unwind" fn(
                    c_int, c_int, c_int, c_int, c_int, c_int, S, *const T, c_int, *const T, c_int, S, *mut T, c_int,
                );
                // SAFETY: CBLAS fixes its signature.
                return unsafe {
                    transmute::<Symbol, Routine<$element, $scalar>>(next)(
                        layout, form_of_a, form_of_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc,
                    )
                };
            }
            match checked {
                // SAFETY: the caller's promise.
                Ok(ref extents) => unsafe { multiply($cblas_name, extents, [alpha, beta].map($value), operands, c) },
                Err(argument) => xerbla::cblas(
                    ($cblas_name, argument.in_cblas(layout == ROW_MAJOR)),
                    ($fortran_name, argument as c_int),
                ),
            }
        }
    )*};
}

routines! {
    f32, sgemm_ c"SGEMM ", cblas_sgemm c"cblas_sgemm", f32 => |x| x;
    f64, dgemm_ c"DGEMM ", cblas_dgemm c"cblas_dgemm", f64 => |x| x;
    Complex<f32>, cgemm_ c"CGEMM ", cblas_cgemm c"cblas_cgemm", *const Complex<f32> => |x| *x;
    Complex<f64>, zgemm_ c"ZGEMM ", cblas_zgemm c"cblas_zgemm", *const Complex<f64> => |x| *x;
}
