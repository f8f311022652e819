//! The test that every entry of a fast product keeps its digits. `docs/accuracy.md` derives it.
//!
//! The error of any entry is proportional to the largest norms of a row of A and of a column of B.
//! An entry of |A||B| is at least the number of its nonzero terms times their geometric mean, and
//! that mean is the product of one for the row and one for the column. So the *spread*, which is
//! the first product over the least entry of |A||B|, has a bound that needs no product. Sizes here
//! are binary logarithms.

use super::balance::{is_clear_of_overflow, is_clear_of_underflow, is_matched};
use super::profile::unit_scaling;
use super::verdict::Limit;
use super::{
    Allowance, Demand, Growth, Profile, Real, Reason, Request, Scaling, Scan, Verdict, values,
};
use crate::MatRef;
use crate::matrix::Shape;
use crate::tuning::WORK_TO_RESCAN;

/// Far below the logarithm of any float, and still safe to add.
const LOG_OF_ZERO: f64 = -1e9;

pub(super) fn inspect<T: Real>(request: &Request<T>, scan: Scan<T>) -> Verdict<T> {
    let demand = &request.demand;
    let [a, b] = &request.profiles(None, scan)?;
    let verdict = judge(&[a], &[b], demand);
    let objection = match &verdict {
        Ok(allowance) => allowance.objection(&demand.growth),
        Err(reason) => Some(*reason),
    };
    let shape = Shape::new(a.lines.len(), a.inner.len(), b.lines.len());
    if objection == Some(Reason::SmallEntry)
        && shape.work_per_operand_entry() >= WORK_TO_RESCAN
        && !is_matched(&a.inner, &b.inner, [a.largest, b.largest])
    {
        let mut scaling = unit_scaling(&[a], &[b]);
        scaling.match_inner(&a.inner, &b.inner);
        let [a, b] = &request.profiles(Some(&scaling), scan)?;
        if let Ok(matched) = by_spread(&[a], &[b], Some(scaling), demand)
            && matched.objection(&demand.growth).is_none()
        {
            return Ok(matched);
        }
    }
    verdict
}

/// For real operands, which have one part each; or for complex ones, whose parts are to be added
/// together. Then the real and the imaginary part of each entry must both keep their digits.
pub(crate) fn judge<T: Real>(
    a: &[&Profile<T>],
    b: &[&Profile<T>],
    demand: &Demand<T>,
) -> Verdict<T> {
    if !values::rounds_to_nearest() {
        // The caller wants a bound, which a scheme's subtractions would turn round.
        return Err(Reason::DirectedRounding);
    }
    let largest = |parts: &[&Profile<T>]| parts.iter().map(|x| x.largest).fold(0.0, f64::max);
    let [x, y] = [a, b].map(largest);
    let parts = (a.len() * b.len()) as f64;
    if !is_clear_of_overflow::<T>([x, y, parts, demand.alpha()?, demand.growth.magnitude]) {
        return Err(Reason::OutOfRange);
    }
    if let Some(most) = values::exact_magnitude(a, b, x * y * parts, demand) {
        return Ok(Allowance::new(None, Limit::Magnitude(most)));
    }
    let allowance = by_spread(a, b, None, demand)?;
    // Where such lines meet, the classical product may be exact.
    let has_integers =
        |parts: &[&Profile<T>]| parts.iter().any(|part| values::has_line_of_integers(part));
    if has_integers(a) && has_integers(b) {
        return Err(Reason::Integers);
    }
    Ok(allowance)
}

/// What the corner entries of a complex product already show, with no scan. They give away
/// triangular, banded and sparse matrices, and numbers that are nearly real. The operands are given
/// by their parts, whose products must be clear of overflow.
pub(crate) fn objection_at_corners<T: Real>(
    a: [MatRef<T>; 2],
    b: [MatRef<T>; 2],
    growth: &Growth,
) -> Option<Reason> {
    let len = a[0].cols();
    let objection_at = |(row, col): (usize, usize)| {
        let mut real = 0.0;
        let mut imaginary = 0.0;
        let mut row_squares = 0.0;
        let mut col_squares = 0.0;
        let mut terms = 0;
        for at in 0..len {
            let [w, x]: [f64; 2] = a.map(|part| part[(row, at)].abs().into());
            let [y, z]: [f64; 2] = b.map(|part| part[(at, col)].abs().into());
            real += w * y + x * z;
            imaginary += w * z + x * y;
            row_squares += w * w + x * x;
            col_squares += y * y + z * z;
            terms += u64::from(w + x > 0.0 && y + z > 0.0);
        }
        let norms = row_squares.sqrt() * col_squares.sqrt();
        if norms > 0.0 && terms < fewest_terms(len as u64) {
            return Some(Reason::Sparse);
        }
        let least = norms / tolerated_roundings::<T>() * growth.error(false);
        (f64::min(real, imaginary) < least).then_some(Reason::SmallEntry)
    };
    let last_row = a[0].rows() - 1;
    let last_col = b[0].cols() - 1;
    let corners = [(0, 0), (0, last_col), (last_row, 0), (last_row, last_col)];
    corners.into_iter().find_map(objection_at)
}

/// An entry with fewer nonzero terms may be exact in the classical product, as under a permutation.
fn fewest_terms(len: u64) -> u64 {
    (len / 4).max(2)
}

fn tolerated_roundings<T: Real>() -> f64 {
    T::TOLERANCE / (T::epsilon().into() / 2.0)
}

/// `scaling` is that of the inner dimension, which the profiles already have.
fn by_spread<T: Real>(
    a: &[&Profile<T>],
    b: &[&Profile<T>],
    scaling: Option<Scaling<T>>,
    demand: &Demand<T>,
) -> Verdict<T> {
    let mut operands = [Operand::new(a), Operand::new(b)];
    let mut bounds = Bounds::of(&operands)?;
    let [x, y] = [bounds.mean_of_a, bounds.mean_of_b].map(power);
    if !is_clear_of_underflow::<T>([x, y, demand.alpha()?]) {
        return Err(Reason::OutOfRange);
    }
    let most_error = |bounds: &Bounds| tolerated_roundings::<T>() * power(-bounds.spread);
    let may_repeat = |parts: &[&Profile<T>]| parts.iter().any(|part| values::may_repeat(part));
    // With room for the worse case twice over, there is no need to sample or to scale.
    let is_ample = 2.0 * demand.growth.error(true) <= most_error(&bounds);
    let terms_repeat = is_ample || may_repeat(a) && may_repeat(b);

    // Scales slow the packing, but a small line among large ones comes nearest to its bound. So
    // lines are levelled once half of the allowance is used, if that helps.
    let must_scale =
        scaling.is_some() || demand.near_one || operands.iter().any(Operand::has_zero_line);
    let mut is_levelled = false;
    if must_scale || 2.0 * demand.growth.error(terms_repeat) > most_error(&bounds) {
        for operand in &mut operands {
            operand.level(demand.near_one);
        }
        let levelled = Bounds::of(&operands)?;
        is_levelled = must_scale || levelled.spread < bounds.spread - 0.25;
        if is_levelled {
            bounds = levelled;
        }
    }
    if demand.near_one {
        // The other products' norms may be anywhere in the same range.
        let [x, y] = operands.each_ref().map(Operand::top);
        if x.max(y) > 0.5 {
            return Err(Reason::OutOfRange);
        }
        bounds.spread += 1.0 - x - y;
    }
    let scaling = is_levelled.then(|| {
        let mut scaling = scaling.unwrap_or_else(|| unit_scaling(a, b));
        let [rows, cols] = &operands;
        scaling.m.shift(rows.shifts.iter().copied());
        scaling.n.shift(cols.shifts.iter().copied());
        scaling
    });
    let most = most_error(&bounds);
    Ok(Allowance::new(scaling, Limit::Error { most, terms_repeat }))
}

/// 2^`log`, but never so small as to underflow.
fn power(log: f64) -> f64 {
    log.max(f64::MIN_EXP.into()).exp2()
}

/// The bits of a float, read as a fixed-point number, fall short of its logarithm by less than
/// 0.087.
fn log_from_above(size: f64) -> f64 {
    size.to_bits() as i64 as f64 * f64::EPSILON - f64::from(f64::BIAS) + 0.087
}

/// The lines of A or of B.
struct Operand<'a, T> {
    parts: &'a [&'a Profile<'a, T>],
    /// That of each line's parts added together, unless they are zero.
    norms: Vec<Option<f64>>,
    /// The exponent of each line's scale.
    shifts: Vec<i32>,
}

impl<'a, T: Real> Operand<'a, T> {
    fn new(parts: &'a [&'a Profile<'a, T>]) -> Self {
        let count = parts[0].lines.len();
        let len = parts[0].inner.len();
        let norm = |at: usize| {
            let sum: f64 = parts.iter().map(|part| part.lines[at].norm(len)).sum();
            let is_zero = parts.iter().all(|part| part.lines[at].is_zero());
            (!is_zero).then(|| log_from_above(sum))
        };
        Self {
            parts,
            norms: (0..count).map(norm).collect(),
            shifts: vec![0; count],
        }
    }

    /// Its scale must be 0, or else the scheme leaves noise in the product.
    fn has_zero_line(&self) -> bool {
        self.norms.contains(&None)
    }

    /// For each line that is not zero: its number, its norm, and its shift.
    fn lines(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let lines = self.norms.iter().zip(&self.shifts).enumerate();
        lines.filter_map(|(at, (&norm, &shift))| Some((at, norm?, shift.into())))
    }

    /// The largest norm, scaled.
    fn top(&self) -> f64 {
        let norms = self.lines().map(|(_, norm, shift)| norm + shift);
        norms.fold(LOG_OF_ZERO, |top, x| if x > top { x } else { top })
    }

    /// Brings the norms near 1. Unless they must be as near as can be, the largest stay the
    /// largest.
    fn level(&mut self, near_one: bool) {
        let target = if near_one { 0.0 } else { self.top().fract() };
        for (shift, norm) in self.shifts.iter_mut().zip(&self.norms) {
            let power = norm.map_or(0, |norm| (target - norm).round() as i32);
            *shift = power.clamp(-T::SCALE_EXPONENT, T::SCALE_EXPONENT);
        }
    }

    /// The fewest nonzeros in one part of a line.
    fn nonzeros(&self, part: usize) -> u64 {
        let lines = &self.parts[part].lines;
        let counts = self.lines().map(|(at, ..)| lines[at].nonzeros);
        counts.min().unwrap_or(0)
    }

    /// The least mean of `count` or more of those, scaled.
    fn mean(&self, part: usize, count: u64) -> f64 {
        let lines = &self.parts[part].lines;
        let share = (count as f64).recip();
        let mean = |(at, _, shift): (usize, _, f64)| lines[at].log_mean(share) + shift;
        let means = self.lines().map(mean);
        means.fold(f64::MAX, |least, x| if x < least { x } else { least })
    }
}

struct Bounds {
    spread: f64,
    /// The smallest means that the spread relies on.
    mean_of_a: f64,
    mean_of_b: f64,
}

impl Bounds {
    fn of<T: Real>([a, b]: &[Operand<T>; 2]) -> Result<Self, Reason> {
        let parts = a.parts.len();
        let len = a.parts[0].inner.len() as u64;
        let mut bounds = Self {
            spread: LOG_OF_ZERO,
            mean_of_a: f64::MAX,
            mean_of_b: f64::MAX,
        };
        let norms = a.top() + b.top();
        // A part of the product has the terms of the parts whose numbers add up to its own.
        for part in 0..parts {
            let mut floor = None;
            for (left, right) in (0..parts).map(|left| (left, (left + part) % parts)) {
                let terms = (a.nonzeros(left) + b.nonzeros(right)).saturating_sub(len);
                if terms >= fewest_terms(len) {
                    let x = a.mean(left, terms);
                    let y = b.mean(right, terms);
                    let size = (terms as f64).log2() + x + y;
                    let (before, least) = floor.unwrap_or((LOG_OF_ZERO, [x, y]));
                    let sum = size.max(before) + (1.0 + power(-(size - before).abs())).log2();
                    floor = Some((sum, if size > before { [x, y] } else { least }));
                }
            }
            let (floor, [x, y]) = floor.ok_or(Reason::Sparse)?;
            bounds.spread = bounds.spread.max(norms - floor);
            bounds.mean_of_a = bounds.mean_of_a.min(x);
            bounds.mean_of_b = bounds.mean_of_b.min(y);
        }
        Ok(bounds)
    }
}
