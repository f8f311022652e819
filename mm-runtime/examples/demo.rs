//! Multiplies matrices with generated kernels, checks the results, and times them beside naive
//! loops.

use std::hint::black_box;
use std::time::Instant;

use mm_runtime::{Matrix, Plan, Ring, matmul, mm_scheme};

#[mm_scheme("strassen", levels = 2)]
fn strassen<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("laderman", levels = 1)]
fn laderman<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("winograd")]
fn winograd<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

fn automatic<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    matmul(a.view(), b.view(), c.view_mut());
    c
}

fn naive_ijk<T: Ring + Copy>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    let entry = |i, j| (0..a.cols()).fold(T::zero(), |sum, p| sum + a[(i, p)] * b[(p, j)]);
    Matrix::from_fn(a.rows(), b.cols(), entry)
}

fn naive_ikj<T: Ring + Copy>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    for (i, sums) in c.as_mut_slice().chunks_mut(b.cols()).enumerate() {
        for (p, row) in b.as_slice().chunks(b.cols()).enumerate() {
            let factor = a[(i, p)];
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, &entry)| *sum = *sum + factor * entry);
        }
    }
    c
}

type Product<T> = fn(&Matrix<T>, &Matrix<T>) -> Matrix<T>;

/// The result, and the least time of as many as five calls within half a second.
fn timed<T>(product: Product<T>, a: &Matrix<T>, b: &Matrix<T>) -> (Matrix<T>, f64) {
    let first = Instant::now();
    let mut least = f64::INFINITY;
    let mut calls = 0;
    loop {
        let start = Instant::now();
        let c = product(black_box(a), black_box(b));
        least = least.min(start.elapsed().as_secs_f64());
        calls += 1;
        if calls == 5 || first.elapsed().as_millis() > 500 {
            return (c, least);
        }
    }
}

/// `entry` makes an element from a number between -1 and 1. `distance` compares two of them.
fn show<T: Ring + Copy>(n: usize, entry: fn(f64) -> T, distance: fn(T, T) -> f64, tolerance: f64) {
    let [a, b] = [1.0, 2.0]
        .map(|phase| Matrix::from_fn(n, n, |i, j| entry((phase + (i * n + j * j) as f64).sin())));
    println!(
        "\n{}, {}",
        std::any::type_name::<T>(),
        Plan::<T>::new(n, n, n)
    );
    let products: [(&str, Product<T>); 6] = [
        ("naive i-j-k loop", naive_ijk),
        ("naive i-k-j loop", naive_ikj),
        ("\"strassen\", levels = 2", strassen),
        ("\"laderman\", levels = 1", laderman),
        ("\"winograd\"", winograd),
        ("matmul", automatic),
    ];
    let mut reference = None;
    for (name, product) in products {
        let (c, seconds) = timed(product, &a, &b);
        let (expected, slowest) = reference.get_or_insert_with(|| (c.clone(), seconds));
        let errors = || {
            c.as_slice()
                .iter()
                .zip(expected.as_slice())
                .map(|(&x, &y)| distance(x, y))
        };
        assert!(
            errors().all(|error| error <= tolerance),
            "{name} disagrees with the naive loop"
        );
        println!(
            "  {name:24}{:9.1} ms{:8.1} Gop/s{:8.1}x   checked, differs by {:.0e}",
            seconds * 1e3,
            2.0 * (n as f64).powi(3) / seconds / 1e9,
            *slowest / seconds,
            errors().fold(0.0, f64::max),
        );
    }
}

fn main() {
    println!("Speed over the i-j-k loop. The loops use one thread, and the kernels may use all.");
    show::<f64>(1500, |x| x, |x, y| (x - y).abs(), 1e-9);
    show::<f32>(1000, |x| x as f32, |x, y| (x - y).abs().into(), 1e-2);
    show::<i64>(1000, |x| (x * 1e6) as i64, |x, y| x.abs_diff(y) as f64, 0.0);
}
