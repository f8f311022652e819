//! How many threads a product may use.
//!
//! A program sets limits by calling OpenBLAS or OpenMP, and threadpoolctl does so through each
//! library's own handle. Exporting the setters would miss that, so the libraries are asked for
//! their limit at each large product.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::mem::transmute;
use std::sync::OnceLock;

use crate::loader::{self, Symbol};
use crate::{fork, setup};

/// What the environment asks for.
pub(crate) struct Limits {
    most: usize,
    /// What OpenBLAS starts with, if a variable says.
    of_openblas: Option<usize>,
    /// The same for OpenMP.
    of_openmp: Option<usize>,
}

impl Limits {
    pub fn from_environment() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let of_openmp = setup::number("OMP_NUM_THREADS");
        let of_openblas = setup::number("OPENBLAS_NUM_THREADS").or(of_openmp);
        let most = setup::number("MM_BLAS_THREADS")
            .or(of_openblas)
            .unwrap_or(cores)
            .min(cores);
        Self {
            most,
            of_openblas,
            of_openmp,
        }
    }

    /// A limit that only repeats its variable does not count, since another variable may have
    /// overruled that.
    pub fn threads(&self) -> usize {
        if self.most == 1 {
            return 1;
        }
        let getters = Getters::current();
        let changed = |getter: Option<Getter>, initial: Option<usize>| {
            usize::try_from(getter?())
                .ok()
                .filter(|&limit| limit > 0 && Some(limit) != initial)
        };
        let limits = [
            changed(getters.openblas, self.of_openblas),
            changed(getters.openmp, self.of_openmp),
        ];
        limits.into_iter().flatten().fold(self.most, usize::min)
    }
}

type Getter = extern "C" fn() -> c_int;

struct Getters {
    openblas: Option<Getter>,
    openmp: Option<Getter>,
}

impl Getters {
    fn current() -> &'static Self {
        static GETTERS: OnceLock<Getters> = OnceLock::new();
        GETTERS.get().unwrap_or_else(|| {
            let found = Self::find();
            fork::fill(&GETTERS, || found)
        })
    }

    fn find() -> Self {
        const PTHREADS: c_int = 1;
        // SAFETY: each of the functions below takes nothing, returns an `int`, and may be called on
        // any thread.
        let getter =
            |name| loader::any(name).map(|symbol| unsafe { transmute::<Symbol, Getter>(symbol) });
        // A serial OpenBLAS always answers 1, and one that is built on OpenMP keeps its limit
        // there.
        let has_own_threads =
            getter("openblas_get_parallel").is_some_and(|kind| kind() == PTHREADS);
        Self {
            openblas: has_own_threads
                .then(|| getter("openblas_get_num_threads"))
                .flatten(),
            openmp: getter("omp_get_max_threads"),
        }
    }
}
