//! Residues, with a modulus on each side of every change of method.

use mm_runtime::modular::{self, Zp};
use mm_runtime::{MatRef, Matrix, Plan, include_scheme};
use mm_tests::{Arrangement, Exported, Fractional, Storage, random, with_threads};
use rand::RngExt;

use crate::properties::{check, integer_schemes};

include_scheme!(Unsigned = "schemes/modulo2.scheme");

const GOLDILOCKS: u64 = u64::MAX - (1 << 32) + 2;

fn moduli() -> impl Iterator<Item = u64> {
    let edges = [2, 5, 7, 8, 12, 14, 16, 26, 31, 32, 50, 63]
        .into_iter()
        .flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1]);
    edges.chain([
        2,
        6,
        13,
        45,
        47,
        251,
        5792,
        5793,
        65521,
        998_244_353,
        (1 << 61) - 1,
        GOLDILOCKS,
        u64::MAX,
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

/// The sums of products that are largest in size, of either sign, at a size where even the longest
/// modulus goes by remainders. One row and one column in three are random.
#[test]
fn large_moduli_by_remainders() {
    const N: usize = 200;
    let plan = Plan::<Zp<GOLDILOCKS>>::new(N, N, N).to_string();
    assert!(
        plan.contains("narrow planes") || !plan.contains("avx2"),
        "{plan}"
    );
    for (seed, p) in (0..).zip([
        65537,
        (1 << 20) + 7,
        1 << 33,
        (1 << 50) - 27,
        GOLDILOCKS,
        u64::MAX,
    ]) {
        let random = &mut random(seed);
        let mut entry = |line: usize| [p / 2, p.div_ceil(2) - 1, random.random()][line % 3];
        let a = Matrix::from_fn(N, N + 1, |i, _| entry(i));
        let b = Matrix::from_fn(N + 1, N + 60, |_, j| entry(j));
        let mut c = Matrix::zeros(N, N + 60);
        with_threads(2, || modular::matmul(p, &a, &b, &mut c));
        let rows = N - 7..N;
        let expected = oracle(p, a.view().block(rows.clone(), ..), b.view());
        assert!(c.view().block(rows, ..) == expected.view(), "modulo {p}");
    }
}

/// The largest sums of either sign. Those of the longer moduli pass 2^51, and then 2^53 unless the
/// terms are taken in pieces. In every other case one entry is far from reduced.
#[test]
fn residues_on_a_plane_of_floats() {
    let plan = Plan::<Zp<1_048_573>>::new(300, 300, 300).to_string();
    assert!(
        plan.contains("a plane of floats") || !plan.contains("avx2"),
        "{plan}"
    );

    let shapes = [
        [30, 31, 29],
        [600, 700, 8],
        [7, 1100, 300],
        [26, 1300, 500],
        [3001, 4, 3],
        [130, 128, 140],
        [90, 1100, 270],
    ];
    let moduli = [
        3,
        65521,
        65537,
        1 << 20,
        4_194_301,
        8_388_593,
        8_388_611,
        16_777_213,
    ];
    for (seed, (p, [m, k, n])) in (0..).zip(moduli.iter().flat_map(|&p| shapes.map(|x| (p, x)))) {
        let random = &mut random(seed);
        let mut entry =
            |line: usize| [p / 2, p / 2 + 1, p - 1, random.random_range(0..p)][line % 4];
        let mut a = Matrix::from_fn(m, k, |i, _| entry(i));
        let b = Matrix::from_fn(k, n, |_, j| entry(j));
        if seed % 2 == 0 {
            a[(m - 1, k - 1)] = [p, 1 << 32, u64::MAX][seed as usize / 2 % 3];
        }
        let mut c = Matrix::zeros(m, n);
        let stored = Storage::new(&b, Arrangement::random(random));
        with_threads(2, || modular::matmul(p, &a, stored.view(), &mut c));
        let expected = oracle(p, a.view().block(m - 5.., ..), b.view());
        assert!(
            c.view().block(m - 5.., ..) == expected.view(),
            "{m}x{k}x{n} modulo {p}"
        );
    }
}

/// The terms come in several pieces, and only the first takes beta. With few rows, some of those are
/// summed as floats first.
#[test]
fn a_plane_of_floats_updates_c() {
    type Residue = Zp<8_388_593>;
    let random = &mut random(1);
    for (m, k, n) in [(70, 1100, 300), (26, 1500, 700), (900, 3, 4)] {
        let [a, b, before] = [(m, k), (k, n), (m, n)]
            .map(|(rows, cols)| Matrix::from_fn(rows, cols, |_, _| Residue::new(random.random())));
        let [alpha, beta] = [12_345, 8_000_000].map(Residue::new);
        let mut c = before.clone();
        mm_runtime::gemm(alpha, &a, &b, beta, &mut c);
        let expected = Matrix::from_fn(m, n, |i, j| {
            (0..k).fold(beta * before[(i, j)], |sum, at| {
                sum + alpha * a[(i, at)] * b[(at, j)]
            })
        });
        assert!(c == expected, "{m}x{k}x{n}");
    }
}

/// Those that fit 31 bits are summed in vectors, unless a single entry does not.
#[test]
fn a_few_lines_of_any_words() {
    for p in [
        3,
        13,
        65521,
        // These are summed as floats, in the shortest runs.
        (1 << 24) - 3,
        (1 << 25) - 39,
        1 << 25,
        1 << 27,
        (1 << 28) - 57,
        1 << 30,
        // 2^32 is nearly half of this beyond a multiple, so folding a sum shrinks it least.
        1_717_986_917,
        (1 << 31) - 1,
        1 << 31,
        (1 << 31) + 1,
        u64::MAX,
    ] {
        let shapes = [
            (1, 701, 65),
            (3, 9, 1100),
            (40, 300, 1),
            (2, 50, 3),
            (70, 131, 5),
            (11, 257, 23),
            (43, 17, 4),
            (1, 4500, 1),
        ];
        // These lie on either side of what a sum in vectors allows.
        let edges = [16, 25, 27, 31].map(|bits| [(1 << bits) - 1, (1 << bits) + 2]);
        let limits = edges.as_flattened().iter().chain([&u64::MAX]);
        for (m, k, n) in shapes {
            let reduced = [(p - 1, p - 1), (p - 1, u64::MAX)];
            for (limit, last) in limits.clone().map(|&x| (x, x)).chain(reduced) {
                let a = Matrix::from_fn(m, k, |i, _| limit - i as u64 % 2);
                let mut b = Matrix::from_fn(k, n, |_, j| limit - j as u64 % 3);
                b[(k - 1, n - 1)] = last;
                let columns = Matrix::from_fn(n, k, |j, i| b[(i, j)]);
                for b in [b.view(), columns.view().t()] {
                    let mut c = Matrix::zeros(m, n);
                    modular::matmul(p, &a, b, &mut c);
                    assert!(c == oracle(p, a.view(), b), "{m}x{k}x{n} modulo {p}");
                }
            }
        }
    }
}

/// A sum of one word has a reduction of its own.
#[test]
fn a_few_terms_of_any_words() {
    let random = &mut random(12);
    for p in moduli() {
        let edges = [
            0,
            1,
            p - 1,
            p,
            u64::MAX / p * p,
            u64::MAX / p * p - 1,
            u64::MAX,
        ];
        for (m, k, n) in (1..=5).flat_map(|k| [(3, k, 4), (37, k, 40)]) {
            let mut entry = |_, _| match random.random_range(0..2 * edges.len()) {
                index if index < edges.len() => edges[index],
                _ => random.random::<u64>() >> random.random_range(0..64),
            };
            let (a, b) = (
                Matrix::from_fn(m, k, &mut entry),
                Matrix::from_fn(k, n, &mut entry),
            );
            let mut c = Matrix::zeros(m, n);
            modular::matmul(p, &a, &b, &mut c);
            assert!(c == oracle(p, a.view(), b.view()), "{m}x{k}x{n} modulo {p}");
        }
    }
}

#[test]
fn the_element_works_with_every_option() {
    check::<Zp<2>>(30, 70, &[Plan::scheme::<Unsigned>]);
    check::<Zp<65521>>(60, 70, &integer_schemes());
    check::<Zp<998_244_353>>(60, 70, &[Plan::scheme::<Fractional>]);
    check::<Zp<GOLDILOCKS>>(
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

    let minus_two = Zp::<GOLDILOCKS>::new(GOLDILOCKS - 2);
    assert_eq!((minus_two + minus_two).value(), GOLDILOCKS - 4);
    assert_eq!((Zp::new(1) - minus_two).value(), 3);
    assert_eq!(minus_two.inverse(), Some(Zp::new(GOLDILOCKS / 2)));
    assert_eq!(mm_runtime::Halving::half(minus_two), -Zp::new(1));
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
#[should_panic(expected = "a modulus must be from 2 to 2^64 - 1")]
fn a_modulus_out_of_range_is_refused() {
    let a = Matrix::zeros(1, 1);
    modular::matmul(1, a.view(), a.view(), a.clone().view_mut());
}
