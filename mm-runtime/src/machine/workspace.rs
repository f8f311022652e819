//! Scratch memory, and its reuse between calls.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};

use bytemuck::Pod;

use crate::Ring;
use crate::machine::lock;
use crate::machine::memory::{self, CACHE_LINE};

/// The most that a pool keeps for itself.
const HELD_BYTES: usize = 32 << 20;
/// The most that it keeps in all. The system may take back the pages of what is not held.
const KEPT_BYTES: usize = 1 << 30;

/// Every pool that has been used.
static POOLS: Mutex<Vec<&'static dyn AnyPool>> = Mutex::new(Vec::new());

/// Frees the workspaces that finished products have left for later ones.
///
/// Products keep their scratch memory, to spare the next one its page faults. Call this when no more are due for a
/// while. It is safe at any time: a running product keeps its workspace, and so does a [`Plan`](crate::Plan) until
/// it is dropped.
///
/// ```
/// use mm_runtime::{Matrix, matmul, release_workspaces};
///
/// let a = Matrix::from_fn(300, 300, |i, j| (i + j) as f64);
/// let mut c = Matrix::zeros(300, 300);
/// matmul(&a, &a, &mut c);
/// release_workspaces();
/// ```
pub fn release_workspaces() {
    lock(&POOLS).iter().for_each(|pool| pool.lock().clear());
}

/// Keeps every thread out of the pools until the result is dropped, so that a process can fork with none half changed.
pub fn lock_workspaces() -> Box<dyn Any> {
    let pools = lock(&POOLS);
    Box::new((
        pools.iter().map(|pool| pool.lock()).collect::<Vec<_>>(),
        pools,
    ))
}

/// A pool of any element type.
trait AnyPool: Sync {
    fn lock(&'static self) -> Box<dyn LockedPool>;
}

trait LockedPool {
    fn clear(&mut self);
}

impl<T: Send> AnyPool for Pool<T> {
    fn lock(&'static self) -> Box<dyn LockedPool> {
        Box::new(lock(&self.idle))
    }
}

impl<T> LockedPool for MutexGuard<'_, Vec<Vec<T>>> {
    fn clear(&mut self) {
        **self = Vec::new();
    }
}

/// Idle buffers, which spare the next product its page faults. One that is in use has left the
/// pool, so callers never share scratch.
pub(crate) struct Pool<T: 'static> {
    idle: Mutex<Vec<Vec<T>>>,
    /// Whether it is in [`POOLS`].
    is_listed: AtomicBool,
    // These need bounds on `T` that only `new` has.
    offer_back: fn(&mut [T]) -> bool,
    as_any: fn(&'static Self) -> &'static dyn AnyPool,
}

impl<T> Pool<T> {
    pub const fn new() -> Self
    where
        T: Pod + Send,
    {
        Self {
            idle: Mutex::new(Vec::new()),
            is_listed: AtomicBool::new(false),
            offer_back: memory::offer_back,
            as_any: |pool| pool,
        }
    }

    fn idle(&'static self) -> MutexGuard<'static, Vec<Vec<T>>> {
        if !self.is_listed.load(Ordering::Acquire) {
            let mut pools = lock(&POOLS);
            if !self.is_listed.swap(true, Ordering::Release) {
                pools.push((self.as_any)(self));
            }
        }
        lock(&self.idle)
    }

    /// The smallest buffer that is long enough, or else the longest. One that is too large to be held is left for a
    /// large product, since putting it back takes a system call.
    fn take(&'static self, len: usize) -> Vec<T> {
        let mut idle = self.idle();
        let suitable = (0..idle.len())
            .filter(|&at| size_of_val(&*idle[at]) <= HELD_BYTES || idle[at].len() / 4 <= len);
        let best = suitable.min_by_key(|&at| (idle[at].len() < len, idle[at].len().abs_diff(len)));
        best.map(|at| idle.swap_remove(at)).unwrap_or_default()
    }

    fn keep(&'static self, mut buffer: Vec<T>) {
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
        Self {
            buffer: Vec::new(),
            pool,
        }
    }

    /// Elements that are allocated beyond those asked for, so as to start at a cache line.
    const SLACK: usize = if size_of::<T>() == 0 {
        0
    } else {
        (CACHE_LINE - 1) / size_of::<T>()
    };

    /// What is allocated for this many elements.
    pub fn bytes(len: usize) -> usize {
        if len == 0 {
            0
        } else {
            len.saturating_add(Self::SLACK)
                .saturating_mul(size_of::<T>())
        }
    }

    /// The inverse of [`bytes`](Self::bytes).
    pub fn elements_within(bytes: usize) -> usize {
        bytes
            .checked_div(size_of::<T>())
            .unwrap_or(usize::MAX)
            .saturating_sub(Self::SLACK)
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
        assert!(
            self.reserve(len),
            "out of memory for a workspace of {} bytes",
            Self::bytes(len)
        );
        let start = self
            .buffer
            .as_ptr()
            .align_offset(CACHE_LINE)
            .min(Self::SLACK);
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
