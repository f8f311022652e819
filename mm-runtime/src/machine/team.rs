//! Tasks shared between the calling thread and its helpers.

use std::sync::Mutex;

use super::invitation::{Helpers, together};
use super::lock;

/// A number of threads that may work at once.
#[derive(Clone, Copy)]
pub(crate) struct Team {
    pub size: usize,
    pub helpers: &'static dyn Helpers,
}

impl Team {
    pub fn at_most(self, limit: usize) -> Self {
        let size = self.size.min(limit).max(1);
        Self { size, ..self }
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
        mut tools: impl Iterator<Item = Tool> + Send,
        tasks: impl Iterator<Item = Task> + Send,
        work: impl Fn(&mut Tool, Task) + Sync,
    ) {
        if self.size == 1 {
            let mut tool = tools.next().expect("a tool for each thread");
            return tasks.for_each(|task| work(&mut tool, task));
        }
        let tools = Mutex::new(tools);
        let tasks = Mutex::new(tasks);
        together(self.helpers, self.size - 1, &|| {
            let mut tool = next(&tools).expect("a tool for each thread");
            while let Some(task) = next(&tasks) {
                work(&mut tool, task);
            }
            false
        });
    }
}

fn next<I: Iterator>(shared: &Mutex<I>) -> Option<I::Item> {
    lock(shared).next()
}
