//! What the environment asks for, and how much of it the process can have.

use std::fmt;
use std::io::Write;
use std::sync::LazyLock;

use mm_runtime::{MatMut, MatRef, Plan, Ring};

pub(crate) struct Setup {
    pub logs: bool,
    route: Route,
}

enum Route {
    Pool,
    /// No thread could be started.
    Alone,
    /// The kernels refuse to start, as they do on a faulty `MM_ISA`.
    PlainLoops,
}

impl Setup {
    pub fn current() -> &'static Self {
        static SETUP: LazyLock<Setup> = LazyLock::new(Setup::new);
        &SETUP
    }

    fn new() -> Self {
        let number = |name: &str| {
            // OpenMP allows a list, for nested teams.
            std::env::var(name)
                .ok()?
                .split(',')
                .next()?
                .trim()
                .parse::<usize>()
                .ok()
                .filter(|&value| value > 0)
        };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let asked =
            ["MM_BLAS_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"].into_iter().find_map(number);
        let pool = rayon_core::ThreadPoolBuilder::new().num_threads(asked.unwrap_or(cores).min(cores));
        let route = if std::panic::catch_unwind(|| Plan::<f64>::new(1, 1, 1).workspace_bytes()).is_err() {
            say(format_args!("the kernels cannot start, so products will be slow"));
            Route::PlainLoops
        } else if pool.build_global().is_ok() {
            Route::Pool
        } else {
            Route::Alone
        };
        Self { logs: number("MM_BLAS_LOG").is_some(), route }
    }

    pub fn gemm<T: Ring + Copy>(&self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, mut c: MatMut<T>) {
        match self.route {
            Route::Pool => mm_runtime::gemm(alpha, a, b, beta, c),
            Route::Alone => Plan::new(a.rows(), a.cols(), b.cols()).threads(1).gemm(alpha, a, b, beta, c),
            Route::PlainLoops => {
                for (i, j) in (0..a.rows()).flat_map(|i| (0..b.cols()).map(move |j| (i, j))) {
                    let kept = if beta.is_zero() { T::zero() } else { beta * c[(i, j)] };
                    c[(i, j)] = (0..a.cols()).fold(kept, |sum, p| sum + alpha * b[(p, j)] * a[(i, p)]);
                }
            }
        }
    }
}

/// Unlike `eprintln!`, this does not panic if the stream is closed, and lines of several processes stay whole.
pub(crate) fn say(message: fmt::Arguments) {
    let _ = std::io::stderr().write_all(format!("mm-blas: {message}\n").as_bytes());
}
