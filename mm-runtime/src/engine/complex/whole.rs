//! Schemes with complex coefficients. They mix real and imaginary parts, so their sums are of whole
//! entries, and only their leaves become real products.

use std::marker::PhantomData;

use num_complex::Complex;

use super::ByRealProducts;
use crate::engine::{Engine, Native};
use crate::execute::{Backend, Job, Report, Tuned};
use crate::float::{Allowance, Extent, Real, Reason, Request, Verdict, are_safe, larger};
use crate::kernel::scalar::ScalarPass;
use crate::kernel::{Kernel, Panels, Prefetch, SchemeCode, Strassen, Target};
use crate::machine::workspace::{Pool, SHARED};
use crate::matrix::Shape;
use crate::scheme::Integers;
use crate::select::{Description, Options};
use crate::tuning::Tuning;
use crate::{MatRef, Matrix};

/// It runs the scheme only to a depth that the caller sets. The usual engine is quicker.
pub(in crate::engine) struct ByComplexSums<F>(Native<Complex<F>, Backend<Complex<F>>>);

impl<F: Tuned + Real> ByComplexSums<F> {
    pub fn new(scheme: Option<SchemeCode<Complex<F>>>) -> Self {
        let backend = Backend::new(Box::new(Leaves(PhantomData)));
        Self(Native { backend, scheme })
    }
}

fn usual<F: Tuned + Real>() -> ByRealProducts<F> {
    ByRealProducts(Native::<F>::tuned(None))
}

impl<F: Tuned + Real> Engine<Complex<F>> for ByComplexSums<F> {
    fn multiply(&self, job: Job<Complex<F>>, options: Options, pool: &Pool) -> Report {
        if options.forces_scheme() {
            self.0.multiply(job, options, pool)
        } else {
            usual().multiply(job, options, pool)
        }
    }

    fn multiply_disjoint(&self, jobs: Vec<Job<Complex<F>>>, options: Options, pool: &Pool) {
        self.0.multiply_disjoint(jobs, options, pool);
    }

    fn describe(&self, shape: Shape, options: Options) -> Description {
        if options.forces_scheme() {
            self.0.describe(shape, options)
        } else {
            usual::<F>().describe(shape, options)
        }
    }
}

struct Leaves<F>(PhantomData<F>);

impl<F: Tuned + Real> Kernel<Complex<F>> for Leaves<F> {
    fn tuning(&self) -> Tuning {
        Tuning::complex_leaves(size_of::<Complex<F>>())
    }

    fn default_scheme(&self) -> SchemeCode<Complex<F>> {
        SchemeCode::new::<Strassen, ScalarPass<Integers>>()
    }

    fn multiply(
        &self,
        a: MatRef<Complex<F>>,
        b: Panels<Complex<F>>,
        targets: &mut [Target<Complex<F>>],
        _: &[Prefetch],
    ) {
        let b = match b {
            Panels::InPlace(b) => b,
            // Each panel is one column.
            Panels::Packed(b, packing) => {
                let len = packing.rows * packing.cols;
                MatRef::from_row_major(&b[..len], packing.cols, packing.rows).t()
            }
        };
        let mut options = Options::DEFAULT.classical();
        options.threads = 1;
        for target in targets {
            let (rows, cols) = target.c.view().size();
            let mut product = Matrix::zeros(rows, cols);
            let b = b.block(..a.cols(), ..cols);
            let job = Job::product(a.block(..rows, ..), b, product.view_mut());
            usual().multiply(job, options, &SHARED);
            target.update_each(|i, j| product[(i, j)]);
        }
    }

    /// The test for arrays, which scales nothing.
    fn inspect(&self, request: &Request<Complex<F>>) -> Verdict<Complex<F>> {
        let demand = &request.demand;
        let alpha = demand.alpha.map_or(1.0, |&alpha| size(alpha).into());
        let growth = 4.0 * demand.growth.magnitude * alpha.max(1.0);
        let is_normwise = !request.is_entrywise && !demand.near_one;
        if is_normwise && are_safe::<F>(extent(request.a), extent(request.b), growth) {
            Allowance::unlimited()
        } else {
            Err(Reason::Uneven)
        }
    }
}

fn size<F: Real>(z: Complex<F>) -> F {
    larger(z.re, z.im).abs()
}

fn extent<F: Real>(matrix: MatRef<Complex<F>>) -> Extent {
    let mut of_rows = vec![F::zero(); matrix.rows()];
    let mut of_cols = vec![F::zero(); matrix.cols()];
    for (i, of_row) in of_rows.iter_mut().enumerate() {
        for (&entry, of_col) in matrix.along_row(i).zip(&mut of_cols) {
            *of_row = larger(*of_row, size(entry));
            *of_col = larger(*of_col, size(entry));
        }
    }
    let lines = of_rows.into_iter().chain(of_cols);
    let lines = lines.map(|line| Extent::new(line, line));
    lines.fold(Extent::NONE, Extent::union)
}
