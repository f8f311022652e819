//! Where helper threads come from: the caller's rayon pool, unless the caller brings its own.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, LazyLock, Mutex};

use super::invitation::Invitation;
use super::lock;

/// Threads that may help with a product. The caller never waits for one to arrive.
pub trait Helpers {
    /// Asks `count` threads to [`accept`](Invitation::accept). No more than that may.
    fn invite(&self, invitation: &Arc<Invitation>, count: usize);

    /// Forgets the requests that no thread has taken up.
    fn withdraw(&self, invitation: &Arc<Invitation>);
}

/// The source of a thread's helpers.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Rayon,
    Own {
        helpers: &'static (dyn Helpers + Sync),
        threads: usize,
    },
}

thread_local!(static SOURCE: Cell<Source> = const { Cell::new(Source::Rayon) });

/// Runs `work`, whose products use these helpers and never rayon. `threads` counts the caller too.
pub fn with_helpers<R>(
    helpers: &'static (dyn Helpers + Sync),
    threads: usize,
    work: impl FnOnce() -> R,
) -> R {
    Source::Own {
        helpers,
        threads: threads.max(1),
    }
    .run(work)
}

impl Source {
    pub fn current() -> Self {
        SOURCE.get()
    }

    /// Makes it the current one during `work`.
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        struct Restore(Source);

        impl Drop for Restore {
            fn drop(&mut self) {
                SOURCE.set(self.0);
            }
        }

        let _outer = Restore(SOURCE.replace(self));
        work()
    }

    /// Where threads cannot be spawned, rayon's global pool is the caller alone.
    pub fn threads(self) -> usize {
        match self {
            Self::Rayon => rayon_core::current_num_threads(),
            Self::Own { threads, .. } => threads,
        }
    }

    pub fn with(self, work: impl FnOnce(&dyn Helpers)) {
        match self {
            Self::Rayon => work(&RayonHelpers::current()),
            Self::Own { helpers, .. } => work(helpers),
        }
    }
}

/// A job cannot be taken back from rayon. So ours belong to no product: each takes up whichever request is open
/// when it runs, and no more are spawned while enough are still queued.
#[derive(Clone, Default)]
struct RayonHelpers(Arc<Mutex<Backlog>>);

#[derive(Default)]
struct Backlog {
    requests: VecDeque<Arc<Invitation>>,
    queued_jobs: usize,
}

impl RayonHelpers {
    /// A worker spawns into its own pool, and all other threads into the global one.
    fn current() -> Self {
        static OF_OUTSIDERS: LazyLock<RayonHelpers> = LazyLock::new(RayonHelpers::default);
        thread_local!(static OF_WORKER: RayonHelpers = RayonHelpers::default());

        let of_worker =
            rayon_core::current_thread_index().and_then(|_| OF_WORKER.try_with(Self::clone).ok());
        of_worker.unwrap_or_else(|| OF_OUTSIDERS.clone())
    }

    fn help(&self) {
        let mut backlog = lock(&self.0);
        backlog.queued_jobs -= 1;
        if let Some(invitation) = backlog.requests.pop_front() {
            drop(backlog);
            invitation.accept();
        }
    }
}

impl Helpers for RayonHelpers {
    fn invite(&self, invitation: &Arc<Invitation>, count: usize) {
        let mut backlog = lock(&self.0);
        backlog
            .requests
            .extend(std::iter::repeat_n(invitation, count).cloned());
        let missing = backlog.requests.len().saturating_sub(backlog.queued_jobs);
        backlog.queued_jobs += missing;
        drop(backlog);
        for _ in 0..missing {
            let helpers = self.clone();
            rayon_core::spawn(move || helpers.help());
        }
    }

    fn withdraw(&self, invitation: &Arc<Invitation>) {
        lock(&self.0)
            .requests
            .retain(|request| !Arc::ptr_eq(request, invitation));
    }
}
