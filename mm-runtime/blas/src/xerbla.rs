//! Faulty arguments go to the program's own handler, or else to that of its BLAS. This library exports none, since
//! it would then take the errors of every other routine too.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::transmute;
use std::ptr::NonNull;

use crate::setup::say;

#[cfg(unix)]
fn find(symbol: &CStr) -> Option<NonNull<c_void>> {
    // SAFETY: the name is a C string.
    NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr()) })
}

#[cfg(not(unix))]
fn find(_: &CStr) -> Option<NonNull<c_void>> {
    None
}

fn complain(routine: &CStr, position: c_int) {
    say(format_args!("argument {position} of {} has an illegal value", routine.to_string_lossy().trim_end()));
}

pub(crate) fn fortran(routine: &CStr, position: c_int) {
    type Handler = unsafe extern "C" fn(*const c_char, *const c_int, usize);
    let Some(handler) = find(c"xerbla_") else { return complain(routine, position) };
    // SAFETY: BLAS fixes its signature. Fortran takes the length of a string last.
    unsafe {
        transmute::<NonNull<c_void>, Handler>(handler)(routine.as_ptr(), &position, routine.count_bytes())
    }
}

pub(crate) fn cblas(routine: &CStr, position: c_int) {
    type Handler = unsafe extern "C" fn(c_int, *const c_char, *const c_char, ...);
    let Some(handler) = find(c"cblas_xerbla") else { return complain(routine, position) };
    // While this flag is set the reference's handler exchanges positions, and ours is already right.
    if let Some(flag) = find(c"RowMajorStrg") {
        // SAFETY: it is an `int`, which the reference itself sets in every call.
        unsafe { flag.cast::<c_int>().write(0) };
    }
    // SAFETY: CBLAS fixes its signature, and the format takes no values.
    unsafe { transmute::<NonNull<c_void>, Handler>(handler)(position, routine.as_ptr(), c"".as_ptr()) }
}
