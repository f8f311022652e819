//! Complex floats.

use mm_runtime::{Matrix, Plan, gemm, matmul, mm_scheme};
use mm_tests::{naive, with_threads};
use num_complex::{Complex, Complex64};

use crate::floats::uniform;
use crate::properties::{check, integer_schemes};

fn with_imaginary_scale(n: usize, seed: u64, scale: f64) -> Matrix<Complex64> {
    let [re, im] = [seed, seed + 100].map(|seed| uniform::<f64>(n, n, seed));
    Matrix::from_fn(n, n, |i, j| Complex::new(re[(i, j)], scale * im[(i, j)]))
}

#[test]
fn any_shape_strides_and_depth() {
    check::<Complex<f64>>(150, 60, &integer_schemes());
    check::<Complex<f32>>(80, 60, &integer_schemes());
}

#[test]
fn four_products_keep_a_tiny_imaginary_part() {
    #[mm_scheme("strassen", levels = 2, complex_products = 4)]
    fn four(a: &Matrix<Complex64>, b: &Matrix<Complex64>) -> Matrix<Complex64>;

    let [a, b] = [1, 2].map(|seed| with_imaginary_scale(40, seed, 1e-20));
    let expected = naive(a.view(), b.view());
    let error = |c: &Matrix<Complex64>| {
        c.as_slice()
            .iter()
            .zip(expected.as_slice())
            .map(|(x, y)| (x - y).im.abs())
            .fold(0.0, f64::max)
    };
    let by = |mut plan: Plan<Complex64>| {
        let mut c = Matrix::zeros(40, 40);
        plan.matmul(a.view(), b.view(), c.view_mut());
        error(&c)
    };
    let plan = || Plan::new(40, 40, 40);
    assert!(
        [
            error(&four(&a, &b)),
            by(plan().four_products()),
            by(plan().classical())
        ]
        .iter()
        .all(|&error| error < 1e-32)
    );
    assert!(by(plan()) < 1e-32 && plan().to_string().contains("4 real products"));
    assert!((1e-21..1e-13).contains(&by(plan().normwise())));
    assert!(plan().normwise().to_string().contains("3 real products"));
}

#[test]
fn special_values_land_as_in_the_plain_product() {
    #[mm_scheme("strassen")]
    fn fixed(a: &[[Complex64; 2]; 2], b: &[[Complex64; 2]; 2]) -> [[Complex64; 2]; 2];

    let class = |z: &Complex64| {
        [z.re, z.im].map(|x| (x.is_nan(), x.is_infinite().then(|| x.is_sign_positive())))
    };
    for (re, im) in [
        (f64::INFINITY, 1.0),
        (1.0, f64::NEG_INFINITY),
        (f64::NAN, 0.0),
        (1e308, 1e308),
    ] {
        let mut a = with_imaginary_scale(30, 1, 1.0);
        let mut c = Matrix::zeros(30, 30);
        let b = Matrix::from_vec(
            with_imaginary_scale(30, 2, 1.0)
                .as_slice()
                .iter()
                .map(|z| z / 4.0)
                .collect(),
            30,
            30,
        );
        a[(1, 1)] = Complex::new(re, im);
        Plan::new(30, 30, 30)
            .levels(2)
            .matmul(a.view(), b.view(), c.view_mut());
        assert!(
            c.as_slice()
                .iter()
                .map(class)
                .eq(naive(a.view(), b.view()).as_slice().iter().map(class))
        );

        let [x, y] = [&a, &b].map(|x| [0, 1].map(|i| [0, 1].map(|j| x[(i, j)])));
        let expected = naive(a.view().block(..2, ..2), b.view().block(..2, ..2));
        assert!(
            fixed(&x, &y)
                .as_flattened()
                .iter()
                .map(class)
                .eq(expected.as_slice().iter().map(class))
        );
    }
}

#[test]
fn c_is_not_read_and_threads_change_no_bit() {
    let [a, b] = [1, 2].map(|seed| with_imaginary_scale(230, seed, 1.0));
    let mut one = Matrix::zeros(230, 230);
    let mut many = Matrix::from_fn(230, 230, |_, _| Complex::from(f64::NAN));
    with_threads(1, || matmul(a.view(), b.view(), one.view_mut()));
    with_threads(8, || {
        gemm(
            Complex::ONE,
            a.view(),
            b.view(),
            Complex::ZERO,
            many.view_mut(),
        )
    });
    assert!(one == many);
}
