//! Products of run-time size.

mod elements;
mod floats;
#[cfg(target_arch = "x86_64")]
mod instruction_sets;
mod plans;
mod properties;
mod threads;
mod views;
