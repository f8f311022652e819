//! From complex matrices to planes of real numbers, and back.

use std::iter::zip;
use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex;

use crate::float::Real;
use crate::kernel::{Beta, Update};
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::{MatMut, MatRef};

/// Fills two planes with the parts of the entries. Returns whether those are so small that no sum
/// of `terms` of their products can overflow.
pub(super) fn split<F: Real>(
    matrix: MatRef<Complex<F>>,
    planes: [&mut [F]; 2],
    terms: usize,
    team: Team,
) -> bool {
    let limit = F::from_f64((F::max_value().into() / 16.0 / terms as f64).sqrt());
    let (rows, cols) = matrix.size();
    let [re, im] = planes.map(|plane| MatMut::from_row_major(plane, rows, cols).bands());
    let put = |all: bool, ((re, im), entry): ((&mut F, &mut F), &Complex<F>)| {
        *re = entry.re;
        *im = entry.im;
        all & entry.re.is_within(limit) & entry.im.is_within(limit)
    };
    let is_moderate = AtomicBool::new(true);
    team.for_each(re.zip(im), |((first, mut re), (_, mut im))| {
        let mut all = true;
        vectorised!(for row in 0..re.rows() {
            let places = re.row_mut(row).iter_mut().zip(im.row_mut(row));
            all &= match matrix.has_contiguous_rows() {
                true => places.zip(matrix.row(first + row)).fold(true, put),
                false => places.zip(matrix.along_row(first + row)).fold(true, put),
            };
        });
        is_moderate.fetch_and(all, Ordering::Relaxed);
    });
    is_moderate.into_inner()
}

/// The first two of the `factors` are the parts themselves.
pub(super) fn third_factor<F: Real>(
    [re, im]: [MatRef<F>; 2],
    plane: &mut [F],
    team: Team,
    factors: impl Fn([F; 2]) -> [F; 3] + Sync,
) {
    let bands = MatMut::from_row_major(plane, re.rows(), re.cols()).bands();
    team.for_each(bands, |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            let parts = zip(re.row(first + row), im.row(first + row));
            for (place, (&re, &im)) in zip(band.row_mut(row), parts) {
                *place = factors([re, im])[2];
            }
        });
    });
}

/// Updates C with the `parts` that the planes make.
pub(super) fn join<F: Real>(
    planes: [MatRef<F>; 3],
    c: MatMut<Complex<F>>,
    update: Update<Complex<F>>,
    team: Team,
    parts: impl Fn([F; 3]) -> [F; 2] + Sync,
) {
    team.for_each(c.bands(), |(first, mut band)| {
        vectorised!(for row in 0..band.rows() {
            let [x, y, z] = planes.map(|plane| plane.row(first + row));
            let values = zip(x, y).zip(z).map(|((&x, &y), &z)| parts([x, y, z]));
            let values = values.map(|[re, im]| Complex::new(re, im));
            // The compiler vectorises the loops that have no test in them.
            let is_plain = band.has_contiguous_rows() && update.alpha.is_one();
            match update.beta {
                Beta::Zero if is_plain => zip(band.row_mut(row), values).for_each(|(c, x)| *c = x),
                Beta::One if is_plain => {
                    zip(band.row_mut(row), values).for_each(|(c, x)| *c = *c + x)
                }
                _ => zip(band.along_row_mut(row), values).for_each(|(c, x)| update.apply(c, x)),
            }
        });
    });
}
