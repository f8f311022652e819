//! What one reading tells of an operand's lines: the rows of A, or the columns of B.

use super::balance::largest;
use super::scaling::Side;
use super::{Real, Reason, Scales, Scaling};
use crate::machine::team::Team;
use crate::{MatRef, tuning};

/// Adds each row of a matrix to its line, and raises the largest magnitude of each column. The rows
/// must be at most [`LONGEST_SCAN`] long.
pub(crate) type Scan<T> = fn(MatRef<T>, Option<Scales<T>>, &mut [Line<T>], &mut [T]);

/// Sums of this many terms fit the lanes of a vector.
const LONGEST_SCAN: usize = 1 << 16;

/// The magnitudes in one line.
#[derive(Clone, Copy)]
pub(crate) struct Line<T> {
    /// As [`Real::merged`] gives it.
    pub largest: T,
    /// The sum of their squares, once each is clamped to [`Real::SQUARABLE`].
    pub squares: f64,
    /// The sum of their leading 16 bits, which grow as the logarithm does.
    pub leading: u64,
    /// How many have any of those bits set.
    pub nonzeros: u64,
}

impl<T: Real> Line<T> {
    pub(super) fn is_zero(&self) -> bool {
        self.largest.magnitude_bits() == 0
    }

    /// A bound on the 2-norm of a line of this length.
    pub(super) fn norm(&self, len: usize) -> f64 {
        let flat = self.largest.into() * (len as f64).sqrt();
        if self.largest <= T::SQUARABLE[1] {
            self.squares.sqrt().min(flat)
        } else {
            flat
        }
    }

    /// A lower bound on the binary logarithm of the geometric mean of any 1 / `share` or more of
    /// its nonzeros.
    ///
    /// The exponent and the first bits of the fraction, read as a fixed-point number, never exceed
    /// the logarithm. The mean is least if the entries that are left out are as large as any.
    pub(super) fn log_mean(&self, share: f64) -> f64 {
        let shift = 8 * size_of::<T>() as u32 - 16;
        let top = self.largest.magnitude_bits() >> shift;
        let deficit = top * self.nonzeros - self.leading;
        let one = f64::from(1 << (T::DIGITS - 1 - shift));
        (top as i64 as f64 - deficit as i64 as f64 * share) / one - f64::from(T::BIAS)
    }
}

/// A finite operand, with its lines as rows.
pub(crate) struct Profile<'a, T> {
    /// Without the scales that the rest is measured under.
    pub(super) matrix: MatRef<'a, T>,
    pub(super) lines: Vec<Line<T>>,
    /// The largest magnitude at each place along the lines.
    pub(super) inner: Vec<T>,
    /// The largest of all.
    pub largest: f64,
}

impl<'a, T: Real> Profile<'a, T> {
    /// One thread reads the whole of each line, so the sums do not depend on the number of threads.
    pub fn of(
        matrix: MatRef<'a, T>,
        scales: Option<Scales<T>>,
        scan: Scan<T>,
        team: Team,
    ) -> Result<Self, Reason> {
        let count = matrix.rows();
        let len = matrix.cols();
        let team = team.at_most(count.saturating_mul(len) / tuning::SCAN_ENTRIES_PER_THREAD);
        // Lines that lie side by side are read in runs of a page or two.
        let most = if matrix.is_by_columns() {
            tuning::SCAN_RUN_BYTES / size_of::<T>()
        } else {
            tuning::SCAN_LINES
        };
        let bands = count.div_ceil(most).next_multiple_of(team.size);
        let band = count.div_ceil(bands).next_multiple_of(16);
        let empty = Line {
            largest: T::zero(),
            squares: 0.0,
            leading: 0,
            nonzeros: 0,
        };
        let mut lines = vec![empty; count];
        let mut by_thread = vec![vec![T::zero(); len]; team.size];
        let bands = lines.chunks_mut(band).enumerate();
        team.for_each_with(by_thread.iter_mut(), bands, |inner, (index, lines)| {
            for (piece, inner) in inner.chunks_mut(LONGEST_SCAN).enumerate() {
                let row = index * band;
                let col = piece * LONGEST_SCAN;
                let part = matrix.block(row..row + lines.len(), col..col + inner.len());
                scan(
                    part,
                    scales.map(|scales| scales.from((row, col))),
                    lines,
                    inner,
                );
            }
        });
        let largest = largest(lines.iter().map(|line| line.largest)).ok_or(Reason::NotFinite)?;
        let merge = |x: Vec<T>, y: Vec<T>| x.into_iter().zip(y).map(|(x, y)| x.merged(y)).collect();
        Ok(Self {
            matrix,
            lines,
            inner: by_thread.into_iter().reduce(merge).unwrap_or_default(),
            largest,
        })
    }
}

/// Scales of 1 and 0, given the profiles of each part of A and of B.
pub(super) fn unit_scaling<T: Real>(a: &[&Profile<T>], b: &[&Profile<T>]) -> Scaling<T> {
    let outer = |parts: &[&Profile<T>]| {
        let is_nonzero = |at: usize| parts.iter().any(|part| !part.lines[at].is_zero());
        Side::new(parts[0].lines.len(), is_nonzero)
    };
    let has = |parts: &[&Profile<T>], at: usize| parts.iter().any(|part| !part.inner[at].is_zero());
    Scaling {
        m: outer(a),
        k: Side::new(a[0].inner.len(), |at| has(a, at) && has(b, at)),
        n: outer(b),
    }
}
