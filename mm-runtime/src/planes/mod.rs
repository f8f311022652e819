//! A product of integers or residues, by products of [narrow](crate::narrow) planes.
//!
//! Where the result is wanted only modulo a number up to 2^16, one plane holds it. Otherwise each
//! plane holds the remainders modulo one number of a [`basis`], which has just enough of them for
//! the entries at hand. The operands are [`split`] once, the scheme runs on each plane, and the
//! Chinese remainder theorem [joins](join) the results. One plane of [`floats`] is taken
//! instead, where that is exact and quicker. So are [`limbs`], for words of 32 bits.

mod basis;
mod float_modulus;
mod floats;
mod join;
mod limbs;
mod operand;
mod pieces;
mod split;
mod stack;
mod store;

use std::ops::{Mul, Range};

use basis::Basis;
pub(crate) use float_modulus::FloatModulus;
use floats::FloatPlane;
pub(crate) use floats::float_holds_sum;
pub(crate) use operand::Word;
use operand::{Digits, Operand, Span};
use stack::{Stack, padded};

use crate::MatRef;
use crate::element::modulus::Modulus;
use crate::element::ring::Ring;
use crate::execute::{Backend, Job, Report};
use crate::kernel::simd::VectorPass;
use crate::kernel::{Recipe, SchemeCode, Target};
use crate::machine::cpu;
use crate::machine::workspace::Pool;
use crate::matrix::{Abc, Shape};
use crate::narrow::{self, Short};
use crate::select::{Description, Options};
use crate::tuning::{MR, narrow as tuning};

/// How one kind of element is multiplied by planes.
#[derive(Clone, Copy)]
pub(crate) struct Planes {
    /// `None` leaves the choice to the kernel.
    scheme: Option<SchemeCode<u16>>,
    /// `None` for integers, which wrap.
    modulus: Option<Modulus>,
    /// Multiply-adds in a cycle without planes.
    rival_speed: f64,
    /// What an entry of A, of B and of C then costs, if anything, in those multiply-adds.
    rival_entry_costs: Option<Abc<f64>>,
}

/// The planes that pay best.
enum Choice {
    Narrow(Plan),
    Floats(FloatPlane),
    Limbs,
}

/// The planes of one product.
struct Plan {
    basis: Basis,
    /// The part of the product whose planes are held at once.
    piece: Shape,
    /// For the whole product.
    cycles: f64,
}

impl Planes {
    /// The recipe's scheme, for narrow planes.
    #[inline]
    pub fn compile(recipe: impl Recipe) -> Option<SchemeCode<u16>> {
        recipe.compile::<u16, VectorPass<Short>>()
    }

    #[inline]
    pub fn new(
        scheme: Option<SchemeCode<u16>>,
        modulus: Option<Modulus>,
        rival_speed: f64,
    ) -> Self {
        Self {
            scheme,
            modulus,
            rival_speed,
            rival_entry_costs: None,
        }
    }

    /// The same, against a rival to which entries cost so many multiply-adds.
    pub fn with_entry_costs(self, entry_costs: Abc<f64>) -> Self {
        Self {
            rival_entry_costs: Some(entry_costs),
            ..self
        }
    }

    /// The same, against a rival that computes only one triangle.
    pub fn against_half(self) -> Self {
        let rival_speed = 2.0 * self.rival_speed;
        Self {
            rival_speed,
            ..self
        }
    }

    /// A test that small products can afford.
    #[inline(always)]
    pub fn may_pay(&self, shape: Shape) -> bool {
        if shape.is_empty() || shape.m.max(shape.k).max(shape.n) <= tuning::TINY_SIDE {
            return false;
        }
        let floats_may_pay =
            floats::filling_cycles(shape) * self.rival_speed < self.rival_work(shape);
        floats_may_pay || self.narrow_may_pay(shape)
    }

    #[inline(always)]
    fn narrow_may_pay(&self, shape: Shape) -> bool {
        start_cycles(shape) * self.rival_speed < self.rival_work(shape)
    }

    /// In its multiply-adds.
    #[inline(always)]
    fn rival_work(&self, shape: Shape) -> f64 {
        let entries = |costs| shape.areas().zip(costs, f64::mul).sum();
        shape.volume() + self.rival_entry_costs.map_or(0.0, entries)
    }

    /// Updates the target with the product, unless planes do not pay or memory is short. Integers
    /// are widened as `is_signed` says. Residues need not be reduced.
    pub fn multiply<E: Word, W: Word>(
        &self,
        [a, b]: [MatRef<E>; 2],
        is_signed: bool,
        target: Target<W>,
        options: Options,
        pool: &Pool,
    ) -> Option<Report> {
        if target.c.view().is_by_columns() {
            let target = Target::new(target.c.t(), target.update);
            return self.multiply([b.t(), a.t()], is_signed, target, options, pool);
        }
        let shape = Shape::new(a.rows(), a.cols(), b.cols());
        let plan_for = |spans| self.choose::<W>(shape, spans, options);
        let spans = if let Some(span) = self.known_span::<W>() {
            [span; 2]
        } else if options.is_unconstrained() {
            let spans = |matrices: [MatRef<E>; 2]| matrices.map(|x| Span::of(x, is_signed));
            plan_for([Span::ZERO; 2])?;
            // One line of each nearly always shows if the entries are too large.
            let of_lines = spans([a, b].map(|x| x.in_storage_order().band(0..1)));
            match plan_for(of_lines)? {
                Choice::Limbs => of_lines,
                _ => spans([a, b]),
            }
        } else {
            [Span::whole::<E>(is_signed); 2]
        };
        let plan = match plan_for(spans)? {
            Choice::Narrow(plan) => plan,
            Choice::Floats(plane) => return plane.run([a, b], is_signed, target, options, pool),
            Choice::Limbs => return limbs::multiply([a, b], target, options, pool),
        };
        let a = Operand::new(a, spans[0], self.modulus);
        let b = Operand::new(b, spans[1], self.modulus);
        self.run(&plan, shape, [&a, &b], target, options, pool)
    }

    /// For entries that fill their type. Without planes it is `otherwise`.
    pub fn describe<W: Word>(
        &self,
        shape: Shape,
        options: Options,
        otherwise: impl FnOnce() -> Description,
    ) -> Description {
        let known = self.known_span::<W>();
        let plan_for = |span| self.choose::<W>(shape, [span; 2], options);
        let Some(choice) = plan_for(known.unwrap_or(Span::whole::<W>(true))) else {
            let mut description = otherwise();
            if known.is_none() && options.is_unconstrained() && plan_for(Span::ZERO).is_some() {
                description.text += ", or on planes if the entries are small";
            }
            return description;
        };
        let plan = match choice {
            Choice::Narrow(plan) => plan,
            Choice::Floats(plane) => return plane.describe(options),
            Choice::Limbs => return limbs::describe(shape, options),
        };
        let backend = narrow::for_residues(plan.basis.moduli[0]);
        let pool = &Pool::new();
        let driver = backend.driver(self.scheme, plan.options(options), pool);
        let mut description = driver.describe(padded(plan.piece));
        description.text += &match plan.basis.count() {
            1 => ", on a narrow plane".into(),
            count => format!(", on each of {count} narrow planes"),
        };
        description.workspace_bytes += plan.basis.bytes(plan.piece);
        description
    }

    /// The modulus of the one plane that holds the result whatever the entries, if there is one.
    fn own_modulus<W: Word>(&self) -> Option<Short> {
        let modulus = match self.modulus {
            Some(modulus) => modulus.get(),
            None => 1u64.checked_shl(W::BITS)?,
        };
        (modulus <= Short::LARGEST.into()).then(|| Short::new(modulus as u32))
    }

    /// The entries' span, unless it pays to look at them.
    fn known_span<W: Word>(&self) -> Option<Span> {
        match self.own_modulus::<W>() {
            Some(modulus) => Some(Span::below(modulus)),
            None => self.modulus.map(Span::centred),
        }
    }

    /// `None` if no planes beat the rival.
    fn choose<W: Word>(&self, shape: Shape, spans: [Span; 2], options: Options) -> Option<Choice> {
        if !self.may_pay(shape) || options.triangle.is_some() {
            return None;
        }
        let narrow = self.plan::<W>(shape, spans, options);
        let rival_cycles = self.rival_work(shape) / self.rival_speed;
        let to_beat = narrow.as_ref().map_or(rival_cycles, |plan| plan.cycles);
        let narrow = narrow.map(Choice::Narrow);
        // Floats and limbs choose their own scheme and depth.
        if !options.is_unconstrained() {
            return narrow;
        }
        let floats = FloatPlane::new(shape, spans, self.modulus);
        let floats = floats.filter(|plane| plane.cycles < to_beat);
        let to_beat = floats.as_ref().map_or(to_beat, |plane| plane.cycles);
        let are_long = W::BITS == 32 && spans.iter().any(|span| span.digits() > 1);
        if are_long && self.modulus.is_none() && limbs::cycles(shape) < to_beat {
            return Some(Choice::Limbs);
        }
        floats.map(Choice::Floats).or(narrow)
    }

    fn plan<W: Word>(&self, shape: Shape, spans: [Span; 2], options: Options) -> Option<Plan> {
        if !self.narrow_may_pay(shape) {
            return None;
        }
        let mut constants = self.scheme.iter().flat_map(|scheme| scheme.info.constants);
        let basis = match self.own_modulus::<W>() {
            Some(modulus) => Basis::own(modulus),
            // The denominators may have no inverses in the planes.
            None if constants.any(|constant| constant.denominator != 1) => return None,
            None => Basis::new(shape.k, spans, W::BITS, options.is_unconstrained())?,
        };
        // The products need some room too.
        let room = tuning::MAX_BYTES.min(options.cap / 2);
        let piece = shape.largest_piece(|piece| basis.bytes(piece) <= room)?;
        let rival_cycles = self.rival_work(piece) / self.rival_speed;
        let each = cycles::<W>(&basis, piece);
        (each < rival_cycles).then(|| Plan {
            basis,
            piece,
            cycles: each * shape.volume() / piece.volume(),
        })
    }

    fn run<W: Word>(
        &self,
        plan: &Plan,
        shape: Shape,
        operands: [&dyn Digits; 2],
        target: Target<W>,
        options: Options,
        pool: &Pool,
    ) -> Option<Report> {
        let Plan { basis, piece, .. } = plan;
        let (shorts, longs) = basis.lens(*piece);
        let mut shorts = pool.take::<u16>(shorts)?;
        let mut longs = pool.take::<u32>(longs)?;
        let options = plan.options(options);
        let joining = join::Joining::new(basis, self.modulus);
        let mut report = Report::CLASSICAL;
        pieces::for_each(shape, *piece, target, |sides, target| {
            let part = Shape::from_sides(sides.clone().map(|side| side.len()));
            let mut stacks = basis.stacks(part, shorts.slice(), longs.slice());
            report = self.products(basis, operands, sides, &mut stacks, options, pool);
            joining.run(stacks.c, target, options.team_for_pass(part));
        });
        Some(report.of_planes(basis.count()))
    }

    /// Splits these rows, terms and columns of the operands, and multiplies each plane.
    #[inline(never)]
    fn products(
        &self,
        basis: &Basis,
        [a, b]: [&dyn Digits; 2],
        [rows, terms, cols]: [Range<usize>; 3],
        stacks: &mut Abc<Stack>,
        options: Options,
        pool: &Pool,
    ) -> Report {
        let team = options.team_for_pass(Shape::new(rows.len(), terms.len(), cols.len()));
        let corner = rows.start;
        split::run(a, corner, terms.clone(), basis, true, &mut stacks.a, team);
        split::run(b, terms.start, cols, basis, false, &mut stacks.b, team);

        let Abc { a, b, c } = stacks;
        let mut report = Report::CLASSICAL;
        if let Some(max_levels) = basis.long_levels {
            let job = Job::product(a.longs.view(), b.longs.view(), c.longs.view_mut());
            let options = Options {
                max_levels,
                ..options
            };
            let ranges = basis.byte_ranges.clone();
            let backend = ranges.map_or_else(narrow::for_integers, narrow::for_bytes);
            report = call(&backend, None, job, options, pool);
        }
        for (index, &modulus) in basis.moduli.iter().enumerate() {
            let [a, b, c] = [&mut *a, &mut *b, &mut *c].map(|stack| stack.plane(index));
            let job = Job::product(a.view(), b.view(), c);
            let backend = narrow::for_residues(modulus);
            report = call(&backend, self.scheme, job, options, pool);
        }
        report
    }
}

fn call<T: Ring>(
    backend: &Backend<T>,
    scheme: Option<SchemeCode<T>>,
    job: Job<T>,
    options: Options,
    pool: &Pool,
) -> Report {
    backend.driver(scheme, options, pool).call(job)
}

/// For the whole product by planes.
fn cycles<W>(basis: &Basis, shape: Shape) -> f64 {
    let Shape { m, k, n } = padded(shape);
    let count = basis.count() as f64;
    let encoding = if count > 1.0 {
        count * tuning::REMAINDER_CYCLES
    } else if basis.is_own && narrow::splits_entries(basis.moduli[0].get()) {
        tuning::SPLIT_CYCLES
    } else {
        0.0
    };
    let converting = if cpu::processor().has_slow_l3 {
        tuning::SLOW_ENTRY_CYCLES
    } else {
        tuning::ENTRY_CYCLES
    };
    let bytes = size_of::<W>() as f64;
    let is_distant = shape.areas().sum() * bytes > cpu::processor().l2_bytes as f64;
    let scanning = match is_distant && !basis.is_own {
        true => bytes * tuning::SCANNED_BYTE_CYCLES,
        false => 0.0,
    };
    let each_entry = scanning.max(converting + encoding);
    let products = Shape::new(m.next_multiple_of(MR), k, n).volume() * basis.product_cycles();
    products + shape.areas().sum() * each_entry + count * start_cycles(shape)
}

/// For one plane, and for each of its rows.
#[inline(always)]
fn start_cycles(Shape { m, k, .. }: Shape) -> f64 {
    (2.0 * m as f64 + k as f64) * tuning::ROW_CYCLES + tuning::PLANE_CYCLES
}

impl Plan {
    /// For the product of each plane.
    fn options(&self, options: Options) -> Options {
        let cap = match options.cap {
            usize::MAX => usize::MAX,
            cap => cap - self.basis.bytes(self.piece),
        };
        Options { cap, ..options }
    }
}
