//! Memory that a later step will use. A leaf leaves the memory system idle, so it can fetch that for nothing.

use crate::MatRef;
use crate::machine::memory::CACHE_LINE;

/// Runs of cache lines. Only a hint: the addresses need not be valid.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Upcoming {
    address: usize,
    /// How many lines a run has, and the bytes from one to the next.
    along: (usize, isize),
    /// The same, for the runs.
    across: (usize, isize),
}

impl Upcoming {
    pub fn of<T>(elements: &[T]) -> Self {
        let along = (
            size_of_val(elements).div_ceil(CACHE_LINE),
            CACHE_LINE as isize,
        );
        Self {
            address: elements.as_ptr().addr(),
            along,
            across: (1, 0),
        }
    }

    /// Empty unless its rows or its columns are contiguous.
    #[inline]
    pub fn of_view<T>(view: MatRef<T>) -> Self {
        let view = view.in_storage_order();
        let ((origin, stride, _), size) = (view.raw(), size_of::<T>());
        let (rows, cols) = match view.rows() {
            _ if !view.has_contiguous_rows() => (0, 0),
            rows if stride == view.cols() as isize => (1, rows * view.cols()),
            rows => (rows, view.cols()),
        };
        let row = ((cols * size).div_ceil(CACHE_LINE), CACHE_LINE as isize);
        let column = (rows, stride.wrapping_mul(size as isize));
        // Each run takes a turn, so they had better be long.
        let (along, across) = if row.0 >= column.0 {
            (row, column)
        } else {
            (column, row)
        };
        Self {
            address: origin.addr(),
            along,
            across,
        }
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.along.0 == 0 || self.across.0 == 0
    }

    /// One of `count` equal parts.
    pub fn part(mut self, index: usize, count: usize) -> Self {
        let (len, step) = if self.across.0 > 1 {
            &mut self.across
        } else {
            &mut self.along
        };
        let first = *len * index / count;
        *len = *len * (index + 1) / count - first;
        self.address = self
            .address
            .wrapping_add_signed(step.wrapping_mul(first as isize));
        self
    }
}

/// Deals out what is upcoming, a stretch at a time.
pub(crate) struct Fetcher<'a> {
    rest: &'a [Upcoming],
    /// The run, and the line within it.
    at: (usize, usize),
}

impl<'a> Fetcher<'a> {
    #[inline(always)]
    pub fn new(upcoming: &'a [Upcoming]) -> Self {
        Self {
            rest: upcoming,
            at: (0, 0),
        }
    }

    #[inline(always)]
    pub fn has_more(&self) -> bool {
        !self.rest.is_empty()
    }

    /// The first address and the step for this many fetches, unless nothing is left.
    #[inline(always)]
    pub fn next(&mut self, fetches: usize) -> Option<(usize, isize)> {
        while self.rest.first()?.is_empty() {
            self.rest = &self.rest[1..];
        }
        let Upcoming {
            address,
            along,
            across,
        } = self.rest[0];
        let (run, line) = self.at;
        let offset = across
            .1
            .wrapping_mul(run as isize)
            .wrapping_add(along.1.wrapping_mul(line as isize));
        self.at = if line + fetches < along.0 {
            (run, line + fetches)
        } else {
            (run + 1, 0)
        };
        if self.at.0 >= across.0 {
            (self.rest, self.at) = (&self.rest[1..], (0, 0));
        }
        // A short row is taken slowly, so as not to go far past its end.
        let slowing = ((along.0 - line) | 1)
            .leading_zeros()
            .saturating_sub(fetches.leading_zeros());
        let step = if along.1 == CACHE_LINE as isize {
            along.1 >> slowing.min(6)
        } else {
            along.1
        };
        Some((address.wrapping_add_signed(offset), step))
    }
}
