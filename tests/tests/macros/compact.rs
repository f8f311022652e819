//! Pan's aggregation, unrolled while it is small and as a compact program beyond that.

use mm_runtime::modular::Zp;
use mm_runtime::{MatMut, MatRef, Matrix, Ring, mm_scheme};
use mm_tests::rings::{Block, Counted};
use mm_tests::{Arrangement, Sample, Storage, array, naive, random, sample, with_threads};

type Field = Zp<998_244_353>;

/// Flat.
#[mm_scheme("winograd * winograd * classical(2, 2, 2)", levels = 2)]
fn long<T: Ring>(a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>);

#[mm_scheme("pan1980(10)", levels = 1)]
fn pan1980<T: Ring>(a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>);

/// With shared sums, at two levels.
#[mm_scheme("schwartz_zwecher(8)", levels = 2)]
fn padded<T: Ring>(a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>);

/// The product, by way of awkward strides.
fn product<T: Sample>(
    mul: fn(MatRef<'_, T>, MatRef<'_, T>, MatMut<'_, T>),
    a: &Matrix<T>,
    b: &Matrix<T>,
) -> Matrix<T> {
    let mut random = random(a.rows() as u64);
    let size = (a.rows(), b.cols());
    let [a, b, mut c] = [a, b, &sample(size.0, size.1, 3)]
        .map(|x| Storage::new(x, Arrangement::random(&mut random)));
    mul(a.view(), b.view(), c.view_mut());
    Matrix::from_fn(size.0, size.1, |i, j| c.view()[(i, j)].clone())
}

fn check<T: Sample>(mul: fn(MatRef<'_, T>, MatRef<'_, T>, MatMut<'_, T>), sizes: &[[usize; 3]]) {
    for &[m, k, n] in sizes {
        let a = sample::<T>(m, k, 1);
        let b = sample::<T>(k, n, 2);
        assert_eq!(
            product(mul, &a, &b),
            naive(a.view(), b.view()),
            "{m}x{k}x{n}"
        );
    }
}

#[test]
fn a_compact_program_is_right_at_ragged_sizes() {
    let sizes = [
        [10, 10, 10],
        [2, 3, 2],
        [7, 23, 11],
        [31, 20, 9],
        [1, 20, 20],
    ];
    check::<Block>(pan1980, &sizes);
    check::<i64>(pan1980, &[[203, 101, 170], [91, 9, 83]]);
    check::<i64>(long, &[[9, 17, 10]]);
    check::<Field>(padded, &[[9, 10, 17], [8, 8, 8]]);
}

#[test]
fn a_counting_ring_sees_the_rank() {
    #[mm_scheme("pan1978(4)")]
    fn unrolled<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];

    let [a, b] = [1, 2].map(|seed| sample::<Counted>(10, 10, seed));
    assert_eq!(Counted::during(|| with_counted(&a, &b)).1, 780);
    let (c, products, _) = Counted::during(|| unrolled(&array(&a), &array(&b)));
    assert_eq!(
        (c, products),
        (
            array(&naive(a.view().block(..4, ..4), b.view().block(..4, ..4))),
            112
        )
    );
}

#[mm_scheme("pan1980(10)", levels = 1, threads = 1)]
fn with_counted(a: &Matrix<Counted>, b: &Matrix<Counted>) -> Matrix<Counted>;

#[test]
fn floats_keep_their_safeguards_and_their_bits() {
    let mut a = sample::<f64>(240, 8, 1);
    let b = sample::<f64>(8, 250, 2);
    (0..8).for_each(|col| a[(5, col)] *= 2f64.powi(-60));
    let found = with_threads(1, || product(padded, &a, &b));
    let expected = naive(a.view(), b.view());
    for (i, j) in (0..240).flat_map(|i| (0..250).map(move |j| (i, j))) {
        assert!(
            (found[(i, j)] - expected[(i, j)]).abs() < 1e-9 * a[(i, 0)].abs(),
            "({i}, {j})"
        );
    }
    let a = sample::<f32>(300, 290, 1);
    let b = sample::<f32>(290, 310, 2);
    let a = Matrix::from_fn(300, 290, |i, j| a[(i, j)] / 7.0);
    assert_eq!(
        with_threads(1, || product(pan1980, &a, &b)),
        with_threads(3, || product(pan1980, &a, &b))
    );

    let mut a = sample::<f64>(20, 20, 1);
    a[(3, 4)] = f64::NAN;
    let found = product(pan1980, &a, &sample(20, 20, 2));
    assert_eq!(
        found
            .as_slice()
            .iter()
            .filter(|entry| entry.is_nan())
            .count(),
        20
    );
}
