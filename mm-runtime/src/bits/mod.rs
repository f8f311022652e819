//! Matrices of bits, and their products modulo 2 and by "or" and "and".
//!
//! An annotated function may take and return [`BitMatrix`] too, and then any scheme over the
//! integers or modulo 2 works.
//!
//! ```
//! use mm_runtime::bits::{self, BitMatrix};
//!
//! let ones = BitMatrix::from_fn(2, 2, |_, _| true);
//! assert_eq!(bits::matmul(&ones, &ones), BitMatrix::zeros(2, 2));
//! assert_eq!(bits::boolean_matmul(&ones, &ones), ones);
//! ```

#[cfg(target_arch = "x86_64")]
mod gfni;
mod kernel;
mod lines;
mod matrix;
mod square;
mod tables;

pub(crate) use kernel::{Xor, backend};
pub use matrix::BitMatrix;
pub(crate) use square::Square;

use crate::execute::Job;
use crate::machine::workspace::SHARED;
use crate::matrix::Shape;
use crate::select::Options;
use crate::{ShapeError, tuning};

/// The product modulo 2.
///
/// # Panics
///
/// If the shapes do not agree.
#[inline]
#[track_caller]
pub fn matmul(a: &BitMatrix, b: &BitMatrix) -> BitMatrix {
    let mut c = zeros_for(a, b);
    if !lines::multiply::<false>(a, b, &mut c) {
        let job = Job::product(a.squares.view(), b.squares.view(), c.squares.view_mut());
        backend().driver(None, Options::DEFAULT, &SHARED).call(job);
    }
    c
}

/// The product in which a sum is "or". It has no subtraction, so no scheme applies.
///
/// # Panics
///
/// If the shapes do not agree.
#[track_caller]
pub fn boolean_matmul(a: &BitMatrix, b: &BitMatrix) -> BitMatrix {
    let mut c = zeros_for(a, b);
    if lines::multiply::<true>(a, b, &mut c) {
        return c;
    }
    let a = a.squares.view();
    let b = b.squares.view();
    let useful = a.rows() * a.cols() * b.cols() / tuning::BOOLEAN_WORK_PER_THREAD;
    let team = Options::DEFAULT.team(useful.min(a.rows().div_ceil(tuning::BAND_ROWS)));
    team.for_each(c.squares.view_mut().bands(), |(first, band)| {
        tables::or_and(a.band(first..first + band.rows()), b, band);
    });
    c
}

#[track_caller]
fn zeros_for(a: &BitMatrix, b: &BitMatrix) -> BitMatrix {
    let Shape { m, n, .. } = ShapeError::or_panic(Shape::of_sizes(a.size, b.size, None));
    BitMatrix::zeros(m, n)
}
