//! Owned matrices and borrowed strided views.

mod cast;
mod layout;
mod owned;
mod rows;
mod view;

pub(crate) use cast::Same;
pub use layout::LayoutError;
pub use owned::Matrix;
pub use view::{MatMut, MatRef};
