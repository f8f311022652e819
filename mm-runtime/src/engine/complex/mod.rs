//! A complex product as three or four real ones, on planes of real and imaginary parts.
//!
//! With three, the imaginary part is a difference of products as large as the whole entry. So they
//! run only if the float safeguards show that each part keeps its digits.

mod parts;
mod passes;
mod whole;

use num_complex::Complex;

use super::{Engine, Native};
use crate::execute::{self, Driver, Job, Report, symmetric};
use crate::float::{Real, Reason};
use crate::kernel::Beta;
use crate::kernel::simd::{Lane, have_same_bits};
use crate::machine::workspace::{self, Pool};
use crate::matrix::{Abc, Shape, Triangle};
use crate::scheme::Depth;
use crate::scheme::Scalars;
use crate::select::{Description, Options};
use crate::{MatMut, MatRef, Matrix, tuning};
use parts::Parts;
use passes::{join, split, third_factor};
pub(super) use whole::ByComplexSums;

mm_macros::builtin_stages!(rank_three = "complex", crate = crate);

/// Each matrix has a plane for each part, and one for the third product.
const PLANES: usize = 3;
const RE: usize = 0;
const IM: usize = 1;

/// The planes of A, B and C in each real product.
const THREE_PRODUCTS: [(usize, usize, usize); 3] = [(0, 0, 0), (1, 1, 1), (2, 2, 2)];
const FOUR_PRODUCTS: [(usize, usize, usize); 4] =
    [(RE, RE, RE), (IM, IM, RE), (RE, IM, IM), (IM, RE, IM)];

/// One of four products. Those with A's imaginary part come second, and i times i is negative.
fn add_as_one_of_four<'a, F>(job: &mut Job<'a, F>, of_a: usize, of_b: usize, minus_one: &'a F) {
    if of_a == IM {
        job.beta = Beta::One;
        job.alpha = (of_b == IM).then_some(minus_one);
    }
}

pub(super) struct ByRealProducts<F: 'static>(pub(super) Native<F>);

impl<F: Lane + Real> Engine<Complex<F>> for ByRealProducts<F> {
    fn multiply(&self, job: Job<Complex<F>>, options: Options, pool: &Pool) -> Report {
        let driver = self.0.driver(options, pool);
        if job.is_symmetric(options, have_same_bits) && !job.shape().is_empty() {
            multiply_symmetric(driver, job)
        } else {
            multiply(driver, job)
        }
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<Complex<F>>>, options: Options, pool: &Pool) {
        multiply_disjoint(self.0.driver(options, pool), jobs);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        describe(self.0.driver(options, &Pool::new()), shape)
    }
}

/// The part of the product whose planes are held at once, and the driver for what is left of the
/// cap. `None` if splitting costs more than the plain loop does.
fn select<F: Lane>(mut driver: Driver<F>, shape: Shape) -> Option<(Shape, Driver<F>)> {
    let options = &mut driver.options;
    let piece = shape.largest_piece(|piece| plane_bytes::<F>(piece) <= options.cap / 4 * 3)?;
    if options.cap != usize::MAX {
        options.cap -= plane_bytes::<F>(piece);
    }
    let has_work = piece.volume() >= tuning::PLAIN_MIN_WORK || options.forces_scheme();
    let is_wide = piece.least_side() >= tuning::COMPLEX_MIN_SIDE;
    (has_work && is_wide).then_some((piece, driver))
}

fn plane_bytes<F>(piece: Shape) -> usize {
    let len = piece.footprint().saturating_mul(PLANES);
    workspace::bytes(len, size_of::<F>())
}

fn plans_three_products<F: Lane>(driver: Driver<F>, shape: Shape) -> bool {
    let options = driver.options;
    let test_cost = tuning::COMPLEX_WORK_TO_TEST * driver.tuning().lanes as f64;
    let repays_test = options.normwise || shape.work_per_operand_entry() >= test_cost;
    repays_test && !options.four_products && options.depth != Depth::Levels(0)
}

fn describe<F: Lane>(driver: Driver<F>, shape: Shape) -> Description {
    let Some((piece, real)) = select(driver, shape) else {
        return execute::describe_plain_loop::<Complex<F>>(shape, driver.options);
    };
    let is_three = plans_three_products(real, piece);
    let count = if is_three { 3 } else { 4 };
    let each = real.describe(piece);
    Description {
        text: format!("{count} real products, each {}", each.text),
        workspace_bytes: each.workspace_bytes.saturating_add(plane_bytes::<F>(piece)),
    }
}

fn multiply<F: Lane + Real>(mut driver: Driver<F>, job: Job<Complex<F>>) -> Report {
    let Some((piece, real)) = select(driver, job.shape()) else {
        return execute::plain_loop(job, driver.options);
    };
    let len = piece.footprint().saturating_mul(PLANES);
    let Some(mut planes) = driver.pool.take(len) else {
        driver.options.cap = plane_bytes::<F>(piece) / 2;
        return multiply(driver, job);
    };
    let mut report = Report::CLASSICAL;
    job.by_pieces(piece, |job| {
        report = multiply_piece(real, job, planes.slice())
    });
    report
}

/// The squares on the diagonal are computed whole.
#[inline(never)]
fn multiply_symmetric<F: Lane + Real>(driver: Driver<F>, mut job: Job<Complex<F>>) -> Report {
    let shape = job.shape();
    let report = symmetric::by_halves(
        job.part(Shape::ZERO, shape),
        Triangle::Lower,
        &|rows, _| rows >= tuning::SYMMETRIC_COMPLEX_SIDE,
        &mut |job, _| multiply(driver, job),
    );
    symmetric::mirror(
        job.c,
        driver.options.team_for_pass(Shape { k: 0, ..shape }),
        None,
    );
    report
}

fn multiply_piece<F: Lane + Real>(
    driver: Driver<F>,
    mut job: Job<Complex<F>>,
    mut planes: &mut [F],
) -> Report {
    // Splitting goes by rows, so columns that are contiguous had better be rows.
    if !job.c.has_contiguous_rows() {
        job = job.transposed();
    }
    let options = driver.options;
    let shape @ Shape { m, k, n } = job.shape();
    let team = options.team_for_pass(shape);
    let mut cut = |len| planes.split_off_mut(..len).expect("enough planes");
    let Abc { a, b, c } = shape.entries().map(|len| [len; PLANES].map(&mut cut));
    let [a_re, a_im, a_sum] = a;
    let [b_re, b_im, b_sum] = b;
    let is_moderate = split(job.a, [a_re, a_im], k, team) & split(job.b, [b_re, b_im], k, team);
    let a = [a_re, a_im].map(|plane| MatRef::from_row_major(plane, m, k));
    let b = [b_re, b_im].map(|plane| MatRef::from_row_major(plane, k, n));

    let plans_three = plans_three_products(driver, shape);
    let parts = (plans_three && !options.normwise).then(|| {
        // A depth that the caller sets is not in question, only the number of products.
        let mut judged = options;
        if !options.is_entrywise() {
            judged = options.classical();
        }
        let growths = [options.classical(), judged].map(|options| {
            let strategy = driver.with(options).select(shape);
            strategy.growth(driver.scheme.info)
        });
        Parts::scan(a, b, growths, is_moderate, team)
    });
    let objection = match &parts {
        Some(parts) => parts.for_three.as_ref().err().copied(),
        // A sum of the two parts could overflow, or make a NaN where the plain product has an
        // infinity.
        None => (plans_three && !is_moderate).then_some(Reason::OutOfRange),
    };
    let parts = parts.as_ref().filter(|_| options.is_entrywise());

    let is_three = plans_three && objection.is_none();
    let ring = &Scalars::new(&[], ());
    if is_three {
        third_factor(a, a_sum, team, |parts| rank_three::left(ring, parts));
        third_factor(b, b_sum, team, |parts| rank_three::right(ring, parts));
    }
    let a = [a[RE], a[IM], MatRef::from_row_major(a_sum, m, k)];
    let b = [b[RE], b[IM], MatRef::from_row_major(b_sum, k, n)];
    let minus_one = -F::one();
    let products = if is_three {
        &THREE_PRODUCTS[..]
    } else {
        &FOUR_PRODUCTS
    };
    let reports = products.iter().map(|&(of_a, of_b, of_c)| {
        let mut real = Job::product(a[of_a], b[of_b], MatMut::from_row_major(c[of_c], m, n));
        // The parts have been scanned, so the driver need not do it again.
        let for_one;
        let verdict = if is_three {
            parts.map(|parts| &parts.for_three)
        } else {
            add_as_one_of_four(&mut real, of_a, of_b, &minus_one);
            for_one = parts.and_then(|parts| parts.for_one(of_a, of_b, &real));
            for_one.as_ref()
        };
        Driver { verdict, ..driver }.call(real)
    });
    let shallowest = reports.min_by_key(Report::levels).expect("some products");

    let update = job.update();
    let c = c.map(|plane| MatRef::from_row_major(plane, m, n));
    if is_three {
        let parts = |products| rank_three::output(ring, products);
        join(c, job.c, update, team, parts);
    } else {
        join(c, job.c, update, team, |[re, im, _]| [re, im]);
    }
    shallowest.of_complex(products.len(), objection)
}

/// As four rounds of real disjoint products.
fn multiply_disjoint<F: Lane + Real>(driver: Driver<F>, jobs: Vec<Job<Complex<F>>>) {
    let planes = |x: MatRef<Complex<F>>| {
        let (rows, cols) = x.size();
        let plane = |part: fn(Complex<F>) -> F| Matrix::from_fn(rows, cols, |i, j| part(x[(i, j)]));
        [plane(|z| z.re), plane(|z| z.im)]
    };
    let split = |&Job { a, b, ref c, .. }: &Job<_>| Abc { a, b, c: c.view() }.map(planes);
    let mut parts: Vec<_> = jobs.iter().map(split).collect();
    let minus_one = -F::one();
    for (of_a, of_b, of_c) in FOUR_PRODUCTS {
        let real = parts.iter_mut().map(|Abc { a, b, c }| {
            let mut job = Job::product(a[of_a].view(), b[of_b].view(), c[of_c].view_mut());
            add_as_one_of_four(&mut job, of_a, of_b, &minus_one);
            job
        });
        driver.multiply_disjoint(real.collect());
    }
    for (mut job, Abc { c: [re, im], .. }) in jobs.into_iter().zip(parts) {
        let entry = |i, j| Complex::new(re[(i, j)], im[(i, j)]);
        job.target().update_each(entry);
    }
}
