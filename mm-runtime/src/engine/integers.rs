//! Primitive integers, which wrap and so can all be taken as unsigned words.
//!
//! Where the entries are small, binary segmentation packs several columns of B into each word. The
//! product is linear, so each word of its result then holds as many columns of C.

use bytemuck::Pod;
use num_traits::PrimInt;

use super::{Engine, Native, Tuned};
use crate::element::ring;
use crate::execute::{Backend, Driver, Job, Report};
use crate::machine::isa::vectorised;
use crate::machine::workspace::Pool;
use crate::matrix::{Same, Shape, largest_magnitude};
use crate::select::{Description, Options, Problem};
use crate::{MatMut, MatRef, tuning};

/// For integers, and for residues, which have a backend of their own and are not segmented here.
pub(super) struct Words<W, B>(pub(super) Native<W, B>);

/// One implementation for each, so that it is compiled here. Or else a user's crate would compile
/// it for any type with the layout of a word, such as `f64`.
macro_rules! engines {
    ($($word:ty, $signed:ty, $backend:ty, $segments:literal;)*) => {$(
        impl Engine<$word> for Words<$word, $backend> {
            #[inline(never)]
            fn multiply(&self, mut job: Job<$word>, options: Options, pool: &Pool) -> Report {
                let driver = self.0.driver(options, pool);
                if $segments
                    && may_pay::<$word>(job.problem(), options)
                    && let Some(width) = field_width::<$word, $signed>(job.a, job.b)
                    && let Some(report) = segmented(driver, &mut job, width)
                {
                    return report;
                }
                driver.multiply(job)
            }

            #[inline(never)]
            fn multiply_disjoint(&self, jobs: Vec<Job<$word>>, options: Options, pool: &Pool) {
                self.0.multiply_disjoint(jobs, options, pool);
            }

            fn describe(&self, shape: Shape, options: Options) -> Description {
                let mut description = self.0.describe(shape, options);
                if $segments && may_pay::<$word>(Problem::row_major(shape), options) {
                    description.text += ", or with small entries packed several to a word";
                }
                description
            }
        }
    )*};
}

engines! {
    u32, i32, &'static Backend<u32>, true;
    u64, i64, &'static Backend<u64>, true;
    u64, i64, Backend<u64>, false;
}

/// Segmentation reads A and B once more, and B and C twice.
#[inline]
fn may_pay<W>(problem: Problem, options: Options) -> bool {
    let shape = problem.shape;
    shape.least_side() >= tuning::SEGMENT_MIN_SIDE
        && shape.volume() * size_of::<W>() as f64
            >= tuning::SEGMENT_BYTES_PER_ENTRY * shape.areas().sum()
        && options.is_unconstrained()
        && problem.suits_kernel()
}

/// The bits in a signed entry of the product, if two of those fit a word.
fn field_width<W: Pod, Signed: Pod + PrimInt>(a: MatRef<W>, b: MatRef<W>) -> Option<u32> {
    let signed = Same::<W, Signed>::through::<W>()?;
    let largest = |matrix: MatRef<W>| vectorised!(largest_magnitude(signed.view(matrix)));
    let width = |a: MatRef<W>, b: MatRef<W>| {
        let bound = (largest(a) * largest(b)).saturating_mul(a.cols() as u128);
        Some(u128::BITS + 1 - bound.leading_zeros()).filter(|width| 2 * width <= bits::<W>())
    };
    // One row of each nearly always shows that the entries are too large.
    width(a.band(0..1), b.band(0..1))?;
    width(a, b)
}

const fn bits<W>() -> u32 {
    8 * size_of::<W>() as u32
}

/// Each word holds signed fields of `width` bits, from columns that are equally far apart. It does
/// nothing if memory is short.
fn segmented<W: Tuned + PrimInt>(
    driver: Driver<W>,
    job: &mut Job<W>,
    width: u32,
) -> Option<Report> {
    let Shape { m, k, n } = job.shape();
    let update = job.update();
    let team = driver.options.team_for_pass(job.shape());
    let cols = n.div_ceil((bits::<W>() / width) as usize);
    let shifts = || (0..).step_by(width as usize);
    let mut workspace = driver.pool.take((k + m) * cols)?;
    let (b, c) = workspace.slice().split_at_mut(k * cols);

    let unpacked = job.b;
    let bands = MatMut::from_row_major(b, k, cols).bands();
    team.for_each(bands, |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            let words = band.row_mut(row);
            words.fill(W::zero());
            for (shift, entries) in shifts().zip(unpacked.row(first + row).chunks(cols)) {
                for (word, &x) in words.iter_mut().zip(entries) {
                    *word = ring::add(*word, x.unsigned_shl(shift));
                }
            }
        });
    });
    let b = MatRef::from_row_major(b, k, cols);
    let report = driver.call(Job::product(job.a, b, MatMut::from_row_major(c, m, cols)));

    let c = MatRef::from_row_major(c, m, cols);
    let unused = bits::<W>() - width;
    team.for_each(job.c.view_mut().bands(), |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            // Half a unit in each lower field undoes what a negative one has borrowed.
            let mut halves = W::zero();
            for (shift, entries) in shifts().zip(band.row_mut(row).chunks_mut(cols)) {
                for (place, &word) in entries.iter_mut().zip(c.row(first + row)) {
                    let at_top = ring::add(word, halves).unsigned_shl(unused - shift);
                    update.apply(place, at_top.signed_shr(unused));
                }
                halves = halves | W::one().unsigned_shl(shift + width - 1);
            }
        });
    });
    Some(report)
}
