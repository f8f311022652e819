//! With no other BLAS to hand them to, faulty arguments go to the program's own handler. This
//! library exports none, since it would then take the errors of every other routine too.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::mem::transmute;

use crate::loader::{self, Symbol};
use crate::log::say;

#[repr(C)]
#[derive(Clone, Copy)]
struct Handlers {
    fortran: Option<Symbol>,
    cblas: Option<Symbol>,
}

// The linker exports a program's handler only if a library refers to it. These references are weak,
// so the program need not have one. Stable Rust can write them only in assembly. Under LTO, a plain
// `.weak` would clash with a handler that is written in Rust.
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
))]
fn linked() -> Option<Handlers> {
    mod table {
        std::arch::global_asm!(
            ".weakref mm_blas_xerbla, xerbla_",
            ".weakref mm_blas_cblas_xerbla, cblas_xerbla",
            ".pushsection .data.rel.ro.mm_blas_handlers, \"aw\"",
            ".balign 8",
            ".globl mm_blas_handlers",
            ".hidden mm_blas_handlers",
            "mm_blas_handlers: .dc.a mm_blas_xerbla, mm_blas_cblas_xerbla",
            ".popsection",
        );
    }
    unsafe extern "C" {
        static mm_blas_handlers: Handlers;
    }
    // SAFETY: it is two addresses, each null or that of a handler, and never changes once the
    // library is loaded.
    Some(unsafe { mm_blas_handlers })
}

#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
)))]
fn linked() -> Option<Handlers> {
    None
}

impl Handlers {
    fn find() -> Self {
        let linked = linked();
        Self {
            fortran: linked
                .and_then(|linked| linked.fortran)
                .or_else(|| loader::any("xerbla_")),
            cblas: linked
                .and_then(|linked| linked.cblas)
                .or_else(|| loader::any("cblas_xerbla")),
        }
    }
}

fn complain(routine: &CStr, position: c_int) {
    say(format_args!(
        "argument {position} of {} has an illegal value",
        routine.to_string_lossy().trim_end()
    ));
}

#[cold]
pub(crate) fn fortran(routine: &CStr, position: c_int) {
    type Handler = unsafe extern "C-unwind" fn(*const c_char, *const c_int, usize);
    let Some(handler) = Handlers::find().fortran else {
        return complain(routine, position);
    };
    // SAFETY: BLAS fixes its signature. Fortran takes the length of a string last.
    unsafe {
        transmute::<Symbol, Handler>(handler)(routine.as_ptr(), &position, routine.count_bytes())
    }
}

/// With no handler for CBLAS, `xerbla_` is told of the Fortran routine and its argument, as in
/// OpenBLAS.
#[cold]
pub(crate) fn cblas(
    (routine, position): (&CStr, c_int),
    (fortran_routine, argument): (&CStr, c_int),
) {
    type Handler = unsafe extern "C-unwind" fn(c_int, *const c_char, *const c_char, ...);
    match Handlers::find() {
        Handlers {
            cblas: Some(handler),
            ..
        } => {
            // SAFETY: CBLAS fixes its signature, and the format takes no values.
            unsafe {
                transmute::<Symbol, Handler>(handler)(position, routine.as_ptr(), c"".as_ptr())
            }
        }
        Handlers {
            fortran: Some(_), ..
        } => fortran(fortran_routine, argument),
        _ => complain(routine, position),
    }
}
