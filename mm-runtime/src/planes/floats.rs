//! Integers or residues on one plane of `f64`, which holds a product exactly if no sum passes 2^53.
//!
//! It is slower than a few narrow planes, but quicker than many, and it costs less to fill.

use std::iter::zip;

use super::float_modulus::{FloatModulus, OFFSET, integer};
use super::operand::{Span, Word, sign_bit};
use super::{pieces, store};
use crate::element::modulus::{Modulus, Small};
use crate::execute::{Job, Report, Tuned};
use crate::kernel::{Beta, Target};
use crate::machine::isa::vectorised;
use crate::machine::team::Team;
use crate::machine::workspace::{self, Pool};
use crate::matrix::{Shape, cuts};
use crate::select::{Description, Options};
use crate::tuning::narrow as tuning;
use crate::{MatMut, MatRef};

/// The size below which [`OFFSET`] converts a number.
const NEAR_OFFSET: u128 = 1 << 51;
/// Every integer up to this is a float.
const LARGEST_SUM: u64 = 1 << 53;

#[derive(Clone, Copy)]
pub(super) struct FloatPlane {
    /// `None` for integers.
    modulus: Option<Modulus>,
    /// The part of the product that is held at once.
    piece: Shape,
    /// Terms in a run: those of one piece, or of several. After each run, sums of integers go to C,
    /// and those of residues are folded where they lie.
    terms: usize,
    /// Whether the entries of the product can be converted by [`OFFSET`].
    is_small: bool,
    /// Whether residues are centred, which leaves room for more terms or for levels.
    centres: bool,
    /// For the whole product.
    pub cycles: f64,
}

impl FloatPlane {
    /// `None` unless it is exact. Every partial sum in the classical product is then an
    /// integer of at most 2^53, and the float safeguards allow only those levels that keep it so.
    pub fn new(shape: Shape, spans: [Span; 2], modulus: Option<Modulus>) -> Option<Self> {
        let [a, b] = spans.map(Span::magnitude);
        let largest_sum = largest_sum(modulus)?;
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
        // Earlier sums would leave no room for levels, so only a skinny product has long runs.
        let terms = if is_skinny { k } else { piece.k };
        let bound = u128::from(largest_term) * terms as u128;
        let updates = match modulus {
            Some(_) => 1.0,
            None if terms < shape.k => shape.k as f64 / terms as f64,
            None => 0.0,
        };
        let updating = updates * shape.areas().c * tuning::FLOAT_UPDATE_CYCLES;
        // A fold costs about as much as converting C, which is counted for each piece.
        let each = piece.volume() / f64::backend().tuning.speed + filling_cycles(piece);
        let has_room = |p: Modulus| {
            let terms = u128::from(largest_sum).checked_shr(2 * p.bits());
            shape.least_side() <= tuning::FLOAT_UNCENTRED_SIDE && terms >= Some(shape.k as u128)
        };
        Some(Self {
            modulus,
            centres: !modulus.is_some_and(has_room),
            piece,
            terms,
            is_small: bound < NEAR_OFFSET,
            cycles: each * shape.volume() / piece.volume() + updating,
        })
    }

    pub fn describe(self, options: Options) -> Description {
        let pool = &Pool::new();
        let driver = f64::backend().driver(None, self.guarded(options), pool);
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
        let summed = Shape {
            k: self.modulus.map_or(self.terms, |_| shape.k),
            ..piece
        };
        pieces::for_each(shape, summed, target, |[rows, terms, cols], target| {
            let (a, b) = (a.clipped(rows, terms.clone()), b.clipped(terms, cols));
            let (m, n) = target.c.view().size();
            let team = options.team_for_pass(Shape::new(m, a.cols().min(piece.k), n));
            let sums = &mut buffers.c[..m * n];
            let mut unfolded = 0;
            for terms in cuts(a.cols(), piece.k) {
                unfolded += terms.len();
                if let Some(modulus) = self.modulus.filter(|_| unfolded > self.terms) {
                    fold(sums, modulus, team);
                    unfolded = terms.len();
                }
                let a = self.load(a.columns(terms.clone()), is_signed, buffers.a, team);
                let b = self.load(b.band(terms.clone()), is_signed, buffers.b, team);
                let mut job = Job::product(a, b, MatMut::from_row_major(sums, m, n));
                if terms.start > 0 {
                    job.beta = Beta::One;
                }
                report = self.call(job, options, pool);
            }
            self.store(sums, target, team);
        });
        Some(report.of_floats())
    }

    #[inline(never)]
    fn call(self, job: Job<f64>, options: Options, pool: &Pool) -> Report {
        f64::backend()
            .driver(None, self.guarded(options), pool)
            .call(job)
    }

    /// Only the entrywise safeguards keep integers exact, and only within one piece.
    fn guarded(self, options: Options) -> Options {
        let options = Options {
            normwise: false,
            ..options
        };
        match self.terms > self.piece.k {
            true => options.classical(),
            false => options,
        }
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
                Some(modulus) if E::BITS == 64 => {
                    load_residues(entries, modulus, self.centres, floats)
                }
                _ => load_integers(entries, is_signed, floats),
            }
        });
        let copy = MatRef::from_row_major(floats, rows, cols);
        if is_turned { copy.t() } else { copy }
    }

    /// The sums are row by row.
    fn store<W: Word>(self, sums: &[f64], Target { c, update }: Target<W>, team: Team) {
        let divisor = self.modulus.map(FloatModulus::new);
        let (height, width) = (c.rows().div_ceil(team.size), c.cols());
        team.for_each(c.bands_of(height), |(top, mut c)| {
            let sums = &sums[top * width..][..c.rows() * width];
            // Short rows would not fill a vector.
            let c = match c.as_one_row_mut() {
                Some(line) => MatMut::from_row_major(line, 1, sums.len()),
                None => c.view_mut(),
            };
            vectorised!(store::by_lines(
                self.modulus,
                Target::new(c, update),
                #[inline(always)]
                |(row, col), values| {
                    let pairs = zip(values, &sums[row * width + col..]);
                    match divisor {
                        Some(divisor) if W::BITS == 64 => {
                            pairs.for_each(|(place, &sum)| {
                                *place = W::truncate(divisor.residue(sum).into())
                            });
                        }
                        _ if self.is_small => pairs
                            .for_each(|(place, &sum)| *place = W::truncate(integer(sum) as u128)),
                        _ => {
                            pairs.for_each(|(place, &sum)| *place = W::truncate(sum as i64 as u128))
                        }
                    }
                },
            ));
        });
    }
}

/// Of one run, which is added to a folded sum of less than 2p. Their total is reduced by taking away
/// a multiple of the modulus, which is within 2p of it and must be exact too. The quotient is small
/// enough, since a run is at most 4 k p^2.
#[inline]
fn largest_sum(modulus: Option<Modulus>) -> Option<u64> {
    LARGEST_SUM.checked_sub(modulus.map_or(0, Modulus::get).checked_mul(4)?)
}

/// Leaves numbers with the same residues, below 2p in size.
fn fold(sums: &mut [f64], modulus: Modulus, team: Team) {
    let divisor = FloatModulus::new(modulus);
    team.for_each(sums.chunks_mut(sums.len().div_ceil(team.size)), |sums| {
        vectorised!(sums.iter_mut().for_each(|sum| *sum = divisor.rest(*sum)));
    });
}

/// Whether a float holds a sum of so many products of centred residues.
#[inline]
pub(crate) fn float_holds_sum(modulus: Modulus, terms: usize) -> bool {
    let largest_term = Span::centred(modulus).magnitude().pow(2);
    let sum = largest_term.saturating_mul(terms as u128);
    largest_sum(Some(modulus)).is_some_and(|most| sum <= most.into())
}

/// Cycles for all but the multiply-adds.
#[inline(always)]
pub(super) fn filling_cycles(shape: Shape) -> f64 {
    shape.areas().sum() * tuning::FLOAT_ENTRY_CYCLES + tuning::FLOAT_START_CYCLES
}

#[inline(always)]
fn low_bits<E: Word>(x: E) -> u64 {
    num_traits::AsPrimitive::<u128>::as_(x) as u64
}

/// The entries are below 2^51.
fn load_integers<E: Word>(entries: MatRef<E>, is_signed: bool, floats: &mut [f64]) {
    // Flipping the sign bit adds it to the number, and leaves none negative.
    let flip = sign_bit::<E>(is_signed);
    let value = |x: E| low_bits(x ^ flip).wrapping_sub(low_bits(flip)) as i64;
    convert(entries, floats, |x| (value(x), 0));
}

/// Each becomes the residue nearest to zero, or else one with no more bits than the modulus. They
/// need not be reduced.
fn load_residues<E: Word>(entries: MatRef<E>, p: Modulus, centres: bool, floats: &mut [f64]) {
    let as_it_is = |x: E| (i64::from(low_bits(x) as u32), low_bits(x));
    if !centres && convert(entries, floats, as_it_is) >> p.bits() == 0 {
        return;
    }
    let p = p.get();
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
        let (value, flags) = read(x);
        *place = f64::from_bits(OFFSET.to_bits().wrapping_add_signed(value)) - OFFSET;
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
