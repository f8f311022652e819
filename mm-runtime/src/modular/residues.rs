//! Words that stand for residues. A product goes by planes if those are quicker. Otherwise a skinny
//! one reads the words as they are, and a larger one takes the kernel for words.

use super::kernel;
use super::lines::{self, Lines};
use crate::element::modulus::Modulus;
use crate::execute::{Backend, Driver, Job, Report};
use crate::kernel::simd::VectorPass;
use crate::kernel::{Recipe, SchemeCode};
use crate::machine::OnceBox;
use crate::machine::isa::vectorised;
use crate::machine::workspace::Pool;
use crate::matrix::{Abc, Shape};
use crate::planes::Planes;
use crate::select::{Description, Options, Problem};
use crate::tuning::residues as tuning;
use crate::{MatRef, Matrix};

pub(crate) struct Residues {
    modulus: Modulus,
    /// A small product would take longer to make it than to run.
    backend: OnceBox<Backend<u64>>,
    /// `None` leaves the choice to the kernel.
    scheme: Option<SchemeCode<u64>>,
    /// The same scheme, for narrow planes.
    narrow_scheme: Option<SchemeCode<u16>>,
}

impl Residues {
    #[inline]
    pub fn new(recipe: impl Recipe, modulus: Modulus) -> Self {
        Self {
            modulus,
            backend: OnceBox::new(),
            scheme: recipe.compile::<_, VectorPass<Modulus>>(),
            narrow_scheme: Planes::compile(recipe),
        }
    }

    pub fn in_words<'a>(&'a self, options: Options, pool: &'a Pool) -> Driver<'a, u64> {
        self.backend().driver(self.scheme, options, pool)
    }

    fn backend(&self) -> &Backend<u64> {
        let build = || Box::new(kernel::backend(self.modulus));
        self.backend.get_or_init(build)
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
        let lines = self.lines_for(Problem::row_major(shape), options);
        let otherwise = || match lines {
            Some(_) => Description {
                text: "classical, a line at a time".into(),
                workspace_bytes: 0,
            },
            None => self.in_words(options, &Pool::new()).describe(shape),
        };
        let planes = self.planes_against(lines, shape);
        planes.describe::<u64>(shape, options, otherwise)
    }

    /// The ways that take any words.
    fn without_words(&self, job: &mut Job<u64>, options: Options, pool: &Pool) -> Option<Report> {
        let Job { a, b, .. } = *job;
        let shape = job.shape();
        if is_tiny(shape, options) && job.update().overwrites() {
            lines::by_scalars(self.modulus, a, b, job.c.view_mut());
            return Some(Report::CLASSICAL);
        }
        let lines = self.lines_for(job.problem(), options);
        let mut planes = self.planes_against(lines, shape);
        if lines.is_none() && job.is_symmetric(options, u64::eq) {
            planes = planes.against_half();
        }
        if planes.may_pay(shape)
            && let Some(report) = planes.multiply([a, b], true, job.target(), options, pool)
        {
            return Some(report);
        }
        lines?.multiply(a, b, job.target(), options.team_for_pass(shape));
        Some(Report::CLASSICAL)
    }

    /// With the rival that they must beat: those lines, or else the kernel for words.
    fn planes_against(&self, lines: Option<Lines>, shape: Shape) -> Planes {
        let (speed, costs) = match lines {
            Some(lines) => lines.costs(shape),
            None => {
                let speed = self.backend().tuning.speed;
                let [a, b, c] = [tuning::WORD_ENTRY_COST.max(tuning::WORD_ENTRY_CYCLES * speed); 3];
                (speed, Abc { a, b, c })
            }
        };
        Planes::new(self.narrow_scheme, Some(self.modulus), speed).with_entry_costs(costs)
    }

    fn lines_for(&self, problem: Problem, options: Options) -> Option<Lines> {
        let is_by_rows = problem.contiguous.map(|lines| lines.rows);
        let suits = lines::suits(self.modulus, problem.shape, is_by_rows);
        let is_free = !problem.shape.is_empty() && !options.forces_scheme();
        (suits && is_free).then(|| Lines::new(self.modulus, problem))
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

#[inline]
fn is_tiny(Shape { m, k, n }: Shape, options: Options) -> bool {
    let entries = m.saturating_mul(n);
    let work = entries.saturating_mul(k.saturating_add(tuning::REDUCTION_COST));
    (1..=tuning::TINY_WORK).contains(&work) && !options.forces_scheme()
}
