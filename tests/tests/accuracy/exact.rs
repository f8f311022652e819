//! What the classical product gets exactly right.

use mm_runtime::Matrix;

use crate::for_both;
use crate::oracle::*;

for_both! {
    a_permutation_rounds_nothing
    integers_take_the_levels_that_keep_them_exact
    #[ignore = "slow"] lines_of_integers_among_others_stay_exact
    #[ignore = "slow"] scalars_and_c_count_towards_exactness
}

fn a_permutation_rounds_nothing<T: Real>() {
    let side = side::<T>();
    let image = |at: usize| (side - 1 - at + 77) % side;
    // Entries of nearly one size are the most tempting.
    let entry = |x: Entry| {
        if x.is_of_a {
            1.0 + x.unit / 64.0
        } else {
            f64::from(x.inner == image(x.line))
        }
    };
    let [a, p] = operands::<T>([side; 3], 1, entry);
    assert!(
        by_plan(plan(&a, &p), &a, &p).0 == Matrix::from_fn(side, side, |i, j| a[(i, image(j))])
    );
    assert!(
        by_plan(plan(&p, &a), &p, &a).0 == Matrix::from_fn(side, side, |i, j| a[(image(i), j)])
    );
}

/// The product in 64-bit integers.
fn in_integers<T: Real>(a: &Matrix<T>, b: &Matrix<T>) -> Vec<i64> {
    let [a, b] = [a, b].map(|x| {
        Matrix::from_vec(
            x.as_slice().iter().map(|&x| x.into() as i64).collect(),
            x.rows(),
            x.cols(),
        )
    });
    by_plan(plan(&a, &b), &a, &b).0.into_vec()
}

fn integers_take_the_levels_that_keep_them_exact<T: Real>() {
    let side = side::<T>();
    // With entries up to this, the sums of the classical product just fit.
    let most = (2f64.powi(T::DIGITS) / side as f64).sqrt().floor();
    let depths = [1.0, (most / 4.0).floor(), most].map(|largest| {
        let [a, b] = operands::<T>([side; 3], 2, |x| {
            (largest * (0.45 + x.unit * 0.55)).round().min(largest)
        });
        let (c, report) = by_plan(plan(&a, &b), &a, &b);
        assert!(
            c.as_slice()
                .iter()
                .zip(in_integers(&a, &b))
                .all(|(&x, y)| x.into() == y as f64),
            "{report}"
        );
        report.levels()
    });
    assert!(
        depths[0] == planned_levels::<T>(side) && depths[1] <= 1 && depths[2] == 0,
        "{depths:?}"
    );
}

fn lines_of_integers_among_others_stay_exact<T: Real>() {
    let side = side::<T>();
    let [a, b] = operands::<T>([side; 3], 3, |x| {
        if x.line == 9 {
            (x.unit * 4.0).ceil()
        } else {
            x.unit * 4.0
        }
    });
    let expected: f64 = (0..side).map(|p| a[(9, p)].into() * b[(p, 9)].into()).sum();
    assert_eq!(by_plan(plan(&a, &b), &a, &b).0[(9, 9)].into(), expected);
}

fn scalars_and_c_count_towards_exactness<T: Real>() {
    let side = side::<T>();
    let [a, b] = operands::<T>([side; 3], 4, |x| f64::from(x.unit < 0.02));
    let paths = in_integers(&a, &b);
    let limit = 2f64.powi(T::DIGITS);
    let near_the_limit = limit - 2.0 - *paths.iter().max().unwrap() as f64;
    for (alpha, beta, old, is_fast) in [
        (-3.0, 2.0, 5.0, true),
        (0.1, 0.0, 0.0, false),
        (1.0, 1.0, 1e-20, false),
        (1.0, 1.0, near_the_limit, false),
    ] {
        let [alpha, beta, old] = [alpha, beta, old].map(T::OF);
        let mut plan = plan(&a, &b);
        let mut c = Matrix::from_fn(side, side, |_, _| old);
        plan.gemm(alpha, &a, &b, beta, &mut c);
        let is_right = |(&found, &count): (&T, &i64)| {
            let expected = alpha * T::OF(count as f64) + beta * old;
            let slack = if alpha.fract().is_zero() {
                T::zero()
            } else {
                T::epsilon() * T::OF(4.0) * expected
            };
            (found - expected).abs() <= slack
        };
        assert!(
            c.as_slice().iter().zip(&paths).all(is_right),
            "alpha {alpha:?}, C {old:?}"
        );
        assert_eq!(plan.last_call().unwrap().levels() > 0, is_fast);
    }
}
