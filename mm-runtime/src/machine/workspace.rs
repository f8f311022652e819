//! Scratch memory, and its reuse between calls.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::Ring;
use crate::machine::memory::{self, CACHE_LINE};

/// The most that a pool keeps for itself.
const HELD_BYTES: usize = 32 << 20;
/// The most that it keeps in all. The system may take back the pages of what is not held.
const KEPT_BYTES: usize = 1 << 30;

/// Idle buffers, which spare the next product its page faults. One that is in use has left the
/// pool, so callers never share scratch.
pub(crate) struct Pool<T> {
    idle: Mutex<Vec<Vec<T>>>,
    offer_back: fn(&mut [T]) -> bool,
}

impl<T> Pool<T> {
    pub const fn new() -> Self
    where
        T: Pod,
    {
        Self { idle: Mutex::new(Vec::new()), offer_back: memory::offer_back }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Vec<T>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The smallest buffer that is long enough, or else the longest. One that is too large to be held is left for a
    /// large product, since putting it back takes a system call.
    fn take(&self, len: usize) -> Vec<T> {
        let mut idle = self.idle();
        let suitable =
            (0..idle.len()).filter(|&at| size_of_val(&*idle[at]) <= HELD_BYTES || idle[at].len() / 4 <= len);
        let best = suitable.min_by_key(|&at| (idle[at].len() < len, idle[at].len().abs_diff(len)));
        best.map(|at| idle.swap_remove(at)).unwrap_or_default()
    }

    fn keep(&self, mut buffer: Vec<T>) {
        let mut idle = self.idle();
        let total = |most: usize| {
            idle.iter()
                .chain([&buffer])
                .map(|buffer| size_of_val(&**buffer))
                .filter(|&bytes| bytes <= most)
                .sum::<usize>()
        };
        let is_held = size_of_val(&*buffer) <= HELD_BYTES && total(HELD_BYTES) <= HELD_BYTES;
        if is_held || total(usize::MAX) <= KEPT_BYTES && (self.offer_back)(&mut buffer) {
            idle.push(buffer);
        }
    }
}

/// Who has a workspace after its product.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reuse {
    /// Any later call.
    Pooled,
    /// Only its plan.
    Private,
}

impl Reuse {
    #[inline]
    pub fn of<T>(self, pool: Option<&'static Pool<T>>) -> Option<&'static Pool<T>> {
        pool.filter(|_| self == Self::Pooled)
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
    const SLACK: usize = if size_of::<T>() == 0 { 0 } else { (CACHE_LINE - 1) / size_of::<T>() };

    /// What is allocated for this many elements.
    pub fn bytes(len: usize) -> usize {
        if len == 0 { 0 } else { len.saturating_add(Self::SLACK).saturating_mul(size_of::<T>()) }
    }

    /// The inverse of [`bytes`](Self::bytes).
    pub fn elements_within(bytes: usize) -> usize {
        bytes.checked_div(size_of::<T>()).unwrap_or(usize::MAX).saturating_sub(Self::SLACK)
    }

    pub fn release(&mut self) {
        self.buffer = Vec::new();
    }

    /// Whether there is now room for `len` elements. If memory is short there is none at all.
    pub fn reserve(&mut self, len: usize) -> bool {
        let len = len.saturating_add(Self::SLACK);
        if let Some(pool) = self.pool.filter(|_| self.buffer.len() < len) {
            let outgrown = std::mem::replace(&mut self.buffer, pool.take(len));
            if !outgrown.is_empty() && self.buffer.len() >= len {
                pool.keep(outgrown);
            }
        }
        if self.buffer.len() < len {
            // Freeing first keeps the peak low.
            self.release();
            if self.buffer.try_reserve_exact(len).is_err() {
                return false;
            }
            memory::prefer_huge_pages(&self.buffer);
            self.buffer.resize(len, T::zero());
        }
        true
    }

    pub fn get(&mut self, len: usize) -> &mut [T] {
        assert!(self.reserve(len), "out of memory for a workspace of {} bytes", Self::bytes(len));
        let start = self.buffer.as_ptr().align_offset(CACHE_LINE).min(Self::SLACK);
        &mut self.buffer[start..][..len]
    }
}

impl<T> Drop for Workspace<T> {
    fn drop(&mut self) {
        if let Some(pool) = self.pool.filter(|_| !self.buffer.is_empty()) {
            pool.keep(std::mem::take(&mut self.buffer));
        }
    }
}
