//! Owned matrices, borrowed strided views, and other crates' matrices seen as those.

mod as_matrix;
mod bound;
#[cfg(feature = "std")]
mod cast;
mod foreign;
mod format;
mod layout;
#[cfg(feature = "std")]
mod owned;
mod rows;
mod shape;
mod view;

pub use as_matrix::{AsMatrix, Destination};
pub(crate) use bound::entry_bound;
pub use layout::LayoutError;
#[cfg(feature = "std")]
pub use owned::Matrix;
#[cfg(feature = "std")]
pub use rows::{contiguous_row, contiguous_row_mut};
pub use shape::{Abc, Shape, ShapeError, Triangle};
pub(crate) use shape::{Fixed, Sides};
pub use view::{MatMut, MatRef};
#[cfg(feature = "std")]
pub(crate) use {
    cast::Same,
    shape::{Size, Which, cuts},
};
