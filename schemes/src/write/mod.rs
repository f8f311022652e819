//! From a verified scheme to the content of a file.

mod foreign;
mod native;
mod npz;
mod sum;

pub use foreign::{exp, json, reduced_json, uvw};
pub use native::native;
pub use npz::npz;
