//! A product of big integers from its remainders modulo many small primes.
//!
//! Taking remainders and putting them together are linear maps on digits, so all three steps are products
//! of machine words, as in Doliskani, Giorgi, Lebreton and Schost. The sizes are chosen so that none wraps.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::numbers::BigInteger;
use crate::driver::{Driver, Job, Options};
use crate::element::{Modulus, Small};
use crate::kernel::Lane;
use crate::machine::isa::vectorised;
use crate::machine::workspace::Reuse;
use crate::matrix::Shape;
use crate::{MatMut, MatRef, Matrix};

const DIGIT_BYTES: usize = 3;
const DIGIT_BITS: usize = 8 * DIGIT_BYTES;
/// A digit times a prime has at most 52 bits, and fewer than 2^12 of those are summed.
const MOST_PRIME_BITS: u32 = 28;
const MOST_TERMS: usize = 4000;
/// Words of remainders that are held at once.
const MOST_WORDS: f64 = 32e6;

pub(super) struct Remainders {
    shape: Shape,
    piece: Shape,
    prime_bits: u32,
    /// The product of the primes must have this many bits.
    bits: usize,
    /// Digits in an entry of A and of B.
    digits: [usize; 2],
}

impl Remainders {
    /// For entries of at most these lengths, unless they are too long.
    pub fn new(shape: Shape, entry_bits: [usize; 2]) -> Option<Self> {
        // Three more bits keep the result within a quarter of the modulus, so that rounding finds it.
        let bits = entry_bits[0] + entry_bits[1] + shape.k.ilog2() as usize + 4;
        let fits = |piece: &Shape| {
            piece.k <= 1 << 16 && piece.total_entries() * (bits / 12) as f64 <= MOST_WORDS
        };
        let piece = std::iter::successors(Some(shape), |piece| piece.halved()).find(fits)?;
        let prime_bits = MOST_PRIME_BITS.min((64 - piece.k.next_power_of_two().ilog2()) / 2);
        let digits = entry_bits.map(|bits| bits.div_ceil(DIGIT_BITS).max(1));
        (bits / DIGIT_BITS.min(prime_bits as usize - 1) < MOST_TERMS).then_some(Self {
            shape,
            piece,
            prime_bits,
            bits,
            digits,
        })
    }

    /// An estimate, for a processor on which num-bigint multiplies two words in 0.65.
    pub fn nanoseconds(&self) -> f64 {
        let (primes, digits) = (
            (self.bits / self.prime_bits as usize + 1) as f64,
            (self.bits / DIGIT_BITS + 1) as f64,
        );
        let multiply_add = 0.35 / u64::kernel().tuning().lanes as f64;
        let [a, b, c] = self.piece.entries().map(|entries| entries as f64);
        let converted = a * self.digits[0] as f64 + b * self.digits[1] as f64 + c * digits;
        let piece =
            primes * (multiply_add * (self.piece.volume() + converted) + 3.0 * (a + b + c) + 300.0);
        let pieces = self.shape.zip(self.piece, usize::div_ceil).volume();
        pieces * (piece + 60.0 * (a + b + c) + 4.0 * converted) + 60e3 + 12.0 * primes * digits
    }

    pub fn run<I: BigInteger>(&self, job: Job<I>, options: Options) {
        let basis = Basis::new(self, options);
        job.by_pieces(self.piece, |job| {
            let (a, b) = (
                basis.remainders(job.a, self.digits[0]),
                basis.remainders(job.b, self.digits[1]),
            );
            let digits = basis.combine(basis.products(&a, &b, job.shape()));
            store(&digits, job, options);
        });
    }
}

/// Updates C with the integers whose digits, before carrying, are the rows of `digits`.
fn store<I: BigInteger>(digits: &Matrix<u64>, job: Job<I>, options: Options) {
    let (update, cols, len) = (job.update(), job.c.cols(), digits.cols());
    options
        .team(digits.as_slice().len() >> 16)
        .for_each(job.c.bands(), |(first, mut band)| {
            let (mut sums, mut bytes) = (
                digits.as_slice()[first * cols * len..].chunks(len),
                Vec::new(),
            );
            for row in 0..band.rows() {
                for (place, sums) in band.along_row_mut(row).zip(&mut sums) {
                    carry_into_bytes(sums, &mut bytes);
                    update.apply(place, I::from_twos_complement(&bytes));
                }
            }
        });
}

fn carry_into_bytes(sums: &[u64], bytes: &mut Vec<u8>) {
    bytes.clear();
    sums.iter().fold(0, |carry, sum| {
        bytes.extend_from_slice(&(sum + carry).to_le_bytes()[..DIGIT_BYTES]);
        (sum + carry) >> DIGIT_BITS
    });
}

fn multiply(a: MatRef<u64>, b: MatRef<u64>, c: MatMut<u64>, options: Options) {
    crate::engine::run_words(
        &mut Driver::new(u64::kernel().into(), None, Reuse::Pooled),
        Job::product(a, b, c),
        options,
    );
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
    options: Options,
}

impl Basis {
    fn new(plan: &Remainders, options: Options) -> Self {
        let (mut modulus, mut primes) = (BigUint::one(), Vec::new());
        for prime in primes_below(1 << plan.prime_bits) {
            modulus *= prime;
            primes.push(Small::new(prime));
            if modulus.bits() > plan.bits as u64 {
                break;
            }
        }
        let mut power = 0;
        let powers = Matrix::from_fn(
            primes.len(),
            plan.digits[0].max(plan.digits[1]),
            |prime, place| {
                power = if place == 0 {
                    1
                } else {
                    primes[prime].reduce(power << DIGIT_BITS)
                };
                power
            },
        );
        let len = modulus.bits() as usize / DIGIT_BITS + 1;
        let (mut cofactors, mut inverses) = (Matrix::zeros(primes.len() + 1, len), Vec::new());
        let mut rows = cofactors.as_mut_slice().chunks_mut(len);
        for (prime, row) in primes.iter().map(|prime| prime.get()).zip(&mut rows) {
            let cofactor = &modulus / prime;
            let remainder = (&cofactor % prime).to_u64().expect("less than the prime");
            inverses.push(
                Modulus::new(prime)
                    .inverse(remainder)
                    .expect("distinct primes"),
            );
            write_digits(&cofactor, row);
        }
        rows.for_each(|row| {
            write_digits(&((BigUint::one() << (len * DIGIT_BITS)) - &modulus), row)
        });
        Self {
            primes,
            powers,
            cofactors,
            inverses,
            options,
        }
    }

    /// A row for each prime, with the whole matrix in it.
    fn remainders<I: BigInteger>(&self, matrix: MatRef<I>, len: usize) -> Matrix<u64> {
        let entries = || (0..matrix.rows()).flat_map(|i| matrix.along_row(i));
        let mut digits = Matrix::zeros(matrix.rows() * matrix.cols(), len);
        entries()
            .zip(digits.as_mut_slice().chunks_mut(len))
            .for_each(|(entry, row)| write_digits(entry, row));
        let negative: Vec<_> = entries().map(I::is_negative).collect();
        self.reduce(&digits, &negative)
    }

    /// The same, given a row of digits and a sign for each entry.
    fn reduce(&self, digits: &Matrix<u64>, negative: &[bool]) -> Matrix<u64> {
        let len = digits.cols();
        let mut planes = Matrix::zeros(self.primes.len(), digits.rows());
        multiply(
            self.powers.view().block(.., ..len),
            digits.view().t(),
            planes.view_mut(),
            self.options,
        );
        let team = self.options.team(planes.as_slice().len() >> 16);
        team.for_each(
            planes
                .as_mut_slice()
                .chunks_mut(negative.len())
                .zip(&self.primes),
            |(plane, &prime)| {
                vectorised!(
                    plane
                        .iter_mut()
                        .zip(negative)
                        .for_each(|(value, &negative)| {
                            let remainder = prime.reduce(*value);
                            *value = if negative {
                                prime.get() - remainder
                            } else {
                                remainder
                            };
                        })
                );
            },
        );
        planes
    }

    /// The product for each prime, not reduced. One more row is for the multiple of the modulus that must be taken off.
    fn products(&self, a: &Matrix<u64>, b: &Matrix<u64>, shape: Shape) -> Matrix<u64> {
        let Shape { m, k, n } = shape;
        let mut c = Matrix::zeros(self.primes.len() + 1, m * n);
        let planes = a
            .as_slice()
            .chunks(m * k)
            .zip(b.as_slice().chunks(k * n))
            .zip(c.as_mut_slice().chunks_mut(m * n));
        let work = self.primes.len() as f64 * shape.volume();
        self.options
            .team((work / 500_000.0) as usize)
            .for_each(planes, |((a, b), c)| {
                let (a, b) = (
                    MatRef::from_row_major(a, m, k),
                    MatRef::from_row_major(b, k, n),
                );
                multiply(
                    a,
                    b,
                    MatMut::from_row_major(c, m, n),
                    self.options.threads(1),
                );
            });
        c
    }

    /// The Chinese remainder theorem. It gives each entry a row of digits in two's complement, before carrying.
    fn combine(&self, mut planes: Matrix<u64>) -> Matrix<u64> {
        let (count, len) = (planes.cols(), self.cofactors.cols());
        let (mut multiples, mut rows) = (vec![0.5; count], planes.as_mut_slice().chunks_mut(count));
        for ((&prime, &inverse), plane) in self.primes.iter().zip(&self.inverses).zip(&mut rows) {
            let reciprocal = (prime.get() as f64).recip();
            vectorised!(
                plane
                    .iter_mut()
                    .zip(&mut multiples)
                    .for_each(|(value, multiple)| {
                        *value = prime.reduce(prime.reduce(*value) * inverse);
                        *multiple += f64::from(*value as i32) * reciprocal;
                    })
            );
        }
        rows.flatten()
            .zip(multiples)
            .for_each(|(place, multiple)| *place = multiple as u64);

        let mut digits = Matrix::zeros(count, len);
        multiply(
            planes.view().t(),
            self.cofactors.view(),
            digits.view_mut(),
            self.options,
        );
        digits
    }
}

/// Writes the magnitude. `digits` starts as zeros, and is long enough.
fn write_digits(value: &impl BigInteger, digits: &mut [u64]) {
    let (mut words, mut held, mut count) = (value.magnitude_digits(), 0, 0);
    for digit in digits
        .iter_mut()
        .take(value.magnitude_bits().div_ceil(DIGIT_BITS))
    {
        if count < DIGIT_BITS {
            (held, count) = (
                held | u64::from(words.next().unwrap_or(0)) << count,
                count + 32,
            );
        }
        (*digit, held, count) = (
            held % (1 << DIGIT_BITS),
            held >> DIGIT_BITS,
            count - DIGIT_BITS,
        );
    }
}

/// The primes in the upper half below `limit`, a power of two of at least 2^16, from the top down.
fn primes_below(limit: u64) -> impl Iterator<Item = u64> {
    const WINDOW: u64 = 1 << 13;
    (limit / 2 / WINDOW..limit / WINDOW)
        .rev()
        .flat_map(move |window| {
            let (start, mut composite) = ((window * WINDOW) as u32, [false; WINDOW as usize]);
            for divisor in (3..=limit.isqrt() as u32).step_by(2) {
                let first = start.next_multiple_of(divisor) - start;
                composite
                    .iter_mut()
                    .skip(first as usize)
                    .step_by(divisor as usize)
                    .for_each(|mark| *mark = true);
            }
            (0..WINDOW)
                .rev()
                .step_by(2)
                .filter(move |&at| !composite[at as usize])
                .map(move |at| u64::from(start) + at)
        })
}
