//! Big integers and rationals, where the lengths of the entries decide what is fastest.

mod remainders;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::One;

use crate::driver::{Depth, Driver, Job, Options, Summary};
use crate::element::ring::Ring;
use crate::kernel::{self};
use crate::machine::workspace::Reuse;
use crate::matrix::Same;
use crate::scheme::Leaf;
use crate::{MatRef, Matrix};
use remainders::Remainders;

/// A depth or a leaf that the caller names is obeyed, by the driver alone.
#[inline]
pub(super) fn takes<T: Ring>(driver: &Driver<T>, options: Options) -> bool {
    (Same::<T, BigInt>::identity().is_some() || Same::<T, BigRational>::identity().is_some())
        && options.depth == Depth::Fastest
        && options.cap == usize::MAX
        && !driver.tuning().pairs_terms
}

pub(super) fn summary() -> Summary {
    Summary { method: "by remainders or by Waksman's scheme, as the entries suit".into(), bytes: 0 }
}

/// Multiplies the entries themselves, with this leaf.
type Direct = fn(Leaf<BigInt>, Job<BigInt>, Options);

#[inline]
pub(super) fn run<T: Ring>(job: Job<T>, options: Options) {
    // A driver with all its schemes takes seconds to compile, so only a crate that may need it does.
    if const { std::mem::needs_drop::<T>() && size_of::<T>().is_multiple_of(size_of::<BigInt>()) } {
        let direct: Direct =
            |leaf, job, options| Driver::new(kernel::generic(leaf), None, Reuse::Private).run(job, options);
        if let Some(same) = Same::identity() {
            integers(job.cast(same), options, direct);
        } else if let Some(same) = Same::identity() {
            rationals(job.cast(same), options, direct);
        }
    }
}

fn integers(job: Job<BigInt>, options: Options, direct: Direct) {
    if !job.has_product() {
        return direct(Leaf::Classical, job, options);
    }
    let [a, b] = [job.a, job.b].map(Lengths::of);
    // Nanoseconds for one product of entries and its sum. Past 32 words, num-bigint uses Karatsuba's method.
    let (shorter, longer) = (a.mean_words.min(b.mean_words), a.mean_words.max(b.mean_words));
    let product = 40.0 + 0.65 * shorter * longer * (32.0 / shorter).min(1.0).powf(0.415);
    let is_costly = product > 250.0 + 8.0 * longer;
    if let Some(remainders) = Remainders::new(job.shape(), [a.most_bits, b.most_bits])
        && remainders.nanoseconds() < product * job.shape().volume() * if is_costly { 0.6 } else { 1.0 }
    {
        remainders.run(job, options);
    } else if is_costly {
        direct(Leaf::waksman(), job, options);
    } else {
        direct(Leaf::Classical, job, options.classical());
    }
}

struct Lengths {
    mean_words: f64,
    most_bits: usize,
}

impl Lengths {
    fn of(matrix: MatRef<BigInt>) -> Self {
        let bits = || (0..matrix.rows()).flat_map(|i| matrix.along_row(i)).map(|entry| entry.bits() as usize);
        let words: usize = bits().map(|bits| bits.div_ceil(64)).sum();
        Self {
            mean_words: words as f64 / (matrix.rows() * matrix.cols()) as f64,
            most_bits: bits().max().unwrap_or(0),
        }
    }
}

/// A sum of fractions costs a greatest common divisor, so the denominators are cleared first.
fn rationals(job: Job<BigRational>, options: Options, direct: Direct) {
    let clear = |lines: MatRef<BigRational>| {
        let common = |i| lines.along_row(i).fold(BigInt::one(), |common, entry| common.lcm(entry.denom()));
        let common: Vec<_> = (0..lines.rows()).map(common).collect();
        let cleared = |i: usize, j| &common[i] / lines[(i, j)].denom() * lines[(i, j)].numer();
        (Matrix::from_fn(lines.rows(), lines.cols(), cleared), common)
    };
    let ((a, rows), (b, cols)) = (clear(job.a), clear(job.b.t()));
    let (mut c, update) = (Matrix::zeros(a.rows(), b.rows()), job.update());
    integers(Job::product(a.view(), b.view().t(), c.view_mut()), options, direct);
    let team = options.team(c.as_slice().len() / 64);
    team.for_each(job.c.bands().zip(c.view_mut().bands()), |((first, mut band), (_, mut sums))| {
        for row in 0..band.rows() {
            for ((place, sum), col) in band.along_row_mut(row).zip(sums.along_row_mut(row)).zip(&cols) {
                update.apply(place, BigRational::new(std::mem::take(sum), &rows[first + row] * col));
            }
        }
    });
}
