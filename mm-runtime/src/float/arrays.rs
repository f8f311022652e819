//! The normwise safeguards for arrays. They are stricter than those of [`balance`](super::balance),
//! and far cheaper: every row and column of both operands must be even, and magnitudes are compared
//! by their upper bits alone.

use super::Real;
use super::balance::SPREAD;

/// A logarithm to base 2 in fixed point, with the bias of the float's exponent. It may be low by a
/// tenth.
type Size = i32;

const FRACTION_BITS: u32 = 20;
/// The size of 2.
const OCTAVE: Size = 1 << FRACTION_BITS;
const SIZE_OF_SPREAD: Size = (SPREAD as u32).ilog2() as Size * OCTAVE;

#[inline(always)]
fn size<F: Real>(x: F) -> Size {
    (x.magnitude_bits() >> (F::DIGITS - 1 - FRACTION_BITS)) as Size
}

/// The least and the largest of some lines, each of which has the size of its largest entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    least: Size,
    largest: Size,
}

impl Extent {
    /// For no lines, or for elements that are exact.
    pub const NONE: Self = Self {
        least: Size::MAX,
        largest: 0,
    };

    #[inline(always)]
    pub fn new<F: Real>(least: F, largest: F) -> Self {
        Self {
            least: size(least),
            largest: size(largest),
        }
    }

    /// Of all the rows and columns.
    #[inline(always)]
    pub fn of<F: Real, const ROWS: usize, const COLS: usize>(matrix: &[[F; COLS]; ROWS]) -> Self {
        let sizes = matrix
            .iter()
            .map(|row| row.iter().map(|&x| size(x)).fold(0, Size::max));
        let of_column = |col: usize| matrix.iter().map(|row| size(row[col])).fold(0, Size::max);
        let lines = sizes.chain((0..COLS).map(of_column));
        lines.map(Self::of_line).fold(Self::NONE, Self::union)
    }

    #[inline(always)]
    fn of_line(size: Size) -> Self {
        Self {
            least: size,
            largest: size,
        }
    }

    /// Its largest line alone.
    #[inline(always)]
    pub fn peak(self) -> Self {
        Self::of_line(self.largest)
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            largest: self.largest.max(other.largest),
        }
    }

    #[inline(always)]
    pub fn is_even(self) -> bool {
        self.least >= self.largest - SIZE_OF_SPREAD
    }
}

/// Whether a scheme may run on these operands. `growth` bounds every value within it, over the
/// product of their largest entries.
#[inline(always)]
pub(crate) fn are_safe<F: Real>(a: Extent, b: Extent, growth: f64) -> bool {
    // Room for the rounding unit at each end of the range, and for the error of the logarithms.
    let limit = i64::from((F::BIAS - F::DIGITS as i32 - 3) * OCTAVE);
    let headroom = limit - i64::from(size(growth) - f64::BIAS * OCTAVE).max(0);
    let [x, y] = [a, b].map(|extent| i64::from(extent.largest - F::BIAS * OCTAVE));
    let is_in_range = (x.max(0) + y.max(0) < headroom) & (x.min(0) + y.min(0) > -limit);
    is_in_range & a.is_even() & b.is_even()
}
