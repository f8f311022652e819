//! The one reading of an operand that the float safeguards rest on.
//!
//! Magnitudes are handled as 32-bit integers. That is quick everywhere, and a NaN neither slips
//! through nor raises a flag. Of an `f64`, only the half with the exponent then means much.

use pulp::Simd;

use super::Lane;
use super::transfer::{GROUP, group_len, load};
use super::vector::{MAX_LANES, Vector, unrolled};
use crate::MatRef;
use crate::float::{Extent, Line, Real, Scales};
use crate::machine::isa::{vectorised, with_simd};
use crate::machine::memory::prefetch;

/// As [`Scan`](crate::float::Scan).
pub(crate) fn scan<T: Lane + Real>(
    matrix: MatRef<T>,
    scales: Option<Scales<T>>,
    lines: &mut [Line<T>],
    inner: &mut [T],
) {
    with_simd!(simd => vectorised!(simd => read(simd, matrix, scales, lines, inner)));
}

#[inline(always)]
fn read<T: Lane + Real, S: Simd>(
    simd: S,
    matrix: MatRef<T>,
    scales: Option<Scales<T>>,
    lines: &mut [Line<T>],
    inner: &mut [T],
) {
    let lanes = Vector::<T, S>::LANES;
    if matrix.is_by_columns() {
        let sums = sweep::<T, S, Largest<T, S>, Sums<T, S>, 4>(
            simd,
            matrix.t(),
            scales.map(Scales::t),
            #[inline(always)]
            |at, largest| inner[at] = largest.0.lanes().iter().copied().fold(inner[at], T::merged),
        );
        for (at, line) in lines.iter_mut().enumerate() {
            sums[at / lanes].add_lane(at % lanes, line);
        }
    } else {
        // With 16 registers, there is room for the sums of two lines.
        let largest = sweep::<T, S, Sums<T, S>, Largest<T, S>, 2>(
            simd,
            matrix,
            scales,
            #[inline(always)]
            |at, sums| {
                let mut line = lines[at];
                for lane in 0..lanes {
                    sums.add_lane(lane, &mut line);
                }
                lines[at] = line;
            },
        );
        for (place, mut largest) in inner.chunks_mut(lanes).zip(largest) {
            largest.add(Vector::load(simd, place, 0));
            largest.0.store(place, 0);
        }
    }
}

/// Tallies the magnitudes in each row, for `finish`, and returns the tallies of the columns. `BAND`
/// rows share each visit to those.
#[inline(always)]
fn sweep<T: Lane + Real, S: Simd, Along: Tally<T, S>, Down: Tally<T, S>, const BAND: usize>(
    simd: S,
    matrix: MatRef<T>,
    scales: Option<Scales<T>>,
    mut finish: impl FnMut(usize, Along),
) -> Vec<Down> {
    let lanes = Vector::<T, S>::LANES;
    let len = group_len::<T, S>();
    let mut cols = vec![Down::empty(simd); matrix.cols().div_ceil(len) * GROUP];
    let next_band = matrix.raw().1.wrapping_mul(BAND as isize);
    for first in (0..matrix.rows()).step_by(BAND) {
        let mut rows = [Along::empty(simd); BAND];
        let height = BAND.min(matrix.rows() - first);
        // The usual case needs no test.
        let is_plain = height == BAND && scales.is_none() && matrix.has_contiguous_rows();
        let whole = if is_plain {
            matrix.cols() / len * len
        } else {
            0
        };
        if is_plain {
            let mut entries = [&[][..]; BAND];
            for (row, entries) in (first..).zip(&mut entries) {
                *entries = &matrix.row(row)[..whole];
            }
            for (index, place) in cols[..whole / lanes].iter_mut().enumerate() {
                let mut down = *place;
                for (along, entries) in rows.iter_mut().zip(entries) {
                    let entries = &entries[index * lanes..(index + 1) * lanes];
                    prefetch(entries.as_ptr().wrapping_offset(next_band));
                    let size = Vector::load(simd, entries, 0).abs();
                    along.add(size);
                    down.add(size);
                }
                *place = down;
            }
        }
        for (row, mut along) in (first..first + height).zip(rows) {
            for col in (whole..matrix.cols()).step_by(len) {
                let values = load(simd, &matrix, scales, row, col);
                for (down, value) in cols[col / lanes..].iter_mut().zip(values) {
                    along.add(value.abs());
                    down.add(value.abs());
                }
            }
            finish(row, along);
        }
    }
    cols
}

/// What is known of the magnitudes that have passed through each lane.
trait Tally<T: Lane, S: Simd>: Copy {
    fn empty(simd: S) -> Self;
    fn add(&mut self, size: Vector<T, S>);
}

#[derive(Clone, Copy)]
struct Largest<T: Lane, S: Simd>(Vector<T, S>);

impl<T: Lane + Real, S: Simd> Tally<T, S> for Largest<T, S> {
    #[inline(always)]
    fn empty(simd: S) -> Self {
        Self(Vector::zero(simd))
    }

    #[inline(always)]
    fn add(&mut self, size: Vector<T, S>) {
        self.0 = merged(self.0, size);
    }
}

/// The fields of a [`Line`]. The last two hold integers.
#[derive(Clone, Copy)]
struct Sums<T: Lane, S: Simd> {
    largest: Largest<T, S>,
    squares: Vector<T, S>,
    leading: Vector<T, S>,
    nonzeros: Vector<T, S>,
}

impl<T: Lane + Real, S: Simd> Tally<T, S> for Sums<T, S> {
    #[inline(always)]
    fn empty(simd: S) -> Self {
        let zero = Vector::zero(simd);
        Self {
            largest: Largest(zero),
            squares: zero,
            leading: zero,
            nonzeros: zero,
        }
    }

    #[inline(always)]
    fn add(&mut self, size: Vector<T, S>) {
        let simd = size.simd();
        let [least, most] = T::SQUARABLE;
        self.largest.add(size);
        let raised = simd.max_u32s(size.cast(), size.filled(least).cast());
        let clamped = size.of_bits(simd.min_u32s(raised, size.filled(most).cast()));
        self.squares = clamped.mul_add(clamped, self.squares);
        let leading = simd.wrapping_dyn_shr_u32s(size.cast(), simd.splat_u32s(16));
        let is_nonzero = simd.min_u32s(leading, simd.splat_u32s(1));
        self.leading = size.of_bits(simd.add_u32s(self.leading.cast(), leading));
        self.nonzeros = size.of_bits(simd.add_u32s(self.nonzeros.cast(), is_nonzero));
    }
}

impl<T: Lane + Real, S: Simd> Sums<T, S> {
    #[inline(always)]
    fn add_lane(&self, lane: usize, line: &mut Line<T>) {
        let shift = 8 * size_of::<T>() - 32;
        line.largest = line.largest.merged(self.largest.0.lanes()[lane]);
        line.squares += self.squares.lanes()[lane].into();
        line.leading += self.leading.lanes()[lane].magnitude_bits() >> shift;
        line.nonzeros += self.nonzeros.lanes()[lane].magnitude_bits() >> shift;
    }
}

/// [`Extent::of`], for an array that is not empty.
#[inline(always)]
pub(crate) fn extent<T: Lane + Real, S: Simd, const ROWS: usize, const COLS: usize>(
    simd: S,
    matrix: &[[T; COLS]; ROWS],
) -> Extent {
    let lanes = Vector::<T, S>::LANES;
    let zero = Vector::<T, S>::zero(simd);
    let mut least = zero.filled(T::infinity());
    let mut largest = zero;
    // The last vector of a row, and the last band of rows, repeat entries to fill up.
    let last_start = COLS.saturating_sub(lanes);
    for vector in 0..COLS.div_ceil(lanes) {
        let mut columns = zero;
        for row in matrix {
            columns = merged(
                columns,
                Vector::load(simd, row, last_start.min(vector * lanes)).abs(),
            );
        }
        largest = merged(largest, columns);
        unrolled!(lane < Vector::<T, S>::LANES => if lane >= COLS {
            columns.lanes_mut()[lane] = T::infinity();
        });
        least = lesser(least, columns);
    }
    macro_rules! rounds {
        ($apart:ident => $body:expr) => { rounds!($apart => $body; 8 4 2 1) };
        ($apart:ident => $body:expr; $($number:literal)*) => {$(
            if const { $number < Vector::<T, S>::LANES } {
                const $apart: usize = $number;
                $body;
            }
        )*};
    }
    for band in 0..ROWS.div_ceil(lanes) {
        let mut rows = [zero; MAX_LANES];
        for vector in 0..COLS.div_ceil(lanes) {
            unrolled!(i < Vector::<T, S>::LANES => {
                let row = &matrix[usize::min(band * lanes + i, ROWS - 1)];
                rows[i] = merged(rows[i], Vector::load(simd, row, last_start.min(vector * lanes)).abs());
            });
        }
        // Each round halves the vectors and the lanes of each row, until a row has one lane.
        rounds!(APART => unrolled!(i < APART => {
            let [low, high] = rows[i].exchange::<APART>(rows[i + APART]);
            rows[i] = merged(low, high);
        }; 0 1 2 3 4 5 6 7));
        least = lesser(least, rows[0]);
    }
    rounds!(APART => {
        let [low, high] = least.exchange::<APART>(least);
        least = lesser(low, high);
        let [low, high] = largest.exchange::<APART>(largest);
        largest = merged(low, high);
    });
    Extent::new(least.lanes()[0], largest.lanes()[0])
}

/// The opposite of [`merged`].
#[inline(always)]
fn lesser<T: Lane, S: Simd>(x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
    x.of_bits(x.simd().min_u32s(x.cast(), y.cast()))
}

/// [`Real::merged`], in each lane.
#[inline(always)]
fn merged<T: Lane, S: Simd>(x: Vector<T, S>, y: Vector<T, S>) -> Vector<T, S> {
    x.of_bits(x.simd().max_u32s(x.cast(), y.cast()))
}
