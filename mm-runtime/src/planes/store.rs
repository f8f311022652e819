//! From the entries of a product to C, with alpha and beta.

use std::iter::zip;

use super::Word;
use crate::element::modulus::Modulus;
use crate::element::ring;
use crate::kernel::simd::{self, Algebra};
use crate::kernel::{Beta, Target, Update};
use crate::machine::isa::{vectorised, with_simd};
use crate::matrix::{Same, cuts};
use crate::tuning::narrow::LINE;
use crate::{MatMut, MatRef};

/// `evaluate` fills a line with the entries of the product, from a row and a column on.
#[inline(always)]
pub(super) fn by_lines<W: Word>(
    modulus: Option<Modulus>,
    Target { mut c, update }: Target<W>,
    evaluate: impl Fn((usize, usize), &mut [W]),
) {
    if update.overwrites() && c.has_contiguous_rows() {
        for row in 0..c.rows() {
            evaluate((row, 0), c.row_mut(row));
        }
        return;
    }
    let mut buffer = [W::zero(); LINE];
    for row in 0..c.rows() {
        for cols in cuts(c.cols(), LINE) {
            let values = &mut buffer[..cols.len()];
            evaluate((row, cols.start), values);
            update_line(modulus, values, c.view_mut().block(row..=row, cols), update);
        }
    }
}

#[inline(never)]
fn update_line<W: Word>(
    modulus: Option<Modulus>,
    values: &[W],
    mut line: MatMut<W>,
    update: Update<W>,
) {
    if let Some(modulus) = modulus
        && let Some(same) = Same::<W, u64>::identity()
    {
        let values = [MatRef::from_row_major(same.slice(values), 1, values.len())];
        let line = same.view_mut(line);
        let factors = modulus.factors(update.cast(same));
        return with_simd!(simd => simd::unpack(simd, modulus, &values, None, line, factors));
    }
    let alpha = update.alpha.add_to(None, W::one());
    let beta = match update.beta {
        Beta::Zero => W::zero(),
        Beta::One => W::one(),
        Beta::Other(&beta) => beta,
    };
    let put = |(place, &value): (&mut W, &W)| {
        *place = ring::add(ring::mul(alpha, value), ring::mul(beta, *place));
    };
    if line.has_contiguous_rows() {
        vectorised!(zip(line.row_mut(0), values).for_each(put));
    } else {
        zip(line.along_row_mut(0), values).for_each(put);
    }
}
