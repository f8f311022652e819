//! Passes whose results are not needed yet, so that the leaves of other blocks can run them.

use super::{Blocks, CompiledPass, Level, Stores};
use crate::MatMut;

/// A pass that is run a part at a time, from the start of its blocks.
pub(crate) struct PendingPass<'a, T> {
    pub code: CompiledPass<T>,
    pub level: &'a Level<T>,
    pub home: &'a mut [T],
    pub extra: &'a mut [T],
    /// Elements in each block.
    pub len: usize,
    /// Those of them that it has passed.
    pub done: &'a mut usize,
    pub stores: Stores,
}

impl<T> PendingPass<'_, T> {
    /// Elements of each block that are still to come.
    #[inline]
    pub fn left(&self) -> usize {
        self.len - *self.done
    }

    #[inline]
    pub fn reborrow(&mut self) -> PendingPass<'_, T> {
        PendingPass {
            home: self.home,
            extra: self.extra,
            done: self.done,
            ..*self
        }
    }

    /// The next `count` elements of each block, over which the caller must run the pass.
    pub fn take(&mut self, count: usize) -> Blocks<'_, T> {
        let len = self.len;
        let columns = *self.done..*self.done + count;
        *self.done += count;
        let [home, extra] = [&mut *self.home, self.extra].map(|slots| {
            let rows = slots.len() / len;
            MatMut::from_row_major(slots, rows, len).clipped(0..rows, columns.clone())
        });
        Blocks {
            home,
            extra,
            stores: self.stores,
        }
    }

    /// Runs what is left, with nothing beside it.
    pub fn finish(mut self) {
        let Self { code, level, .. } = self;
        if self.left() > 0 {
            (code.run)(self.take(self.left()), level);
        }
    }
}

/// The passes that a leaf may run.
pub(crate) trait Backlog<T> {
    /// The unfinished one that is needed first.
    fn most_urgent(&mut self) -> Option<PendingPass<'_, T>>;
}

impl<T> Backlog<T> for () {
    #[inline(always)]
    fn most_urgent(&mut self) -> Option<PendingPass<'_, T>> {
        None
    }
}
