//! Schemes on big numbers, by way of signed copies. A difference may be negative where no entry is.

use super::numbers::BigNumber;
use crate::element::ring;
use crate::execute::{self, Driver, Job, Report};
use crate::matrix::{Abc, Same, Shape};
use crate::select::Description;
use crate::{MatRef, Matrix};

pub(super) fn multiply<N: BigNumber>(driver: Driver<N::Signed>, job: Job<N>) -> Report {
    if let Some(same) = Same::identity() {
        return driver.call(job.cast(same));
    }
    let Some((piece, rest)) = select::<N>(driver, job.shape()) else {
        return execute::plain_loop(job, driver.options);
    };
    let mut report = Report::CLASSICAL;
    job.by_pieces(piece, |job| {
        let mut copies = copies(&job);
        report = rest.call(job_on(&mut copies));
        store(copies.c, job);
    });
    report
}

pub(super) fn multiply_disjoint<N: BigNumber>(driver: Driver<N::Signed>, jobs: Vec<Job<N>>) {
    let mut copies: Vec<_> = jobs.iter().map(copies).collect();
    driver.multiply_disjoint(copies.iter_mut().map(job_on).collect());
    for (copies, job) in copies.into_iter().zip(jobs) {
        store(copies.c, job);
    }
}

pub(super) fn describe<N: BigNumber>(driver: Driver<N::Signed>, shape: Shape) -> Description {
    if Same::<N, N::Signed>::identity().is_some() {
        return driver.describe(shape);
    }
    let Some((piece, rest)) = select::<N>(driver, shape) else {
        return execute::describe_plain_loop::<N>(shape, driver.options);
    };
    let each = rest.describe(piece);
    Description {
        text: format!("{}, on signed copies of {piece}", each.text),
        workspace_bytes: each.workspace_bytes.saturating_add(bytes::<N>(piece)),
    }
}

/// The part of the product that is copied at once, and the driver for what is left of the cap.
/// `None` if the part would have a side of 1, which saves no multiplication.
fn select<N: BigNumber>(
    mut driver: Driver<N::Signed>,
    shape: Shape,
) -> Option<(Shape, Driver<N::Signed>)> {
    let piece = shape.largest_piece(|piece| bytes::<N>(piece) <= driver.options.cap / 2)?;
    driver.options.cap -= bytes::<N>(piece);
    (piece.least_side() > 1).then_some((piece, driver))
}

fn bytes<N: BigNumber>(piece: Shape) -> usize {
    piece.footprint().saturating_mul(size_of::<N::Signed>())
}

/// Of A and B, with room for their product.
fn copies<N: BigNumber>(job: &Job<N>) -> Abc<Matrix<N::Signed>> {
    let copy = |x: MatRef<N>| Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].to_signed());
    Abc {
        a: copy(job.a),
        b: copy(job.b),
        c: Matrix::zeros(job.c.rows(), job.c.cols()),
    }
}

fn job_on<T: crate::Ring>(Abc { a, b, c }: &mut Abc<Matrix<T>>) -> Job<'_, T> {
    Job::product(a.view(), b.view(), c.view_mut())
}

fn store<N: BigNumber>(mut product: Matrix<N::Signed>, mut job: Job<N>) {
    let entry = |i, j| N::from_signed(ring::take(&mut product[(i, j)]));
    job.target().update_each(entry);
}
