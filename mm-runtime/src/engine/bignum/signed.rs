//! Schemes on big numbers, by way of signed copies. A scheme's differences may be negative where no entry is.

use super::numbers::BigNumber;
use crate::driver::{Driver, Job, Options, Summary};
use crate::element::ring;
use crate::engine::ordered;
use crate::matrix::{Same, Shape};
use crate::{MatRef, Matrix};

pub(super) fn run<N: BigNumber>(driver: &mut Driver<N::Signed>, job: Job<N>, options: Options) {
    if let Some(same) = Same::identity() {
        return driver.run(job.cast(same), options);
    }
    let Some((piece, rest)) = piece::<N>(job.shape(), options) else {
        return ordered::run(job, options);
    };
    job.by_pieces(piece, |job| {
        let mut copies = Copies::of(&job);
        driver.run(copies.job(), rest);
        copies.store(job);
    });
}

pub(super) fn run_disjoint<N: BigNumber>(
    driver: &mut Driver<N::Signed>,
    jobs: Vec<Job<N>>,
    options: Options,
) {
    if let Some(same) = Same::identity() {
        return driver.run_disjoint(
            jobs.into_iter().map(|job| job.cast(same)).collect(),
            options,
        );
    }
    let mut copies: Vec<_> = jobs.iter().map(Copies::of).collect();
    driver.run_disjoint(copies.iter_mut().map(Copies::job).collect(), options);
    copies
        .into_iter()
        .zip(jobs)
        .for_each(|(copies, job)| copies.store(job));
}

pub(super) fn summary<N: BigNumber>(
    driver: &Driver<N::Signed>,
    shape: Shape,
    options: Options,
) -> Summary {
    if Same::<N, N::Signed>::identity().is_some() {
        return driver.summary(shape, options);
    }
    let Some((piece, rest)) = piece::<N>(shape, options) else {
        return ordered::summary::<N>(shape, options);
    };
    let Summary { method, bytes } = driver.summary(piece, rest);
    Summary {
        method: format!("{method}, on signed copies of {piece}"),
        bytes: bytes.saturating_add(Copies::<N>::bytes(piece)),
    }
}

/// The part of the product that is copied at once, and the options for what is left of the cap. `None` if the part
/// would have a side of 1, which saves no multiplication.
fn piece<N: BigNumber>(shape: Shape, options: Options) -> Option<(Shape, Options)> {
    let piece = std::iter::successors(Some(shape), |piece| piece.halved())
        .find(|&piece| Copies::<N>::bytes(piece) <= options.cap / 2)
        .filter(|piece| piece.sides().iter().all(|&side| side > 1))?;
    Some((
        piece,
        Options {
            cap: options.cap - Copies::<N>::bytes(piece),
            ..options
        },
    ))
}

/// A job's operands, and their product.
struct Copies<N: BigNumber> {
    a: Matrix<N::Signed>,
    b: Matrix<N::Signed>,
    product: Matrix<N::Signed>,
}

impl<N: BigNumber> Copies<N> {
    fn bytes(shape: Shape) -> usize {
        (shape.total_entries() * size_of::<N::Signed>() as f64) as usize
    }

    fn of(job: &Job<N>) -> Self {
        let copy = |x: MatRef<N>| Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].to_signed());
        Self {
            a: copy(job.a),
            b: copy(job.b),
            product: Matrix::zeros(job.c.rows(), job.c.cols()),
        }
    }

    fn job(&mut self) -> Job<'_, N::Signed> {
        Job::product(self.a.view(), self.b.view(), self.product.view_mut())
    }

    fn store(mut self, mut job: Job<N>) {
        let update = job.update();
        for i in 0..job.c.rows() {
            for (j, place) in job.c.along_row_mut(i).enumerate() {
                update.apply(place, N::from_signed(ring::take(&mut self.product[(i, j)])));
            }
        }
    }
}
