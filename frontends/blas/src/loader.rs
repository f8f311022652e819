//! Functions of the program's other libraries.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::NonNull;

/// The address of a function, whose library stays loaded.
pub(crate) type Symbol = NonNull<c_void>;

/// The definition that the program would use if this library were not there.
#[cold]
pub(crate) fn next(name: &str) -> Option<Symbol> {
    system::next(name).or_else(|| later_libraries::find(name))
}

/// The definition that this library would be linked to, or else one in a library that was loaded
/// later.
pub(crate) fn any(name: &str) -> Option<Symbol> {
    system::first(name).or_else(|| later_libraries::find(name))
}

#[cfg(unix)]
mod system {
    use std::ffi::{CString, c_void};

    use super::Symbol;

    pub fn first(name: &str) -> Option<Symbol> {
        // SAFETY: this handle is always valid.
        unsafe { find(libc::RTLD_DEFAULT, name) }
    }

    pub fn next(name: &str) -> Option<Symbol> {
        // SAFETY: this handle is always valid.
        unsafe { find(libc::RTLD_NEXT, name) }
    }

    /// # Safety
    ///
    /// `dlsym` must accept the handle.
    pub unsafe fn find(handle: *mut c_void, name: &str) -> Option<Symbol> {
        let name = CString::new(name).ok()?;
        // SAFETY: the caller's promise, and the name is a C string.
        let symbol = Symbol::new(unsafe { libc::dlsym(handle, name.as_ptr()) });
        // SAFETY: it only clears the error, which the program might take for its own.
        unsafe { libc::dlerror() };
        symbol
    }
}

#[cfg(not(unix))]
mod system {
    pub use super::later_libraries::{find as first, find as next};
}

/// Python opens NumPy, and so its BLAS, with `RTLD_LOCAL`. Such a library is found only by asking
/// each in turn. Looking only beyond this one keeps two libraries from handing a call back and
/// forth.
#[cfg(target_os = "linux")]
mod later_libraries {
    use std::ffi::{CStr, CString, c_int, c_void};
    use std::mem::MaybeUninit;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::sync::mpsc;
    use std::time::Duration;

    use super::{Symbol, system};
    use crate::{fork, pool};

    pub fn find(name: &str) -> Option<Symbol> {
        let own = path_of(find as *const c_void)?;
        let paths = paths();
        // The program itself comes first, and is listed with no path.
        let place = paths.iter().position(|path| *path == own).unwrap_or(0);
        paths
            .iter()
            .skip(place + 1)
            .find_map(|path| defined_in(path, name))
    }

    fn defined_in(path: &CStr, name: &str) -> Option<Symbol> {
        // SAFETY: the path is a C string, and with this flag nothing new is loaded.
        let handle = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
        if handle.is_null() {
            return None;
        }
        // SAFETY: the handle is open.
        let symbol = unsafe { system::find(handle, name) };
        let symbol = symbol.filter(|symbol| path_of(symbol.as_ptr()).as_deref() == Some(path));
        if symbol.is_none() {
            // SAFETY: the handle is open, and nothing of its library is kept.
            unsafe { libc::dlclose(handle) };
        }
        symbol
    }

    /// Of the library that holds this address.
    fn path_of(address: *const c_void) -> Option<CString> {
        let mut info = MaybeUninit::uninit();
        // SAFETY: any address may be asked about. On success `info` is filled, and its path is a C
        // string.
        unsafe {
            (libc::dladdr(address, info.as_mut_ptr()) != 0)
                .then(|| CStr::from_ptr(info.assume_init().dli_fname).to_owned())
        }
    }

    /// Of all the libraries, in the order of loading.
    ///
    /// The walk takes a lock that glibc does not reset in a child. If one of the parent's threads
    /// held it, the walk never ends, so a child leaves it to a thread that it can abandon.
    fn paths() -> Vec<CString> {
        const PATIENCE: Duration = Duration::from_secs(1);
        static IS_STUCK: AtomicBool = AtomicBool::new(false);

        let _gate = fork::postpone();
        if !fork::is_child() {
            return walk();
        }
        let (sender, receiver) = mpsc::channel();
        let walk = move || {
            IS_STUCK.store(true, Relaxed);
            let paths = walk();
            IS_STUCK.store(false, Relaxed);
            sender.send(paths)
        };
        if IS_STUCK.load(Relaxed) || pool::thread().spawn(walk).is_err() {
            return Vec::new();
        }
        receiver.recv_timeout(PATIENCE).unwrap_or_default()
    }

    fn walk() -> Vec<CString> {
        unsafe extern "C" fn note(
            info: *mut libc::dl_phdr_info,
            _: usize,
            paths: *mut c_void,
        ) -> c_int {
            // SAFETY: the loader's record holds a C string, and `paths` is the vector below.
            unsafe {
                (*paths.cast::<Vec<CString>>()).push(CStr::from_ptr((*info).dlpi_name).to_owned())
            };
            0
        }

        let mut paths = Vec::<CString>::new();
        // SAFETY: `note` expects this vector.
        unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut paths).cast()) };
        paths
    }
}

#[cfg(not(target_os = "linux"))]
mod later_libraries {
    pub fn find(_: &str) -> Option<super::Symbol> {
        None
    }
}
