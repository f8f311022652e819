//! Scales on the rows and columns of the matrices. They are powers of two, so they round nothing.

use super::Real;
use crate::matrix::Abc;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// Entry (i, j) counts `rows[i] * cols[j]` times.
pub(crate) struct Scales<'a, T> {
    pub rows: &'a [T],
    pub cols: &'a [T],
}

copy_for_any_element!(Scales<'a, T>);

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

/// Scales along each side of a product. A line that adds nothing to the product has scale 0, which
/// keeps the result's zero rows and columns exactly zero.
pub(crate) struct Scaling<T> {
    pub(super) m: Side<T>,
    pub(super) k: Side<T>,
    pub(super) n: Side<T>,
}

impl<T> Scaling<T> {
    /// The scales of each matrix, if there is a scaling.
    pub fn each(scaling: Option<&Self>) -> Abc<Option<Scales<'_, T>>> {
        let Some(Self { m, k, n }) = scaling else {
            return Abc::default();
        };
        let lines = Abc {
            a: (&m.scales, &k.scales),
            b: (&k.reciprocals, &n.scales),
            c: (&m.reciprocals, &n.reciprocals),
        };
        lines.map(|(rows, cols)| Some(Scales { rows, cols }))
    }
}

impl<T: Real> Scaling<T> {
    /// Makes each column of A as large as the row of B that it meets.
    pub(super) fn match_inner(&mut self, cols_of_a: &[T], rows_of_b: &[T]) {
        let pairs = cols_of_a.iter().zip(rows_of_b);
        self.k
            .shift(pairs.map(|(&x, &y)| (exponent(y) - exponent(x)) / 2));
    }
}

/// The scales of one matrix's lines, and those that undo them in another.
pub(super) struct Side<T> {
    scales: Vec<T>,
    pub reciprocals: Vec<T>,
}

impl<T: Real> Side<T> {
    /// Scales of 1 for the lines that count, and 0 for the rest.
    pub fn new(len: usize, counts: impl Fn(usize) -> bool) -> Self {
        let scale = |line| if counts(line) { T::one() } else { T::zero() };
        let scales: Vec<T> = (0..len).map(scale).collect();
        Self {
            reciprocals: scales.clone(),
            scales,
        }
    }

    /// Multiplies each nonzero scale by a power of two.
    pub fn shift(&mut self, powers: impl Iterator<Item = i32>) {
        let lines = self.scales.iter_mut().zip(&mut self.reciprocals);
        for ((scale, reciprocal), power) in lines.zip(powers) {
            if !scale.is_zero() {
                let power = (exponent(*scale) + power).clamp(-T::SCALE_EXPONENT, T::SCALE_EXPONENT);
                let bits = ((power + f64::BIAS) as u64) << FRACTION_BITS;
                *scale = T::from_f64(f64::from_bits(bits));
                *reciprocal = scale.recip();
            }
        }
    }
}

/// The binary exponent of a magnitude.
pub(super) fn exponent<T: Real>(size: T) -> i32 {
    (size.into().to_bits() >> FRACTION_BITS) as i32 - f64::BIAS
}
