//! Schemes with lambda: on floats, on bounded integers, and made exact.

use mm_runtime::modular::Zp;
use mm_runtime::{Matrix, Ring, include_scheme, mm_scheme};
use mm_tests::{array, naive, random, sample};
use rand::RngExt;

include_scheme!(Rough = "schemes/rough.scheme");

fn uniform(rows: usize, cols: usize, seed: u64) -> Matrix<f64> {
    let mut random = random(seed);
    Matrix::from_fn(rows, cols, |_, _| random.random_range(-1.0f32..1.0).into())
}

fn converted<T: Copy, U>(matrix: &Matrix<T>, convert: impl Fn(T) -> U) -> Matrix<U> {
    Matrix::from_fn(matrix.rows(), matrix.cols(), |i, j| convert(matrix[(i, j)]))
}

fn distance(found: &Matrix<f64>, a: &Matrix<f64>, b: &Matrix<f64>) -> f64 {
    let expected = naive(a.view(), b.view());
    found
        .as_slice()
        .iter()
        .zip(expected.as_slice())
        .map(|(x, y)| (x - y).abs())
        .fold(0.0, f64::max)
}

/// The largest error of a product on f64 that is defined here.
macro_rules! error {
    ($($arguments:tt)*) => {{
        #[mm_scheme($($arguments)*)]
        fn mul(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

        let a = uniform(13, 16, 1);
        let b = uniform(16, 29, 2);
        distance(&mul(&a, &b), &a, &b)
    }};
}

#[test]
fn lambda_follows_the_type_and_the_depth() {
    #[mm_scheme("bini", approximate)]
    fn mul<T: Ring>(a: &[[T; 2]; 2], b: &[[T; 3]; 2]) -> [[T; 3]; 2];

    let best = error!("bini", approximate);
    assert!((1e-9..3e-7).contains(&best), "{best}");
    assert!(error!("bini", approximate, lambda = 2 ^ -20) > 10.0 * best);
    assert!(error!("bini", approximate = true, lambda = 1e-10) > 10.0 * best);
    assert!((best..3e-4).contains(&error!("bini", approximate, levels = 2)));
    assert!((1e-9..3e-7).contains(&error!(Rough, approximate)));

    let a = uniform(2, 2, 1);
    let b = uniform(2, 3, 2);
    #[allow(clippy::cast_possible_truncation, reason = "they were made from f32")]
    let [x, y] = [&a, &b].map(|matrix| converted(matrix, |entry| entry as f32));
    let single = converted(
        &Matrix::from_vec(mul(&array(&x), &array(&y)).concat(), 2, 3),
        f64::from,
    );
    assert!((1e-6..2e-3).contains(&distance(&single, &a, &b)));
    assert!(
        distance(
            &Matrix::from_vec(mul(&array(&a), &array(&b)).concat(), 2, 3),
            &a,
            &b
        ) < 1e-7
    );
}

#[test]
fn disjoint_products_are_approximate_too() {
    #[mm_scheme("schonhage(4, 4)", approximate)]
    fn mul(
        a: &Matrix<f64>,
        b: &Matrix<f64>,
        u: &Matrix<f64>,
        v: &Matrix<f64>,
    ) -> (Matrix<f64>, Matrix<f64>);

    let a = uniform(12, 3, 1);
    let b = uniform(3, 11, 2);
    let u = uniform(3, 26, 3);
    let v = uniform(26, 3, 4);
    let (ab, uv) = mul(&a, &b, &u, &v);
    assert!(
        [distance(&ab, &a, &b), distance(&uv, &u, &v)]
            .iter()
            .all(|error| (1e-8..1e-3).contains(error))
    );
}

#[test]
fn interpolation_is_exact() {
    type Field = Zp<1_000_003>;
    #[mm_scheme("exact(bini * transpose(bini))", levels = 1)]
    fn nested(a: &Matrix<Field>, b: &Matrix<Field>) -> Matrix<Field>;

    let a = sample(13, 9, 1);
    let b = sample(9, 14, 2);
    assert_eq!(nested(&a, &b), naive(a.view(), b.view()));
    assert!(error!("exact('schemes/rough.scheme')", levels = 1) < 1e-13);
}

#[test]
fn a_large_lambda_is_exact_on_integers_of_any_size() {
    #[mm_scheme("bini", lambda = 2^21, levels = 2)]
    fn deep(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;
    #[mm_scheme(Rough, lambda = 2^16)]
    fn fixed<T: Ring>(a: &[[T; 2]; 3], b: &[[T; 3]; 2]) -> [[T; 3]; 3];
    #[mm_scheme("disjoint2_apa(2, 2, 2)", lambda = 2^21)]
    fn two(
        a: &Matrix<i64>,
        b: &Matrix<i64>,
        u: &Matrix<i64>,
        v: &Matrix<i64>,
    ) -> (Matrix<i64>, Matrix<i64>);

    // With k = 4, entries of 511 only just fit, and larger ones go without the scheme.
    for largest in [1, 511, 512, 1 << 20] {
        for [m, k, n] in [[4, 4, 9], [33, 4, 82], [1, 4, 5], [2, 2, 2]] {
            let [a, b] = [(m, k, 1), (k, n, 2)].map(|(rows, cols, seed)| {
                converted(&sample::<i64>(rows, cols, seed), |x| x.signum() * largest)
            });
            let ab = naive(a.view(), b.view());
            let at = converted(&a, |x| -x);
            assert_eq!(deep(&a, &b), ab, "{m}x{k}x{n} with entries of {largest}");
            assert_eq!(two(&a, &b, &at, &b), (ab.clone(), converted(&ab, |x| -x)));
        }
    }
    for scale in [1, 42, 5000] {
        let [a, b] = [(3, 2), (2, 3)]
            .map(|(rows, cols)| converted(&sample::<i32>(rows, cols, 1), |x| x * scale));
        assert_eq!(
            fixed(&array(&a), &array(&b)),
            array(&naive(a.view(), b.view()))
        );
    }
}
