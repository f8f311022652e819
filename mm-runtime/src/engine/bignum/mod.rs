//! Big integers and rationals, signed or not, from either release of num-bigint.

mod by_length;
mod numbers;
mod remainders;
mod signed;

use num_rational::Ratio;

use super::{Recipe, ordered};
use crate::driver::{Depth, Driver, Job, Options, Report, Summary};
use crate::element::ring::Ring;
use crate::kernel::{self, ByEntries};
use crate::machine::workspace::Reuse;
use crate::matrix::{Same, Shape};
use crate::scheme::{Domain, Leaf};
use numbers::{BigInteger, BigNumber};

/// What [`Engine`](super::Engine) does, for big numbers. As a trait object it is compiled only where [`engine`] may
/// make one.
pub(crate) trait BigEngine<T>: Send + Sync {
    fn run(&mut self, job: Job<T>, options: Options);
    fn run_disjoint(&mut self, jobs: Vec<Job<T>>, options: Options);
    fn take_report(&mut self) -> Report;
    fn release(&mut self);
    fn summary(&self, shape: Shape, options: Options) -> Summary;
}

type Found<T> = Option<Box<dyn BigEngine<T>>>;

/// The engine for `T`, if it is a big number.
#[inline]
pub(super) fn engine<T: Ring, D: Domain<T>>(recipe: impl Recipe, leaf: Leaf<T>) -> Found<T> {
    integer_or_ratio::<T, D, num_bigint::BigInt>(recipe, leaf)
        .or_else(|| integer_or_ratio::<T, D, num_bigint::BigUint>(recipe, leaf))
        .or_else(|| integer_or_ratio::<T, D, num_bigint_05::BigInt>(recipe, leaf))
        .or_else(|| integer_or_ratio::<T, D, num_bigint_05::BigUint>(recipe, leaf))
}

#[inline]
fn integer_or_ratio<T: Ring, D: Domain<T>, I: BigInteger>(
    recipe: impl Recipe,
    leaf: Leaf<T>,
) -> Found<T> {
    engine_if::<T, D, I>(recipe, leaf).or_else(|| engine_if::<T, D, Ratio<I>>(recipe, leaf))
}

/// The engine for `T`, if it is `N`.
#[inline]
fn engine_if<T: Ring, D: Domain<T>, N: BigNumber>(recipe: impl Recipe, leaf: Leaf<T>) -> Found<T> {
    // A driver takes seconds to compile, so only a crate that may need it does.
    if const { std::mem::needs_drop::<T>() && size_of::<T>() == size_of::<N>() } {
        let same = Same::<T, N>::identity()?;
        let level = recipe
            .level::<_, ByEntries>(|constant| same.element(&D::evaluate(constant)).to_signed());
        let leaf = match leaf {
            Leaf::Classical => Leaf::Classical,
            Leaf::Winograd1968 => Leaf::winograd1968(),
            Leaf::Waksman(_) => Leaf::waksman(),
        };
        Some(Box::new(Big {
            same,
            driver: Driver::new(kernel::generic(leaf), level, Reuse::Private),
            report: None,
        }))
    } else {
        None
    }
}

struct Big<T, N: BigNumber> {
    same: Same<T, N>,
    driver: Driver<N::Signed>,
    /// Of a job that the driver did not run.
    report: Option<Report>,
}

enum Method {
    ByLength,
    Classical,
    Scheme,
}

impl<T, N: BigNumber> Big<T, N> {
    /// A depth, a leaf or a cap that the caller sets is obeyed.
    fn method(&self, options: Options) -> Method {
        match options.depth {
            _ if self.driver.tuning().pairs_terms => Method::Scheme,
            Depth::Fastest if options.cap == usize::MAX => Method::ByLength,
            Depth::Levels(0) => Method::Classical,
            _ => Method::Scheme,
        }
    }
}

impl<T: Ring, N: BigNumber> BigEngine<T> for Big<T, N> {
    fn run(&mut self, job: Job<T>, options: Options) {
        let job = job.cast(self.same);
        match self.method(options) {
            Method::ByLength if job.has_product() => self.report = Some(N::multiply(job, options)),
            Method::Scheme if job.has_product() => signed::run(&mut self.driver, job, options),
            _ => ordered::run(job, options),
        }
    }

    fn run_disjoint(&mut self, jobs: Vec<Job<T>>, options: Options) {
        let jobs = jobs.into_iter().map(|job| job.cast(self.same)).collect();
        signed::run_disjoint(&mut self.driver, jobs, options);
    }

    fn take_report(&mut self) -> Report {
        self.report
            .take()
            .unwrap_or_else(|| self.driver.take_report())
    }

    fn release(&mut self) {
        self.driver.release();
    }

    fn summary(&self, shape: Shape, options: Options) -> Summary {
        match self.method(options) {
            Method::ByLength => {
                let method = "classical, by remainders or by Waksman's scheme, as the entries suit";
                Summary {
                    method: method.into(),
                    bytes: 0,
                }
            }
            Method::Classical => ordered::summary::<N>(shape, options),
            Method::Scheme => signed::summary::<N>(&self.driver, shape, options),
        }
    }
}
