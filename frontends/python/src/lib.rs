//! The native part of the Python package. It takes only arrays that it can use where they lie.
//! `python/mm_runtime` converts any others, and words the errors about shapes and dtypes.

mod big;
mod bits;
mod echelon;
mod memory;
mod product;
mod scheme;
mod stack;
mod threads;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        big::multiply_objects,
        echelon::{inverse, nullspace, rank, rref, solve},
        product::multiply,
        scheme::Scheme,
        threads::{set_thread_limit, thread_limit},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::threads::prepare_for_forks();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
