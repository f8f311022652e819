//! What the environment asks for, and the route that a product therefore takes.

use std::sync::OnceLock;

use mm_runtime::__private::{Depth, Options, Triangle, gemm_with};
use mm_runtime::{MatMut, MatRef, Plan, Ring};

use crate::limits::Limits;
use crate::log::say;
use crate::{fork, pool};

/// Up to this side, even choosing options at run time would show in the time of a call.
const TINY_SIDE: usize = 16;
/// A product of fewer terms has no use for helpers, and is spared the cost of asking how many it
/// may have.
const SMALL_VOLUME: usize = 1 << 16;

pub(crate) struct Setup {
    pub logs: bool,
    limits: Limits,
    route: Route,
}

enum Route {
    Kernels(Depth),
    /// The kernels refuse to start, as they do on a faulty `MM_ISA`.
    PlainLoops,
}

impl Setup {
    #[inline]
    pub fn current() -> &'static Self {
        static SETUP: OnceLock<Setup> = OnceLock::new();
        SETUP.get().unwrap_or_else(|| fork::fill(&SETUP, Self::new))
    }

    fn new() -> Self {
        let start_kernels = || Plan::<f64>::new(1, 1, 1).threads(1).workspace_bytes();
        let route = if std::panic::catch_unwind(start_kernels).is_ok() {
            let depth = if number("MM_BLAS_CLASSICAL").is_some() {
                Depth::Levels(0)
            } else {
                Depth::Fastest
            };
            Route::Kernels(depth)
        } else {
            say(format_args!(
                "the kernels cannot start, so products go to the next BLAS, or to slow loops"
            ));
            Route::PlainLoops
        };
        Self {
            logs: number("MM_BLAS_LOG").is_some(),
            limits: Limits::from_environment(),
            route,
        }
    }

    pub fn has_kernels(&self) -> bool {
        matches!(self.route, Route::Kernels(_))
    }

    #[inline(always)]
    pub fn gemm<T: Ring + Copy>(
        &self,
        alpha: T,
        a: MatRef<T>,
        b: MatRef<T>,
        beta: T,
        c: MatMut<T>,
    ) {
        let is_tiny = a.rows().max(a.cols()).max(b.cols()) <= TINY_SIDE;
        if is_tiny && matches!(self.route, Route::Kernels(Depth::Fastest)) {
            // The transposes have contiguous rows, with which the runtime needs no plan.
            gemm_with(
                const {
                    Options {
                        threads: 1,
                        ..Options::DEFAULT
                    }
                },
                alpha,
                b.t(),
                a.t(),
                beta,
                c.t(),
            );
        } else {
            self.any_gemm(alpha, a, b, beta, c, None);
        }
    }

    /// Given a triangle, the rest of C is left alone.
    #[inline(never)]
    pub fn any_gemm<T: Ring + Copy>(
        &self,
        alpha: T,
        a: MatRef<T>,
        b: MatRef<T>,
        beta: T,
        c: MatMut<T>,
        triangle: Option<Triangle>,
    ) {
        let Route::Kernels(depth) = self.route else {
            return plain_loops(alpha, a, b, beta, c, triangle);
        };
        let volume = a.rows().saturating_mul(a.cols()).saturating_mul(b.cols());
        let threads = if volume < SMALL_VOLUME {
            1
        } else {
            self.limits.threads()
        };
        let options = Options {
            depth,
            triangle,
            ..pool::options(threads)
        };
        gemm_with(options, alpha, a, b, beta, c);
    }
}

#[cold]
fn plain_loops<T: Ring + Copy>(
    alpha: T,
    a: MatRef<T>,
    b: MatRef<T>,
    beta: T,
    mut c: MatMut<T>,
    triangle: Option<Triangle>,
) {
    let columns = |i| triangle.map_or(0..b.cols(), |triangle| triangle.columns(i, 0, b.cols()));
    for (i, j) in (0..a.rows()).flat_map(|i| columns(i).map(move |j| (i, j))) {
        let kept = if beta.is_zero() {
            T::zero()
        } else {
            beta * c[(i, j)]
        };
        c[(i, j)] = (0..a.cols()).fold(kept, |sum, p| sum + alpha * b[(p, j)] * a[(i, p)]);
    }
}

/// The value of a variable, if it is a positive number.
pub(crate) fn number(variable: &str) -> Option<usize> {
    // OpenMP allows a list, for nested teams.
    std::env::var(variable)
        .ok()?
        .split(',')
        .next()?
        .trim()
        .parse()
        .ok()
        .filter(|&value| value > 0)
}
