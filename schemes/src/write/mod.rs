//! From a verified scheme to the text of a file.

mod foreign;
mod native;
mod sum;

pub use foreign::{exp, json, reduced_json, uvw};
pub use native::native;
