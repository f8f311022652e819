//! A matrix times its own transpose.

use mm_runtime::__private::{Options, Triangle, gemm_with};
use mm_runtime::{MatRef, Matrix, Plan, Ring, gemm, matmul};
use mm_tests::rings::Block;
use mm_tests::{Arrangement, Sample, Storage, naive, random, sample, with_threads};
use num_complex::Complex;
use rand::RngExt;

use crate::floats::uniform;

fn is_symmetric<T: Ring + PartialEq>(c: &Matrix<T>) -> bool {
    (0..c.rows()).all(|i| (0..i).all(|j| c[(i, j)] == c[(j, i)]))
}

fn gram<T: Ring>(a: MatRef<T>) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), a.rows());
    matmul(a, a.t(), &mut c);
    c
}

fn is_exact<T: Sample>(cases: u64, most_rows: usize, most_terms: usize) {
    for seed in 0..cases {
        let random = &mut random(seed);
        let n = random.random_range(0..most_rows);
        let k = random.random_range(0..most_terms);
        let a = sample::<T>(n, k, seed);
        let product = naive(a.view(), a.view().t());
        let [alpha, beta] =
            [random.random_range(-1..3), random.random_range(0..3)].map(T::from_small);
        let mut c = sample::<T>(n, n, seed + 1);
        if random.random() {
            c = Matrix::from_fn(n, n, |i, j| c[(i.max(j), i.min(j))].clone());
        }
        let expected = Matrix::from_fn(n, n, |i, j| {
            alpha.clone() * product[(i, j)].clone() + beta.clone() * c[(i, j)].clone()
        });
        let a = Storage::new(&a, Arrangement::random(random));
        let arrangement = Arrangement::random(random);
        let mut c = Storage::new(&c, arrangement);
        let mut plan = Plan::new(n, k, n);
        if random.random_bool(0.3) {
            plan = plan.memory_cap(random.random_range(0..100_000));
        }
        with_threads(random.random_range(1..4), || {
            plan.gemm(alpha, a.view(), a.view().t(), beta, c.view_mut())
        });
        assert!(
            c == Storage::new(&expected, arrangement),
            "seed {seed}: {plan}"
        );
    }
}

#[test]
fn whole_numbers_are_exact_in_any_layout_whatever_c_holds() {
    is_exact::<f64>(30, 130, 600);
    is_exact::<f32>(8, 130, 600);
    is_exact::<i64>(8, 130, 300);
    is_exact::<std::num::Wrapping<i8>>(8, 200, 500);
    is_exact::<Complex<f64>>(12, 300, 20);
    // Its elements do not commute, so its product is not symmetric.
    is_exact::<Block>(3, 70, 40);
}

#[test]
fn rounded_results_are_symmetric_to_the_bit() {
    for (n, k) in [
        (3, 5000),
        (7, 900),
        (16, 16),
        (50, 700),
        (130, 20),
        (333, 555),
        (400, 60),
    ] {
        let by_rows = uniform::<f32>(n, k, 1);
        let by_columns = uniform::<f64>(k, n, 2);
        let complex = Matrix::from_fn(n, k, |i, j| {
            Complex::new(by_columns[(j, i)], by_rows[(i, j)].into())
        });
        assert!(is_symmetric(&gram(by_rows.view())), "{n}x{k}");
        assert!(is_symmetric(&gram(by_columns.view().t())), "{n}x{k}");
        let mut c = gram(complex.view());
        assert!(is_symmetric(&c), "{n}x{k}");
        gemm(
            Complex::new(0.3, 0.1),
            &complex,
            complex.view().t(),
            Complex::ONE,
            &mut c,
        );
        assert!(is_symmetric(&c), "{n}x{k}");
    }
}

/// Large enough for a scheme beside the diagonal. Products with a vector check every entry.
#[test]
fn a_scheme_runs_beside_the_diagonal() {
    let n = 2100;
    let a = sample::<i64>(n, 1000, 1);
    let x = sample::<i64>(n, 1, 2);
    let mut plan = Plan::new(n, 1000, n);
    let a = Matrix::from_fn(n, 1000, |i, j| a[(i, j)].wrapping_mul(0x1234_5678_9abc));
    let mut c = Matrix::zeros(n, n);
    plan.matmul(&a, a.view().t(), &mut c);
    assert!(plan.last_call().unwrap().levels() > 0);
    let times = |matrix: MatRef<i64>, x: &Matrix<i64>| {
        let term = |i, j| matrix[(i, j)].wrapping_mul(x[(j, 0)]);
        Matrix::from_fn(matrix.rows(), 1, |i, _| {
            (0..x.rows()).fold(0i64, |sum, j| sum.wrapping_add(term(i, j)))
        })
    };
    assert!(times(c.view(), &x) == times(a.view(), &times(a.view().t(), &x)));

    let mut upper = Matrix::zeros(n, n);
    let options = Options {
        triangle: Some(Triangle::Upper),
        ..Options::DEFAULT
    };
    gemm_with(options, 1, &a, a.view().t(), 0, &mut upper);
    assert!(upper == Matrix::from_fn(n, n, |i, j| c[(i, j)] * i64::from(i <= j)));
}
