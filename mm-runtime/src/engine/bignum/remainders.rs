//! A product of big integers from its remainders modulo many small primes.
//!
//! Taking remainders and putting them together are linear maps on digits, so all three steps are
//! products of machine words, as in Doliskani, Giorgi, Lebreton and Schost. The sizes are chosen so
//! that none wraps.

use std::iter::{successors, zip};

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::numbers::BigInteger;
use crate::element::modulus::{Modulus, Small};
use crate::engine::Engine;
use crate::engine::integers::of_words;
use crate::execute::{Job, Tuned};
use crate::kernel::Target;
use crate::machine::isa::vectorised;
use crate::machine::workspace::SHARED;
use crate::matrix::{Abc, Shape};
use crate::select::Options;
use crate::tuning::bignum as tuning;
use crate::{MatMut, MatRef, Matrix};

/// A digit times a prime has at most 52 bits, and fewer than 2^12 of those are summed.
const MOST_TERMS: usize = 4000;

/// The lengths of the numbers that are multiplied.
#[derive(Clone, Copy)]
struct Sizes {
    digit_bits: usize,
    most_prime_bits: u32,
    /// Of a sum of products of remainders.
    sum_bits: u32,
    /// Nanoseconds for each of those products.
    multiply_add: f64,
}

impl Sizes {
    /// Where floats are far quicker than words, the sums are short enough for a plane of floats.
    fn best() -> Self {
        let [words, floats] = [&u64::backend().tuning, &f64::backend().tuning];
        let multiply_add = tuning::VECTOR_NS / words.lanes as f64;
        if floats.speed >= tuning::FLOAT_LEAD * words.speed {
            Self {
                digit_bits: 16,
                most_prime_bits: 24,
                sum_bits: f64::MANTISSA_DIGITS,
                multiply_add: multiply_add / tuning::FLOAT_LEAD,
            }
        } else {
            Self {
                digit_bits: 24,
                most_prime_bits: 28,
                sum_bits: u64::BITS,
                multiply_add,
            }
        }
    }
}

pub(super) struct Remainders {
    shape: Shape,
    piece: Shape,
    sizes: Sizes,
    prime_bits: u32,
    /// The product of the primes must have this many bits.
    bits: usize,
    digits_in_a: usize,
    digits_in_b: usize,
}

impl Remainders {
    /// For entries of at most these lengths, unless they are too long.
    pub fn new(shape: Shape, bits_in_a: usize, bits_in_b: usize) -> Option<Self> {
        // Three more bits keep the result within a quarter of the modulus, so that rounding finds
        // it.
        let bits = bits_in_a + bits_in_b + shape.k.ilog2() as usize + 4;
        let sizes @ Sizes { digit_bits, .. } = Sizes::best();
        // There are about as many remainders as digits.
        let words = |piece: Shape| piece.areas().sum() * (2 * bits / digit_bits) as f64;
        let piece = shape.largest_piece(|x| x.k <= 1 << 16 && words(x) <= tuning::MAX_WORDS)?;
        let prime_bits = sizes
            .most_prime_bits
            .min((sizes.sum_bits - piece.k.next_power_of_two().ilog2()) / 2);
        (bits / digit_bits.min(prime_bits as usize - 1) < MOST_TERMS).then_some(Self {
            shape,
            piece,
            sizes,
            prime_bits,
            bits,
            digits_in_a: bits_in_a.div_ceil(digit_bits).max(1),
            digits_in_b: bits_in_b.div_ceil(digit_bits).max(1),
        })
    }

    pub fn nanoseconds(&self) -> f64 {
        let primes = (self.bits / self.prime_bits as usize + 1) as f64;
        let digits_in_c = (self.bits / self.sizes.digit_bits + 1) as f64;
        let Abc { a, b, c } = self.piece.areas();
        let entries = a + b + c;
        let digits = a * self.digits_in_a as f64 + b * self.digits_in_b as f64 + c * digits_in_c;
        let products = self.sizes.multiply_add * (self.piece.volume() + digits);
        let per_prime = products + tuning::REDUCE_NS * entries + tuning::PRIME_NS;
        let piece = primes * per_prime + tuning::ENTRY_NS * entries + tuning::DIGIT_NS * digits;
        let basis = tuning::BASIS_NS + tuning::COFACTOR_NS * primes * digits_in_c;
        self.shape.over(self.piece).volume() * piece + basis
    }

    pub fn run<I: BigInteger>(&self, job: Job<I>, options: Options) {
        let basis = Basis::new(self, options);
        job.by_pieces(self.piece, |job| {
            let a = basis.remainders(job.a, self.digits_in_a);
            let b = basis.remainders(job.b, self.digits_in_b);
            let digits = basis.combine(basis.products(&a, &b, job.shape()));
            store(&digits, basis.digit_bits, job, options);
        });
    }
}

/// Updates C with the integers whose digits, before carrying, are the rows of `digits`.
fn store<I: BigInteger>(digits: &Matrix<u64>, digit_bits: usize, job: Job<I>, options: Options) {
    let update = job.update();
    let cols = job.c.cols();
    let team = options.team(digits.as_slice().len() / tuning::WORDS_PER_THREAD);
    team.for_each(job.c.bands(), |(first, band)| {
        let mut bytes = Vec::new();
        Target::new(band, update).update_each(|i, j| {
            carry_into_bytes(
                digits.view().row((first + i) * cols + j),
                digit_bits,
                &mut bytes,
            );
            I::from_twos_complement(&bytes)
        });
    });
}

fn carry_into_bytes(sums: &[u64], digit_bits: usize, bytes: &mut Vec<u8>) {
    let step = digit_bits / 8;
    // Each word overwrites the end of the last, since a copy of a fixed length is far quicker.
    bytes.resize(step * sums.len() + 8, 0);
    let mut carry = 0;
    for (index, sum) in sums.iter().enumerate() {
        bytes[step * index..][..8].copy_from_slice(&(sum + carry).to_le_bytes());
        carry = (sum + carry) >> digit_bits;
    }
    bytes.truncate(step * sums.len());
}

fn multiply(a: MatRef<u64>, b: MatRef<u64>, c: MatMut<u64>, options: Options) {
    of_words().multiply(Job::product(a, b, c), options, &SHARED);
}

fn product(a: MatRef<u64>, b: MatRef<u64>, options: Options) -> Matrix<u64> {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    multiply(a, b, c.view_mut(), options);
    c
}

/// The primes, and what depends on them alone.
struct Basis {
    primes: Vec<Small>,
    /// For each prime, the powers of the digits' base.
    powers: Matrix<u64>,
    /// The digits of the modulus over each prime, and last those of minus the modulus.
    cofactors: Matrix<u64>,
    /// For each prime, the inverse of its cofactor.
    inverses: Vec<u64>,
    digit_bits: usize,
    options: Options,
}

impl Basis {
    fn new(plan: &Remainders, options: Options) -> Self {
        let digit_bits = plan.sizes.digit_bits;
        let mut modulus = BigUint::one();
        let mut primes = Vec::new();
        for prime in primes_below(1 << plan.prime_bits) {
            modulus *= prime;
            primes.push(Small::new(prime));
            if modulus.bits() > plan.bits as u64 {
                break;
            }
        }
        let mut powers = Matrix::zeros(primes.len(), plan.digits_in_a.max(plan.digits_in_b));
        for (i, prime) in primes.iter().enumerate() {
            let next = |power: &u64| Some(prime.reduce(power << digit_bits));
            let mut powers = powers.view_mut();
            zip(powers.row_mut(i), successors(Some(1), next)).for_each(|(place, x)| *place = x);
        }
        let len = modulus.bits() as usize / digit_bits + 1;
        let mut cofactors = Matrix::zeros(primes.len() + 1, len);
        let mut inverses = Vec::new();
        let mut rows = cofactors.as_mut_slice().chunks_mut(len);
        for (prime, row) in primes.iter().map(|prime| prime.get()).zip(&mut rows) {
            let cofactor = &modulus / prime;
            let remainder = (&cofactor % prime).to_u64().expect("less than the prime");
            let inverse = Modulus::new(prime).inverse(remainder);
            inverses.push(inverse.expect("distinct primes"));
            write_digits(&cofactor, digit_bits, row);
        }
        let negated = (BigUint::one() << (len * digit_bits)) - &modulus;
        rows.for_each(|row| write_digits(&negated, digit_bits, row));
        Self {
            primes,
            powers,
            cofactors,
            inverses,
            digit_bits,
            options,
        }
    }

    /// A row for each prime, with the whole matrix in it.
    fn remainders<I: BigInteger>(&self, matrix: MatRef<I>, len: usize) -> Matrix<u64> {
        let mut digits = Matrix::zeros(matrix.rows() * matrix.cols(), len);
        for (entry, row) in zip(matrix.each_entry(), digits.as_mut_slice().chunks_mut(len)) {
            write_digits(entry, self.digit_bits, row);
        }
        let negative: Vec<_> = matrix.each_entry().map(I::is_negative).collect();
        self.reduce(&digits, &negative)
    }

    /// The same, given a row of digits and a sign for each entry.
    fn reduce(&self, digits: &Matrix<u64>, negative: &[bool]) -> Matrix<u64> {
        let powers = self.powers.view().columns(0..digits.cols());
        let mut planes = product(powers, digits.view().t(), self.options);
        let words = planes.as_mut_slice();
        let team = self.options.team(words.len() / tuning::WORDS_PER_THREAD);
        let rows = words.chunks_mut(negative.len()).zip(&self.primes);
        team.for_each(rows, |(plane, &prime)| {
            vectorised!(for (value, &negative) in zip(plane, negative) {
                let size = prime.reduce(*value);
                *value = if negative { prime.get() - size } else { size };
            });
        });
        planes
    }

    /// The product for each prime, not reduced. One more row is for the multiple of the modulus
    /// that must be taken off.
    fn products(&self, a: &Matrix<u64>, b: &Matrix<u64>, shape: Shape) -> Matrix<u64> {
        let Shape { m, k, n } = shape;
        let mut c = Matrix::zeros(self.primes.len() + 1, m * n);
        let operands = zip(a.as_slice().chunks(m * k), b.as_slice().chunks(k * n));
        let planes = operands.zip(c.as_mut_slice().chunks_mut(m * n));
        let work = self.primes.len() as f64 * shape.volume();
        let team = self.options.team((work / tuning::WORK_PER_THREAD) as usize);
        team.for_each(planes, |((a, b), c)| {
            let a = MatRef::from_row_major(a, m, k);
            let b = MatRef::from_row_major(b, k, n);
            multiply(a, b, MatMut::from_row_major(c, m, n), self.options.alone());
        });
        c
    }

    /// The Chinese remainder theorem. It gives each entry a row of digits in two's complement,
    /// before carrying.
    fn combine(&self, mut planes: Matrix<u64>) -> Matrix<u64> {
        let count = planes.cols();

        let mut multiples = vec![0.5; count];
        let mut rows = planes.as_mut_slice().chunks_mut(count);
        for ((&prime, &inverse), plane) in self.primes.iter().zip(&self.inverses).zip(&mut rows) {
            let reciprocal = (prime.get() as f64).recip();
            vectorised!(for (value, multiple) in zip(plane, &mut multiples) {
                *value = prime.reduce(prime.reduce(*value) * inverse);
                *multiple += f64::from(*value as i32) * reciprocal;
            });
        }
        zip(rows.flatten(), multiples).for_each(|(place, multiple)| *place = multiple as u64);
        product(planes.view().t(), self.cofactors.view(), self.options)
    }
}

/// Writes the magnitude. `digits` starts as zeros, and is long enough.
fn write_digits(value: &impl BigInteger, digit_bits: usize, digits: &mut [u64]) {
    let mut words = value.magnitude_digits();
    let mut held = 0;
    let mut count = 0;
    for digit in &mut digits[..value.magnitude_bits().div_ceil(digit_bits)] {
        if count < digit_bits {
            held |= u64::from(words.next().unwrap_or(0)) << count;
            count += 32;
        }
        *digit = held & ((1 << digit_bits) - 1);
        held >>= digit_bits;
        count -= digit_bits;
    }
}

/// The primes in the upper half below `limit`, a power of two of at least 2^16, from the top down.
fn primes_below(limit: u64) -> impl Iterator<Item = u64> {
    const WINDOW: usize = 1 << 13;
    let windows = (limit as u32 / 2..limit as u32).step_by(WINDOW);
    windows.rev().flat_map(move |start| {
        let mut composite = [false; WINDOW];
        for divisor in (3..=limit.isqrt() as u32).step_by(2) {
            let first = (start.next_multiple_of(divisor) - start) as usize;
            (first..WINDOW)
                .step_by(divisor as usize)
                .for_each(|at| composite[at] = true);
        }
        let odd = (0..WINDOW).rev().step_by(2);
        let primes = odd.filter(move |&at| !composite[at]);
        primes.map(move |at| u64::from(start) + at as u64)
    })
}
