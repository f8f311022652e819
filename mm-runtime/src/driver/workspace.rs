//! Scratch memory, and its reuse between calls.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Ring;
use crate::machine::memory::{self, CACHE_LINE};

/// The most that a pool keeps. Products that need more take long enough to hide their page faults.
const POOL_BYTES: usize = 32 << 20;

/// Idle buffers. One that is in use has left the pool, so callers never share scratch.
pub(crate) struct Pool<T>(Mutex<Vec<Vec<T>>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Vec<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A buffer that grows on demand. Between uses its contents mean nothing.
pub(crate) struct Workspace<T: 'static> {
    buffer: Vec<T>,
    pool: Option<&'static Pool<T>>,
}

impl<T: Ring> Workspace<T> {
    pub fn from_pool(pool: Option<&'static Pool<T>>) -> Self {
        Self { buffer: Vec::new(), pool }
    }

    /// Elements that are allocated beyond those asked for, so as to start at a cache line.
    pub const SLACK: usize = if size_of::<T>() == 0 { 0 } else { (CACHE_LINE - 1) / size_of::<T>() };

    pub fn get(&mut self, len: usize) -> &mut [T] {
        if let Some(pool) = self.pool.filter(|_| self.buffer.is_empty()) {
            self.buffer = pool.idle().pop().unwrap_or_default();
        }
        if self.buffer.len() < len.saturating_add(Self::SLACK) {
            // Freeing first keeps the peak low.
            self.buffer = Vec::new();
            self.buffer = memory::zeros(len.saturating_add(Self::SLACK));
        }
        let start = self.buffer.as_ptr().align_offset(CACHE_LINE).min(Self::SLACK);
        &mut self.buffer[start..][..len]
    }
}

impl<T> Drop for Workspace<T> {
    fn drop(&mut self) {
        if let Some(pool) = self.pool.filter(|_| !self.buffer.is_empty()) {
            let mut idle = pool.idle();
            if (idle.iter().map(Vec::len).sum::<usize>() + self.buffer.len()) * size_of::<T>() <= POOL_BYTES {
                idle.push(std::mem::take(&mut self.buffer));
            }
        }
    }
}
