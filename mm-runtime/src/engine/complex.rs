//! A complex product as three or four real ones, on planes of real and imaginary parts.

use num_complex::Complex;

use crate::driver::{Depth, Driver, Job, Options, Summary};
use crate::float::{Real, larger};
use crate::kernel::{self, Keep, Lane};
use crate::machine::team::Team;
use crate::machine::workspace::{Reuse, Workspace};
use crate::matrix::Shape;
use crate::scheme::Leaf;
use crate::scheme::Scalars;
use crate::{MatMut, MatRef, Matrix};

mm_macros::builtin_stages!(rank_three = "complex", crate = crate);

/// With a side this short, splitting the matrices costs more than multiplying them an entry at a time.
const SHORTEST_SIDE: usize = 3;

/// The planes of A, B and C, then whether the product is subtracted and whether it is the first.
type RealProduct = (usize, usize, usize, bool, bool);

const THREE_PRODUCTS: [RealProduct; 3] =
    [(0, 0, 0, false, true), (1, 1, 1, false, true), (2, 2, 2, false, true)];
const FOUR_PRODUCTS: [RealProduct; 4] =
    [(0, 0, 0, false, true), (1, 1, 0, true, false), (0, 1, 1, false, true), (1, 0, 1, false, false)];

pub(crate) struct Planes<F: 'static> {
    real: Driver<F>,
    planes: Workspace<F>,
}

pub(super) fn run_f32(planes: &mut Planes<f32>, job: Job<Complex<f32>>, options: Options) {
    planes.run(job, options);
}

pub(super) fn run_f64(planes: &mut Planes<f64>, job: Job<Complex<f64>>, options: Options) {
    planes.run(job, options);
}

/// The classical product is asked for where each entry's accuracy matters.
fn real_products(options: Options) -> usize {
    if options.four_products || options.depth == Depth::Levels(0) { 4 } else { 3 }
}

impl<F: Lane + Real> Planes<F> {
    #[inline]
    pub fn new(real: Driver<F>, reuse: Reuse) -> Self {
        Self { real, planes: Workspace::from_pool(reuse.of(Some(F::pool()))) }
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
        piece
            .sides()
            .iter()
            .all(|&side| side >= SHORTEST_SIDE)
            .then(|| (piece, len(piece), Options { cap: rest, ..options }))
    }

    fn by_entries(job: Job<Complex<F>>, options: Options) {
        let (kernel, team) = (kernel::generic(Leaf::Classical), options.team_for_pass(job.shape()));
        if !job.has_product() {
            return job.keep_only(&*kernel);
        }
        let Job { alpha, a, b, keep, c } = job;
        team.for_each(c.bands(), |(first, c)| {
            Job { alpha, a: a.block(first..first + c.rows(), ..), b, keep, c }.run_in_place(&*kernel);
        });
    }

    pub fn summary(&self, shape: Shape, options: Options) -> Summary {
        let Some((piece, len, rest)) = Self::piece(shape, options) else {
            return Summary { method: "classical, an entry at a time".into(), bytes: 0 };
        };
        let Summary { method, bytes } = self.real.summary(piece, rest);
        let method = format!("{} real products, each {method}", real_products(options));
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
            _ => Self::by_entries(job, options),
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
        let mut rest = self.planes.get(3 * shape.entries().iter().sum::<usize>());
        let [mut a, mut b, c] =
            shape.entries().map(|len| [(); 3].map(|()| rest.split_off_mut(..len).expect("nine planes")));
        let (ring, minus_one) = (&Scalars::new(&[]), -F::one());

        let is_three = real_products(options) == 3 && {
            let x = split(job.a, &mut a, team, |parts| rank_three::left(ring, parts));
            let y = split(job.b, &mut b, team, |parts| rank_three::right(ring, parts));
            // A sum of the two parts could overflow, or make a NaN where the plain product has an infinity.
            larger(x.into(), 1.0) * larger(y.into(), 1.0) * 8.0 * (k as f64) < F::max_value().into()
        };
        if !is_three {
            split(job.a, &mut a, team, |[re, im]| [re, im, F::zero()]);
            split(job.b, &mut b, team, |[re, im]| [re, im, F::zero()]);
        }
        for &(x, y, z, negative, first) in if is_three { &THREE_PRODUCTS[..] } else { &FOUR_PRODUCTS } {
            let (x, y) = (MatRef::from_row_major(a[x], m, k), MatRef::from_row_major(b[y], k, n));
            let (alpha, keep) =
                (negative.then_some(&minus_one), if first { Keep::Nothing } else { Keep::All });
            self.real
                .run(Job { alpha, keep, ..Job::product(x, y, MatMut::from_row_major(c[z], m, n)) }, options);
        }

        let (update, c) = (job.update(), c.map(|plane| &*plane));
        team.for_each(job.c.bands(), |(first, mut band)| {
            for row in 0..band.rows() {
                let [x, y, z] = c.map(|plane| &plane[(first + row) * n..][..n]);
                for (j, place) in band.along_row_mut(row).enumerate() {
                    let [re, im] =
                        if is_three { rank_three::output(ring, [x[j], y[j], z[j]]) } else { [x[j], y[j]] };
                    update.apply(place, Complex::new(re, im));
                }
            }
        });
    }
}

/// Fills the planes with what `factors` makes of each entry's parts, and returns a bound on those parts.
fn split<F: Real>(
    matrix: MatRef<Complex<F>>,
    planes: &mut [&mut [F]; 3],
    team: Team,
    factors: impl Fn([F; 2]) -> [F; 3] + Sync,
) -> F {
    let [x, y, z] =
        planes.each_mut().map(|plane| MatMut::from_row_major(plane, matrix.rows(), matrix.cols()).bands());
    let mut bounds = vec![F::zero(); team.size()];
    team.for_each_with(
        bounds.iter_mut(),
        x.zip(y).zip(z),
        |bound, (((first, mut x), (_, mut y)), (_, mut z))| {
            for row in 0..x.rows() {
                // A sum is quicker than a maximum that keeps a NaN.
                let mut total = F::zero();
                let places = x.row_mut(row).iter_mut().zip(y.row_mut(row)).zip(z.row_mut(row));
                for (((x, y), z), entry) in places.zip(matrix.along_row(first + row)) {
                    [*x, *y, *z] = factors([entry.re, entry.im]);
                    total = total + (entry.re.abs() + entry.im.abs());
                }
                **bound = larger(**bound, total);
            }
        },
    );
    bounds.into_iter().fold(F::zero(), larger)
}
