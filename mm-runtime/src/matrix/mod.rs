//! Owned matrices and borrowed strided views.

mod bound;
mod cast;
mod layout;
mod owned;
mod rows;
mod view;

pub(crate) use bound::entry_bound;
pub(crate) use cast::Same;
pub use layout::LayoutError;
pub use owned::Matrix;
pub use view::{MatMut, MatRef};
