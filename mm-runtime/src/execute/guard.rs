//! What the entries and the memory decide. If either rules a strategy out, that becomes a limit in
//! the options, and `select` is asked again.

use super::{Driver, Job, Report, stacks};
use crate::Ring;
use crate::float::{Reason, Request, Verdict};
use crate::machine::workspace;
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::select::Strategy;

impl<T: Ring> Driver<'_, T> {
    /// Executes the strategy if the float safeguards allow it, and its workspace can be had.
    #[inline(never)]
    pub(super) fn guarded(self, strategy: &Strategy, job: Job<T>) -> Report {
        let needs_verdict = strategy.levels > 0;
        let own = (needs_verdict && self.verdict.is_none()).then(|| self.inspect(strategy, &job));
        let verdict = self.verdict.or(own.as_ref()).filter(|_| needs_verdict);
        let allowance = verdict.and_then(|verdict| verdict.as_ref().ok());
        let objection = allowance.and_then(|x| x.objection(&strategy.growth(self.scheme.info)));

        let mut limited = self;
        let reason = if let Some(&Err(reason)) = verdict {
            limited.options.depth = Depth::Levels(0);
            reason
        } else if let Some(reason) = objection {
            limited.options.max_levels = strategy.levels - 1;
            limited.verdict = verdict;
            reason
        } else if let Some(workspace) = self.pool.take(strategy.workspace) {
            let scaling = allowance.and_then(|allowance| allowance.scaling.as_ref());
            self.execute_in(workspace, strategy, scaling, job);
            return Report::of(strategy.levels, scaling.is_some());
        } else {
            limited.options.cap = workspace::bytes(strategy.workspace, size_of::<T>()) / 2;
            Reason::Memory
        };
        limited.call(job).instead_of(strategy.levels, reason)
    }

    fn request<'j>(self, strategy: &Strategy, job: &'j Job<T>) -> Request<'j, T> {
        Request {
            a: job.a,
            b: job.b,
            demand: job.demand(strategy.growth(self.scheme.info)),
            is_entrywise: self.options.is_entrywise(),
            team: self.team(strategy),
        }
    }

    fn inspect(self, strategy: &Strategy, job: &Job<T>) -> Verdict<T> {
        let mut request = self.request(strategy, job);
        if !request.is_entrywise {
            // The depth will not change, so neither will what is peeled off.
            let Shape { m, k, n } = strategy.core;
            request.a = job.a.block(..m, ..k);
            request.b = job.b.block(..k, ..n);
        }
        self.kernel().inspect(&request)
    }

    /// Runs one level of a scheme for disjoint products, with a job for each. If that is ruled out,
    /// each is classical.
    pub fn multiply_disjoint(self, mut jobs: Vec<Job<T>>) {
        self.drain_disjoint(&mut jobs);
        for job in jobs {
            self.with(self.options.classical()).call(job);
        }
    }

    fn drain_disjoint(self, jobs: &mut Vec<Job<T>>) -> Option<()> {
        if self.options.depth == Depth::Levels(0) || jobs.iter().any(|job| job.shape().is_empty()) {
            return None;
        }
        let info = self.scheme.info;
        let splits = jobs.iter().zip(info.compact()?.splits);
        let blocks = splits.map(|(job, &split)| job.shape().over(split));
        let block = blocks.reduce(|x, y| x.zip(y, usize::max))?;
        let whole = block.zip(info.split, usize::saturating_mul);
        let strategy = &self.planner(whole).disjoint();
        let inspect = |job: &Job<T>| {
            let mut request = self.request(strategy, job);
            request.demand.near_one = true;
            let allowance = self.kernel().inspect(&request).ok()?;
            let objection = allowance.objection(&request.demand.growth);
            objection.is_none().then_some(allowance.scaling)
        };
        let scalings: Vec<_> = jobs.iter().map(inspect).collect::<Option<_>>()?;
        let mut workspace = self.pool.take(strategy.workspace)?;
        let scalings = scalings.iter().map(Option::as_ref);
        let mut jobs: Vec<_> = jobs.drain(..).zip(scalings).collect();
        stacks::run(self, strategy, &self.level(), &mut jobs, workspace.slice());
        Some(())
    }
}
