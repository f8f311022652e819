//! The library's own helper threads, which start when a product first asks for them.
//!
//! A rayon pool will not do: its queues share state across the process, which cannot be repaired
//! after a fork.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};

use mm_runtime::__private::{Helpers, Invitation, Options};

/// Without a size of its own, spawning would take the lock of the environment to look for one.
const STACK_BYTES: usize = 2 << 20;
/// How often an idle helper yields before it sleeps. The next step of a product mostly comes
/// sooner.
const IDLE_YIELDS: usize = 50;

pub(crate) struct Pool {
    requests: VecDeque<Arc<Invitation>>,
    /// How many helpers the latest product allows.
    most_awake: usize,
    awake: usize,
    asleep: Vec<Thread>,
}

static POOL: Mutex<Pool> = Mutex::new(Pool::EMPTY);
/// Counts invitations, so that idle helpers can watch for one without the lock.
static INVITATIONS: AtomicUsize = AtomicUsize::new(0);

impl Pool {
    pub const EMPTY: Self = Self {
        requests: VecDeque::new(),
        most_awake: 0,
        awake: 0,
        asleep: Vec::new(),
    };

    pub fn lock() -> MutexGuard<'static, Self> {
        POOL.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The options for a product that may have this many threads, counting the caller.
pub(crate) fn options(threads: usize) -> Options {
    if threads > 1 {
        Pool::lock().most_awake = threads - 1;
    }
    Options {
        threads,
        helpers: &PoolHelpers,
        ..Options::DEFAULT
    }
}

/// For any thread of this library.
pub(crate) fn thread() -> thread::Builder {
    thread::Builder::new()
        .name("mm-blas".into())
        .stack_size(STACK_BYTES)
}

struct PoolHelpers;

impl Helpers for PoolHelpers {
    /// Each product has a limit of its own.
    fn threads(&self) -> usize {
        usize::MAX
    }

    fn invite(&self, invitation: &Arc<Invitation>, count: usize) {
        let mut pool = Pool::lock();
        pool.requests
            .extend(std::iter::repeat_n(invitation, count).cloned());
        let wanted = count.min(pool.most_awake.saturating_sub(pool.awake));
        pool.awake += wanted;
        let sleepers: Vec<_> = (0..wanted).map_while(|_| pool.asleep.pop()).collect();
        drop(pool);

        INVITATIONS.fetch_add(1, Relaxed);
        sleepers.iter().for_each(Thread::unpark);
        for _ in sleepers.len()..wanted {
            // If the system refuses, the caller does the work itself.
            if thread().spawn(serve).is_err() {
                Pool::lock().awake -= 1;
            }
        }
    }

    fn withdraw(&self, invitation: &Arc<Invitation>) {
        Pool::lock()
            .requests
            .retain(|request| !Arc::ptr_eq(request, invitation));
    }
}

/// The life of a helper.
fn serve() {
    let me = thread::current();
    let mut expects_work = true;
    loop {
        let seen = INVITATIONS.load(Relaxed);
        let mut pool = Pool::lock();
        let is_allowed = pool.awake <= pool.most_awake;
        if is_allowed && let Some(invitation) = pool.requests.pop_front() {
            drop(pool);
            invitation.accept();
            expects_work = true;
        } else if is_allowed && expects_work {
            drop(pool);
            expects_work = (0..IDLE_YIELDS).any(|_| {
                thread::yield_now();
                INVITATIONS.load(Relaxed) != seen
            });
        } else {
            pool.awake -= 1;
            pool.asleep.push(me.clone());
            drop(pool);
            // `park` may return for no reason.
            while Pool::lock()
                .asleep
                .iter()
                .any(|helper| helper.id() == me.id())
            {
                thread::park();
            }
            expects_work = true;
        }
    }
}
