//! What the sizes of the entries do not tell: whether they are integers, and whether they repeat.

use std::hint::black_box;

use super::{Demand, Profile, Real};
use crate::MatRef;
use crate::machine::isa::vectorised;

/// Whether this thread's rounding mode is the usual one.
pub(super) fn rounds_to_nearest() -> bool {
    let one = black_box(1.0f64);
    let tiny = black_box(f64::EPSILON / 16.0);
    black_box(one + tiny) == black_box(one - tiny)
}

/// If the operands and scalars are all integers, the most
/// [`Growth::magnitude`](super::Growth::magnitude) that keeps every value one. `term` bounds the
/// product of two entries.
pub(super) fn exact_magnitude<T: Real>(
    a: &[&Profile<T>],
    b: &[&Profile<T>],
    term: f64,
    demand: &Demand<T>,
) -> Option<f64> {
    let scalar = |value: Option<&T>| {
        let value = value.map_or(T::one(), |value| value.abs());
        (value.is_within(limit()) && value.trunc() == value).then(|| value.into().max(1.0))
    };
    // Half of the range is for what C holds.
    let range = limit::<T>().into() / if demand.kept.is_some() { 2.0 } else { 1.0 };
    let most = range / scalar(demand.alpha)? / term.max(1.0);
    let is_exact = demand.growth.is_integral
        && !demand.near_one
        // One level of Strassen's scheme takes this much, and with less the reading would be
        // wasted.
        && most >= demand.growth.magnitude.min(8.0 * a[0].inner.len() as f64)
        && a.iter().chain(b).all(|part| are_integers(part.matrix, limit()))
        && demand.kept.is_none_or(|(beta, c)| {
            scalar(beta).is_some_and(|beta| are_integers(c, T::from_f64(range / beta)))
        });
    is_exact.then_some(most)
}

/// Every integer up to this is a float.
fn limit<T: Real>() -> T {
    T::from_f64((1u64 << T::DIGITS) as f64)
}

/// Whether every entry is an integer of at most this magnitude.
fn are_integers<T: Real>(matrix: MatRef<T>, most: T) -> bool {
    let matrix = matrix.in_storage_order();
    (0..matrix.rows()).all(|row| {
        let row = matrix.block(row..=row, ..);
        vectorised!(row.fold_entries(true, |all, &x| all & x.is_within(most) & (x.trunc() == x)))
    })
}

/// Whether a line may hold only integers, by its first nonzeros. A float is an integer if it is
/// merely large, so one that then uses its last bit does not count.
pub(super) fn has_line_of_integers<T: Real>(profile: &Profile<T>) -> bool {
    const SAMPLES: usize = 32;
    let is_integer =
        |&x: &T| x.trunc() == x && (x.is_within(limit()) || x.magnitude_bits() % 2 == 0);
    let nonzeros = |at| profile.matrix.along_row(at).filter(|x| !x.is_zero());
    let mut lines = profile.lines.iter().enumerate();
    lines.any(|(at, line)| !line.is_zero() && nonzeros(at).take(SAMPLES).all(is_integer))
}

/// Whether a stretch of some line has few different heads or tails of digits, by samples from all
/// over the matrix.
pub(super) fn may_repeat<T: Real>(profile: &Profile<T>) -> bool {
    const STRETCHES: u64 = 32;
    const STRETCH: usize = 64;
    /// 2^64 over the golden ratio, whose multiples are evenly spread.
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

    let count = profile.lines.len();
    let len = profile.inner.len();
    let fraction = |of: usize, part: u64| ((of as u128 * u128::from(part)) >> 64) as usize;
    (0..STRETCHES).any(|number| {
        let line = fraction(count, number.wrapping_mul(GOLDEN));
        let along = number * (u64::MAX / (STRETCHES - 1));
        let first = fraction(len.saturating_sub(STRETCH), along);
        let stretch = profile.matrix.band(line..line + 1);
        let stretch = stretch.columns(first..first + STRETCH);
        let has_few = |key: fn(u64) -> u64| {
            // Each key sets a bit that its hash picks.
            let mut seen = [0u64; 4];
            for x in stretch.along_row(0) {
                let hash = key(x.magnitude_bits()).wrapping_mul(GOLDEN) >> 56;
                seen[hash as usize / 64] |= 1 << (hash % 64);
            }
            let kinds: u32 = seen.map(u64::count_ones).iter().sum();
            (kinds as usize) < stretch.cols() / 2
        };
        // Numbers round alike if they agree in their first 12 bits, or in the rest, as 3.1 and 2.1
        // do. Those that have no more than 12 are hardly rounded.
        let head = |bits: u64| bits >> (T::DIGITS - 12);
        let tail = |bits: u64| match bits % (1 << (T::DIGITS - 12)) {
            0 => bits,
            tail => tail,
        };
        !profile.lines[line].is_zero() && (has_few(head) || has_few(tail))
    })
}
