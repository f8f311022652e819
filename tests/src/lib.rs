//! What the tests share: an oracle, awkward views and unusual rings.

mod oracle;
pub mod rings;
mod storage;

pub use oracle::{Sample, naive, random, sample, with_threads};
pub use storage::{Arrangement, Storage};

mm_runtime::include_scheme!(pub Exported = "schemes/mine.scheme");
mm_runtime::include_scheme!(pub Fractional = "schemes/fractional.scheme");

/// A second path to the runtime, for `crate =`.
pub use mm_runtime as renamed;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/guide.md")]
struct Guide;
