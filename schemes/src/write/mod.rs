//! From a verified scheme to the text of a file.

mod native;

pub use native::native;
