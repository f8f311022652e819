//! Memory that a later step will use. The micro-kernel leaves memory idle, so it prefetches that.

use crate::MatRef;
use crate::machine::memory::CACHE_LINE;
use crate::tuning::PREFETCH_MIN_RUN;

/// Equally spaced addresses.
#[derive(Clone, Copy, Debug, Default)]
struct Steps {
    count: usize,
    bytes: isize,
}

impl Steps {
    /// The cache lines that these elements touch.
    #[inline]
    fn lines<T>(first: *const T, elements: usize) -> Self {
        let skipped = if elements > 0 {
            first.addr() % CACHE_LINE
        } else {
            0
        };
        Self {
            count: (skipped + elements * size_of::<T>()).div_ceil(CACHE_LINE),
            bytes: CACHE_LINE as isize,
        }
    }

    #[inline(always)]
    fn skip(self, address: usize, count: usize) -> usize {
        address.wrapping_add_signed(self.bytes.wrapping_mul(count as isize))
    }
}

/// Runs of cache lines. It is only a hint, so the addresses need not be valid.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prefetch {
    address: usize,
    lines: Steps,
    runs: Steps,
}

impl Prefetch {
    pub fn of_slice<T>(elements: &[T]) -> Self {
        Self::of(MatRef::from_row_major(elements, 1, elements.len()))
    }

    /// Empty unless its rows or its columns are contiguous.
    #[inline]
    pub fn of<T>(view: MatRef<T>) -> Self {
        let view = view.in_storage_order();
        let (origin, stride, _) = view.raw();
        let (rows, cols) = match view.rows() {
            _ if !view.has_contiguous_rows() => (0, 0),
            rows if stride == view.cols() as isize => (1, rows * view.cols()),
            rows => (rows, view.cols()),
        };
        let row = Steps::lines(origin, cols);
        let column = Steps {
            count: rows,
            bytes: stride.wrapping_mul(size_of::<T>() as isize),
        };
        // Each run takes a turn of the queue, so they had better be long. But memory delivers a
        // row quicker than a column.
        let (lines, runs) = if row.count >= column.count.min(PREFETCH_MIN_RUN) {
            (row, column)
        } else {
            (column, row)
        };
        Self {
            address: origin.addr(),
            lines,
            runs,
        }
    }

    /// One of `count` equal parts.
    pub fn part(mut self, index: usize, count: usize) -> Self {
        let steps = if self.runs.count > 1 {
            &mut self.runs
        } else {
            &mut self.lines
        };
        let first = steps.count * index / count;
        steps.count = steps.count * (index + 1) / count - first;
        self.address = steps.skip(self.address, first);
        self
    }
}

/// Deals out prefetches, some lines at a time.
pub(crate) struct PrefetchQueue<'a> {
    pub rest: &'a [Prefetch],
    run: usize,
    line: usize,
}

impl<'a> PrefetchQueue<'a> {
    #[inline(always)]
    pub fn new(rest: &'a [Prefetch]) -> Self {
        Self {
            rest,
            run: 0,
            line: 0,
        }
    }

    /// The first address, the step and the count of at most `most` prefetches, unless nothing is
    /// left.
    #[inline(always)]
    pub fn next(&mut self, most: usize) -> Option<((usize, isize), usize)> {
        while self.rest.first()?.lines.count == 0 || self.rest[0].runs.count == 0 {
            self.rest = &self.rest[1..];
        }
        let Prefetch { lines, runs, .. } = self.rest[0];
        let address = lines.skip(runs.skip(self.rest[0].address, self.run), self.line);
        let count = most.min(lines.count - self.line);
        self.line += count;
        if self.line == lines.count {
            self.line = 0;
            self.run += 1;
        }
        if self.run >= runs.count {
            *self = Self::new(&self.rest[1..]);
        }
        Some(((address, lines.bytes), count))
    }
}
