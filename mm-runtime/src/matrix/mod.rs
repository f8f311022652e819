//! Owned matrices and borrowed strided views.

mod layout;
mod owned;
mod view;

pub use layout::LayoutError;
pub use owned::Matrix;
pub use view::{MatMut, MatRef};
