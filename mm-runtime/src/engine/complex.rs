//! A complex product as three or four real ones, on planes of real and imaginary parts.
//!
//! With three, the imaginary part is a difference of products as large as the whole entry. So they run only if the
//! float safeguards show that each part keeps its digits.

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex;

use super::ordered;
use crate::driver::{Depth, Driver, Job, Options, Report, Summary};
use crate::float::{self, Demand, Growth, Profile, Real, Reason, Verdict};
use crate::kernel::{self, Keep, Lane, Update};
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::machine::workspace::{Reuse, Workspace};
use crate::matrix::Shape;
use crate::scheme::Scalars;
use crate::{MatMut, MatRef, Matrix};

mm_macros::builtin_stages!(rank_three = "complex", crate = crate);

/// With a side shorter than this, or with fewer terms, splitting the matrices costs more than the plain loop does.
const SHORTEST_SIDE: usize = 3;
const LEAST_VOLUME: f64 = 1000.0;

/// Vector multiply-adds for each entry of A and B, below which the test for three products costs about as much as a
/// fourth one.
const WORK_TO_TEST: f64 = 12.0;

/// The planes of A, B and C, then whether the product is subtracted and whether it is the first.
type RealProduct = (usize, usize, usize, bool, bool);

const THREE_PRODUCTS: [RealProduct; 3] =
    [(0, 0, 0, false, true), (1, 1, 1, false, true), (2, 2, 2, false, true)];
const FOUR_PRODUCTS: [RealProduct; 4] =
    [(0, 0, 0, false, true), (1, 1, 0, true, false), (0, 1, 1, false, true), (1, 0, 1, false, false)];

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
        Self { real, planes: Workspace::from_pool(reuse.of(Some(F::pool()))), report: Report::CLASSICAL }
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
        let len = |piece: Shape| piece.entries().into_iter().fold(0, usize::saturating_add).saturating_mul(3);
        let bytes = |piece: Shape| Workspace::<F>::bytes(len(piece));
        let piece = std::iter::successors(Some(shape), |piece| piece.halved())
            .find(|&piece| bytes(piece) <= options.cap / 4 * 3)?;
        let rest = if options.cap == usize::MAX { usize::MAX } else { options.cap - bytes(piece) };
        // A depth that the caller sets is obeyed at any volume.
        let has_volume = piece.volume() >= LEAST_VOLUME || !options.allows_shortcuts();
        let repays = has_volume && piece.sides().iter().all(|&side| side >= SHORTEST_SIDE);
        repays.then(|| (piece, len(piece), Options { cap: rest, ..options }))
    }

    /// How many real products are planned.
    fn real_products(&self, shape: Shape, options: Options) -> usize {
        let repays_test = shape.work_per_operand_entry() >= WORK_TO_TEST * self.real.tuning().lanes as f64;
        let is_allowed = !options.four_products && options.depth != Depth::Levels(0);
        if is_allowed && (options.normwise || repays_test) { 3 } else { 4 }
    }

    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        let Some((piece, len, rest)) = Self::piece(shape, options) else {
            return ordered::summary::<Complex<F>>(shape, options);
        };
        let Summary { method, bytes } = self.real.summary(piece, rest);
        let method = format!("{} real products, each {method}", self.real_products(piece, options));
        Summary { method, bytes: bytes.saturating_add(Workspace::<F>::bytes(len)) }
    }

    fn run(&mut self, job: Job<Complex<F>>, options: Options) {
        match Self::piece(job.shape(), options) {
            Some((_, len, _)) if job.has_product() && !self.planes.reserve(len) => {
                self.run(job, Options { cap: Workspace::<F>::bytes(len) / 2, ..options });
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
            [0, 1].map(|part| Matrix::from_fn(x.rows(), x.cols(), |i, j| [x[(i, j)].re, x[(i, j)].im][part]))
        };
        let mut parts: Vec<_> = jobs.iter().map(|job| [job.a, job.b, job.c.view()].map(planes)).collect();
        let minus_one = -F::one();
        for (x, y, z, negative, first) in FOUR_PRODUCTS {
            let (alpha, keep) =
                (negative.then_some(&minus_one), if first { Keep::Nothing } else { Keep::All });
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
        let job = if job.c.view().has_contiguous_rows() { job } else { job.transposed() };
        let (shape @ Shape { m, k, n }, team) = (job.shape(), options.team_for_pass(job.shape()));
        let plans_three = self.real_products(shape, options) == 3;
        let mut rest = self.planes.get(3 * shape.entries().iter().sum::<usize>());
        let [[a_re, a_im, a_sum], [b_re, b_im, b_sum], c] =
            shape.entries().map(|len| [(); 3].map(|()| rest.split_off_mut(..len).expect("nine planes")));
        let is_moderate = split(job.a, [a_re, a_im], k, team) & split(job.b, [b_re, b_im], k, team);
        let a = [a_re, a_im].map(|plane| MatRef::from_row_major(plane, m, k));
        let b = [b_re, b_im].map(|plane| MatRef::from_row_major(plane, k, n));

        // A depth that the caller sets is not in question, only the number of products.
        let judged = if options.is_entrywise() { options } else { options.classical() };
        let growths = (plans_three && !options.normwise).then(|| self.real.growths(shape, judged));
        // A scheme would need the scan anyway.
        let is_hopeless = growths.is_some_and(|[classical, growth]| {
            growth.weight == 1.0 && is_moderate && float::is_lopsided(a, b, &classical)
        });
        let parts = growths.filter(|_| !is_hopeless).map(|_| Parts::of(a, b, team));
        let tested = parts.as_ref().zip(growths);
        let three =
            tested.map(|(parts, growths)| parts.as_ref().map_err(|&reason| reason)?.for_three(growths));
        let objection = match &three {
            Some(verdict) => verdict.as_ref().err().copied(),
            None if is_hopeless => Some(Reason::SmallEntry),
            // A sum of the two parts could overflow, or make a NaN where the plain product has an infinity.
            None => (plans_three && !is_moderate).then_some(Reason::OutOfRange),
        };

        let (is_three, ring, minus_one) = (plans_three && objection.is_none(), &Scalars::new(&[]), -F::one());
        if is_three {
            third_factor(a, a_sum, team, |parts| rank_three::left(ring, parts));
            third_factor(b, b_sum, team, |parts| rank_three::right(ring, parts));
        }
        let a = [a[0], a[1], MatRef::from_row_major(a_sum, m, k)];
        let b = [b[0], b[1], MatRef::from_row_major(b_sum, k, n)];
        let products = if is_three { &THREE_PRODUCTS[..] } else { &FOUR_PRODUCTS };
        let mut shallowest: Option<Report> = None;
        for &(x, y, z, negative, first) in products {
            let (alpha, keep) =
                (negative.then_some(&minus_one), if first { Keep::Nothing } else { Keep::All });
            let real = Job { alpha, keep, ..Job::product(a[x], b[y], MatMut::from_row_major(c[z], m, n)) };
            // The parts have been scanned, so the driver need not do it again.
            match tested.filter(|_| options.is_entrywise()) {
                Some(_) if is_three => self.real.run_with(real, options, three.as_ref()),
                Some((parts, [_, growth])) if growth.weight > 1.0 => {
                    let parts = parts.as_ref().map_err(|&reason| reason);
                    let verdict = parts
                        .and_then(|parts| float::judge(&[&parts.a[x]], &[&parts.b[y]], &real.demand(growth)));
                    self.real.run_with(real, options, Some(&verdict));
                }
                _ => self.real.run(real, options),
            }
            shallowest = shallowest.into_iter().chain([self.real.take_report()]).min_by_key(Report::levels);
        }
        self.report = shallowest.expect("some products").of_complex(products.len(), objection);

        let (update, c) = (job.update(), c.map(|plane| MatRef::from_row_major(plane, m, n)));
        if is_three {
            join(c, job.c, update, team, |products| rank_three::output(ring, products));
        } else {
            join(c, job.c, update, team, |[re, im, _]| [re, im]);
        }
    }
}

/// The profiles of the real and imaginary parts.
struct Parts<'a, F> {
    a: [Profile<'a, F>; 2],
    b: [Profile<'a, F>; 2],
}

impl<'a, F: Lane + Real> Parts<'a, F> {
    fn of(a: [MatRef<'a, F>; 2], b: [MatRef<'a, F>; 2], team: Team) -> Result<Self, Reason> {
        let profile = |lines| Profile::of(lines, None, kernel::scan, team);
        Ok(Self { a: [profile(a[0])?, profile(a[1])?], b: [profile(b[0].t())?, profile(b[1].t())?] })
    }

    /// What holds for each of three products, if at least classical ones are accurate.
    fn for_three(&self, [classical, growth]: [Growth; 2]) -> Verdict<F> {
        let demand = Demand { alpha: None, kept: None, growth, near_one: false };
        let allowance = float::judge(&self.a.each_ref(), &self.b.each_ref(), &demand)?;
        allowance.objection(&classical).map_or(Ok(allowance), Err)
    }
}

/// Fills two planes with the parts of the entries. Returns whether those are so small that no sum of `terms` of
/// their products can overflow.
fn split<F: Real>(matrix: MatRef<Complex<F>>, planes: [&mut [F]; 2], terms: usize, team: Team) -> bool {
    let limit = F::from_f64((F::max_value().into() / 16.0 / terms as f64).sqrt());
    let [re, im] = planes.map(|plane| MatMut::from_row_major(plane, matrix.rows(), matrix.cols()).bands());
    let put = |all: bool, ((re, im), entry): ((&mut F, &mut F), &Complex<F>)| {
        (*re, *im) = (entry.re, entry.im);
        all & entry.re.is_within(limit) & entry.im.is_within(limit)
    };
    let is_moderate = AtomicBool::new(true);
    team.for_each(re.zip(im), |((first, mut re), (_, mut im))| {
        let mut all = true;
        vectorised!(for row in 0..re.rows() {
            let places = re.row_mut(row).iter_mut().zip(im.row_mut(row));
            all &= match matrix.has_contiguous_rows() {
                true => places.zip(matrix.row(first + row)).fold(true, put),
                false => places.zip(matrix.along_row(first + row)).fold(true, put),
            };
        });
        is_moderate.fetch_and(all, Ordering::Relaxed);
    });
    is_moderate.into_inner()
}

/// The first two of the `factors` are the parts themselves.
fn third_factor<F: Real>(
    [re, im]: [MatRef<F>; 2],
    plane: &mut [F],
    team: Team,
    factors: impl Fn([F; 2]) -> [F; 3] + Sync,
) {
    team.for_each(MatMut::from_row_major(plane, re.rows(), re.cols()).bands(), |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            for ((place, &re), &im) in
                band.row_mut(row).iter_mut().zip(re.row(first + row)).zip(im.row(first + row))
            {
                *place = factors([re, im])[2];
            }
        });
    });
}

/// Updates C with the `parts` that the planes make.
fn join<F: Real>(
    planes: [MatRef<F>; 3],
    c: MatMut<Complex<F>>,
    update: Update<Complex<F>>,
    team: Team,
    parts: impl Fn([F; 3]) -> [F; 2] + Sync,
) {
    team.for_each(c.bands(), |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            let [x, y, z] = planes.map(|plane| plane.row(first + row));
            let values = x.iter().zip(y).zip(z).map(|((&x, &y), &z)| parts([x, y, z]));
            let values = values.map(|[re, im]| Complex::new(re, im));
            // The compiler vectorises the loops that have no test in them.
            match (band.view().has_contiguous_rows() && update.weight.is_one(), update.keep) {
                (true, Keep::Nothing) => {
                    band.row_mut(row).iter_mut().zip(values).for_each(|(old, new)| *old = new)
                }
                (true, Keep::All) => {
                    band.row_mut(row).iter_mut().zip(values).for_each(|(old, new)| *old = *old + new)
                }
                _ => band.along_row_mut(row).zip(values).for_each(|(old, new)| update.apply(old, new)),
            }
        });
    });
}
