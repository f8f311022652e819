//! The search for scalings under which each entry's error is relative to its row of A and its column of B.
//!
//! Outer and inner steps alternate, as in Ballard, Benson, Druinsky, Lipshitz and Schwartz (arXiv:1507.00687).

use super::balance::{is_clear_of_overflow, is_clear_of_underflow, is_even, is_matched, largest};
use super::scaling::exponent;
use super::{Allowance, Profile, Real, Reason, Request, Scaling, Scan, Verdict};

/// Each step costs a reading of both operands, and two of each kind settle what can be settled.
const STEPS: usize = 4;

pub(super) fn inspect<T: Real>(request: &Request<T>, scan: Scan<T>) -> Verdict<T> {
    let (demand, alpha) = (&request.demand, request.demand.alpha()?);
    let mut scaling: Option<Scaling<T>> = None;
    let mut last_step_was_inner = false;
    for _ in 0..=STEPS {
        let profiles = Profile::of_operands(request, scaling.as_ref(), scan)?;
        let ([a, b], sizes) = (
            &profiles,
            profiles.each_ref().map(|profile| profile.largest),
        );
        if !sizes.iter().all(|size| size.is_normal()) {
            return Err(Reason::OutOfRange);
        }
        let restoring = |side: usize| {
            scaling
                .as_ref()
                .map(|all| [all.of(2).rows, all.of(2).cols][side])
        };
        let even = (0..2).all(|side| {
            let counts = |at: usize| restoring(side).is_none_or(|scales| !scales[at].is_zero());
            let lines = profiles[side]
                .lines
                .iter()
                .enumerate()
                .filter(|&(at, _)| counts(at));
            is_even(lines.map(|(_, line)| line.largest), sizes[side])
                && (!demand.near_one || (0.5..4.0).contains(&sizes[side]))
        });
        let matched = is_matched(&a.inner, &b.inner, sizes);
        if even && matched {
            let restoring = [0, 1]
                .map(|side| largest(restoring(side)?.iter().copied()))
                .map(|x| x.unwrap_or(1.0));
            let factors = sizes.into_iter().chain(restoring);
            let is_in_range =
                is_clear_of_overflow::<T>(factors.clone().chain([alpha, demand.growth.magnitude]))
                    && is_clear_of_underflow::<T>(factors);
            return if is_in_range {
                Ok(Allowance::unlimited(scaling))
            } else {
                Err(Reason::OutOfRange)
            };
        }
        if even && last_step_was_inner {
            break;
        }
        let scaling = scaling.get_or_insert_with(|| Scaling::of_nonzero_lines(&[a], &[b]));
        last_step_was_inner = !matched && !last_step_was_inner;
        if last_step_was_inner {
            scaling.match_inner(&a.inner, &b.inner);
        } else {
            // This brings each row of A and each column of B to between 1 and 2.
            for (side, profile) in profiles.iter().enumerate() {
                scaling.shift_outer(
                    side,
                    profile.lines.iter().map(|line| -exponent(line.largest)),
                );
            }
        }
    }
    Err(Reason::Uneven)
}
