//! Each part of a complex entry keeps its digits.

use mm_runtime::{Matrix, Report};
use num_complex::Complex;

use crate::for_both;
use crate::oracle::*;
use crate::structured::is_faint;

for_both! {
    three_products_run_only_where_each_part_is_accurate
    #[ignore = "slow"] the_same_under_a_scheme
}

/// Checks the default product, given the real and the imaginary part of each entry.
fn check<T: Real>(side: usize, re: fn(Entry) -> f64, im: impl Fn(Entry) -> f64) -> Report {
    let re = operands::<T>([side; 3], 1, re);
    let im = operands::<T>([side; 3], 2, im);
    let [a, b] = [0, 1].map(|x| {
        Matrix::from_fn(side, side, |i, j| {
            Complex::new(re[x][(i, j)], im[x][(i, j)])
        })
    });
    let (c, report) = by_plan(plan(&a, &b), &a, &b);
    for (i, j) in places(side, side, 40) {
        let terms = || {
            (0..side).map(|p| [a[(i, p)].re, a[(i, p)].im, b[(p, j)].re, b[(p, j)].im].map(T::into))
        };
        let errors = [
            error_of_sum(
                c[(i, j)].re.into(),
                terms().flat_map(|[w, x, y, z]| [(w, y), (-x, z)]),
            ),
            error_of_sum(
                c[(i, j)].im.into(),
                terms().flat_map(|[w, x, y, z]| [(w, z), (x, y)]),
            ),
        ];
        assert!(
            errors.iter().all(|&error| error <= T::TOLERANCE),
            "side {side}: {errors:?}; {report}"
        );
    }
    report
}

fn check_every_kind<T: Real>(side: usize) -> [Report; 3] {
    let is_three = |report: Report| report.to_string().starts_with("3 real products");
    let dense = check::<T>(side, |x| x.normal, |x| x.normal);
    let by_real = check::<T>(
        side,
        |x| x.normal,
        |x| if x.is_of_a { x.normal } else { 0.0 },
    );
    let step = check::<T>(side, |x| x.unit, |x| x.unit * 1e-9);
    let upper = |x: Entry| {
        if (x.inner >= x.line) == x.is_of_a {
            x.normal
        } else {
            0.0
        }
    };
    let others = [
        check::<T>(side, upper, upper),
        check::<T>(side, |x| x.normal * 1e-15, |x| x.normal),
        check::<T>(side, |x| x.unit, |x| if x.line == 0 { 0.0 } else { x.unit }),
        check::<T>(
            side,
            |x| x.unit,
            |x| x.unit * if x.line == 0 { 1e-15 } else { 1.0 },
        ),
        check::<T>(
            side,
            |x| if is_faint(x) { 0.0 } else { x.unit },
            |x| if is_faint(x) { 0.0 } else { x.unit },
        ),
    ];
    assert!(
        side < 400 || is_three(dense) && is_three(by_real),
        "{dense}; {by_real}"
    );
    assert!(!is_three(step) && !others.into_iter().any(is_three));
    [dense, by_real, step]
}

fn three_products_run_only_where_each_part_is_accurate<T: Real>() {
    for side in [2, 3, 20, 401] {
        check_every_kind::<T>(side);
    }
}

fn the_same_under_a_scheme<T: Real>() {
    let side = side::<T>();
    assert_eq!(
        check_every_kind::<T>(side).map(|report| report.levels()),
        [planned_levels::<T>(side); 3]
    );
}
