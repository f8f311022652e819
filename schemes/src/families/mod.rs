//! Schemes that are generated from their sizes. All but the polynomial ones come from V. Y. Pan's
//! survey, "Matrix Multiplication, Trilinear Decompositions, APA Algorithms, and Summation", or
//! from the papers that it cites. Several were rebuilt to reach a published rank, so their terms
//! may differ from the originals'.
//!
//! Each is written as trilinear terms that add up to the trace of ABD, with indices from 0.

pub(crate) mod aggregation;
pub(crate) mod approximate;
mod blocks;
pub(crate) mod disjoint;
pub(crate) mod padded;
mod terms;
