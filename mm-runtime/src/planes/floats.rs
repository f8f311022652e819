//! Integers or residues on one plane of `f64`, which holds a product exactly if no sum passes 2^53.
//!
//! It is slower than a few narrow planes, but quicker than many, and it costs less to fill.

use std::iter::zip;

use super::operand::{Span, Word, sign_bit};
use super::{pieces, store};
use crate::element::modulus::{Modulus, Small};
use crate::execute::{Job, Report, Tuned};
use crate::kernel::Target;
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::machine::workspace::{self, Pool};
use crate::matrix::{Shape, cuts};
use crate::select::{Description, Options};
use crate::tuning::narrow as tuning;
use crate::{MatMut, MatRef};

/// The floats within 2^51 of this are consecutive integers, and so are their bits. Vectors can
/// convert by it, where AVX2 has no instruction to.
const OFFSET: f64 = (3u64 << 51) as f64;
const NEAR_OFFSET: u128 = 1 << 51;
/// Every integer up to this is a float.
const LARGEST_SUM: u64 = 1 << 53;

#[derive(Clone, Copy)]
pub(super) struct FloatPlane {
    /// `None` for integers.
    modulus: Option<Modulus>,
    /// The part of the product that is held at once.
    piece: Shape,
    /// Whether the entries of the product can be converted by [`OFFSET`].
    is_small: bool,
    /// For the whole product.
    pub cycles: f64,
}

impl FloatPlane {
    /// `None` unless it is exact. Every partial sum in the classical product of a piece is then an
    /// integer of at most 2^53, and the float safeguards allow only those levels that keep it so.
    pub fn new(shape: Shape, spans: [Span; 2], modulus: Option<Modulus>) -> Option<Self> {
        let [a, b] = spans.map(Span::magnitude);
        // A sum is reduced by taking away a multiple of the modulus, which must be exact too.
        let largest_sum =
            LARGEST_SUM.checked_sub(modulus.map_or(0, Modulus::get).checked_mul(2)?)?;
        if a.max(b) >= NEAR_OFFSET || a * b > largest_sum.into() {
            return None;
        }
        // A product that uses each entry only a few times must convert it within the cache.
        let is_skinny = shape.least_side() <= tuning::FLOAT_SKINNY_SIDE;
        let room = if is_skinny {
            tuning::FLOAT_SKINNY_BYTES
        } else {
            tuning::MAX_BYTES
        };
        let largest_term = ((a * b) as u64).max(1);
        let most_terms = usize::try_from(largest_sum / largest_term).unwrap_or(usize::MAX);
        let k = shape.k.div_ceil(shape.k.div_ceil(most_terms));
        let fits = |piece: Shape| piece.footprint() <= room / size_of::<f64>();
        let piece = Shape { k, ..shape }.largest_piece(fits)?;
        let bound = u128::from(largest_term) * piece.k as u128;
        let updates = u8::from(modulus.is_some()) + u8::from(piece.k < shape.k);
        let updating = f64::from(updates) * piece.areas().c * tuning::FLOAT_UPDATE_CYCLES;
        let each = piece.volume() / f64::backend().tuning.speed + filling_cycles(piece) + updating;
        Some(Self {
            modulus,
            piece,
            is_small: bound < NEAR_OFFSET,
            cycles: each * shape.volume() / piece.volume(),
        })
    }

    pub fn describe(self, options: Options) -> Description {
        let pool = &Pool::new();
        let driver = f64::backend().driver(None, guarded(options), pool);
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
            let team = options.team_for_pass(Shape::new(rows.len(), terms.len(), cols.len()));
            let a = self.load(
                a.clipped(rows.clone(), terms.clone()),
                is_signed,
                buffers.a,
                team,
            );
            let b = self.load(b.clipped(terms, cols.clone()), is_signed, buffers.b, team);
            let sums = &mut buffers.c[..rows.len() * cols.len()];
            let mut sums = MatMut::from_row_major(sums, rows.len(), cols.len());
            report = self.call(Job::product(a, b, sums.view_mut()), options, pool);
            self.store(sums.view(), target, team);
        });
        Some(report.of_floats())
    }

    #[inline(never)]
    fn call(self, job: Job<f64>, options: Options, pool: &Pool) -> Report {
        f64::backend()
            .driver(None, guarded(options), pool)
            .call(job)
    }

    /// A copy in the same order.
    fn load<'a, E: Word>(
        self,
        matrix: MatRef<E>,
        is_signed: bool,
        floats: &'a mut [f64],
        team: Team,
    ) -> MatRef<'a, f64> {
        let is_turned = matrix.is_by_columns();
        let lines = if is_turned { matrix.t() } else { matrix };
        let (rows, cols) = lines.size();
        let floats = &mut floats[..rows * cols];
        let height = rows.div_ceil(team.size);
        let bands = zip(cuts(rows, height), floats.chunks_mut(height * cols));
        team.for_each(bands, |(rows, floats)| {
            let entries = lines.band(rows);
            match self.modulus {
                Some(modulus) if E::BITS == 64 => load_residues(entries, modulus.get(), floats),
                _ => load_integers(entries, is_signed, floats),
            }
        });
        let copy = MatRef::from_row_major(floats, rows, cols);
        if is_turned { copy.t() } else { copy }
    }

    fn store<W: Word>(self, sums: MatRef<f64>, Target { c, update }: Target<W>, team: Team) {
        let divisor = self.modulus.map(|p| (p.get() as f64, 1.0 / p.get() as f64));
        team.for_each(c.bands(), |(first, c)| {
            vectorised!(store::by_lines(
                self.modulus,
                Target::new(c, update),
                #[inline(always)]
                |(row, col), values| {
                    let pairs = zip(values, &sums.row(first + row)[col..]);
                    match divisor {
                        Some(divisor) if W::BITS == 64 => {
                            pairs.for_each(|(place, &sum)| *place = small(reduced(sum, divisor)));
                        }
                        _ if self.is_small => pairs.for_each(|(place, &sum)| *place = small(sum)),
                        _ => {
                            pairs.for_each(|(place, &sum)| *place = W::truncate(sum as i64 as u128))
                        }
                    }
                },
            ));
        });
    }
}

/// For an integer below 2^51.
#[inline(always)]
fn small<W: Word>(x: f64) -> W {
    W::truncate((x + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as i64 as u128)
}

/// In any rounding mode the quotient errs by less than 2^-51 of itself. That is under a half, since
/// a sum is at most 2^53, and at most k p^2. So the rest lies between -p and 2p, and is exact.
#[inline(always)]
fn reduced(sum: f64, (p, reciprocal): (f64, f64)) -> f64 {
    let rest = sum - (sum * reciprocal).floor() * p;
    let rest = rest + if rest < 0.0 { p } else { 0.0 };
    rest - if rest >= p { p } else { 0.0 }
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

#[inline(always)]
fn low_bits<E: Word>(x: E) -> u64 {
    num_traits::AsPrimitive::<u128>::as_(x) as u64
}

/// The entries are below 2^51.
fn load_integers<E: Word>(entries: MatRef<E>, is_signed: bool, floats: &mut [f64]) {
    // Flipping the sign bit adds it to the number, and leaves none negative.
    let flip = sign_bit::<E>(is_signed);
    let integer = |x: E| low_bits(x ^ flip).wrapping_sub(low_bits(flip)) as i64;
    convert(entries, floats, |x| (integer(x), 0));
}

/// Each becomes the residue nearest to zero. They need not be reduced.
fn load_residues<E: Word>(entries: MatRef<E>, p: u64, floats: &mut [f64]) {
    let modulus = Small::new(p);
    let centred = |x: u64| modulus.centred((x as u32).into()) as i64;
    // The top bit of this shows an entry that is not reduced.
    let excess = |x: u64| x | (p - 1).wrapping_sub(x);
    let excesses = convert(entries, floats, |x| {
        (centred(low_bits(x)), excess(low_bits(x)))
    });
    if excesses >> 63 == 1 {
        convert(entries, floats, |x| (centred(low_bits(x) % p), 0));
    }
}

/// `read` gives the integer that an entry stands for, and some flags. Returns all that were set.
#[inline(always)]
fn convert<E: Word>(entries: MatRef<E>, floats: &mut [f64], read: impl Fn(E) -> (i64, u64)) -> u64 {
    let step = |all_flags: u64, (place, &x): (&mut f64, &E)| {
        let (integer, flags) = read(x);
        *place = f64::from_bits(OFFSET.to_bits().wrapping_add_signed(integer)) - OFFSET;
        all_flags | flags
    };
    vectorised!({
        if let Some(entries) = entries.as_one_row() {
            return zip(floats, entries).fold(0, step);
        }
        let mut all_flags = 0;
        for (row, places) in floats.chunks_exact_mut(entries.cols()).enumerate() {
            all_flags = if entries.has_contiguous_rows() {
                zip(places, entries.row(row)).fold(all_flags, step)
            } else {
                zip(places, entries.along_row(row)).fold(all_flags, step)
            };
        }
        all_flags
    })
}
