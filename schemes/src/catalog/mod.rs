//! The built-in schemes that have names.

mod best;
mod builtins;
mod stored;

pub use builtins::{BUILTINS, Builtin};
pub use stored::{CATALOG, Entry};
