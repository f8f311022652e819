//! Safety across `fork`.
//!
//! The child has only the thread that forked, so a lock that any other held would stay locked for
//! ever. That thread therefore takes every lock of the library first, and frees them in both
//! processes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// Whether this process was forked, and so may have other libraries' locks that nobody will free.
#[cfg(target_os = "linux")]
pub(crate) fn is_child() -> bool {
    IS_CHILD.load(Relaxed)
}

/// Holds back any fork until the result is dropped. No library may be opened or searched for a
/// symbol meanwhile: a constructor that forks holds the loader's lock.
pub(crate) fn postpone() -> MutexGuard<'static, ()> {
    static GATE: Mutex<()> = Mutex::new(());
    GATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Fills a once-cell with forks [postponed](postpone), since one that was half filled would block
/// the child.
#[cold]
pub(crate) fn fill<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    let _gate = postpone();
    cell.get_or_init(make)
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod handlers {
    use std::any::Any;
    use std::cell::Cell;
    use std::mem::ManuallyDrop;
    use std::sync::MutexGuard;

    use mm_runtime::__private::lock_workspaces;

    use crate::pool::Pool;

    struct Locks {
        _gate: MutexGuard<'static, ()>,
        _workspaces: Box<dyn Any>,
        pool: MutexGuard<'static, Pool>,
    }

    // Registering a destructor for it would take the loader's lock.
    thread_local!(static HELD: Cell<Option<ManuallyDrop<Locks>>> = const { Cell::new(None) });

    /// This runs when the library is loaded. The first product would be too late for a fork that is
    /// under way.
    // SAFETY: the section holds pointers to C functions, and this one needs nothing that `main`
    // sets up.
    #[cfg_attr(
        target_vendor = "apple",
        unsafe(link_section = "__DATA,__mod_init_func")
    )]
    #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
    #[used]
    static ON_LOAD: extern "C" fn() = register;

    extern "C" fn register() {
        // Our handlers allocate, so the allocator must register its own first, and thus lock itself
        // after ours run.
        drop(std::hint::black_box(Box::new(0u8)));
        // SAFETY: the handlers may run on any thread, at any time.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    }

    extern "C" fn before() {
        let locks = Locks {
            _gate: super::postpone(),
            _workspaces: lock_workspaces(),
            pool: Pool::lock(),
        };
        HELD.set(Some(ManuallyDrop::new(locks)));
    }

    extern "C" fn in_parent() {
        drop(HELD.take().map(ManuallyDrop::into_inner));
    }

    extern "C" fn in_child() {
        super::IS_CHILD.store(true, super::Relaxed);
        if let Some(mut locks) = HELD.take().map(ManuallyDrop::into_inner) {
            // The helpers are gone, and so are the threads that asked for them.
            *locks.pool = Pool::EMPTY;
        }
    }
}
