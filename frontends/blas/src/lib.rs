//! The GEMM and the real SYRK of BLAS and CBLAS, with 32-bit integers, on [`mm_runtime::gemm`].
//! Preload or link it ahead of a full BLAS, which still serves every other routine, and any call
//! that this library cannot.
//!
//! | Variable | Effect |
//! | --- | --- |
//! | `MM_BLAS_THREADS`, or else `OPENBLAS_NUM_THREADS` or `OMP_NUM_THREADS` | Caps the threads. |
//! | `MM_BLAS_CLASSICAL=1` | Uses only the classical product. |
//! | `MM_BLAS_LOG=1` | Prints each call's routine and sizes to standard error. |
//!
//! The library has threads of its own, and never uses a rayon pool. The program may fork.

mod arguments;
mod conjugate;
mod exports;
mod fork;
mod limits;
mod loader;
mod log;
mod pool;
mod routines;
mod setup;
mod syrk;
mod xerbla;

pub use routines::*;
