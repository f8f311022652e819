//! Where work runs: on the calling thread or in the package's own pool, and with or without the GIL.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// Multiply-adds from which it is worth letting other Python threads run.
const WORK_TO_DETACH: f64 = 16_000.0;
/// Multiply-adds, with each entry that is read or written counted as [`ENTRY_WORK`], from which it
/// is worth waking a pool.
const WORK_FOR_POOL: f64 = 6e6;
const ENTRY_WORK: f64 = 20.0;
/// That of Python's own threads on Linux.
const STACK_BYTES: usize = 8 << 20;

static LIMIT: AtomicUsize = AtomicUsize::new(1);
/// With the process that started it. Only a thread that holds the GIL locks this, so no fork can.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

#[pyfunction]
pub fn thread_limit() -> usize {
    LIMIT.load(Relaxed)
}

#[pyfunction]
pub fn set_thread_limit(limit: usize) {
    LIMIT.store(limit.clamp(1, rayon_core::max_num_threads()), Relaxed);
}

/// Runs `count` products of these sides. `work` must keep to the number of threads that it is given.
pub fn run_products<R: Send>(
    py: Python<'_>,
    count: usize,
    sides: [usize; 3],
    work: impl FnOnce(usize) -> R + Send,
) -> PyResult<R> {
    let [m, k, n] = sides.map(|side| side as f64);
    let each = m * k * n + ENTRY_WORK * (m * k + k * n + m * n);
    let limit = thread_limit();
    if each >= WORK_FOR_POOL && limit > 1 {
        run_in_pool(py, || work(limit))
    } else if each * count as f64 >= WORK_TO_DETACH {
        py.detach(|| caught(|| work(1)))
    } else {
        caught(|| work(1))
    }
}

/// For work that takes all the threads of the pool that it is in.
pub fn run_in_pool<R: Send>(py: Python<'_>, work: impl FnOnce() -> R + Send) -> PyResult<R> {
    let pool = pool(py)?;
    py.detach(|| pool.install(|| caught(work)))
}

fn pool(_: Python<'_>) -> PyResult<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut current = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    // Its threads did not come through the fork, so it cannot even be stopped.
    std::mem::forget(current.take_if(|(owner, _)| *owner != process));
    if let Some((_, pool)) = &*current
        && pool.current_num_threads() == thread_limit()
    {
        return Ok(Arc::clone(pool));
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(thread_limit())
        .stack_size(STACK_BYTES)
        .thread_name(|_| "mm-runtime".into())
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    // The first search for work sets up state for the whole process, which a fork must not cut short.
    pool.install(rayon_core::yield_now);
    Ok(Arc::clone(&current.insert((process, Arc::new(pool))).1))
}

/// Every input is checked first, so a panic is a fault of ours. Python's code can still catch it.
fn caught<R>(work: impl FnOnce() -> R) -> PyResult<R> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref().copied()).unwrap_or("unknown");
        PyRuntimeError::new_err(format!("internal error in mm_runtime: {cause}"))
    })
}

/// A child has only the thread that forked, so that one must hold the lock of the workspaces.
/// Python's own hooks would not do: it may give up the GIL between them and the fork.
#[allow(unsafe_code)]
pub fn prepare_for_forks() {
    #[cfg(unix)]
    {
        use std::any::Any;
        use std::cell::Cell;

        thread_local!(static HELD: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) });
        extern "C" fn before() {
            _ = HELD.try_with(|held| held.set(Some(mm_runtime::__private::lock_workspaces())));
        }
        extern "C" fn after() {
            _ = HELD.try_with(Cell::take);
        }
        static ONCE: std::sync::Once = std::sync::Once::new();
        ONCE.call_once(|| {
            // SAFETY: the handlers may run on any thread, at any time, and a module is never
            // unloaded.
            unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) };
        });
    }
}
