//! Multiplies arrays and large matrices, checks the results, and times them beside naive loops.

use std::array::from_fn;
use std::hint::black_box;
use std::ops::{Add, Mul, Sub};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use mm_runtime::{Matrix, Plan, Ring, include_scheme, mm_scheme};
use num_traits::{One, Zero};

type Array<T, const N: usize> = [[T; N]; N];

#[mm_scheme("strassen")]
fn strassen<T: Ring, const N: usize>(a: &Array<T, N>, b: &Array<T, N>) -> Array<T, N>;

include_scheme!(FromFile = "examples/2x2x3.scheme");

/// The i-j-k loop, on square matrices stored by rows.
#[inline(always)]
fn ijk<T: Ring + Copy>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    for (row, sums) in a.chunks_exact(n).zip(c.chunks_exact_mut(n)) {
        for (j, sum) in sums.iter_mut().enumerate() {
            *sum = (0..n).fold(T::zero(), |sum, p| sum + row[p] * b[p * n + j]);
        }
    }
}

/// The i-k-j loop, which the compiler can vectorise.
#[inline(always)]
fn ikj<T: Ring + Copy>(n: usize, a: &[T], b: &[T], c: &mut [T]) {
    c.fill(T::zero());
    for (factors, sums) in a.chunks_exact(n).zip(c.chunks_exact_mut(n)) {
        for (&factor, row) in factors.iter().zip(b.chunks_exact(n)) {
            for (sum, &entry) in sums.iter_mut().zip(row) {
                *sum = *sum + factor * entry;
            }
        }
    }
}

/// The least time of one call, in up to a third of a second.
fn seconds(mut run: impl FnMut()) -> f64 {
    let first = Instant::now();
    let mut least = f64::INFINITY;
    let mut calls = 1;
    while first.elapsed().as_millis() < 300 {
        let start = Instant::now();
        (0..calls).for_each(|_| run());
        let taken = start.elapsed().as_secs_f64();
        least = least.min(taken / f64::from(calls));
        calls *= if taken < 1e-3 { 2 } else { 1 };
    }
    least
}

fn print_row(name: &str, seconds: f64, of_loop: f64, remark: &str) {
    let time = match seconds {
        ..1e-5 => format!("{:.0} ns", seconds * 1e9),
        ..1e-2 => format!("{:.0} us", seconds * 1e6),
        _ => format!("{:.0} ms", seconds * 1e3),
    };
    let line = format!("  {name:26}{time:>9}{:8.1}x   {remark}", of_loop / seconds);
    println!("{}", line.trim_end());
}

/// Prints both loops, and returns the time of the faster.
fn print_loops(ijk: f64, ikj: f64) -> f64 {
    let faster = ijk.min(ikj);
    print_row("naive i-j-k loop", ijk, faster, "");
    print_row("naive i-k-j loop", ikj, faster, "");
    faster
}

/// A small whole number, so that every product here is exact.
fn entry(i: usize, j: usize) -> i32 {
    ((7 * i * i + 3 * j + i * j) % 19) as i32 - 9
}

fn arrays<T: Ring + Copy + PartialEq + From<i32>, const N: usize>(title: &str) {
    println!("\n{N} x {N} arrays of {title}");
    let a: Array<T, N> = from_fn(|i| from_fn(|j| entry(i, j).into()));
    let mut c = a;
    let flat = || black_box(&a).as_flattened();
    let of_loop = print_loops(
        seconds(|| ijk(N, flat(), flat(), black_box(&mut c).as_flattened_mut())),
        seconds(|| ikj(N, flat(), flat(), black_box(&mut c).as_flattened_mut())),
    );
    PRODUCTS.store(0, Relaxed);
    assert!(strassen(&a, &a) == c, "it disagrees with the naive loop");
    let remark = match PRODUCTS.load(Relaxed) {
        0 => "classical, as always for small floats".into(),
        counted => format!("{counted} products in place of {}", N * N * N),
    };
    let taken = seconds(|| _ = black_box(&strassen(black_box(&a), black_box(&a))));
    print_row("#[mm_scheme(\"strassen\")]", taken, of_loop, &remark);
}

/// `entry` makes an element from a number between -1 and 1. `distance` compares two of them.
fn large<T: Ring + Copy>(n: usize, entry: fn(f64) -> T, distance: fn(T, T) -> f64, tolerance: f64) {
    println!("\n{n} x {n} matrices of {}", std::any::type_name::<T>());
    let [a, b] = [1.0, 2.0]
        .map(|phase| Matrix::from_fn(n, n, |i, j| entry((phase + (i * n + j * j) as f64).sin())));
    let mut expected = Matrix::zeros(n, n);
    let of_loop = print_loops(
        seconds(|| ijk(n, a.as_slice(), b.as_slice(), expected.as_mut_slice())),
        seconds(|| ikj(n, a.as_slice(), b.as_slice(), expected.as_mut_slice())),
    );
    let plan = || Plan::new(n, n, n);
    for (name, mut plan) in [
        ("matmul's own choice", plan()),
        ("no scheme", plan().classical()),
        (
            "2x2x3.scheme, levels = 1",
            plan().scheme::<FromFile>().levels(1),
        ),
    ] {
        let mut c = Matrix::zeros(n, n);
        let taken = seconds(|| plan.matmul(&a, &b, &mut c));
        let errors = c.iter().zip(&expected).map(|(&x, &y)| distance(x, y));
        let error = errors.max_by(f64::total_cmp).unwrap_or(0.0);
        assert!(error <= tolerance, "{name} disagrees with the naive loop");
        // The entries can rule out what a plan had chosen, so this asks what it did.
        let ran = match plan.last_call().map_or(0, |report| report.levels()) {
            0 => "classical".into(),
            _ => {
                let strategy = plan.to_string();
                strategy
                    .split([':', ','])
                    .nth(1)
                    .unwrap_or_default()
                    .trim()
                    .to_string()
            }
        };
        print_row(
            name,
            taken,
            of_loop,
            &format!("{ran}; differs by {error:.0e}"),
        );
    }
}

/// A power series, cut off after some terms. Its products cost far more than its sums.
#[derive(Clone, Copy, PartialEq)]
struct Series([i64; 96]);

static PRODUCTS: AtomicUsize = AtomicUsize::new(0);

impl From<i32> for Series {
    fn from(first: i32) -> Self {
        Self(from_fn(|power| i64::from(first) + power as i64))
    }
}

impl Add for Series {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(from_fn(|power| self.0[power] + other.0[power]))
    }
}

impl Sub for Series {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(from_fn(|power| self.0[power] - other.0[power]))
    }
}

impl Mul for Series {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        PRODUCTS.fetch_add(1, Relaxed);
        Self(from_fn(|power| {
            (0..=power).map(|p| self.0[p] * other.0[power - p]).sum()
        }))
    }
}

impl Zero for Series {
    fn zero() -> Self {
        Self([0; _])
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Series {
    fn one() -> Self {
        Self(from_fn(|power| i64::from(power == 0)))
    }
}

fn main() {
    println!("Time, speed over the faster loop, and what ran. Every result is checked.");
    println!("The loops and the arrays use one thread, and the large products may use all.");
    arrays::<f64, 16>("f64");
    arrays::<Series, 8>("power series, a type that the library does not know");
    large::<f64>(1500, |x| x, |x, y| (x - y).abs(), 1e-9);
    large::<i64>(1000, |x| (x * 1e6) as i64, |x, y| x.abs_diff(y) as f64, 0.0);
}
