//! What the hardware and the operating system offer: instructions, caches, pages and threads.

pub(crate) mod cpu;
mod float_mode;
pub(crate) mod graph;
pub(crate) mod invitation;
pub(crate) mod isa;
pub(crate) mod memory;
pub(crate) mod rayon;
pub(crate) mod team;
pub(crate) mod workspace;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A value that is found on first use. No thread waits for another to find it, so a forked child
/// cannot hang here.
pub(crate) use once_cell::race::OnceBox;

/// Ignores poison: a panic reaches the caller of the product by another way.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
