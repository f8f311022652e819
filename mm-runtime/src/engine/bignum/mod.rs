//! Big integers and rationals, signed or not, from either release of num-bigint.

mod by_length;
mod numbers;
mod remainders;
mod signed;

use super::{Engine, Native};
use crate::execute::{self, Backend, Job, Report};
use crate::kernel::Recipe;
use crate::kernel::scalar::{self, ScalarPass};
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::scheme::Leaf;
use crate::select::{Description, Options};
use by_length::ByLength;
use numbers::BigNumber;

/// With the engine for the signed type, on which schemes run.
pub(super) struct Big<N: BigNumber>(Native<N::Signed, Backend<N::Signed>>);

enum Method {
    ByLength,
    PlainLoop,
    Scheme,
}

impl<N: BigNumber> Big<N> {
    pub fn new<T>(recipe: impl Recipe, leaf: Leaf<T>) -> Self {
        let leaf = match leaf {
            Leaf::Classical => Leaf::Classical,
            Leaf::Winograd1968 => Leaf::winograd1968(),
            Leaf::Waksman(_) => Leaf::waksman(),
        };
        Self(Native {
            backend: Backend::new(scalar::kernel(leaf)),
            scheme: recipe.compile::<_, ScalarPass<N::Domain>>(),
        })
    }

    /// A depth, a leaf or a cap that the caller sets is obeyed.
    fn select(&self, shape: Shape, options: Options) -> Method {
        match options.depth {
            _ if shape.is_empty() => Method::PlainLoop,
            _ if self.0.backend.tuning.pairs_terms => Method::Scheme,
            _ if options.is_unconstrained() => Method::ByLength,
            Depth::Levels(0) => Method::PlainLoop,
            _ => Method::Scheme,
        }
    }
}

impl<N: ByLength> Engine<N> for Big<N> {
    fn multiply(&self, job: Job<N>, options: Options, pool: &Pool) -> Report {
        match self.select(job.shape(), options) {
            Method::ByLength => N::multiply(job, options),
            Method::PlainLoop => execute::plain_loop(job, options),
            Method::Scheme => signed::multiply(self.0.driver(options, pool), job),
        }
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<N>>, options: Options, pool: &Pool) {
        signed::multiply_disjoint(self.0.driver(options, pool), jobs);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        match self.select(shape, options) {
            Method::ByLength => Description {
                text: "classical, by remainders or by Waksman's scheme, as the entries suit".into(),
                workspace_bytes: 0,
            },
            Method::PlainLoop => execute::describe_plain_loop::<N>(shape, options),
            Method::Scheme => signed::describe::<N>(self.0.driver(options, &Pool::new()), shape),
        }
    }
}
