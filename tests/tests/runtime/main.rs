//! Products of run-time size.

mod bignums;
mod elements;
mod floats;
#[cfg(target_arch = "x86_64")]
mod instruction_sets;
mod linalg;
mod operators;
mod overlap;
mod plans;
mod properties;
mod segmentation;
mod strategies;
mod symmetric;
mod task_graph;
mod threads;
mod tuned;
mod views;
