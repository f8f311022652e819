//! A complex product as three or four real ones, on planes of real and imaginary parts.
//!
//! With three, the imaginary part is a difference of products as large as the whole entry. So they run only if the
//! float safeguards show that each part keeps its digits.

mod parts;
mod passes;

use num_complex::Complex;

use super::ordered;
use crate::driver::{Depth, Driver, Job, Options, Report, Summary};
use crate::float::{Real, Reason};
use crate::kernel::{Keep, Lane};
use crate::machine::workspace::{Reuse, Workspace};
use crate::matrix::Shape;
use crate::scheme::Scalars;
use crate::{MatMut, MatRef, Matrix};
use parts::Parts;
use passes::{join, split, third_factor};

mm_macros::builtin_stages!(rank_three = "complex", crate = crate);

/// With a side shorter than this, or with fewer terms, splitting the matrices costs more than the plain loop does.
const SHORTEST_SIDE: usize = 3;
const LEAST_VOLUME: f64 = 1000.0;

/// Vector multiply-adds for each entry of A and B, below which the test for three products costs about as much as a
/// fourth one.
const WORK_TO_TEST: f64 = 12.0;

/// The planes of A, B and C, then whether the product is subtracted and whether it is the first.
type RealProduct = (usize, usize, usize, bool, bool);

const THREE_PRODUCTS: [RealProduct; 3] = [
    (0, 0, 0, false, true),
    (1, 1, 1, false, true),
    (2, 2, 2, false, true),
];
const FOUR_PRODUCTS: [RealProduct; 4] = [
    (0, 0, 0, false, true),
    (1, 1, 0, true, false),
    (0, 1, 1, false, true),
    (1, 0, 1, false, false),
];

pub(crate) struct Planes<F: 'static> {
    real: Driver<F>,
    planes: Workspace<F>,
    report: Report,
}

pub(super) fn run_f32(planes: &mut Planes<f32>, job: Job<Complex<f32>>, options: Options) {
    planes.run(job, options);
}

pub(super) fn run_f64(planes: &mut Planes<f64>, job: Job<Complex<f64>>, options: Options) {
    planes.run(job, options);
}

impl<F: Lane + Real> Planes<F> {
    #[inline]
    pub fn new(real: Driver<F>, reuse: Reuse) -> Self {
        Self {
            real,
            planes: Workspace::from_pool(reuse.of(Some(F::pool()))),
            report: Report::CLASSICAL,
        }
    }

    pub fn take_report(&mut self) -> Report {
        std::mem::replace(&mut self.report, Report::CLASSICAL)
    }

    pub fn release(&mut self) {
        self.real.release();
        self.planes.release();
    }

    /// The part of the product whose planes are held at once, their elements, and the options for what is
    /// left of the cap.
    fn piece(shape: Shape, options: Options) -> Option<(Shape, usize, Options)> {
        let len = |piece: Shape| {
            piece
                .entries()
                .into_iter()
                .fold(0, usize::saturating_add)
                .saturating_mul(3)
        };
        let bytes = |piece: Shape| Workspace::<F>::bytes(len(piece));
        let piece = std::iter::successors(Some(shape), |piece| piece.halved())
            .find(|&piece| bytes(piece) <= options.cap / 4 * 3)?;
        let rest = if options.cap == usize::MAX {
            usize::MAX
        } else {
            options.cap - bytes(piece)
        };
        // A depth that the caller sets is obeyed at any volume.
        let has_volume = piece.volume() >= LEAST_VOLUME || !options.allows_shortcuts();
        let repays = has_volume && piece.sides().iter().all(|&side| side >= SHORTEST_SIDE);
        repays.then(|| {
            (
                piece,
                len(piece),
                Options {
                    cap: rest,
                    ..options
                },
            )
        })
    }

    /// How many real products are planned.
    fn real_products(&self, shape: Shape, options: Options) -> usize {
        let repays_test =
            shape.work_per_operand_entry() >= WORK_TO_TEST * self.real.tuning().lanes as f64;
        let is_allowed = !options.four_products && options.depth != Depth::Levels(0);
        if is_allowed && (options.normwise || repays_test) {
            3
        } else {
            4
        }
    }

    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        let Some((piece, len, rest)) = Self::piece(shape, options) else {
            return ordered::summary::<Complex<F>>(shape, options);
        };
        let Summary { method, bytes } = self.real.summary(piece, rest);
        let method = format!(
            "{} real products, each {method}",
            self.real_products(piece, options)
        );
        Summary {
            method,
            bytes: bytes.saturating_add(Workspace::<F>::bytes(len)),
        }
    }

    fn run(&mut self, job: Job<Complex<F>>, options: Options) {
        match Self::piece(job.shape(), options) {
            Some((_, len, _)) if job.has_product() && !self.planes.reserve(len) => {
                self.run(
                    job,
                    Options {
                        cap: Workspace::<F>::bytes(len) / 2,
                        ..options
                    },
                );
            }
            Some((piece, _, rest)) if job.has_product() => {
                job.by_pieces(piece, |job| self.multiply(job, rest))
            }
            _ => ordered::run(job, options),
        }
    }

    /// Disjoint products that overwrite their results, as four rounds of real ones.
    pub fn run_disjoint(&mut self, jobs: Vec<Job<Complex<F>>>, options: Options) {
        let planes = |x: MatRef<Complex<F>>| {
            [0, 1].map(|part| {
                Matrix::from_fn(x.rows(), x.cols(), |i, j| {
                    [x[(i, j)].re, x[(i, j)].im][part]
                })
            })
        };
        let mut parts: Vec<_> = jobs
            .iter()
            .map(|job| [job.a, job.b, job.c.view()].map(planes))
            .collect();
        let minus_one = -F::one();
        for (x, y, z, negative, first) in FOUR_PRODUCTS {
            let (alpha, keep) = (
                negative.then_some(&minus_one),
                if first { Keep::Nothing } else { Keep::All },
            );
            let real = parts.iter_mut().map(|[a, b, c]| Job {
                alpha,
                keep,
                ..Job::product(a[x].view(), b[y].view(), c[z].view_mut())
            });
            self.real.run_disjoint(real.collect(), options);
        }
        for (Job { mut c, .. }, [_, _, [re, im]]) in jobs.into_iter().zip(parts) {
            for i in 0..c.rows() {
                c.along_row_mut(i)
                    .enumerate()
                    .for_each(|(j, place)| *place = Complex::new(re[(i, j)], im[(i, j)]));
            }
        }
    }

    fn multiply(&mut self, job: Job<Complex<F>>, options: Options) {
        // Splitting goes by rows, so columns that are contiguous had better be rows.
        let job = if job.c.view().has_contiguous_rows() {
            job
        } else {
            job.transposed()
        };
        let (shape @ Shape { m, k, n }, team) = (job.shape(), options.team_for_pass(job.shape()));
        let plans_three = self.real_products(shape, options) == 3;
        let mut rest = self.planes.get(3 * shape.entries().iter().sum::<usize>());
        let [[a_re, a_im, a_sum], [b_re, b_im, b_sum], c] = shape
            .entries()
            .map(|len| [(); 3].map(|()| rest.split_off_mut(..len).expect("nine planes")));
        let is_moderate = split(job.a, [a_re, a_im], k, team) & split(job.b, [b_re, b_im], k, team);
        let a = [a_re, a_im].map(|plane| MatRef::from_row_major(plane, m, k));
        let b = [b_re, b_im].map(|plane| MatRef::from_row_major(plane, k, n));

        // A depth that the caller sets is not in question, only the number of products.
        let judged = if options.is_entrywise() {
            options
        } else {
            options.classical()
        };
        let parts = (plans_three && !options.normwise)
            .then(|| Parts::scan(a, b, self.real.growths(shape, judged), is_moderate, team));
        let objection = match &parts {
            Some(parts) => parts.for_three.as_ref().err().copied(),
            // A sum of the two parts could overflow, or make a NaN where the plain product has an infinity.
            None => (plans_three && !is_moderate).then_some(Reason::OutOfRange),
        };

        let (is_three, ring, minus_one) = (
            plans_three && objection.is_none(),
            &Scalars::new(&[]),
            -F::one(),
        );
        if is_three {
            third_factor(a, a_sum, team, |parts| rank_three::left(ring, parts));
            third_factor(b, b_sum, team, |parts| rank_three::right(ring, parts));
        }
        let a = [a[0], a[1], MatRef::from_row_major(a_sum, m, k)];
        let b = [b[0], b[1], MatRef::from_row_major(b_sum, k, n)];
        let products = if is_three {
            &THREE_PRODUCTS[..]
        } else {
            &FOUR_PRODUCTS
        };
        let mut shallowest: Option<Report> = None;
        for &(x, y, z, negative, first) in products {
            let (alpha, keep) = (
                negative.then_some(&minus_one),
                if first { Keep::Nothing } else { Keep::All },
            );
            let real = Job {
                alpha,
                keep,
                ..Job::product(a[x], b[y], MatMut::from_row_major(c[z], m, n))
            };
            // The parts have been scanned, so the driver need not do it again.
            match parts.as_ref().filter(|_| options.is_entrywise()) {
                Some(parts) if is_three => {
                    self.real.run_with(real, options, Some(&parts.for_three))
                }
                Some(parts) => {
                    let verdict = parts.for_one(x, y, &real);
                    self.real.run_with(real, options, verdict.as_ref());
                }
                None => self.real.run(real, options),
            }
            shallowest = shallowest
                .into_iter()
                .chain([self.real.take_report()])
                .min_by_key(Report::levels);
        }
        self.report = shallowest
            .expect("some products")
            .of_complex(products.len(), objection);

        let (update, c) = (
            job.update(),
            c.map(|plane| MatRef::from_row_major(plane, m, n)),
        );
        if is_three {
            join(c, job.c, update, team, |products| {
                rank_three::output(ring, products)
            });
        } else {
            join(c, job.c, update, team, |[re, im, _]| [re, im]);
        }
    }
}
