//! From tokens to plain values. Each keeps its tokens, so that an error can point at them.

mod arguments;
mod function;
mod inclusion;
mod options;
mod request;

pub(crate) use arguments::{Arguments, Choice, Source};
pub(crate) use function::{Function, Product, RUN_TIME_FORM};
pub(crate) use inclusion::Inclusion;
pub(crate) use request::{FixedProduct, UnrollRequest};
