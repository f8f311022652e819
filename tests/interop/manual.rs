//! Compiles the examples of the manual that need other crates.

#[cfg(doctest)]
#[doc = include_str!("../../docs/interop.md")]
struct Interop;

#[cfg(doctest)]
#[doc = include_str!("../../docs/linalg.md")]
struct Linalg;
