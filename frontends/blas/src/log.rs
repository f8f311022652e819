//! Lines on standard error.

#![allow(unsafe_code)]

use std::fmt;

/// Unlike `eprintln!`, this does not panic if the stream is closed, and lines of several processes
/// stay whole.
pub(crate) fn say(message: fmt::Arguments) {
    let line = format!("mm-blas: {message}\n");
    // `std::io::stderr` has a lock, which another thread may have held at a fork.
    #[cfg(unix)]
    // SAFETY: the pointer and the length are those of the line.
    let _ = unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
    #[cfg(not(unix))]
    let _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
}
