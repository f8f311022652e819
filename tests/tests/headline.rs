//! The largest schemes of the survey, compiled. They take a while to build, so `cargo test` leaves
//! them out unless it is given `--test headline`.

use mm_runtime::modular::Zp;
use mm_runtime::{Matrix, mm_scheme};
use mm_tests::rings::Counted;
use mm_tests::{naive, sample};

#[test]
fn pan_multiplies_70_by_70_in_143_640_products() {
    #[mm_scheme("pan1978(70)", levels = 1)]
    fn mul(a: &Matrix<Counted>, b: &Matrix<Counted>) -> Matrix<Counted>;

    let a = sample(70, 70, 1);
    let b = sample(70, 70, 2);
    let (c, products, _) = mm_tests::with_threads(1, || Counted::during(|| mul(&a, &b)));
    assert_eq!((products, c), (143_640, naive(a.view(), b.view())));
}

#[test]
fn a_dense_scheme_runs_through_its_shared_sums() {
    type Field = Zp<998_244_353>;
    #[mm_scheme("schwartz_zwecher(44)", levels = 1)]
    fn mul(a: &Matrix<Field>, b: &Matrix<Field>) -> Matrix<Field>;

    let a = sample(87, 44, 1);
    let b = sample(44, 100, 2);
    assert_eq!(mul(&a, &b), naive(a.view(), b.view()));
}
