//! Schedules for a compact scheme, which goes one product at a time at every level.

use super::{Planner, Route, Schedule};
use crate::matrix::Shape;
use crate::scheme::Compact;

/// The most elements that a further buffer loses to alignment.
pub(super) const ALIGNMENT: usize = crate::machine::memory::CACHE_LINE;

impl Planner<'_> {
    pub(super) fn compact(&self, core: Shape, levels: u32) -> Option<Schedule> {
        let block = core.zip(self.split(), usize::div_ceil);
        let lens = self.tuning.by_rows(block).map(|packing| packing.len());
        let slots = self
            .facts
            .compact()
            .and_then(Compact::slots)
            .unwrap_or_default();
        let stacks = (0..3)
            .map(|side| slots[side].saturating_mul(lens[side]))
            .fold(0, usize::saturating_add);
        let rest = Self {
            cap: self.cap.checked_sub(stacks)?.checked_sub(ALIGNMENT)?,
            ..*self
        };
        if levels == 1 {
            return Some(Schedule {
                stacks,
                ..rest.streamed(core, 1)?
            });
        }
        let schedule = Schedule {
            stacks,
            ..Schedule::solo(
                Route::Nested(0),
                levels,
                [core, block, block],
                lens.iter().sum(),
            )
        };
        self.inner(&schedule).map(|_| schedule)
    }

    /// The planner and the schedule for the block products of a nested one.
    pub(super) fn inner(&self, outer: &Schedule) -> Option<(Self, Schedule)> {
        let cap = self
            .cap
            .checked_sub(outer.stacks.saturating_add(outer.workspace + 2 * ALIGNMENT))?;
        let planner = Self {
            shape: outer.block,
            cap,
            peels: false,
            ..*self
        };
        Some((planner, planner.compact(outer.block, outer.levels - 1)?))
    }

    pub(super) fn staffed_nested(&self, schedule: Schedule, limit: usize) -> Schedule {
        let (planner, inner) = self.inner(&schedule).expect("a schedule that fits");
        let inner = planner.staffed(inner, limit);
        let route = Route::Nested(inner.workspace + inner.borrowed().iter().sum::<usize>());
        Schedule {
            route,
            team: inner.team,
            ..schedule
        }
    }
}
