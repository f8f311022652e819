//! The search for scalings under which each entry's error is relative to its row of A and its
//! column of B.
//!
//! Outer and inner steps alternate, as in Ballard, Benson, Druinsky, Lipshitz and Schwartz
//! (arXiv:1507.00687).

use super::balance::{is_clear_of_overflow, is_clear_of_underflow, is_even, is_matched, largest};
use super::profile::unit_scaling;
use super::scaling::{Side, exponent};
use super::verdict::Limit;
use super::{Allowance, Profile, Real, Reason, Request, Scaling, Scan, Verdict};

/// Each step costs a reading of both operands, and two of each kind settle what can be settled.
const STEPS: usize = 4;

pub(super) fn inspect<T: Real>(request: &Request<T>, scan: Scan<T>) -> Verdict<T> {
    let demand = &request.demand;
    let alpha = demand.alpha()?;
    let mut scaling: Option<Scaling<T>> = None;
    let mut last_step_was_inner = false;
    for _ in 0..=STEPS {
        let [a, b] = &request.profiles(scaling.as_ref(), scan)?;
        let sizes = [a.largest, b.largest];
        if !sizes.iter().all(|size| size.is_normal()) {
            return Err(Reason::OutOfRange);
        }
        let rows = scaling.as_ref().map(|scaling| &scaling.m);
        let cols = scaling.as_ref().map(|scaling| &scaling.n);
        let even =
            has_even_lines(a, rows, demand.near_one) && has_even_lines(b, cols, demand.near_one);
        let matched = is_matched(&a.inner, &b.inner, sizes);
        if even && matched {
            let restoring = [rows, cols].map(|side| largest(side?.reciprocals.iter().copied()));
            let [x, y] = restoring.map(|scale| scale.unwrap_or(1.0));
            let factors = [a.largest, b.largest, x, y];
            let enlarged = factors.into_iter().chain([alpha, demand.growth.magnitude]);
            if is_clear_of_overflow::<T>(enlarged) && is_clear_of_underflow::<T>(factors) {
                return Ok(Allowance::new(scaling, Limit::None));
            }
            return Err(Reason::OutOfRange);
        }
        if even && last_step_was_inner {
            break;
        }
        let scaling = scaling.get_or_insert_with(|| unit_scaling(&[a], &[b]));
        last_step_was_inner = !matched && !last_step_was_inner;
        if last_step_was_inner {
            scaling.match_inner(&a.inner, &b.inner);
        } else {
            // This brings each row of A and each column of B to between 1 and 2.
            for (side, profile) in [(&mut scaling.m, a), (&mut scaling.n, b)] {
                side.shift(profile.lines.iter().map(|line| -exponent(line.largest)));
            }
        }
    }
    Err(Reason::Uneven)
}

/// Lines whose scale is 0 do not count.
fn has_even_lines<T: Real>(profile: &Profile<T>, side: Option<&Side<T>>, near_one: bool) -> bool {
    let counts = |at: usize| side.is_none_or(|side| !side.reciprocals[at].is_zero());
    let lines = (0..profile.lines.len()).filter(|&at| counts(at));
    is_even(lines.map(|at| profile.lines[at].largest), profile.largest)
        && (!near_one || (0.5..4.0).contains(&profile.largest))
}
