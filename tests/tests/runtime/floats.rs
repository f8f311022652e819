//! The safeguards on floats at a depth that the caller sets.

use mm_runtime::{MatMut, MatRef, Matrix, Plan, Ring, gemm, mm_scheme};
use mm_tests::{Fractional, naive, random};
use num_traits::Float;
use rand::RngExt;

const M: usize = 61;
const K: usize = 70;
const N: usize = 83;

trait Real: Ring + Float + Into<f64> + std::fmt::Debug {}
impl Real for f32 {}
impl Real for f64 {}

/// Runs a generic test for both precisions.
macro_rules! for_both {
    ($($test:ident)*) => {$(
        mod $test {
            #[test]
            fn single() {
                super::$test::<f32>();
            }

            #[test]
            fn double() {
                super::$test::<f64>();
            }
        }
    )*};
}

for_both!(special_values_land_as_in_the_plain_product huge_entries_do_not_overflow tiny_entries_do_not_underflow
    scaled_rows_and_columns_keep_their_accuracy a_scaled_inner_dimension_keeps_its_accuracy zero_lines_stay_zero
    unread_matrices_may_hold_nan fixed_sizes_are_guarded_too the_classical_product_is_accurate_in_each_entry);

pub fn uniform<T: Float>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    let mut random = random(seed);
    Matrix::from_fn(rows, cols, |_, _| {
        T::from(random.random_range(-1.0..1.0)).unwrap()
    })
}

fn scaled<T: Real>(matrix: &Matrix<T>, scale: impl Fn(usize, usize) -> f64) -> Matrix<T> {
    Matrix::from_fn(matrix.rows(), matrix.cols(), |i, j| {
        T::from(matrix[(i, j)].into() * scale(i, j)).unwrap()
    })
}

fn product<T: Real>(a: &Matrix<T>, b: &Matrix<T>, levels: u32) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    Plan::new(a.rows(), a.cols(), b.cols())
        .levels(levels)
        .matmul(a.view(), b.view(), c.view_mut());
    c
}

/// Each entry must be within `units` roundings of the sum of its own terms' magnitudes.
fn assert_accurate<T: Real>(a: &Matrix<T>, b: &Matrix<T>, c: &Matrix<T>, units: f64) {
    for (i, j) in (0..c.rows()).flat_map(|i| (0..c.cols()).map(move |j| (i, j))) {
        let terms = || (0..a.cols()).map(|p| a[(i, p)].into() * b[(p, j)].into());
        let error = (c[(i, j)].into() - terms().sum::<f64>()).abs();
        let size = terms().map(f64::abs).sum::<f64>();
        assert!(
            error <= units * T::epsilon().into() * size,
            "entry ({i}, {j}) is off by {error:e} in {size:e}"
        );
    }
}

/// 1e100 for `f64`, or its inverse, or 1, by line.
fn wild<T: Real>(line: usize) -> f64 {
    let large: f64 = if size_of::<T>() == 8 { 1e100 } else { 1e9 };
    large.powi((line * 7 % 3) as i32 - 1)
}

fn special_values_land_as_in_the_plain_product<T: Real>() {
    let class = |x: &T| (x.is_nan(), x.is_infinite().then(|| x.is_sign_positive()));
    for (seed, special) in (0..12).zip(
        [T::nan(), T::infinity(), T::neg_infinity()]
            .into_iter()
            .cycle(),
    ) {
        let mut a = uniform::<T>(M, K, 1);
        let mut b = uniform(K, N, 2);
        let mut random = random(seed);
        let spoilt = if seed % 2 == 0 { &mut a } else { &mut b };
        let last = spoilt.as_slice().len() - 1;
        spoilt.as_mut_slice()[if seed < 2 {
            last
        } else {
            random.random_range(0..last)
        }] = special;
        let expected: Vec<_> = naive(a.view(), b.view())
            .as_slice()
            .iter()
            .map(class)
            .collect();
        for levels in 0..4 {
            assert!(
                product(&a, &b, levels)
                    .as_slice()
                    .iter()
                    .map(class)
                    .eq(expected.iter().copied()),
                "seed {seed}"
            );
        }
    }
}

fn huge_entries_do_not_overflow<T: Real>() {
    let largest = T::max_value().into();
    for [x, y] in [[largest, 1e-3], [1e-3, largest], [largest.sqrt() / 9.0; 2]] {
        let a = scaled(&uniform::<T>(M, K, 1), |_, _| x);
        let b = scaled(&uniform(K, N, 2), |_, _| y);
        (1..4).for_each(|levels| assert_accurate(&a, &b, &product(&a, &b, levels), 200.0));
    }
}

fn tiny_entries_do_not_underflow<T: Real>() {
    let a = scaled(&uniform::<T>(M, K, 1), |_, _| {
        T::min_positive_value().into()
    });
    let b = scaled(&uniform(K, N, 2), |_, _| 1e20);
    (1..4).for_each(|levels| assert_accurate(&a, &b, &product(&a, &b, levels), 200.0));
}

/// The fast path must cope, and not merely give up: its result differs from the classical one.
fn assert_fast_and_accurate<T: Real>(a: &Matrix<T>, b: &Matrix<T>) {
    for levels in 1..4 {
        let c = product(a, b, levels);
        assert_accurate(a, b, &c, 200.0);
        assert!(c != product(a, b, 0), "{levels} levels fell back");
    }
}

fn scaled_rows_and_columns_keep_their_accuracy<T: Real>() {
    let a = uniform::<T>(M, K, 1);
    let b = uniform::<T>(K, N, 2);
    let rows = scaled(&a, |i, _| wild::<T>(i));
    let cols = scaled(&b, |_, j| wild::<T>(j));
    for (a, b) in [(&a, &b), (&rows, &b), (&a, &cols), (&rows, &cols)] {
        assert_fast_and_accurate(a, b);
    }
}

fn a_scaled_inner_dimension_keeps_its_accuracy<T: Real>() {
    let b = scaled(&uniform::<T>(K, N, 2), |p, _| 1.0 / wild::<T>(p));
    assert_fast_and_accurate(&scaled(&uniform(M, K, 1), |_, p| wild::<T>(p)), &b);
    let a = scaled(&uniform(M, K, 1), |i, p| wild::<T>(i) * wild::<T>(p));
    (1..4).for_each(|levels| assert_accurate(&a, &b, &product(&a, &b, levels), 200.0));
}

fn zero_lines_stay_zero<T: Real>() {
    let a = scaled(&uniform::<T>(M, K, 1), |i, _| f64::from(i % 5 != 0));
    assert_fast_and_accurate(&a, &scaled(&uniform(K, N, 2), |_, j| f64::from(j != 7)));
}

fn unread_matrices_may_hold_nan<T: Real>() {
    let a = uniform::<T>(M, K, 1);
    let b = uniform::<T>(K, N, 2);
    let two = T::one() + T::one();
    let nan = |rows, cols| Matrix::from_fn(rows, cols, |_, _| T::nan());
    for levels in 0..4 {
        let mut c = nan(M, N);
        Plan::new(M, K, N).levels(levels).gemm(
            T::one(),
            a.view(),
            b.view(),
            T::zero(),
            c.view_mut(),
        );
        assert_accurate(&a, &b, &c, 200.0);
    }
    let mut c = uniform::<T>(M, N, 3);
    gemm(
        T::zero(),
        nan(M, K).view(),
        nan(K, N).view(),
        two,
        c.view_mut(),
    );
    assert!(c == scaled(&uniform(M, N, 3), |_, _| 2.0));
    let mut c = nan(M, N);
    gemm(
        T::zero(),
        nan(M, K).view(),
        b.view(),
        T::zero(),
        c.view_mut(),
    );
    assert!(c == Matrix::zeros(M, N));
}

fn fixed_sizes_are_guarded_too<T: Real>() {
    #[mm_scheme("winograd", levels = 2)]
    fn mul<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];

    let array =
        |matrix: &Matrix<T>| std::array::from_fn(|i| std::array::from_fn(|j| matrix[(i, j)]));
    let mut a = scaled(&uniform::<T>(4, 4, 1), |i, _| wild::<T>(i));
    let b = uniform(4, 4, 2);
    assert_accurate(
        &a,
        &b,
        &Matrix::from_vec(mul(&array(&a), &array(&b)).concat(), 4, 4),
        200.0,
    );
    a = uniform(4, 4, 1);
    a[(0, 0)] = T::nan();
    assert_eq!(
        mul(&array(&a), &array(&b)).map(|row| row.map(T::is_nan)),
        [[true; 4], [false; 4], [false; 4], [false; 4]]
    );
}

fn the_classical_product_is_accurate_in_each_entry<T: Real>() {
    let lower = scaled(&uniform::<T>(K, K, 1), |i, j| f64::from(j <= i));
    let mut c = Matrix::zeros(K, K);
    Plan::new(K, K, K)
        .levels(3)
        .classical()
        .matmul(lower.view(), lower.view(), c.view_mut());
    assert_accurate(&lower, &lower, &c, K as f64);
}

#[test]
fn fractional_coefficients() {
    let a = uniform::<f64>(M, K, 1);
    let b = uniform(K, N, 2);
    let mut c = Matrix::zeros(M, N);
    for levels in 1..4 {
        Plan::new(M, K, N)
            .scheme::<Fractional>()
            .levels(levels)
            .gemm(0.5, a.view(), b.view(), 0.0, c.view_mut());
        assert_accurate(&a, &b, &scaled(&c, |_, _| 2.0), 200.0);
    }
}

#[test]
fn single_precision_stops_at_four_levels() {
    let levels = |plan: String| plan.split(' ').nth(1).unwrap().parse::<u32>().unwrap();
    let n = 1 << 16;
    assert_eq!(levels(Plan::<f32>::new(n, n, n).to_string()), 4);
    assert!(levels(Plan::<f64>::new(n, n, n).to_string()) > 4);
}

/// Several blocks of every kind, with ragged ends. Small whole numbers leave nothing to round, so
/// one product with a vector checks every entry.
#[test]
fn large_products_in_every_layout() {
    let mut random = random(4);
    let mut matrix =
        |rows, cols| Matrix::from_fn(rows, cols, |_, _| f64::from(random.random_range(-9..=9)));
    for (m, k, n) in [(1213, 803, 427), (301, 530, 2011), (203, 450, 1301)] {
        let x = matrix(n, 1);
        for layout in 0..8 {
            let [a, b, mut c] = [(m, k, 1), (k, n, 2), (m, n, 4)].map(|(rows, cols, bit)| {
                let strides = if layout & bit == 0 {
                    (cols, 1)
                } else {
                    (1, rows)
                };
                (
                    matrix(1, rows * cols).into_vec(),
                    strides.0 as isize,
                    strides.1 as isize,
                )
            });
            let a = MatRef::from_strides(&a.0, m, k, a.1, a.2).unwrap();
            let b = MatRef::from_strides(&b.0, k, n, b.1, b.2).unwrap();
            let mut c = MatMut::from_strides(&mut c.0, m, n, c.1, c.2).unwrap();
            let term = naive(a, naive(b, x.view()).view());
            let mut expected = naive(c.view(), x.view());
            for levels in 0..3 {
                let mut plan = Plan::new(m, k, n).levels(levels).normwise();
                plan.gemm(1.0, a, b, 1.0, c.view_mut());
                expected = &expected + &term;
                assert!(
                    naive(c.view(), x.view()) == expected,
                    "{plan}, layout {layout}"
                );
            }
        }
    }
    let a = matrix(450, 1213);
    let x = matrix(1213, 1);
    let mut gram = Matrix::zeros(1213, 1213);
    gemm(1.0, a.t(), &a, 0.0, &mut gram);
    assert!(naive(gram.view(), x.view()) == naive(a.t(), naive(a.view(), x.view()).view()));
}
