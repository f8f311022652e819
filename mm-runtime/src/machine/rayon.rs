//! Helper threads from the caller's rayon pool.

use std::collections::VecDeque;
use std::sync::{Arc, LazyLock, Mutex};

use super::invitation::{Helpers, Invitation};
use super::lock;

pub(crate) struct Rayon;

/// A job cannot be taken back from rayon. So ours belong to no product: each takes up whichever
/// request is open when it runs, and no more are spawned while enough are still queued.
#[derive(Default)]
struct Backlog {
    requests: VecDeque<Arc<Invitation>>,
    queued_jobs: usize,
}

/// A worker spawns into its own pool, and all other threads into the global one.
fn backlog() -> Arc<Mutex<Backlog>> {
    static OF_OUTSIDERS: LazyLock<Arc<Mutex<Backlog>>> = LazyLock::new(Arc::default);
    thread_local!(static OF_WORKER: Arc<Mutex<Backlog>> = Arc::default());

    let worker = rayon_core::current_thread_index();
    let of_worker = worker.and_then(|_| OF_WORKER.try_with(Arc::clone).ok());
    of_worker.unwrap_or_else(|| OF_OUTSIDERS.clone())
}

fn help(backlog: &Mutex<Backlog>) {
    let mut backlog = lock(backlog);
    backlog.queued_jobs -= 1;
    if let Some(invitation) = backlog.requests.pop_front() {
        drop(backlog);
        invitation.accept();
    }
}

impl Helpers for Rayon {
    /// Where threads cannot be spawned, rayon's global pool is the caller alone.
    fn threads(&self) -> usize {
        rayon_core::current_num_threads()
    }

    fn invite(&self, invitation: &Arc<Invitation>, count: usize) {
        let shared = backlog();
        let mut backlog = lock(&shared);
        backlog.requests.extend(vec![Arc::clone(invitation); count]);
        let missing = backlog.requests.len().saturating_sub(backlog.queued_jobs);
        backlog.queued_jobs += missing;
        drop(backlog);
        for shared in std::iter::repeat_n(shared, missing) {
            rayon_core::spawn(move || help(&shared));
        }
    }

    fn withdraw(&self, invitation: &Arc<Invitation>) {
        let is_other = |request: &Arc<Invitation>| !Arc::ptr_eq(request, invitation);
        lock(&backlog()).requests.retain(is_other);
    }
}
