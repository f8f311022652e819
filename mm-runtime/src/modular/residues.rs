//! Words that stand for residues. A product goes by planes if those are quicker. Otherwise a skinny
//! one reads the words as they are, and a larger one takes the kernel for words.

use super::{kernel, lines};
use crate::element::modulus::Modulus;
use crate::execute::{Backend, Driver, Job, Report};
use crate::kernel::simd::VectorPass;
use crate::kernel::{Recipe, SchemeCode};
use crate::machine::isa::vectorised;
use crate::machine::workspace::Pool;
use crate::matrix::Shape;
use crate::planes::Planes;
use crate::select::{Description, Options};
use crate::tuning::residues::FEW_LINES;
use crate::{MatRef, Matrix};

pub(crate) struct Residues {
    modulus: Modulus,
    backend: Backend<u64>,
    /// `None` leaves the choice to the kernel.
    scheme: Option<SchemeCode<u64>>,
    planes: Planes,
}

impl Residues {
    #[inline]
    pub fn new(recipe: impl Recipe, modulus: Modulus) -> Self {
        let backend = kernel::backend(modulus);
        Self {
            modulus,
            planes: Planes::new(recipe, Some(modulus), backend.tuning.speed),
            backend,
            scheme: recipe.compile::<_, VectorPass<Modulus>>(),
        }
    }

    pub fn in_words<'a>(&'a self, options: Options, pool: &'a Pool) -> Driver<'a, u64> {
        self.backend.driver(self.scheme, options, pool)
    }

    /// For reduced operands.
    #[inline(never)]
    pub fn multiply(&self, mut job: Job<u64>, options: Options, pool: &Pool) -> Report {
        self.without_words(&mut job, options, pool)
            .unwrap_or_else(|| self.in_words(options, pool).call(job))
    }

    /// For operands that may not be.
    pub fn multiply_any(&self, mut job: Job<u64>, options: Options, pool: &Pool) -> Report {
        self.without_words(&mut job, options, pool)
            .unwrap_or_else(|| {
                let a = self.reduced(job.a);
                let b = self.reduced(job.b);
                let mut job = job.part(Shape::ZERO, job.shape());
                job.a = a.as_ref().map_or(job.a, Matrix::view);
                job.b = b.as_ref().map_or(job.b, Matrix::view);
                self.in_words(options, pool).call(job)
            })
    }

    pub fn describe(&self, shape: Shape, options: Options) -> Description {
        let by_lines = self.goes_by_lines(shape, true, options);
        let otherwise = || match by_lines {
            true => Description {
                text: "classical, a line at a time".into(),
                workspace_bytes: 0,
            },
            false => self.in_words(options, &Pool::new()).describe(shape),
        };
        match self.planes_for(shape, by_lines) {
            Some(planes) => planes.describe::<u64>(shape, options, otherwise),
            None => otherwise(),
        }
    }

    /// The ways that take any words.
    fn without_words(&self, job: &mut Job<u64>, options: Options, pool: &Pool) -> Option<Report> {
        let Job { a, b, .. } = *job;
        let shape = job.shape();
        let by_lines = self.goes_by_lines(shape, b.has_contiguous_rows(), options);
        let by_planes = self.planes_for(shape, by_lines).and_then(|planes| {
            let is_halved = !by_lines && job.is_symmetric(options, u64::eq);
            let planes = if is_halved {
                planes.against_half()
            } else {
                planes
            };
            planes.multiply([a, b], true, job.target(), options, pool)
        });
        if by_planes.is_some() || !by_lines {
            return by_planes;
        }
        let team = options.team_for_pass(shape);
        lines::multiply(self.modulus, a, b, job.target(), team);
        Some(Report::CLASSICAL)
    }

    /// With the rival that they must beat. `None` if there are too few lines to repay any copy.
    fn planes_for(&self, shape: Shape, by_lines: bool) -> Option<Planes> {
        match by_lines {
            false => Some(self.planes),
            true => (shape.m.min(shape.n) > FEW_LINES).then(|| self.planes.against_in_place()),
        }
    }

    fn goes_by_lines(&self, shape: Shape, is_b_by_rows: bool, options: Options) -> bool {
        let suits = lines::suits(self.modulus, shape, is_b_by_rows);
        suits && !shape.is_empty() && !options.forces_scheme()
    }

    /// A reduced copy, unless the matrix is reduced as it is.
    fn reduced(&self, matrix: MatRef<u64>) -> Option<Matrix<u64>> {
        let modulus = self.modulus;
        let is_unreduced =
            vectorised!(matrix.fold_entries(false, |any, &x| any | (x >= modulus.get())));
        is_unreduced.then(|| {
            let one = modulus.multiplier(1);
            let entry = |i, j| modulus.times(matrix[(i, j)], one);
            Matrix::from_fn(matrix.rows(), matrix.cols(), entry)
        })
    }
}
