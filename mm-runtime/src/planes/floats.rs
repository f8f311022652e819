//! Integers on one plane of `f64`, which holds the product exactly if no sum passes 2^53.
//!
//! It is slower than a few narrow planes, but quicker than many, and it costs less to fill.

use std::iter::zip;

use super::operand::{Span, Word, sign_bit};
use super::pieces;
use crate::execute::{Backend, Job, Report};
use crate::kernel::{Beta, Target};
use crate::machine::isa::vectorised;
use crate::machine::workspace::{self, Pool};
use crate::matrix::Shape;
use crate::select::{Description, Options};
use crate::tuning::narrow as tuning;
use crate::{MatMut, MatRef};

/// The floats within 2^51 of this are consecutive integers, and so are their bits. Vectors can
/// convert by it, where AVX2 has no instruction to.
const OFFSET: f64 = (3u64 << 51) as f64;
const NEAR_OFFSET: u128 = 1 << 51;

#[derive(Clone, Copy)]
pub(super) struct FloatPlane {
    backend: &'static Backend<f64>,
    /// The part of the product that is held at once.
    piece: Shape,
    /// Whether the entries of the product can be converted by [`OFFSET`].
    is_small: bool,
    /// For the whole product.
    pub cycles: f64,
}

impl FloatPlane {
    /// `None` unless it is exact. Every partial sum of the classical product is then an integer of
    /// at most 2^53, and the float safeguards allow only those levels that keep it so.
    pub fn new(backend: &'static Backend<f64>, shape: Shape, spans: [Span; 2]) -> Option<Self> {
        let [a, b] = spans.map(Span::magnitude);
        if a.max(b) >= NEAR_OFFSET {
            return None;
        }
        // A product that uses each entry only a few times must convert it within the cache.
        let is_skinny = shape.least_side() <= tuning::FLOAT_SKINNY_SIDE;
        let room = if is_skinny {
            tuning::FLOAT_SKINNY_BYTES
        } else {
            tuning::MAX_BYTES
        };
        let piece = shape.largest_piece(|piece| piece.footprint() <= room / size_of::<f64>())?;
        let bound = (a * b)
            .checked_mul(piece.k as u128)
            .filter(|&sum| sum <= 1 << 53)?;
        let each = piece.volume() / backend.tuning.speed + filling_cycles(piece);
        Some(Self {
            backend,
            piece,
            is_small: bound < NEAR_OFFSET,
            cycles: each * shape.volume() / piece.volume(),
        })
    }

    pub fn describe(self, options: Options) -> Description {
        let pool = &Pool::new();
        let driver = self.backend.driver(None, guarded(options), pool);
        let mut description = driver.describe(self.piece);
        description.text += ", on a plane of floats";
        description.workspace_bytes += workspace::bytes(self.piece.footprint(), size_of::<f64>());
        description
    }

    /// `None` if memory is short.
    pub fn run<E: Word, W: Word>(
        self,
        [a, b]: [MatRef<E>; 2],
        is_signed: bool,
        target: Target<W>,
        options: Options,
        pool: &Pool,
    ) -> Option<Report> {
        let piece = self.piece;
        let mut workspace = pool.take::<f64>(piece.footprint())?;
        let mut floats = workspace.slice();
        let buffers = piece
            .entries()
            .map(|len| floats.split_off_mut(..len).expect("room for all three"));
        let mut report = Report::CLASSICAL;
        let shape = Shape::new(a.rows(), a.cols(), b.cols());
        pieces::for_each(shape, piece, target, |[rows, terms, cols], target| {
            let a = to_floats(a.clipped(rows.clone(), terms.clone()), is_signed, buffers.a);
            let b = to_floats(b.clipped(terms, cols.clone()), is_signed, buffers.b);
            let sums = &mut buffers.c[..rows.len() * cols.len()];
            let product = MatMut::from_row_major(sums, rows.len(), cols.len());
            report = self.call(Job::product(a, b, product), options, pool);
            self.store(sums, target);
        });
        Some(report.of_floats())
    }

    #[inline(never)]
    fn call(self, job: Job<f64>, options: Options, pool: &Pool) -> Report {
        self.backend.driver(None, guarded(options), pool).call(job)
    }

    fn store<W: Word>(self, sums: &[f64], mut target: Target<W>) {
        let update = target.update;
        let cols = target.c.cols();
        let near = |x: f64| {
            W::truncate((x + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as i64 as u128)
        };
        let any = |x: f64| W::truncate(x as i64 as u128);
        let overwrites = update.alpha.is_one() && matches!(update.beta, Beta::Zero);
        if !overwrites || !target.c.has_contiguous_rows() {
            return target.update_each(|i, j| any(sums[i * cols + j]));
        }
        vectorised!(for (row, sums) in sums.chunks_exact(cols).enumerate() {
            let pairs = zip(target.c.row_mut(row), sums);
            if self.is_small {
                pairs.for_each(|(place, &sum)| *place = near(sum));
            } else {
                pairs.for_each(|(place, &sum)| *place = any(sum));
            }
        });
    }
}

/// Cycles for all but the multiply-adds.
#[inline(always)]
pub(super) fn filling_cycles(shape: Shape) -> f64 {
    shape.areas().sum() * tuning::FLOAT_ENTRY_CYCLES + tuning::FLOAT_START_CYCLES
}

/// Only the entrywise safeguards keep integers exact.
fn guarded(options: Options) -> Options {
    Options {
        normwise: false,
        ..options
    }
}

/// A copy in the same order. The entries are below 2^51.
fn to_floats<'a, E: Word>(
    matrix: MatRef<E>,
    is_signed: bool,
    floats: &'a mut [f64],
) -> MatRef<'a, f64> {
    let is_turned = matrix.is_by_columns();
    let lines = if is_turned { matrix.t() } else { matrix };
    let (rows, cols) = lines.size();
    let floats = &mut floats[..rows * cols];
    // Flipping the sign bit adds it to the number, and leaves none negative.
    let flip = sign_bit::<E>(is_signed);
    let low_bits = |x: E| num_traits::AsPrimitive::<u128>::as_(x) as u64;
    let start = OFFSET.to_bits().wrapping_sub(low_bits(flip));
    let convert = |(place, &x): (&mut f64, &E)| {
        *place = f64::from_bits(start.wrapping_add(low_bits(x ^ flip))) - OFFSET
    };
    vectorised!(
        for (row, places) in floats.chunks_exact_mut(cols).enumerate() {
            if lines.has_contiguous_rows() {
                zip(places, lines.row(row)).for_each(convert);
            } else {
                zip(places, lines.along_row(row)).for_each(convert);
            }
        }
    );
    let copy = MatRef::from_row_major(floats, rows, cols);
    if is_turned { copy.t() } else { copy }
}
