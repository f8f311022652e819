//! Residues, with a modulus on each side of every change of method.

use mm_runtime::modular::{self, Zp};
use mm_runtime::{MatRef, Matrix, Plan, include_scheme};
use mm_tests::{Arrangement, Exported, Fractional, Storage, random, with_threads};
use rand::RngExt;

use crate::properties::{check, integer_schemes};

include_scheme!(Unsigned = "schemes/modulo2.scheme");

fn moduli() -> impl Iterator<Item = u64> {
    let edges = [2, 4, 8, 12, 16, 26, 31, 32, 50, 52, 62]
        .into_iter()
        .flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1]);
    edges.chain([
        2,
        6,
        91,
        92,
        65521,
        998_244_353,
        (1 << 61) - 1,
        (1 << 63) - 1,
    ])
}

fn oracle(p: u64, a: MatRef<u64>, b: MatRef<u64>) -> Matrix<u64> {
    let term = |i, j, at| u128::from(a[(i, at)]) * u128::from(b[(at, j)]) % u128::from(p);
    Matrix::from_fn(a.rows(), b.cols(), |i, j| {
        ((0..a.cols()).map(|at| term(i, j, at)).sum::<u128>() % u128::from(p)) as u64
    })
}

#[test]
fn any_modulus_shape_and_strides() {
    for (seed, p) in (0..).zip(moduli().flat_map(|p| [p; 3])) {
        let random = &mut random(seed);
        let [m, k, n] = [[20, 300, 40], [14, 30, 300], [70, 70, 70]][seed as usize % 3]
            .map(|longest| random.random_range(0..longest));
        let limit = if random.random_bool(0.3) {
            u64::MAX
        } else {
            p - 1
        };
        let [a, b, c] = [(m, k), (k, n), (m, n)]
            .map(|(rows, cols)| Matrix::from_fn(rows, cols, |_, _| random.random_range(0..=limit)));
        let expected = oracle(p, a.view(), b.view());
        let arrangement = Arrangement::random(random);
        let [a, b] = [a, b].map(|matrix| Storage::new(&matrix, Arrangement::random(random)));
        for levels in [None, Some(1), Some(2)] {
            let mut c = Storage::new(&c, arrangement);
            with_threads(1 + seed as usize % 3, || match levels {
                None => modular::matmul(p, a.view(), b.view(), c.view_mut()),
                _ => modular::matmul_with::<Exported>(p, levels, a.view(), b.view(), c.view_mut())
                    .unwrap(),
            });
            assert!(
                c == Storage::new(&expected, arrangement),
                "{m}x{k}x{n} modulo {p} with {levels:?} levels"
            );
        }
    }
}

/// The largest residues, and the largest once they are centred or cut into bytes and limbs.
#[test]
fn extreme_entries_and_a_long_inner_dimension() {
    const K: usize = 4 * 256;
    for p in moduli() {
        let ones = u64::MAX >> p.leading_zeros() >> 1;
        let values = [
            p - 1,
            p / 2,
            p / 2 + 1,
            ones,
            (p / 2).saturating_sub(127),
            p / 2 + 129,
            p / 512,
            p - p / 512,
        ]
        .map(|value| value % p);
        let a = Matrix::from_fn(16, K, |i, _| values[i % 8]);
        let b = Matrix::from_fn(K, 264, |_, j| values[j % 8]);
        let single = oracle(p, a.view().block(.., ..1), b.view().block(..1, ..));
        let expected = Matrix::from_fn(16, 264, |i, j| {
            (u128::from(single[(i, j)]) * K as u128 % u128::from(p)) as u64
        });
        for levels in 0..3 {
            let mut c = Matrix::zeros(16, 264);
            modular::matmul_with::<Exported>(p, Some(levels), a.view(), b.view(), c.view_mut())
                .unwrap();
            assert!(c == expected, "modulo {p} with {levels} levels");
        }
    }
}

#[test]
fn the_element_works_with_every_option() {
    check::<Zp<2>>(30, 70, &[Plan::scheme::<Unsigned>]);
    check::<Zp<65521>>(60, 70, &integer_schemes());
    check::<Zp<998_244_353>>(60, 70, &[Plan::scheme::<Fractional>]);
    check::<Zp<{ (1 << 63) - 1 }>>(
        60,
        70,
        &[Plan::scheme::<Fractional>, Plan::scheme::<Exported>],
    );
    assert!(
        !Plan::<Zp<7>>::new(99, 99, 99)
            .to_string()
            .contains("generic")
    );
    assert_eq!(
        (Zp::<9>::new(2).inverse(), Zp::<9>::new(3).inverse()),
        (Some(Zp::new(5)), None)
    );
    assert_eq!((-Zp::<9>::new(20)).value(), 7);
}

#[test]
fn a_scheme_runs_only_where_it_holds() {
    let a = Matrix::from_fn(9, 9, |i, j| (i * i + j) as u64);
    let mut c = Matrix::zeros(9, 9);
    let a = a.view();
    let levels = Some(2);
    let error = modular::matmul_with::<Fractional>(9, levels, a, a, c.view_mut()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "this scheme divides by 3, which has no inverse modulo 9"
    );
    let error = modular::matmul_with::<Unsigned>(4, levels, a, a, c.view_mut()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "this scheme holds only modulo 2, and not modulo 4"
    );
    assert_eq!(c, Matrix::zeros(9, 9));
    modular::matmul_with::<Fractional>(35, levels, a, a, c.view_mut()).unwrap();
    assert_eq!(c, oracle(35, a, a));
    modular::matmul_with::<Unsigned>(2, levels, a, a, c.view_mut()).unwrap();
    assert_eq!(c, oracle(2, a, a));
}

#[test]
#[should_panic(expected = "a modulus must be from 2 to 2^63 - 1")]
fn a_modulus_out_of_range_is_refused() {
    let a = Matrix::zeros(1, 1);
    modular::matmul(1 << 63, a.view(), a.view(), a.clone().view_mut());
}
