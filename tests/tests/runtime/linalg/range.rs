//! Determinants and solutions at the ends of the floats' range.

use std::f64::consts::LN_2;

use mm_runtime::Matrix;
use mm_runtime::linalg::{self, Error, Lu};
use mm_tests::{random, sample};
use num_complex::Complex;
use num_traits::{ToPrimitive, Zero};
use rand::RngExt;

use super::{Float, exact_determinant, for_each_float, identity, map, shifted};

fn diagonal<T: Float>(entries: &[T]) -> Matrix<T> {
    Matrix::from_fn(entries.len(), entries.len(), |i, j| {
        if i == j { entries[i] } else { T::zero() }
    })
}

#[test]
fn the_running_product_may_leave_the_range() {
    fn check<T: Float>() {
        let [lowest, highest] = T::POWERS;
        // The smallest subnormal number is among the pivots, and the powers add up to 0.
        let mut powers = [highest, highest, lowest, -highest, -lowest - highest];
        for _ in 0..powers.len() {
            powers.rotate_left(1);
            let a = diagonal(&powers.map(|power| shifted(-T::one(), power)));
            assert_eq!(linalg::determinant(&a), Ok(-T::one()));
            assert_eq!(Lu::new(&a).unwrap().determinant(), -T::one());
        }
        let three = T::narrow(3.0.into());
        let tiny = diagonal(&[
            three,
            shifted(T::one(), lowest / 2),
            shifted(T::one(), lowest - lowest / 2),
        ]);
        assert_eq!(linalg::determinant(tiny), Ok(shifted(three, lowest)));
    }
    for_each_float!(check);
}

#[test]
fn the_logarithm_holds_what_is_out_of_range() {
    fn check<T: Float>() {
        let a = sample::<T>(7, 7, 5);
        let exact = exact_determinant(&a);
        for power in [T::POWERS[0] / 2, 0, T::POWERS[1] / 2] {
            let a = map(&a, |x| shifted(x, power));
            let expected = exact.norm().ln() + f64::from(7 * power) * LN_2;
            for (sign, logarithm) in [
                linalg::log_determinant(&a).unwrap(),
                Lu::new(&a).unwrap().log_determinant(),
            ] {
                assert!((sign.wide() - exact / exact.norm()).norm() < 100.0 * T::EPSILON);
                assert!((logarithm.to_f64().unwrap() / expected - 1.0).abs() < 20.0 * T::EPSILON);
            }
            let size = linalg::determinant(&a).unwrap().wide().norm();
            assert_eq!((size == 0.0, size.is_infinite()), (power < 0, power > 0));
        }
    }
    for_each_float!(check);
    assert_eq!(
        linalg::log_determinant([[1.0, 2.0], [2.0, 4.0]]),
        Ok((0.0, f64::NEG_INFINITY))
    );
    assert_eq!(
        linalg::log_determinant(Matrix::<f32>::zeros(0, 0)),
        Ok((1.0, 0.0))
    );
    assert_eq!(
        linalg::log_determinant([[1.0, f64::NAN], [0.0, 1.0]]),
        Err(Error::NotFinite)
    );
    assert_eq!(
        linalg::log_determinant([[1.0, 2.0]]),
        Err(Error::NotSquare(1, 2))
    );
}

#[test]
fn scaled_rows_and_columns_change_only_the_exponent() {
    fn check<T: Float>() {
        let mut random = random(3);
        for seed in 0..3000 {
            let n = random.random_range(2..8);
            let density = random.random_range(0.4..1.0);
            let dense = sample::<T>(n, n, seed);
            let a = Matrix::from_fn(n, n, |i, j| {
                if random.random_bool(density) {
                    dense[(i, j)]
                } else {
                    T::zero()
                }
            });
            let [rows, cols] = [(); 2].map(|()| {
                let reach = [0, 12, 40, T::POWERS[1] / 2 - 2][random.random_range(0..4)];
                (0..n)
                    .map(|_| random.random_range(-reach..=reach))
                    .collect::<Vec<_>>()
            });
            let scaled = Matrix::from_fn(n, n, |i, j| shifted(a[(i, j)], rows[i] + cols[j]));
            let power = rows.iter().chain(&cols).sum::<i32>();
            let exact = exact_determinant(&a);
            let (sign, logarithm) = linalg::log_determinant(&scaled).unwrap();
            if exact.is_zero() {
                assert_eq!(sign, T::zero(), "{scaled:?}");
                continue;
            }
            let error = logarithm.to_f64().unwrap() - f64::from(power) * LN_2 - exact.norm().ln();
            let tolerance = 1e4 * T::EPSILON;
            assert!(
                error.abs() < tolerance,
                "{error} for {a:?}, {rows:?}, {cols:?}"
            );
            assert!(
                (sign.wide() - exact / exact.norm()).norm() < tolerance,
                "{scaled:?}"
            );
        }
    }
    for_each_float!(check);
}

#[test]
fn elimination_may_leave_the_range() {
    fn check<T: Float>() {
        let a = sample::<T>(6, 6, 8);
        let [lowest, highest] = T::POWERS;
        for power in [lowest, highest - 2] {
            let (_, logarithm) = linalg::log_determinant(map(&a, |x| shifted(x, power))).unwrap();
            let expected = exact_determinant(&a).norm().ln() + f64::from(6 * power) * LN_2;
            assert!((logarithm.to_f64().unwrap() / expected - 1.0).abs() < 4.0 * T::EPSILON);
        }
    }
    for_each_float!(check);
}

#[test]
fn subnormal_pivots_divide() {
    fn check<T: Float>() {
        for power in [T::POWERS[0], T::POWERS[0] + 9] {
            let entry = |re, im| shifted(T::narrow(Complex::new(re, im)), power);
            let a = [
                [entry(4.0, 4.0), entry(2.0, 0.0)],
                [entry(2.0, 2.0), entry(5.0, -4.0)],
            ];
            let lu = Lu::new(a).unwrap();
            assert!((lu.lower()[(1, 0)].wide() - 0.5).norm() < 4.0 * T::EPSILON);
            let x = lu.solve(a).unwrap();
            for (found, expected) in x.as_slice().iter().zip(identity::<T>(2).as_slice()) {
                assert!(
                    (found.wide() - expected.wide()).norm() < 4.0 * T::EPSILON,
                    "{x:?}"
                );
            }
            assert!(lu.reciprocal_condition() > 0.1);
            assert_eq!(lu.inverse(), Err(Error::NotFinite));
        }
    }
    for_each_float!(check);
}

#[test]
fn a_nan_or_infinity_is_found_anywhere() {
    for (at, bad) in (0..25).flat_map(|at| [(at, f64::NAN), (at, f64::INFINITY)]) {
        for mut a in [identity(5), sample(5, 5, 1)] {
            a.as_mut_slice()[at] = bad;
            assert_eq!(Lu::new(&a).unwrap_err(), Error::NotFinite, "{a:?}");
            assert_eq!(linalg::determinant(&a), Err(Error::NotFinite));
        }
    }
}
