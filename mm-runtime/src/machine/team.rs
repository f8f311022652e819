//! Tasks shared between the calling thread and its helpers.

use std::sync::Mutex;

use super::helpers::Source;
use super::invitation::together;
use super::lock;

/// A number of threads that may work at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Team(usize);

impl Team {
    pub const SOLO: Self = Self(1);

    /// The caller's pool, but no more than `limit` threads. A limit of 1 starts no pool.
    pub fn from_pool(limit: usize) -> Self {
        if limit <= 1 {
            Self::SOLO
        } else {
            Self(limit.min(Source::current().threads()))
        }
    }

    pub fn size(self) -> usize {
        self.0
    }

    pub fn at_most(self, limit: usize) -> Self {
        Self(self.0.min(limit).max(1))
    }

    /// Does every task, in any order.
    pub fn for_each<Task>(
        self,
        tasks: impl Iterator<Item = Task> + Send,
        work: impl Fn(Task) + Sync,
    ) {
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
    lock(shared).next()
}
