//! From tokens to plain values. Each keeps its tokens, so that an error can point at them.

mod arguments;
mod function;
mod inclusion;
mod lambda;
mod options;
mod request;
mod types;

pub(crate) use arguments::{Arguments, Choice, Source};
pub(crate) use function::{Function, Product, Sizes};
pub(crate) use inclusion::Inclusion;
pub(crate) use lambda::Lambda;
pub(crate) use request::Request;
pub(crate) use types::first_argument;
