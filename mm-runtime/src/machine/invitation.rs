//! One closure, run by its caller and by the helpers that arrive in time.
//!
//! A rayon scope would wait for every job that it spawned, even one that finds no work left. That
//! makes a short product pay for waking a thread, or wait on a busy pool. Here the caller works at
//! once, and waits only for the helpers that have started.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::float_mode::FloatState;
use super::lock;
use crate::tuning::SPIN_MICROSECONDS;

/// It returns true if it has stopped early, and is to be called again.
type Work<'a> = &'a (dyn Fn() -> bool + Sync);

/// Threads that may help with a product. The caller never waits for one to arrive.
pub trait Helpers: Sync {
    /// How many could work at once, counting the caller.
    fn threads(&self) -> usize;

    /// Asks `count` threads to [`accept`](Invitation::accept). No more than that may.
    fn invite(&self, invitation: &Arc<Invitation>, count: usize);

    /// Forgets the requests that no thread has taken up.
    fn withdraw(&self, invitation: &Arc<Invitation>);
}

/// Work that other threads may join, for as long as its caller is still at it.
pub struct Invitation {
    /// Helpers hold the read lock while they work. `None` once the caller has finished.
    work: RwLock<Option<Work<'static>>>,
    closed: AtomicBool,
    helpers: &'static dyn Helpers,
    /// The caller's, which helpers take over.
    float_state: FloatState,
    // What they hand back.
    float_flags: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

/// Runs `work` here, and on up to `count` helpers at the same time.
pub(super) fn together(helpers: &'static dyn Helpers, count: usize, work: Work<'_>) {
    if count == 0 {
        while work() {}
        return;
    }
    // SAFETY: `work` is reached only under the read lock. Before this function returns or unwinds,
    // `Closer` takes the write lock and removes it.
    let work = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
    let invitation = &Arc::new(Invitation {
        work: RwLock::new(Some(work)),
        closed: false.into(),
        helpers,
        float_state: FloatState::current(),
        float_flags: 0.into(),
        panic: None.into(),
    });
    let closer = Closer(invitation);
    helpers.invite(invitation, count);
    while work() {}
    drop(closer);
    if let Some(panic) = lock(&invitation.panic).take() {
        resume_unwind(panic);
    }
}

impl Invitation {
    /// Joins in, if it is not too late. A panic goes to the caller.
    pub fn accept(self: &Arc<Self>) {
        if let Ok(open) = self.work.try_read()
            && let Some(work) = *open
        {
            let caught = || catch_unwind(AssertUnwindSafe(work));
            let (outcome, flags) = self.float_state.run(caught);
            self.float_flags.fetch_or(flags, Ordering::Relaxed);
            match outcome {
                Ok(true) => return self.helpers.invite(self, 1),
                Ok(false) => {}
                Err(panic) => *lock(&self.panic) = Some(panic),
            }
        }
        // A helper that went to sleep now would be late for the next step of the product.
        poll(|| self.closed.load(Ordering::Relaxed));
    }
}

struct Closer<'a>(&'a Arc<Invitation>);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        let invitation = self.0;
        poll(|| invitation.work.try_write().is_ok());
        let work = invitation.work.write();
        *work.unwrap_or_else(PoisonError::into_inner) = None;
        invitation.helpers.withdraw(invitation);
        invitation.closed.store(true, Ordering::Relaxed);
        FloatState::raise(invitation.float_flags.load(Ordering::Relaxed));
    }
}

/// Waits awake for `ready`, but only for as long as a few wake-ups would take.
pub(super) fn poll(ready: impl Fn() -> bool) {
    const PATIENCE: Duration = Duration::from_micros(SPIN_MICROSECONDS);
    // There is no clock here, and `Instant::now` panics.
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        return;
    }
    let start = Instant::now();
    while !ready() && start.elapsed() < PATIENCE {
        std::thread::yield_now();
    }
}
