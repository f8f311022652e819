//! The promise holds by whichever way a product is asked for.

use mm_runtime::{Matrix, Plan, Ring, gemm, matmul, mm_scheme};
use mm_tests::{Fractional, array};

use crate::for_both;
use crate::oracle::*;
use crate::structured::is_faint;

for_both! {
    #[ignore = "slow"] functions_of_run_time_size
    arrays
    disjoint_products
    a_depth_that_is_set_is_obeyed
}

fn one_small_entry(x: Entry) -> f64 {
    x.unit * if is_faint(x) { 1e-12 } else { 1.0 }
}

fn functions_of_run_time_size<T: Real>() {
    #[mm_scheme("strassen")]
    fn guarded<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    #[mm_scheme("strassen", normwise)]
    fn normwise<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

    let side = side::<T>();
    let [a, b] = &operands::<T>([side; 3], 1, one_small_entry);
    let mut by_matmul = Matrix::zeros(side, side);
    let mut by_gemm = Matrix::zeros(side, side);
    matmul(a, b, &mut by_matmul);
    gemm(T::one(), a, b, T::one(), &mut by_gemm);
    assert!(
        [guarded(a, b), by_matmul, by_gemm]
            .iter()
            .all(|c| worst_error(a, b, c) <= T::TOLERANCE)
    );
    assert!(worst_error(a, b, &normwise(a, b)) > T::TOLERANCE);

    let [a, b] = &operands::<T>([side; 3], 1, |x| x.normal);
    assert!(
        guarded(a, b) == normwise(a, b) && guarded(a, b) != by_plan(plan(a, b).classical(), a, b).0
    );
}

#[test]
#[ignore = "slow"]
fn fractions_in_a_scheme_do_not_round_integers() {
    let takes_scheme = |&n: &usize| {
        Plan::<f64>::new(n, n, n)
            .scheme::<Fractional>()
            .to_string()
            .contains("level")
    };
    let side = (1024..).step_by(512).find(takes_scheme).unwrap();
    let [a, b] = &operands::<f64>([side; 3], 1, |x| (9.0 * x.unit).ceil());
    let (c, report) = by_plan(plan(a, b).scheme::<Fractional>(), a, b);
    assert!(
        worst_error(a, b, &c) == 0.0 && report.to_string().contains("integers"),
        "{report}"
    );
}

fn arrays<T: Real>() {
    #[mm_scheme("strassen")]
    fn guarded<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];
    #[mm_scheme("strassen", levels = 2)]
    fn normwise<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];

    let [a, b] = &operands::<T>([4; 3], 2, |x| {
        one_small_entry(Entry {
            unit: 0.5 + x.unit,
            ..x
        })
    });
    let error = |c: [[T; 4]; 4]| worst_error(a, b, &Matrix::from_vec(c.concat(), 4, 4));
    assert!(error(guarded(&array(a), &array(b))) <= T::TOLERANCE);
    assert!(error(normwise(&array(a), &array(b))) > T::TOLERANCE);
}

fn disjoint_products<T: Real>() {
    #[mm_scheme("disjoint2(2, 2, 2)")]
    fn both<T: Ring>(
        a: &Matrix<T>,
        b: &Matrix<T>,
        u: &Matrix<T>,
        v: &Matrix<T>,
    ) -> (Matrix<T>, Matrix<T>);

    let [u, v] = &operands::<T>([60; 3], 3, |x| 1e6 * x.normal);
    for (entry, is_fast) in [
        (one_small_entry as fn(Entry) -> f64, false),
        (|x| x.normal, true),
    ] {
        let [a, b] = &operands::<T>([60; 3], 4, entry);
        let (c, w) = both(a, b, u, v);
        assert!(worst_error(a, b, &c) <= T::TOLERANCE && worst_error(u, v, &w) <= T::TOLERANCE);
        assert_eq!(c != by_plan(plan(a, b).classical(), a, b).0, is_fast);
    }
}

fn a_depth_that_is_set_is_obeyed<T: Real>() {
    let [a, b] = &operands::<T>([64; 3], 5, one_small_entry);
    assert_eq!(Plan::<T>::new(64, 64, 64).last_call(), None);
    for plan in [plan(a, b).levels(3), plan(a, b).cutoff(8)] {
        let (c, report) = by_plan(plan, a, b);
        assert!(
            report.to_string() == "3 levels, as planned" && worst_error(a, b, &c) > T::TOLERANCE,
            "{report}"
        );
    }
}
