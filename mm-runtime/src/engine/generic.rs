//! Types with no kernel of their own, and whether a scheme may run on them.
//!
//! A scheme subtracts, and adds entries that the plain loop keeps apart. That is harmless in an exact ring. Any other
//! type may overflow, saturate, panic or lose its digits, so it gets a scheme only if the caller asks for one.

use super::ordered;
use crate::driver::{Depth, Driver, Job, Options, Report, Summary};
use crate::element::known;
use crate::element::ring::Ring;
use crate::kernel::{self, Level};
use crate::machine::workspace::Reuse;
use crate::matrix::Shape;
use crate::scheme::Leaf;

pub(crate) struct Generic<T: 'static> {
    driver: Driver<T>,
    /// Whether a scheme may run when the depth is left open.
    allows_scheme: bool,
}

impl<T: Ring> Generic<T> {
    /// `level` is that of the scheme which the caller names, if any.
    #[inline]
    pub fn new(leaf: Leaf<T>, level: Option<Level<T>>) -> Self {
        let allows_scheme = level.is_some() || known::is_machine_integer::<T>();
        Self {
            driver: Driver::new(kernel::generic(leaf), level, Reuse::Private),
            allows_scheme,
        }
    }

    #[inline]
    fn is_classical(&self, options: Options) -> bool {
        match options.depth {
            Depth::Fastest => !self.allows_scheme,
            Depth::Levels(0) => !self.driver.tuning().pairs_terms,
            Depth::Levels(_) | Depth::Cutoff(_) => false,
        }
    }

    #[inline]
    pub fn run(&mut self, job: Job<T>, options: Options) {
        if self.is_classical(options) {
            ordered::run(job, options)
        } else {
            self.driver.run(job, options)
        }
    }

    pub fn run_disjoint(&mut self, jobs: Vec<Job<T>>, options: Options) {
        if self.is_classical(options) {
            jobs.into_iter().for_each(|job| ordered::run(job, options));
        } else {
            self.driver.run_disjoint(jobs, options);
        }
    }

    pub fn take_report(&mut self) -> Report {
        self.driver.take_report()
    }

    pub fn release(&mut self) {
        self.driver.release();
    }

    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        if self.is_classical(options) {
            ordered::summary::<T>(shape, options)
        } else {
            self.driver.summary(shape, options)
        }
    }
}
