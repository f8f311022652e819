//! Other crates' matrices. Each type promises what a view needs: that its pointer and strides reach
//! only its own entries, for as long as it is borrowed.

#![allow(unsafe_code)]

#[cfg(feature = "faer")]
mod faer;
#[cfg(feature = "nalgebra")]
mod nalgebra;
#[cfg(feature = "ndarray")]
mod ndarray;
