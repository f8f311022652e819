//! Exact products of bytes, whatever their signs.
//!
//! An instruction takes only certain bytes of A and of B, so each entry is shifted into those. With
//! shifts s and t, the sum of a b is that of (a + s)(b + t), less that of s (b + t), less t times
//! that of a. The second is what a row of zeros would give, and is called the column's *excess*.

use std::iter::zip;
use std::ops::RangeInclusive;

use bytemuck::cast_slice_mut;
use num_traits::AsPrimitive;

use crate::MatRef;
use crate::kernel::encoded::PanelOfA;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shifts {
    pub a: i32,
    pub b: i32,
}

impl Shifts {
    pub const NONE: Self = Self { a: 0, b: 0 };

    /// The least that will do for entries in these ranges. The bytes of B are always signed.
    pub fn new(is_a_signed: bool, [a, b]: [RangeInclusive<i32>; 2]) -> Self {
        let shift = |range: RangeInclusive<i32>, is_signed: bool| {
            let least = if is_signed { -128 } else { 0 };
            0.clamp(least - range.start(), least + 255 - range.end())
        };
        Self {
            a: shift(a, is_a_signed),
            b: shift(b, true),
        }
    }

    /// Makes the first row one of zeros.
    pub fn encode_zeros(self, panel: &mut PanelOfA) {
        cast_slice_mut(&mut panel[0]).fill(self.a as u8);
    }

    /// The sums have a row for each of `a`, as long as the excesses.
    #[inline(always)]
    pub fn undo<T: AsPrimitive<u16>>(self, a: MatRef<T>, excesses: &[u32], sums: &mut [u32]) {
        for (row, sums) in zip(0..a.rows(), sums.chunks_exact_mut(excesses.len())) {
            let entries = if self.b == 0 { &[] } else { a.row(row) };
            let add = |total: i32, x: &T| total.wrapping_add((x.as_() as i16).into());
            let of_row = entries.iter().fold(0, add).wrapping_mul(self.b) as u32;
            for (sum, &excess) in zip(sums, excesses) {
                *sum = sum.wrapping_sub(excess).wrapping_sub(of_row);
            }
        }
    }
}
