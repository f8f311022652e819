//! The GEMM of BLAS and CBLAS, with 32-bit integers, on [`mm_runtime::gemm`]. Preload or link it ahead of a full
//! BLAS, which still serves every other routine.
//!
//! `MM_BLAS_THREADS`, or else `OPENBLAS_NUM_THREADS` or `OMP_NUM_THREADS`, caps the threads. With `MM_BLAS_LOG=1`,
//! each call prints its routine and sizes to standard error.

mod arguments;
mod conjugate;
mod exports;
mod setup;
mod xerbla;

pub use exports::*;
