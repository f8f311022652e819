//! Scales on the rows and columns of the matrices. They are powers of two, so applying them rounds nothing.

use super::{Profile, Real};

/// Entry (i, j) counts `rows[i] * cols[j]` times.
pub(crate) struct Scales<'a, T> {
    pub rows: &'a [T],
    pub cols: &'a [T],
}

impl<T> Copy for Scales<'_, T> {}

impl<T> Clone for Scales<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Scales<'_, T> {
    pub fn t(self) -> Self {
        Self {
            rows: self.cols,
            cols: self.rows,
        }
    }

    /// The scales of the block that starts at this entry.
    pub fn from(self, (row, col): (usize, usize)) -> Self {
        Self {
            rows: self.rows.get(row..).unwrap_or(&[]),
            cols: self.cols.get(col..).unwrap_or(&[]),
        }
    }
}

/// Scales for the rows and columns of A, B and C. A line that adds nothing to the product has
/// scale 0, which keeps the result's zero rows and columns exactly zero.
pub(crate) struct Scaling<T>([[Vec<T>; 2]; 3]);

impl<T> Scaling<T> {
    /// The scales of A (0), B (1) or C (2).
    pub fn of(&self, matrix: usize) -> Scales<'_, T> {
        Scales {
            rows: &self.0[matrix][0],
            cols: &self.0[matrix][1],
        }
    }
}

impl<T: Real> Scaling<T> {
    /// Scales of 1 and 0, given the profiles of each part of A and of B.
    pub(super) fn of_nonzero_lines(a: &[&Profile<T>], b: &[&Profile<T>]) -> Self {
        let unit = |is_nonzero: bool| if is_nonzero { T::one() } else { T::zero() };
        let [rows, cols] = [a, b].map(|parts| {
            let is_nonzero = |line: usize| parts.iter().any(|part| !part.lines[line].is_zero());
            (0..parts[0].lines.len())
                .map(is_nonzero)
                .map(unit)
                .collect::<Vec<_>>()
        });
        let is_met = |at: usize| {
            [a, b]
                .iter()
                .all(|parts| parts.iter().any(|part| !part.inner[at].is_zero()))
        };
        let inner: Vec<T> = (0..a[0].inner.len()).map(is_met).map(unit).collect();
        Self([
            [rows.clone(), inner.clone()],
            [inner, cols.clone()],
            [rows, cols],
        ])
    }

    /// Multiplies each row of A (0) or column of B (1) by a power of two.
    pub(super) fn shift_outer(&mut self, side: usize, powers: impl Iterator<Item = i32>) {
        let [a, b, c] = &mut self.0;
        shift(
            if side == 0 { &mut a[0] } else { &mut b[1] },
            &mut c[side],
            powers,
        );
    }

    /// Makes each column of A as large as the row of B that it meets.
    pub(super) fn match_inner(&mut self, cols_of_a: &[T], rows_of_b: &[T]) {
        let [[_, cols], [rows, _], _] = &mut self.0;
        shift(
            cols,
            rows,
            cols_of_a
                .iter()
                .zip(rows_of_b)
                .map(|(&x, &y)| (exponent(y) - exponent(x)) / 2),
        );
    }
}

/// Multiplies each nonzero scale by a power of two, and keeps its reciprocal beside it.
fn shift<T: Real>(scales: &mut [T], reciprocals: &mut [T], powers: impl Iterator<Item = i32>) {
    for ((scale, reciprocal), power) in scales.iter_mut().zip(reciprocals).zip(powers) {
        if !scale.is_zero() {
            let power = (exponent(*scale) + power).clamp(-T::SCALE_EXPONENT, T::SCALE_EXPONENT);
            *scale = T::from_f64(f64::from_bits(
                ((power + f64::BIAS) as u64) << FRACTION_BITS,
            ));
            *reciprocal = scale.recip();
        }
    }
}

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// The binary exponent of a magnitude.
pub(super) fn exponent<T: Real>(size: T) -> i32 {
    (size.into().to_bits() >> FRACTION_BITS) as i32 - f64::BIAS
}
