//! Primitive integers, which wrap and so can all be taken as unsigned words.
//!
//! Where the entries are small, binary segmentation puts several columns of B in each word. The product is
//! linear, so each word of its result then holds as many columns of C.

use num_traits::{AsPrimitive, PrimInt};

use crate::driver::{Depth, Driver, Job, Options};
use crate::element::ring;
use crate::kernel::Lane;
use crate::machine::isa::vectorised;
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;
use crate::{MatMut, MatRef};

pub(super) fn run_u32(driver: &mut Driver<u32>, job: Job<u32>, options: Options) {
    run::<u32, i32>(driver, job, options);
}

pub(super) fn run_u64(driver: &mut Driver<u64>, job: Job<u64>, options: Options) {
    run::<u64, i64>(driver, job, options);
}

trait Word<Signed: Copy + 'static>: Lane + PrimInt + AsPrimitive<Signed> + Into<u128> {}

impl Word<i32> for u32 {}
impl Word<i64> for u64 {}

#[inline]
fn run<W: Word<S>, S: PrimInt + AsPrimitive<W>>(
    driver: &mut Driver<W>,
    job: Job<W>,
    options: Options,
) {
    let shape @ Shape { m, k, n } = job.shape();
    // Segmentation reads A and B once more, and B and C twice.
    let may_pay = m.min(k).min(n) >= 32
        && shape.volume() * size_of::<W>() as f64 >= 400.0 * shape.total_entries();
    let is_free = options.depth == Depth::Fastest && options.cap == usize::MAX;
    if !(may_pay && is_free && job.has_product() && job.suits_leaf()) {
        return driver.run(job, options);
    }
    let bits = 8 * size_of::<W>();
    let width = |a: MatRef<W>, b: MatRef<W>| {
        let bound = largest(a)
            .into()
            .saturating_mul(largest(b).into())
            .saturating_mul(k as u128);
        129 - bound.leading_zeros() as usize
    };
    // One row of each nearly always shows that the entries are too large.
    if 2 * width(job.a.block(..1, ..), job.b.block(..1, ..)) <= bits
        && let width = width(job.a, job.b)
        && 2 * width <= bits
    {
        return segmented(driver, job, options, width, bits / width);
    }
    driver.run(job, options);
}

/// The largest magnitude, of the entries taken as signed.
fn largest<W: Word<S>, S: PrimInt + AsPrimitive<W>>(matrix: MatRef<W>) -> W {
    vectorised!(matrix.fold_entries(W::zero(), |largest, &x| {
        largest.max(x.min(ring::sub(W::zero(), x)))
    }))
}

/// Each word holds `fields` signed numbers of `width` bits, from columns that are equally far apart.
fn segmented<W: Word<S>, S: PrimInt + AsPrimitive<W>>(
    driver: &mut Driver<W>,
    job: Job<W>,
    options: Options,
    width: usize,
    fields: usize,
) {
    let (Shape { m, k, n }, update, team) = (
        job.shape(),
        job.update(),
        options.team_for_pass(job.shape()),
    );
    let (cols, mut workspace) = (n.div_ceil(fields), Workspace::from_pool(Some(W::pool())));
    let (b, c) = workspace.get((k + m) * cols).split_at_mut(k * cols);
    team.for_each(
        MatMut::from_row_major(b, k, cols).bands(),
        |(first, mut band)| {
            for row in 0..band.rows() {
                let words = band.row_mut(row);
                words.fill(W::zero());
                for (field, entries) in job.b.row(first + row).chunks(cols).enumerate() {
                    vectorised!(
                        words
                            .iter_mut()
                            .zip(entries)
                            .for_each(|(word, &x)| *word = ring::add(*word, x << (field * width)))
                    );
                }
            }
        },
    );
    driver.run(
        Job::product(
            job.a,
            MatRef::from_row_major(b, k, cols),
            MatMut::from_row_major(c, m, cols),
        ),
        options,
    );

    let (c, unused) = (&*c, 8 * size_of::<W>() - width);
    team.for_each(job.c.bands(), |(first, mut band)| {
        for row in 0..band.rows() {
            let words = &c[(first + row) * cols..][..cols];
            // Half a unit in each lower field undoes what a negative one has borrowed.
            let mut halves = W::zero();
            for (field, entries) in band.row_mut(row).chunks_mut(cols).enumerate() {
                let signed = |word: W| {
                    AsPrimitive::<S>::as_(ring::add(word, halves) << (unused - field * width))
                        >> unused
                };
                vectorised!(
                    entries
                        .iter_mut()
                        .zip(words)
                        .for_each(|(place, &word)| update.apply(place, signed(word).as_()))
                );
                halves = halves | W::one() << ((field + 1) * width - 1);
            }
        }
    });
}
