//! Schemes whose coefficients only floats can stand for: roots, complex numbers and decimals.

use mm_runtime::{Matrix, Plan, Ring, include_scheme, mm_scheme};
use mm_tests::{array, naive, sample};
use num_complex::{Complex, Complex64};

include_scheme!(Gaussian = "schemes/complex.scheme");
include_scheme!(Root = "schemes/root.scheme");
include_scheme!(Numerical = "schemes/numerical.scheme");

type Multiply = fn(&Matrix<Complex64>, &Matrix<Complex64>) -> Matrix<Complex64>;

/// Sevenths, which are rounded.
fn operand(rows: usize, cols: usize, seed: u64) -> Matrix<Complex64> {
    let [re, im] = [seed, seed + 9].map(|seed| sample::<i32>(rows, cols, seed));
    let part = |x: i32| f64::from(x % 8) / 7.0;
    Matrix::from_fn(rows, cols, |i, j| {
        Complex::new(part(re[(i, j)]), part(im[(i, j)]))
    })
}

fn distance(found: &[Complex64], a: &Matrix<Complex64>, b: &Matrix<Complex64>) -> f64 {
    let expected = naive(a.view(), b.view());
    let errors = found
        .iter()
        .zip(expected.iter())
        .map(|(x, y)| (x - y).norm());
    errors.max_by(f64::total_cmp).unwrap()
}

fn error(mul: Multiply, [rows, terms, cols]: [usize; 3]) -> f64 {
    let a = operand(rows, terms, 1);
    let b = operand(terms, cols, 2);
    distance(mul(&a, &b).as_slice(), &a, &b)
}

#[test]
fn complex_coefficients_run_on_complex_floats() {
    #[mm_scheme(Gaussian, levels = 2)]
    fn deep<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    #[mm_scheme(Gaussian)]
    fn usual<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    #[mm_scheme(file = "schemes/complex.scheme", levels = 1)]
    fn arrays(a: &[[Complex64; 4]; 4], b: &[[Complex64; 4]; 4]) -> [[Complex64; 4]; 4];

    for sides in [[4; 3], [13, 18, 23], [70, 41, 66]] {
        assert!(error(deep, sides) < 1e-11 && error(usual, sides) < 1e-11);
    }
    let [a, b] = [1, 2].map(|seed| operand(4, 4, seed));
    assert!(distance(&arrays(&array(&a), &array(&b)).concat(), &a, &b) < 1e-13);

    let ones = Matrix::from_fn(8, 8, |_, _| Complex::new(1f32, 1.0));
    assert!(
        deep(&ones, &ones)
            .iter()
            .all(|z| (z - Complex::new(0.0, 16.0)).norm() < 1e-3)
    );
}

#[test]
fn such_a_scheme_runs_unless_it_would_spread_a_nan() {
    let mut plan = Plan::new(20, 20, 20).scheme::<Gaussian>().levels(2);
    let mut a = operand(20, 20, 1);
    let b = operand(20, 20, 2);
    let mut c = Matrix::zeros(20, 20);
    plan.matmul(&a, &b, &mut c);
    assert_eq!(plan.last_call().unwrap().levels(), 2);
    assert!(distance(c.as_slice(), &a, &b) < 1e-11);

    a[(3, 4)].im = f64::NAN;
    plan.matmul(&a, &b, &mut c);
    assert_eq!(c.iter().filter(|z| z.is_nan()).count(), 20);
}

#[test]
fn a_square_root_runs_on_real_and_complex_floats() {
    #[mm_scheme(Root, levels = 2)]
    fn mul<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

    assert!(error(mul, [33, 40, 27]) < 1e-10);
    let a = Matrix::from_fn(24, 24, |i, j| if (i + j) % 3 == 0 { 1.0 } else { -1.0f64 });
    let b = Matrix::from_fn(24, 24, |i, j| if i * j % 5 < 2 { 1.0 } else { -1.0 });
    let errors = &mul(&a, &b) - &naive(a.view(), b.view());
    let largest = errors.iter().fold(0.0, |most, x| x.abs().max(most));
    // The classical product of these would be exact.
    assert!(largest > 0.0 && largest < 1e-10, "{largest}");
}

#[test]
fn a_numerical_scheme_is_off_by_its_residual() {
    #[mm_scheme(Numerical, approximate)]
    fn mul<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

    assert!((1e-12..1e-7).contains(&error(mul, [12, 10, 14])));
}
