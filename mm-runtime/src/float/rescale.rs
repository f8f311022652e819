//! The search for diagonal scalings under which the operands pass the tests.
//!
//! Outer and inner steps alternate, as in Ballard, Benson, Druinsky, Lipshitz and Schwartz
//! (arXiv:1507.00687). Scales are powers of two, so applying them rounds nothing.

use super::balance::{Headroom, is_even, is_in_range, is_matched, largest};
use super::profile::{Profile, Scan};
use super::{Real, Scales, larger};
use crate::MatRef;
use crate::machine::team::Team;

/// Each step costs a reading of both operands, and two of each kind settle what can be settled.
const STEPS: usize = 4;

/// How a product may be computed.
pub(crate) enum Verdict<T> {
    Fast(Option<Scaling<T>>),
    Classical,
}

/// Scales for the rows and columns of A, B and C. A line that adds nothing to the product has
/// scale 0, which keeps the result's zero rows and columns exactly zero.
pub(crate) struct Scaling<T>([[Vec<T>; 2]; 3]);

impl<T> Scaling<T> {
    /// The scales of A (0), B (1) or C (2).
    pub fn of(&self, matrix: usize) -> Scales<'_, T> {
        Scales { rows: &self.0[matrix][0], cols: &self.0[matrix][1] }
    }
}

pub(crate) fn inspect<T: Real>(
    operands: [MatRef<T>; 2],
    alpha: Option<T>,
    headroom: Headroom,
    scan: Scan<T>,
    team: Team,
) -> Verdict<T> {
    let alpha = alpha.map_or(1.0, |alpha| alpha.abs().into());
    let headroom = Headroom { growth: headroom.growth * larger(alpha, 1.0), ..headroom };
    let mut scaling: Option<Scaling<T>> = None;
    let mut last_step_was_inner = false;
    for _ in 0..=STEPS {
        let [a, b] = [0, 1]
            .map(|side| Profile::of(operands[side], scaling.as_ref().map(|all| all.of(side)), scan, team));
        let sizes = [largest(&a.rows), largest(&b.cols)];
        if !sizes.iter().all(|size| size.is_normal()) {
            break;
        }
        let even = |lines: &[T], side: usize| {
            let counts = |line: usize| scaling.as_ref().is_none_or(|all| !all.0[side][side][line].is_zero());
            is_even((0..lines.len()).filter(|&line| counts(line)).map(|line| lines[line]), sizes[side])
                && (!headroom.near_one || (0.5..4.0).contains(&sizes[side]))
        };
        let (even, matched) = (even(&a.rows, 0) && even(&b.cols, 1), is_matched(&a.cols, &b.rows, sizes));
        if even && matched {
            let restored =
                [0, 1].map(|side| sizes[side] * scaling.as_ref().map_or(1.0, |all| largest(&all.0[2][side])));
            if is_in_range::<T>(sizes, headroom) && is_in_range::<T>(restored, headroom) && alpha > 0.0 {
                return Verdict::Fast(scaling);
            }
            break;
        }
        if even && last_step_was_inner {
            break;
        }
        let scaling = scaling.get_or_insert_with(|| Scaling::of_nonzero_lines(&a, &b));
        last_step_was_inner = !matched && !last_step_was_inner;
        if last_step_was_inner {
            scaling.match_inner(&a.cols, &b.rows)
        } else {
            scaling.level_outer(&a.rows, &b.cols)
        }
    }
    Verdict::Classical
}

impl<T: Real> Scaling<T> {
    fn of_nonzero_lines(a: &Profile<T>, b: &Profile<T>) -> Self {
        let unit = |&size: &T| if size.is_zero() { T::zero() } else { T::one() };
        let [rows, cols] = [&a.rows, &b.cols].map(|lines| lines.iter().map(unit).collect::<Vec<_>>());
        let inner: Vec<T> = a.cols.iter().zip(&b.rows).map(|(x, y)| unit(x) * unit(y)).collect();
        Self([[rows.clone(), inner.clone()], [inner, cols.clone()], [rows, cols]])
    }

    /// Brings each row of A and each column of B to between 1 and 2.
    fn level_outer(&mut self, rows_of_a: &[T], cols_of_b: &[T]) {
        let [[rows, _], [_, cols], [restore_rows, restore_cols]] = &mut self.0;
        shift(rows, restore_rows, rows_of_a.iter().map(|&size| -exponent(size)));
        shift(cols, restore_cols, cols_of_b.iter().map(|&size| -exponent(size)));
    }

    /// Makes each column of A as large as the row of B that it meets.
    fn match_inner(&mut self, cols_of_a: &[T], rows_of_b: &[T]) {
        let [[_, cols], [rows, _], _] = &mut self.0;
        shift(cols, rows, cols_of_a.iter().zip(rows_of_b).map(|(&x, &y)| (exponent(y) - exponent(x)) / 2));
    }
}

/// Multiplies each nonzero scale by a power of two, and keeps its reciprocal beside it.
fn shift<T: Real>(scales: &mut [T], reciprocals: &mut [T], powers: impl Iterator<Item = i32>) {
    for ((scale, reciprocal), power) in scales.iter_mut().zip(reciprocals).zip(powers) {
        if !scale.is_zero() {
            let power = (exponent(*scale) + power).clamp(-T::SCALE_EXPONENT, T::SCALE_EXPONENT);
            *scale = T::from_f64(f64::from_bits(((power + BIAS) as u64) << FRACTION_BITS));
            *reciprocal = scale.recip();
        }
    }
}

const BIAS: i32 = f64::MAX_EXP - 1;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// The binary exponent of a magnitude.
fn exponent<T: Real>(size: T) -> i32 {
    (size.into().to_bits() >> FRACTION_BITS) as i32 - BIAS
}
