//! What a micro-kernel is given.

use crate::MatRef;

/// An [`Update`](super::Update) as factors. With no `beta`, C is not read.
#[derive(Clone, Copy)]
pub(crate) struct Factors<Factor> {
    pub alpha: Factor,
    pub beta: Option<Factor>,
}

/// A target, by its entry (0, 0).
#[derive(Clone, Copy)]
pub(crate) struct Output<T> {
    pub origin: *mut T,
    pub row_stride: isize,
    pub factors: Factors<T>,
}

impl<T> Output<T> {
    #[inline(always)]
    pub fn at(&self, row: usize, col: usize) -> *mut T {
        self.origin
            .wrapping_offset(row as isize * self.row_stride)
            .wrapping_add(col)
    }
}

/// A grid of equal micro-tiles, which starts at `row` and `col`.
pub(crate) struct MicroTiles<'a, T> {
    pub a: &'a MatRef<'a, T>,
    /// At the first column of the grid.
    pub b: *const T,
    pub b_row_stride: isize,
    /// From one micro-panel of B to the next.
    pub b_step: usize,
    pub outputs: &'a [Output<T>],
    pub prefetches_c: bool,
    pub row: usize,
    pub col: usize,
    /// The size of each.
    pub height: usize,
    pub width: usize,
    /// How many there are.
    pub down: usize,
    pub across: usize,
}
