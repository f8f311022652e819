//! Work shared between the calling thread and helpers from its rayon pool.
//!
//! A rayon scope would wait for every job that it spawned, even one that finds no work left. That
//! makes a short product pay for waking a thread, or wait on a busy pool. Here the caller works at
//! once, and waits only for the helpers that arrived in time.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

/// A number of threads that may work at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Team(usize);

impl Team {
    pub const SOLO: Self = Self(1);

    /// The caller's pool, but no more than `limit` threads. A limit of 1 starts no pool.
    pub fn from_pool(limit: usize) -> Self {
        if limit <= 1 { Self::SOLO } else { Self(limit.min(rayon_core::current_num_threads())) }
    }

    pub fn size(self) -> usize {
        self.0
    }

    pub fn at_most(self, limit: usize) -> Self {
        Self(self.0.min(limit).max(1))
    }

    /// Does every task, in any order.
    pub fn for_each<Task>(self, tasks: impl Iterator<Item = Task> + Send, work: impl Fn(Task) + Sync) {
        self.for_each_with(std::iter::repeat(()), tasks, |(), task| work(task));
    }

    /// Like [`for_each`](Self::for_each), and each thread has one of `tools` to itself.
    pub fn for_each_with<Tool, Task>(
        self,
        tools: impl Iterator<Item = Tool> + Send,
        tasks: impl Iterator<Item = Task> + Send,
        work: impl Fn(&mut Tool, Task) + Sync,
    ) {
        let (tools, tasks) = (Mutex::new(tools), Mutex::new(tasks));
        together(self.0, &|| {
            let mut tool = next(&tools).expect("a tool for each thread");
            while let Some(task) = next(&tasks) {
                work(&mut tool, task);
            }
        });
    }
}

fn next<I: Iterator>(shared: &Mutex<I>) -> Option<I::Item> {
    shared.lock().unwrap_or_else(PoisonError::into_inner).next()
}

type Work<'a> = &'a (dyn Fn() + Sync);

struct Invitation {
    /// Helpers hold the read lock while they work. `None` once the caller has finished.
    work: RwLock<Option<Work<'static>>>,
    closed: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

/// Runs `work` here, and on up to `threads - 1` helpers at the same time.
fn together(threads: usize, work: Work<'_>) {
    if threads == 1 {
        return work();
    }
    // SAFETY: `work` is reached only under the read lock. Before this function returns or unwinds,
    // `Closer` takes the write lock and removes it.
    let work = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
    let invitation =
        Arc::new(Invitation { work: RwLock::new(Some(work)), closed: false.into(), panic: None.into() });
    let closer = Closer(&invitation);
    for _ in 1..threads {
        let invitation = Arc::clone(&invitation);
        rayon_core::spawn(move || invitation.accept());
    }
    work();
    drop(closer);
    if let Some(panic) = invitation.panic.lock().unwrap_or_else(PoisonError::into_inner).take() {
        resume_unwind(panic);
    }
}

impl Invitation {
    fn accept(&self) {
        if let Ok(open) = self.work.try_read()
            && let Some(work) = *open
            && let Err(panic) = catch_unwind(AssertUnwindSafe(work))
        {
            *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic);
        }
        // A helper that went to sleep now would be late for the next step of the product.
        poll(|| self.closed.load(Ordering::Relaxed));
    }
}

struct Closer<'a>(&'a Invitation);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        poll(|| self.0.work.try_write().is_ok());
        *self.0.work.write().unwrap_or_else(PoisonError::into_inner) = None;
        self.0.closed.store(true, Ordering::Relaxed);
    }
}

/// Waits awake for `ready`, but only for as long as a few wake-ups would take.
fn poll(ready: impl Fn() -> bool) {
    const PATIENCE: Duration = Duration::from_micros(500);
    let start = Instant::now();
    while !ready() && start.elapsed() < PATIENCE {
        std::thread::yield_now();
    }
}
