//! Scratch memory, and its reuse between calls.

use std::any::Any;
use std::ops::Range;
use std::sync::Mutex;

use bytemuck::Pod;

use super::lock;
use super::memory::{self, CACHE_LINE};
use crate::Ring;
use crate::tuning::{HELD_BYTES, KEPT_BYTES};

/// The pool of every call that has no plan.
pub(crate) static SHARED: Pool = Pool::new();

/// Frees the workspaces that finished products have left for later ones.
///
/// Products keep their scratch memory, to spare the next one its page faults. Call this when no
/// more are due for a while. It is safe at any time: a running product keeps its workspace, and so
/// does a [`Plan`](crate::Plan) until it is dropped.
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
    let idle = std::mem::take(&mut *lock(&SHARED.0));
    drop(idle);
}

/// Keeps every thread out of the shared pool until the result is dropped, so that a process can
/// fork.
pub fn lock_workspaces() -> Box<dyn Any> {
    Box::new(lock(&SHARED.0))
}

/// Takes a workspace of so many `f64` and gives it back, as a product would. Tests use it for sizes
/// whose products would take minutes.
pub fn borrow_workspace(len: usize) {
    SHARED.take::<f64>(len);
}

/// Elements that are allocated beyond those asked for, so as to start at a cache line.
#[inline]
fn slack(element_bytes: usize) -> usize {
    (CACHE_LINE - 1).checked_div(element_bytes).unwrap_or(0)
}

/// What is allocated for a workspace of `len` elements.
pub(crate) fn bytes(len: usize, element_bytes: usize) -> usize {
    let slack = if len == 0 { 0 } else { slack(element_bytes) };
    len.saturating_add(slack).saturating_mul(element_bytes)
}

/// The inverse of [`bytes`].
pub(crate) fn capacity(bytes: usize, element_bytes: usize) -> usize {
    let len = bytes.checked_div(element_bytes).unwrap_or(usize::MAX);
    len.saturating_sub(slack(element_bytes))
}

/// A `Vec` of any element type.
type Buffer = Box<dyn Any + Send>;

/// Idle buffers, the longest idle first. One that is in use has left its pool, so callers never
/// share scratch.
pub(crate) struct Pool(Mutex<Vec<Buffer>>);

impl Pool {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// A workspace whose contents mean nothing, unless memory is short.
    pub fn take<T: Ring>(&self, len: usize) -> Option<Workspace<'_, T>> {
        if len == 0 {
            return Some(Workspace {
                pool: self,
                buffer: None,
                range: 0..0,
            });
        }
        let slack = slack(size_of::<T>());
        let padded = len.saturating_add(slack);
        let mut buffer = self.best::<T>(padded).unwrap_or_default();
        if buffer.len() < padded {
            // Freeing first keeps the peak low.
            *buffer = Vec::new();
            buffer.try_reserve_exact(padded).ok()?;
            memory::prefer_huge_pages(&buffer);
            buffer.resize(padded, T::zero());
        }
        let start = buffer.as_ptr().align_offset(CACHE_LINE).min(slack);
        Some(Workspace {
            pool: self,
            buffer: Some(buffer),
            range: start..start + len,
        })
    }

    #[inline]
    fn is_shared(&self) -> bool {
        std::ptr::eq(self, &SHARED)
    }

    /// The shortest buffer that is long enough, or else the longest. A shared one that is too large
    /// to be held is left for a large product, since putting it back takes a system call.
    #[allow(clippy::box_collection, reason = "the box is reused too")]
    fn best<T: 'static>(&self, len: usize) -> Option<Box<Vec<T>>> {
        let suits =
            |has: usize| !self.is_shared() || has * size_of::<T>() <= HELD_BYTES || has / 4 <= len;
        let mut idle = lock(&self.0);
        let suitable = lens::<T>(&idle).filter(|&(_, has)| suits(has));
        let (at, _) = suitable.min_by_key(|&(_, has)| (has < len, has.abs_diff(len)))?;
        idle.remove(at).downcast().ok()
    }

    fn keep<T: 'static>(&self, mut buffer: Buffer, bytes: usize) {
        let mut idle = lock(&self.0);
        let sizes = lens::<T>(&idle).map(|(_, len)| len * size_of::<T>());
        let held = bytes + sizes.filter(|&size| size <= HELD_BYTES).sum::<usize>();
        if !self.is_shared() || !std::mem::needs_drop::<T>() && held <= HELD_BYTES {
            return idle.push(buffer);
        }
        // No other product should wait for the system calls that advise or free large buffers.
        drop(idle);
        let reclaims = [
            reclaim::<f32>,
            reclaim::<f64>,
            reclaim::<u16>,
            reclaim::<u32>,
            reclaim::<u64>,
        ];
        if bytes <= KEPT_BYTES && reclaims.iter().any(|each| each(&mut buffer)) {
            let mut idle = lock(&self.0);
            // The next product is likelier to want this buffer than an older one.
            let evicted = evict::<T>(&mut idle, KEPT_BYTES - bytes);
            idle.push(buffer);
            drop(idle);
            drop(evicted);
        }
    }
}

/// Takes out the first buffers of `T`, until the others have at most so many bytes.
fn evict<T: 'static>(idle: &mut Vec<Buffer>, bytes: usize) -> Vec<Buffer> {
    let mut total: usize = lens::<T>(idle).map(|(_, len)| len).sum();
    let evicted = idle.extract_if(.., |buffer| match buffer.downcast_ref::<Vec<T>>() {
        Some(buffer) if total * size_of::<T>() > bytes => {
            total -= buffer.len();
            true
        }
        _ => false,
    });
    evicted.collect()
}

/// The place and the length of each buffer of `T`.
fn lens<T: 'static>(idle: &[Buffer]) -> impl Iterator<Item = (usize, usize)> {
    let places = idle.iter().enumerate();
    places.filter_map(|(at, buffer)| Some((at, buffer.downcast_ref::<Vec<T>>()?.len())))
}

/// Whether the buffer is of `T`, and the system may now take its pages.
fn reclaim<T: Pod>(buffer: &mut Buffer) -> bool {
    let buffer = buffer.downcast_mut::<Vec<T>>();
    buffer.is_some_and(|buffer| memory::mark_reclaimable(buffer))
}

/// A slice that starts at a cache line, and goes back to its pool when dropped.
pub(crate) struct Workspace<'a, T: Send + 'static> {
    pool: &'a Pool,
    #[allow(clippy::box_collection, reason = "the box is reused too")]
    buffer: Option<Box<Vec<T>>>,
    range: Range<usize>,
}

impl<T: Send> Workspace<'_, T> {
    pub fn slice(&mut self) -> &mut [T] {
        let buffer = self.buffer.as_mut();
        buffer.map_or(&mut [], |buffer| &mut buffer[self.range.clone()])
    }
}

impl<T: Send> Drop for Workspace<'_, T> {
    fn drop(&mut self) {
        if let Some(buffer) = self.buffer.take() {
            let bytes = size_of_val(buffer.as_slice());
            self.pool.keep::<T>(buffer, bytes);
        }
    }
}
