//! The default product of big numbers, where the lengths of the entries decide what is fastest.

use num_rational::Ratio;

use super::numbers::BigInteger;
use super::remainders::Remainders;
use super::signed;
use crate::driver::{Driver, Job, Options, Report};
use crate::element::ring;
use crate::engine::ordered;
use crate::kernel;
use crate::machine::workspace::Reuse;
use crate::scheme::Leaf;
use crate::{MatRef, Matrix};

pub(super) fn integers<I: BigInteger>(job: Job<I>, options: Options) -> Report {
    let [a, b] = [job.a, job.b].map(Lengths::of);
    // Nanoseconds for one product of entries and its sum. Past 32 words, num-bigint uses Karatsuba's method.
    let (shorter, longer) = (
        a.mean_words.min(b.mean_words),
        a.mean_words.max(b.mean_words),
    );
    let product = 40.0 + 0.65 * shorter * longer * (32.0 / shorter).min(1.0).powf(0.415);
    let is_costly = product > 250.0 + 8.0 * longer;
    if let Some(remainders) = Remainders::new(job.shape(), [a.most_bits, b.most_bits])
        && remainders.nanoseconds()
            < product * job.shape().volume() * if is_costly { 0.6 } else { 1.0 }
    {
        remainders.run(job, options);
        Report::BY_REMAINDERS
    } else if is_costly {
        let mut driver = Driver::new(kernel::generic(Leaf::waksman()), None, Reuse::Private);
        signed::run(&mut driver, job, options);
        driver.take_report()
    } else {
        ordered::run(job, options);
        Report::CLASSICAL
    }
}

struct Lengths {
    mean_words: f64,
    most_bits: usize,
}

impl Lengths {
    fn of<I: BigInteger>(matrix: MatRef<I>) -> Self {
        let bits = || {
            (0..matrix.rows())
                .flat_map(|i| matrix.along_row(i))
                .map(I::magnitude_bits)
        };
        let words: u64 = bits().map(|bits| bits.div_ceil(64) as u64).sum();
        Self {
            mean_words: words as f64 / (matrix.rows() as f64 * matrix.cols() as f64),
            most_bits: bits().max().unwrap_or(0),
        }
    }
}

/// A sum of fractions costs a greatest common divisor, so the denominators are cleared first.
pub(super) fn rationals<I: BigInteger>(job: Job<Ratio<I>>, options: Options) -> Report {
    let clear = |lines: MatRef<Ratio<I>>| {
        let common = |i| {
            lines
                .along_row(i)
                .fold(I::one(), |common, entry| common.lcm(entry.denom()))
        };
        let common: Vec<_> = (0..lines.rows()).map(common).collect();
        let cleared = |i: usize, j| {
            common[i].div_floor(lines[(i, j)].denom()) * lines[(i, j)].numer().clone()
        };
        (Matrix::from_fn(lines.rows(), lines.cols(), cleared), common)
    };
    let ((a, rows), (b, cols)) = (clear(job.a), clear(job.b.t()));
    let (mut c, update) = (Matrix::zeros(a.rows(), b.rows()), job.update());
    let report = integers(Job::product(a.view(), b.view().t(), c.view_mut()), options);
    let team = options.team(c.as_slice().len() / 64);
    team.for_each(
        job.c.bands().zip(c.view_mut().bands()),
        |((first, mut band), (_, mut sums))| {
            for row in 0..band.rows() {
                for ((place, sum), col) in band
                    .along_row_mut(row)
                    .zip(sums.along_row_mut(row))
                    .zip(&cols)
                {
                    update.apply(
                        place,
                        Ratio::new(ring::take(sum), rows[first + row].clone() * col.clone()),
                    );
                }
            }
        },
    );
    report
}
