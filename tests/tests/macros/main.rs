//! Every form of the macros. The generated code must pass the strictest lints.

#![forbid(unsafe_code)]
#![deny(
    warnings,
    unused,
    rust_2018_idioms,
    unused_qualifications,
    unused_results,
    clippy::pedantic,
    clippy::nursery
)]

mod approximate;
mod compact;
mod disjoint;
mod expansion;
mod fixed;
mod forms;
mod hygiene;
mod irrational;
mod vectors;
