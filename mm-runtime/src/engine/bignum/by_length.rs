//! The default product of big numbers, where the lengths of the entries decide what is fastest.

use num_rational::Ratio;

use super::numbers::{BigInteger, BigNumber};
use super::remainders::Remainders;
use super::signed;
use crate::element::ring;
use crate::execute::{self, Backend, Job, Report};
use crate::kernel::{Target, scalar};
use crate::machine::workspace::Pool;
use crate::scheme::Leaf;
use crate::select::Options;
use crate::tuning::bignum as tuning;
use crate::{MatRef, Matrix};

pub(crate) trait ByLength: BigNumber {
    /// For a job that is not empty.
    fn multiply(job: Job<Self>, options: Options) -> Report;
}

impl<I: BigInteger> ByLength for I {
    fn multiply(job: Job<I>, options: Options) -> Report {
        let a = Lengths::of(job.a);
        let b = Lengths::of(job.b);
        let shorter = a.mean_words.min(b.mean_words);
        let longer = a.mean_words.max(b.mean_words);
        // Karatsuba's exponent is 0.415 less than 2.
        let karatsuba = (tuning::KARATSUBA_WORDS / shorter).min(1.0).powf(0.415);
        let product_ns = tuning::PRODUCT_NS + tuning::WORD_NS * shorter * longer * karatsuba;
        let waksman_pays = product_ns > tuning::WAKSMAN_NS + tuning::WAKSMAN_WORD_NS * longer;
        let mut time = product_ns * job.shape().volume();
        if waksman_pays {
            time *= tuning::WAKSMAN_SHARE;
        }
        if let Some(remainders) = Remainders::new(job.shape(), a.most_bits, b.most_bits)
            && remainders.nanoseconds() < time
        {
            remainders.run(job, options);
            Report::BY_REMAINDERS
        } else if waksman_pays {
            let backend = Backend::new(scalar::kernel(Leaf::waksman()));
            signed::multiply(backend.driver(None, options, &Pool::new()), job)
        } else {
            execute::plain_loop(job, options)
        }
    }
}

struct Lengths {
    mean_words: f64,
    most_bits: usize,
}

impl Lengths {
    fn of<I: BigInteger>(matrix: MatRef<I>) -> Self {
        let bits = || matrix.each_entry().map(I::magnitude_bits);
        let words: u64 = bits().map(|bits| bits.div_ceil(64) as u64).sum();
        Self {
            mean_words: words as f64 / (matrix.rows() as f64 * matrix.cols() as f64),
            most_bits: bits().max().unwrap_or(0),
        }
    }
}

/// A sum of fractions costs a greatest common divisor, so the denominators are cleared first.
impl<I: BigInteger> ByLength for Ratio<I> {
    fn multiply(job: Job<Self>, options: Options) -> Report {
        let (a, of_rows) = cleared(job.a);
        let (b, of_cols) = cleared(job.b.t());
        let mut c = Matrix::zeros(a.rows(), b.rows());
        let report = I::multiply(Job::product(a.view(), b.view().t(), c.view_mut()), options);
        let update = job.update();
        let team = options.team(c.as_slice().len() / tuning::FRACTIONS_PER_THREAD);
        let bands = job.c.bands().zip(c.view_mut().bands());
        team.for_each(bands, |((first, band), (_, mut sums))| {
            Target::new(band, update).update_each(|i, j| {
                let denominator = of_rows[first + i].clone() * of_cols[j].clone();
                Ratio::new(ring::take(&mut sums[(i, j)]), denominator)
            });
        });
        report
    }
}

/// The rows times their common denominators, and those.
fn cleared<I: BigInteger>(rows: MatRef<Ratio<I>>) -> (Matrix<I>, Vec<I>) {
    let widen = |common: I, entry: &Ratio<I>| common.lcm(entry.denom());
    let common = |i| rows.along_row(i).fold(I::one(), widen);
    let common: Vec<_> = (0..rows.rows()).map(common).collect();
    let integers = Matrix::from_fn(rows.rows(), rows.cols(), |i, j| {
        common[i].div_floor(rows[(i, j)].denom()) * rows[(i, j)].numer().clone()
    });
    (integers, common)
}
