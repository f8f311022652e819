//! The C boundary of SYRK: one triangle of a real matrix times its transpose.

#![allow(
    unsafe_code,
    clippy::too_many_arguments,
    reason = "BLAS fixes these signatures"
)]

use std::ffi::{CStr, c_char, c_int};
use std::mem::transmute;

use mm_runtime::__private::Triangle;
use mm_runtime::{MatMut, MatRef};

use crate::arguments::{Argument, Extent, Form, check};
use crate::conjugate::Scalar;
use crate::exports::{COLUMN_MAJOR, ROW_MAJOR, serve, successor};
use crate::loader::Symbol;
use crate::xerbla;

/// A call whose matrices are stored by columns.
struct Call {
    triangle: Triangle,
    a: Extent,
    c: Extent,
}

impl Call {
    /// The error is the faulty argument's place in the Fortran routine.
    fn new(
        triangle: Option<Triangle>,
        is_transposed: Option<bool>,
        [n, k]: [c_int; 2],
        [lda, ldc]: [c_int; 2],
    ) -> Result<Self, c_int> {
        let triangle = triangle.ok_or(1)?;
        let mut forms = [Form::Plain, Form::Transposed];
        if is_transposed.ok_or(2)? {
            forms.reverse();
        }
        match check(forms.map(Some), [n, n, k], [lda, lda, ldc]) {
            Ok([a, _, c]) => Ok(Self { triangle, a, c }),
            Err(Argument::K) => Err(4),
            Err(Argument::LeadOfA) => Err(7),
            Err(Argument::LeadOfC) => Err(10),
            Err(_) => Err(3),
        }
    }

    fn of_fortran(
        letters: [c_char; 2],
        sides: [c_int; 2],
        leads: [c_int; 2],
    ) -> Result<Self, c_int> {
        let triangle = match letters[0].to_ne_bytes()[0].to_ascii_uppercase() {
            b'U' => Some(Triangle::Upper),
            b'L' => Some(Triangle::Lower),
            _ => None,
        };
        let form = Form::of_letter(letters[1]).filter(|&form| form != Form::Conjugated);
        Self::new(triangle, form.map(Form::transposes), sides, leads)
    }

    /// Stored by rows, each matrix is the transpose of one that is stored by columns.
    fn of_cblas(
        [layout, triangle, form]: [c_int; 3],
        sides: [c_int; 2],
        leads: [c_int; 2],
    ) -> Result<Self, c_int> {
        let is_by_rows = match layout {
            ROW_MAJOR => true,
            COLUMN_MAJOR => false,
            _ => return Err(0),
        };
        let triangle = match triangle {
            121 => Some(Triangle::Upper),
            122 => Some(Triangle::Lower),
            _ => None,
        };
        let triangle = triangle.map(|x| if is_by_rows { x.t() } else { x });
        let is_transposed = Form::of_cblas(form).map(|form| form.transposes() != is_by_rows);
        Self::new(triangle, is_transposed, sides, leads)
    }

    /// # Safety
    ///
    /// The pointers must be to matrices of these extents, which share no entry. As in the reference
    /// BLAS, a matrix that is not needed may be missing.
    unsafe fn run<T: Scalar>(&self, name: &CStr, alpha: T, a: *const T, beta: T, c: *mut T) {
        let (n, k) = self.a.size;
        serve(
            name,
            format_args!("n={n} k={k}"),
            [n, k, n],
            [alpha, beta],
            |setup, k| {
                // SAFETY: the caller's promise. If A is not needed, it has no entries here.
                let a =
                    unsafe { MatRef::from_raw_parts(a, n, k, self.a.strides.0, self.a.strides.1) };
                // SAFETY: the caller's promise. The view spans the other triangle, but never touches it.
                let c =
                    unsafe { MatMut::from_raw_parts(c, n, n, self.c.strides.0, self.c.strides.1) };
                setup.any_gemm(alpha, a, a.t(), beta, c, Some(self.triangle));
            },
        );
    }
}

macro_rules! routines {
    ($($element:ty, $fortran:ident $fortran_name:literal, $cblas:ident $cblas_name:literal;)*) => {$(
        /// One triangle of `C = alpha op(A) op(A)' + beta C`, as Fortran calls it.
        ///
        /// # Safety
        ///
        /// The arguments must be as the reference BLAS requires.
        #[unsafe(no_mangle)]
        pub(crate) unsafe extern "C-unwind" fn $fortran(
            triangle: &c_char, form: &c_char, n: &c_int, k: &c_int, alpha: *const $element,
            a: *const $element, lda: &c_int, beta: *const $element, c: *mut $element, ldc: &c_int,
        ) {
            let call = Call::of_fortran([*triangle, *form], [*n, *k], [*lda, *ldc]);
            if let Some(next) = successor(stringify!($fortran), call.is_ok()) {
                type Routine<T> = unsafe extern "C-unwind" fn(
                    &c_char, &c_char, &c_int, &c_int, *const T, *const T, &c_int, *const T, *mut T, &c_int,
                    usize, usize,
                );
                // SAFETY: BLAS fixes its signature. Fortran takes the lengths of the two strings
                // last.
                return unsafe {
                    transmute::<Symbol, Routine<$element>>(next)(
                        triangle, form, n, k, alpha, a, lda, beta, c, ldc, 1, 1,
                    )
                };
            }
            match call {
                // SAFETY: the caller's promise.
                Ok(call) => unsafe { call.run($fortran_name, *alpha, a, *beta, c) },
                Err(position) => xerbla::fortran($fortran_name, position),
            }
        }

        /// One triangle of `C = alpha op(A) op(A)' + beta C`, as CBLAS has it.
        ///
        /// # Safety
        ///
        /// The arguments must be as the reference CBLAS requires.
        #[unsafe(no_mangle)]
        pub(crate) unsafe extern "C-unwind" fn $cblas(
            layout: c_int, triangle: c_int, form: c_int, n: c_int, k: c_int, alpha: $element,
            a: *const $element, lda: c_int, beta: $element, c: *mut $element, ldc: c_int,
        ) {
            let call = Call::of_cblas([layout, triangle, form], [n, k], [lda, ldc]);
            if let Some(next) = successor(stringify!($cblas), call.is_ok()) {
                type Routine<T> = unsafe extern "C-unwind" fn(
                    c_int, c_int, c_int, c_int, c_int, T, *const T, c_int, T, *mut T, c_int,
                );
                // SAFETY: CBLAS fixes its signature.
                return unsafe {
                    transmute::<Symbol, Routine<$element>>(next)(
                        layout, triangle, form, n, k, alpha, a, lda, beta, c, ldc,
                    )
                };
            }
            match call {
                // SAFETY: the caller's promise.
                Ok(call) => unsafe { call.run($cblas_name, alpha, a, beta, c) },
                Err(position) => xerbla::cblas(($cblas_name, position + 1), ($fortran_name, position)),
            }
        }
    )*};
}

routines! {
    f32, ssyrk_ c"SSYRK ", cblas_ssyrk c"cblas_ssyrk";
    f64, dsyrk_ c"DSYRK ", cblas_dsyrk c"cblas_dsyrk";
}
