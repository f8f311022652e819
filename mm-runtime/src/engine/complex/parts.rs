//! The float safeguards, on the real and imaginary parts of both operands.

use crate::MatRef;
use crate::execute::Job;
use crate::float::{self, Demand, Growth, Profile, Real, Reason, Verdict};
use crate::kernel::simd::{self, Lane};
use crate::machine::team::Team;

/// One scan of each part, which serves three real products or four.
pub(super) struct Parts<'a, F> {
    profiles: Result<[[Profile<'a, F>; 2]; 2], Reason>,
    /// That of the real products' fastest strategy.
    growth: Growth,
    /// For each of three products. It is an error if even classical ones would not keep the digits
    /// of both parts.
    pub for_three: Verdict<F>,
}

impl<'a, F: Lane + Real> Parts<'a, F> {
    /// `is_moderate` is what [`split`](super::passes::split) found.
    pub fn scan(
        a: [MatRef<'a, F>; 2],
        b: [MatRef<'a, F>; 2],
        [classical, growth]: [Growth; 2],
        is_moderate: bool,
        team: Team,
    ) -> Self {
        let scan_all = || {
            // With no scheme planned, four products need no scan.
            if growth.levels == 0
                && is_moderate
                && let Some(reason) = float::objection_at_corners(a, b, &classical)
            {
                return Err(reason);
            }
            let scan = |lines| Profile::of(lines, None, simd::scan, team);
            let a = [scan(a[0])?, scan(a[1])?];
            Ok([a, [scan(b[0].t())?, scan(b[1].t())?]])
        };
        let judge = |[a, b]: &[[Profile<F>; 2]; 2]| {
            let allowance = float::judge(&a.each_ref(), &b.each_ref(), &Demand::plain(growth))?;
            allowance.objection(&classical).map_or(Ok(allowance), Err)
        };
        let profiles = scan_all();
        let for_three = profiles.as_ref().map_or_else(|&reason| Err(reason), judge);
        Self {
            profiles,
            growth,
            for_three,
        }
    }

    /// For the one of four products that multiplies these parts of A and B, if a scheme is planned.
    pub fn for_one(&self, of_a: usize, of_b: usize, job: &Job<F>) -> Option<Verdict<F>> {
        (self.growth.levels > 0).then(|| {
            let [a, b] = self.profiles.as_ref().map_err(|&reason| reason)?;
            float::judge(&[&a[of_a]], &[&b[of_b]], &job.demand(self.growth))
        })
    }
}
