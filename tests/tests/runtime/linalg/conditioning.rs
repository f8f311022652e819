//! Singular matrices are told from ill-conditioned ones, and the condition estimate is close.

use std::cmp::Ordering;

use mm_runtime::Matrix;
use mm_runtime::linalg::{self, Error, Lu};
use mm_tests::{naive, random, sample};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use rand::RngExt;

use super::{Float, exact_determinant, for_each_float, identity, map, shifted};

/// A matrix of small integers that is singular by construction, in one of five ways.
fn singular<T: Float>(n: usize, seed: u64) -> Matrix<T> {
    let mut random = random(seed);
    let mut a = sample::<T>(n, n, seed);
    let target = random.random_range(0..n);
    let other = (target + random.random_range(1..n)) % n;
    match seed % 5 {
        0 | 1 => {
            let rank = if seed.is_multiple_of(5) {
                n - 1
            } else {
                random.random_range(1..n)
            };
            a = naive(
                sample(n, rank, seed).view(),
                sample(rank, n, seed + 1).view(),
            );
        }
        2 => (0..n).for_each(|i| a[(i, target)] = a[(i, other)]),
        3 => (0..n)
            .for_each(|j| a[(target, j)] = (0..n).fold(-a[(target, j)], |sum, i| sum + a[(i, j)])),
        // Triangular factors make even the nonsingular part ill-conditioned, so that no pivot need
        // be small.
        _ => {
            let part = |keeps: &dyn Fn(usize, usize) -> bool| {
                Matrix::from_fn(n, n, |i, j| if keeps(i, j) { a[(i, j)] } else { T::zero() })
            };
            a = naive(
                part(&|i, j| i >= j && j != target).view(),
                part(&|i, j| i <= j).view(),
            );
        }
    }
    if random.random_bool(0.5) {
        Matrix::from_fn(n, n, |i, j| a[(j, i)])
    } else {
        a
    }
}

#[test]
fn singular_matrices_of_integers_are_reported() {
    fn check<T: Float>() {
        for (n, count) in [
            (2, 50),
            (3, 400),
            (4, 400),
            (6, 400),
            (11, 200),
            (20, 50),
            (45, 15),
            (100, 5),
        ] {
            for seed in 0..count {
                let a = singular::<T>(n, seed);
                assert_eq!(
                    Lu::new(&a).err(),
                    Some(Error::Singular),
                    "side {n}, seed {seed}"
                );
                assert_eq!(
                    linalg::determinant(&a),
                    Ok(T::zero()),
                    "side {n}, seed {seed}"
                );
                let power = [T::POWERS[0], -7, T::POWERS[1] / 2][seed as usize % 3];
                let scaled = map(&a, |x| shifted(x, power));
                assert_eq!(
                    Lu::new(scaled).err(),
                    Some(Error::Singular),
                    "side {n}, seed {seed}, 2^{power}"
                );
            }
        }
    }
    for_each_float!(check);
}

#[test]
fn small_matrices_are_singular_just_when_their_determinant_is_0() {
    fn check<T: Float>() {
        let mut random = random(2);
        for seed in 0..3000 {
            let dense = sample::<T>(2 + seed % 4, 2 + seed % 4, seed as u64);
            let a = Matrix::from_fn(dense.rows(), dense.cols(), |i, j| {
                if random.random_bool(0.6) {
                    dense[(i, j)]
                } else {
                    T::zero()
                }
            });
            assert_eq!(
                Lu::new(&a).is_err(),
                exact_determinant(&a).is_zero(),
                "{a:?}"
            );
        }
    }
    for_each_float!(check);
}

#[test]
fn a_repeated_column_of_fractions_is_reported() {
    let mut random = random(4);
    for n in (0..300).map(|count| 3 + count % 30) {
        let mut a = Matrix::from_fn(n, n, |_, _| random.random_range(-1.0..1.0));
        let copy = random.random_range(1..n);
        (0..n).for_each(|i| a[(i, copy)] = a[(i, 0)]);
        assert_eq!(linalg::inverse::<f64>(&a), Err(Error::Singular));
    }
}

#[test]
fn ill_conditioned_matrices_are_still_factored() {
    let hilbert = Matrix::from_fn(12, 12, |i, j| 1.0 / (i + j + 1) as f64);
    let exact =
        linalg::determinant(map(&hilbert, |x| BigRational::from_float(x).unwrap())).unwrap();
    let lu = Lu::new(&hilbert).unwrap();
    assert!(lu.reciprocal_condition() < f64::EPSILON);
    for found in [lu.determinant(), linalg::determinant(&hilbert).unwrap()] {
        assert!((found / exact.to_f64().unwrap() - 1.0).abs() < 0.2);
    }

    // The inverse has entries up to 2^98, yet every step is exact. The exact test's first prime
    // divides a corner.
    for corner in [1.0, 65_521.0] {
        let mut a = Matrix::from_fn(100, 100, |i, j| {
            f64::from(i8::from(i == j) - i8::from(i < j))
        });
        a[(0, 0)] = corner;
        for a in [a.view(), a.view().t()] {
            let lu = Lu::new(a).unwrap();
            let x = sample::<f64>(100, 1, 1);
            assert!(lu.reciprocal_condition() < 1e-25);
            assert_eq!(linalg::determinant(a), Ok(corner));
            assert!(corner != 1.0 || lu.solve(naive(a, x.view())).unwrap() == x);
        }
    }

    let large = 2f64.powi(700);
    let small = 2f64.powi(-700);
    assert_eq!(
        linalg::inverse([[large, 0.0], [0.0, small]])
            .unwrap()
            .as_slice(),
        [small, 0.0, 0.0, large]
    );
}

#[test]
fn scaling_does_no_harm_to_a_nearly_triangular_matrix() {
    let mut random = random(6);
    let mut a = identity::<f64>(120);
    for (i, j) in (0..120).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        a[(i, j)] = if i == j {
            1.0
        } else {
            random.random_range(-1.0..1.0)
        } * 2f64.powi(j as i32 % 3 * 30 - 30);
    }
    assert_eq!(linalg::determinant(&a), Ok(1.0));
    a[(0, 1)] = 0.25;
    let expected = 1.0 - 0.25 * a[(1, 0)] / a[(0, 0)];
    assert!((linalg::determinant(&a).unwrap() / expected - 1.0).abs() < 1e-10);
}

#[test]
fn entries_outside_the_diagonal_blocks_do_not_matter() {
    let n = 120;
    let mut random = random(7);
    // Pivoting on the large entries below the blocks, each of determinant 1, would lose every
    // digit.
    let block = [[2.0, 1.0], [1.0, 1.0]];
    let a = Matrix::from_fn(n, n, |i, j| match (i / 2).cmp(&(j / 2)) {
        Ordering::Less => 0.0,
        Ordering::Equal => block[i % 2][j % 2],
        Ordering::Greater => random.random_range(-9.0..9.0),
    });
    let shuffled = Matrix::from_fn(n, n, |i, j| a[(i * 7 % n, j * 7 % n)]);
    for a in [a, shuffled] {
        assert!((linalg::determinant::<f64>(&a).unwrap() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_estimate_is_close_to_the_condition_number() {
    fn check<T: Float>() {
        let norm = |x: &Matrix<T>| {
            let sum = |row: &[T]| row.iter().map(|x| x.wide().norm()).sum();
            x.as_slice().chunks(x.cols()).map(sum).fold(0.0, f64::max)
        };
        for seed in 0..60 {
            let a = sample::<T>(8 + seed, 8 + seed, seed as u64);
            let expected = 1.0 / (norm(&a) * norm(&linalg::inverse(&a).unwrap()));
            let power = [0, T::POWERS[0] * 3 / 4, T::POWERS[1] * 3 / 4][seed % 3];
            let found = Lu::new(map(&a, |x| shifted(x, power)))
                .unwrap()
                .reciprocal_condition();
            assert!(
                (0.7..3.0).contains(&(found / expected)),
                "seed {seed}: {found} for {expected}"
            );
        }
    }
    for_each_float!(check);

    let hilbert = Matrix::from_fn(8, 8, |i, j| BigRational::new(1.into(), (i + j + 1).into()));
    let norm = |x: &Matrix<BigRational>| {
        x.as_slice()
            .chunks(8)
            .map(|row| row.iter().map(Signed::abs).sum::<BigRational>())
            .max()
            .unwrap()
    };
    let condition = (norm(&hilbert) * norm(&linalg::inverse(&hilbert).unwrap()))
        .to_f64()
        .unwrap();
    let found = Lu::new(map(&hilbert, |x| x.to_f64().unwrap()))
        .unwrap()
        .reciprocal_condition();
    assert!((found * condition - 1.0).abs() < 1e-4);
    assert_eq!(
        Lu::new(Matrix::<f64>::zeros(0, 0))
            .unwrap()
            .reciprocal_condition(),
        1.0
    );
}
