//! Several products from one function.

use mm_runtime::{MatMut, MatRef, Matrix, Ring, ShapeError, mm_scheme};
use mm_tests::rings::{Block, Counted};
use mm_tests::{Sample, array, naive, sample};
use num_complex::Complex;

#[mm_scheme("disjoint2(2, 3, 4)", threads = 1, normwise)]
fn two<T: Ring>(
    a: &Matrix<T>,
    b: &Matrix<T>,
    u: &Matrix<T>,
    v: &Matrix<T>,
) -> (Matrix<T>, Matrix<T>);

#[mm_scheme("disjoint2(2, 3, 4)", normwise)]
fn two_arrays<T: Ring>(
    a: &[[T; 3]; 2],
    b: &[[T; 4]; 3],
    u: &[[T; 4]; 3],
    v: &[[T; 2]; 4],
) -> ([[T; 4]; 2], [[T; 2]; 3]);

fn operands<T: Sample>(
    [rows, inner, cols]: [usize; 3],
    seed: u64,
) -> (Matrix<T>, Matrix<T>, Matrix<T>) {
    let a = sample(rows, inner, seed);
    let b = sample(inner, cols, seed + 1);
    let c = naive(a.view(), b.view());
    (a, b, c)
}

/// Checks both products, and counts the multiplications.
fn check<T: Sample>(first: [usize; 3], second: [usize; 3]) -> usize {
    let (a, b, ab) = operands::<T>(first, 1);
    let (u, v, uv) = operands::<T>(second, 3);
    let (found, products, _) = Counted::during(|| two(&a, &b, &u, &v));
    assert_eq!(found, (ab, uv), "{first:?} and {second:?}");
    products
}

#[test]
fn two_products_of_any_sizes() {
    assert_eq!(check::<Counted>([2, 3, 4], [3, 4, 2]), 50);
    assert_eq!(check::<Counted>([4, 6, 8], [6, 8, 4]), 50 * 8);
    for (first, second) in [
        ([7, 5, 9], [2, 11, 1]),
        ([1, 1, 1], [9, 9, 9]),
        ([3, 0, 2], [3, 4, 2]),
    ] {
        let _ = (
            check::<Block>(first, second),
            check::<i64>(first, second),
            check::<Complex<f64>>(first, second),
        );
    }
    let _ = check::<f64>([70, 150, 90], [130, 41, 77]);
}

#[test]
fn arrays_are_unrolled() {
    let (a, b, ab) = operands::<Counted>([2, 3, 4], 1);
    let (u, v, uv) = operands([3, 4, 2], 3);
    let (found, products, _) =
        Counted::during(|| two_arrays(&array(&a), &array(&b), &array(&u), &array(&v)));
    assert_eq!((found, products), ((array(&ab), array(&uv)), 50));
}

#[test]
fn one_float_product_does_not_spoil_the_other() {
    let (a, b, ab) = operands::<f64>([2, 3, 4], 1);
    let (u, v, _) = operands::<f64>([3, 4, 2], 3);
    for scale in [2f64.powi(80), f64::NAN] {
        let u = Matrix::from_fn(3, 4, |i, j| u[(i, j)] * scale);
        assert_eq!(two(&a, &b, &u, &v).0, ab);
        assert_eq!(
            Matrix::from_vec(
                two_arrays(&array(&a), &array(&b), &array(&u), &array(&v))
                    .0
                    .concat(),
                2,
                4
            ),
            ab
        );
    }
}

#[test]
fn three_products_into_views() {
    type In<'a> = MatRef<'a, i32>;
    type Out<'a> = MatMut<'a, i32>;
    #[allow(clippy::too_many_arguments, clippy::many_single_char_names)]
    #[mm_scheme("disjoint3(4)")]
    fn three(
        a: In<'_>,
        b: In<'_>,
        u: In<'_>,
        v: In<'_>,
        x: In<'_>,
        y: In<'_>,
        ab: Out<'_>,
        uv: Out<'_>,
        xy: Out<'_>,
    ) -> Result<(), ShapeError>;

    let all = [1, 3, 5].map(|seed| operands::<i32>([9, 8, 13], seed));
    let [first, second, third] = all.each_ref().map(|(a, b, _)| (a.view(), b.view()));
    let run = |last: In<'_>| {
        let mut results = [(); 3].map(|()| Matrix::zeros(9, 13));
        let [ab, uv, xy] = results.each_mut().map(Matrix::view_mut);
        (
            three(
                first.0, first.1, second.0, second.1, third.0, last, ab, uv, xy,
            )
            .is_ok(),
            results,
        )
    };
    assert_eq!(run(third.1), (true, all.clone().map(|(_, _, c)| c)));
    assert_eq!(
        run(third.1.t()),
        (false, [(); 3].map(|()| Matrix::zeros(9, 13)))
    );
}
