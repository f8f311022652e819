//! Tasks that wait only for the earlier tasks whose memory they use.
//!
//! There is no barrier. A thread takes the earliest task that is ready, so one that is delayed holds
//! up nothing but what needs its result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::invitation::{poll, together};
use super::lock;
use super::team::Team;
use crate::tuning::IDLE_MILLISECONDS;

/// The order among some tasks, which are numbered as they were added, and how far they have come.
#[derive(Debug)]
pub struct Graph {
    tasks: Vec<Node>,
    /// For each cell of memory, the last task that uses it.
    last_users: Vec<Option<usize>>,
    ready: BinaryHeap<Reverse<usize>>,
    unfinished: usize,
}

#[derive(Debug)]
struct Node {
    /// They may run at the same time.
    parts: usize,
    started: usize,
    finished: usize,
    /// The unfinished tasks that it waits for.
    awaited: usize,
    followers: Vec<usize>,
}

impl Graph {
    pub(crate) fn new(cells: usize) -> Self {
        Self {
            tasks: Vec::new(),
            last_users: vec![None; cells],
            ready: BinaryHeap::new(),
            unfinished: 0,
        }
    }

    /// Adds a task, which starts when every earlier one that uses any of its cells has finished.
    pub(crate) fn push(&mut self, cells: impl Iterator<Item = usize>, parts: usize) {
        let task = self.tasks.len();
        let mut awaited = 0;
        for cell in cells {
            if let Some(earlier) = self.last_users[cell].replace(task)
                && let followers = &mut self.tasks[earlier].followers
                && followers.last() != Some(&task)
            {
                followers.push(task);
                awaited += 1;
            }
        }
        self.ready.extend((awaited == 0).then_some(Reverse(task)));
        self.unfinished += 1;
        self.tasks.push(Node {
            parts,
            started: 0,
            finished: 0,
            awaited,
            followers: Vec::new(),
        });
    }

    /// The earliest task that is ready, and its next part. No part is given out twice.
    pub fn start(&mut self) -> Option<(usize, usize)> {
        let Reverse(task) = *self.ready.peek()?;
        let node = &mut self.tasks[task];
        node.started += 1;
        if node.started == node.parts {
            self.ready.pop();
        }
        Some((task, node.started - 1))
    }

    /// Records that a part of this task has finished.
    pub fn finish(&mut self, task: usize) {
        let node = &mut self.tasks[task];
        node.finished += 1;
        if node.finished < node.parts {
            return;
        }
        self.unfinished -= 1;
        for follower in std::mem::take(&mut node.followers) {
            self.tasks[follower].awaited -= 1;
            if self.tasks[follower].awaited == 0 {
                self.ready.push(Reverse(follower));
            }
        }
    }

    /// Calls `work` with a tool's number, a task and a part, for every part. Calls that overlap in
    /// time have different tools, of which there is one for each of the team.
    pub(crate) fn run(self, team: Team, work: &(dyn Fn(usize, usize, usize) + Sync)) {
        let run = Run {
            state: Mutex::new(State {
                graph: self,
                tools: (0..team.size).rev().collect(),
                sleepers: 0,
                has_panicked: false,
            }),
            progress: AtomicUsize::new(0),
            wakeup: Condvar::new(),
        };
        together(team.helpers, team.size - 1, &|| run.take_part(work));
    }
}

struct State {
    graph: Graph,
    /// Those that are free. A thread that goes straight on keeps its own, which is in its cache.
    tools: Vec<usize>,
    sleepers: usize,
    has_panicked: bool,
}

struct Run {
    state: Mutex<State>,
    /// It changes with the state, for threads that wait awake.
    progress: AtomicUsize,
    wakeup: Condvar,
}

/// Tells the others if a task panics, or they would wait for it.
struct Alarm<'a>(&'a Run);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.has_panicked = true;
        self.0.announce(&state);
    }
}

impl Run {
    /// Works until the end, or until it has long been idle. Returns whether work is left.
    ///
    /// A helper must not wait without limit: a thread pool may have started it on top of a job that
    /// one of the running tasks is waiting for.
    fn take_part(&self, work: &dyn Fn(usize, usize, usize)) -> bool {
        let mut state = lock(&self.state);
        while state.graph.unfinished > 0 && !state.has_panicked {
            let Some((task, part)) = state.graph.start() else {
                let Some(changed) = self.wait(state) else {
                    return true;
                };
                state = changed;
                continue;
            };
            let alarm = Alarm(self);
            let tool = state.tools.pop();
            drop(state);
            let tool = tool.expect("a tool for each thread");
            work(tool, task, part);
            std::mem::forget(alarm);
            state = lock(&self.state);
            state.tools.push(tool);
            state.graph.finish(task);
            self.announce(&state);
        }
        false
    }

    fn announce(&self, state: &State) {
        self.progress.fetch_add(1, Relaxed);
        if state.sleepers > 0 {
            self.wakeup.notify_all();
        }
    }

    /// The state once it has changed, unless that takes long.
    fn wait<'a>(&'a self, state: MutexGuard<'a, State>) -> Option<MutexGuard<'a, State>> {
        let seen = self.progress.load(Relaxed);
        let has_changed = || self.progress.load(Relaxed) != seen;
        drop(state);
        poll(has_changed);
        let mut state = lock(&self.state);
        state.sleepers += 1;
        let patience = Duration::from_millis(IDLE_MILLISECONDS);
        let woken = self
            .wakeup
            .wait_timeout_while(state, patience, |_| !has_changed());
        let (mut state, _) = woken.unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        has_changed().then_some(state)
    }
}
