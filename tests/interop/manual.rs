//! Compiles the examples of the manual that need other crates, or are slow to build.

#[cfg(doctest)]
#[doc = include_str!("../../docs/interop.md")]
struct Interop;

#[cfg(doctest)]
#[doc = include_str!("../../docs/linalg.md")]
struct Linalg;

#[cfg(doctest)]
#[doc = include_str!("../../docs/survey.md")]
struct Survey;
