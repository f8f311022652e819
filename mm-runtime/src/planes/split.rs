//! From an operand's digits to its planes.

use std::iter::zip;
use std::ops::Range;

use pulp::Simd;

use super::operand::{Line, MAX_DIGITS};
use super::{Basis, Digits, Span, Stack};
use crate::kernel::simd::Vector;
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::team::Team;
use crate::narrow::Short;

/// Fills the stack from this row and these columns of the operand. If `is_scaled`, each short plane
/// is multiplied by its [inverse cofactor](Basis::inverse_cofactor), so that its product is too.
pub(super) fn run(
    operand: &dyn Digits,
    top: usize,
    cols: Range<usize>,
    basis: &Basis,
    is_scaled: bool,
    stack: &mut Stack,
    team: Team,
) {
    let span = operand.span();
    let weigh = |&modulus: &Short| {
        let scale = is_scaled.then(|| basis.inverse_cofactor(modulus.get().into()));
        Weights::new(modulus, span, scale.unwrap_or(1) as u16)
    };
    let weights: Vec<_> = basis.moduli.iter().map(weigh).collect();
    let width = stack.cols;
    team.for_each(stack.bands(), |(first, mut band)| {
        let rows = top + first..top + first + band.shorts.rows();
        operand.read(rows, cols.clone(), &mut |(row, col), len, digits| {
            let padding = if col + len == cols.len() {
                width
            } else {
                col + len
            };
            let planes = band.shorts.row_mut(row).chunks_exact_mut(width);
            for (plane, weights) in zip(planes, &weights) {
                if basis.is_own {
                    plane[col..][..len].copy_from_slice(&digits[0][..len]);
                } else {
                    let residues = &mut plane[col..][..len];
                    with_simd!(simd => vectorised!(simd => weights.reduce(simd, digits, residues)));
                }
                plane[col + len..padding].fill(0);
            }
            if let Some(longs) = band.longs.row_mut(row).get_mut(col..padding) {
                let least = span.least as u32;
                vectorised!(for (place, &digit) in zip(&mut longs[..len], &digits[0]) {
                    *place = least.wrapping_add(digit.into());
                });
                longs[len..].fill(0);
            }
        });
    });
}

/// What the least of the span and each digit count for in one plane.
struct Weights {
    modulus: Short,
    least: u16,
    digits: [u16; MAX_DIGITS],
}

impl Weights {
    fn new(modulus: Short, span: Span, scale: u16) -> Self {
        let least = span.least.rem_euclid(modulus.get().into()) as u16;
        let mut digits = [scale; MAX_DIGITS];
        for index in 1..MAX_DIGITS {
            digits[index] = modulus.reduce(u32::from(digits[index - 1]) << 16);
        }
        Self {
            modulus,
            least: modulus.times(least, scale),
            digits,
        }
    }

    /// An odd modulus is below 2^13, so eight products with digits and the least stay below 2^32.
    /// Modulo 2^16 the sum may wrap.
    #[inline(always)]
    fn reduce<S: Simd>(&self, simd: S, digits: &[Line], residues: &mut [u16]) {
        let Self { modulus, least, .. } = *self;
        for first in (0..residues.len()).step_by(Vector::<u16, S>::LANES) {
            let mut sums = [Vector::splat(simd, u32::from(least)); 2];
            for (line, &weight) in zip(digits, &self.digits) {
                let halves = Vector::load(simd, line, first)
                    .as_lanes_of::<u32>()
                    .halves();
                for (sum, half) in zip(&mut sums, halves) {
                    *sum = half.mul_add(half.filled(weight.into()), *sum);
                }
            }
            modulus.reduce_halves(sums).store(residues, first);
        }
    }
}
