//! Random shapes, strides, scalars, schemes, depths, caps and threads, against the naive product.

use std::num::Wrapping;

use mm_runtime::{Matrix, Plan, gemm, include_scheme};
use mm_tests::rings::{Block, Clamped, Residue};
use mm_tests::{Arrangement, Fractional, Sample, Storage, naive, random, sample, with_threads};
use rand::RngExt;

include_scheme!(Strassen = "../schemes/catalog/strassen.scheme");
include_scheme!(Winograd = "../schemes/catalog/winograd.scheme");
include_scheme!(Laderman = "../schemes/catalog/laderman.scheme");
include_scheme!(Oblong = "schemes/oblong.scheme");
include_scheme!(Unsigned = "schemes/modulo2.scheme");

type Choice<T> = fn(Plan<T>) -> Plan<T>;

pub fn integer_schemes<T: Sample>() -> [Choice<T>; 4] {
    [
        Plan::scheme::<Strassen>,
        Plan::scheme::<Winograd>,
        Plan::scheme::<Laderman>,
        Plan::scheme::<Oblong>,
    ]
}

pub fn check<T: Sample>(cases: u64, longest: usize, schemes: &[Choice<T>]) {
    for seed in 0..cases {
        let random = &mut random(seed);
        let [m, k, n] = [(); 3].map(|()| match random.random_range(0..10) {
            0 => random.random_range(0..3),
            1..4 => random.random_range(1..20),
            _ => random.random_range(longest / 4..=longest),
        });
        let mut plan = schemes[random.random_range(0..schemes.len())](Plan::new(m, k, n))
            .levels(random.random_range(0..4));
        if random.random_bool(0.3) {
            plan = plan.memory_cap(random.random_range(0..=m * k + k * n + m * n) * size_of::<T>());
        }
        let plan = random.random_bool(0.85).then_some(plan);
        check_one([m, k, n], plan, random);
    }
}

fn check_one<T: Sample>([m, k, n]: [usize; 3], plan: Option<Plan<T>>, random: &mut impl RngExt) {
    let case = format!("{m}x{k}x{n}, {plan:?}");
    let [alpha, beta] = [[1, 1, 2, -1, 0], [0, 0, 1, -2, 3]]
        .map(|values| T::from_small(values[random.random_range(0..5)]));

    let [a, b, c] =
        [(m, k), (k, n), (m, n)].map(|(rows, cols)| sample::<T>(rows, cols, random.random()));
    let product = naive(a.view(), b.view());
    let expected = Matrix::from_fn(m, n, |i, j| {
        alpha.clone() * product[(i, j)].clone() + beta.clone() * c[(i, j)].clone()
    });
    let [a, b] = [a, b].map(|matrix| Storage::new(&matrix, Arrangement::random(random)));
    let arrangement = Arrangement::random(random);
    let mut c = Storage::new(&c, arrangement);
    with_threads([1, 2, 3, 8][random.random_range(0..4)], || match plan {
        Some(mut plan) => plan.gemm(alpha, a.view(), b.view(), beta, c.view_mut()),
        None => gemm(alpha, a.view(), b.view(), beta, c.view_mut()),
    });
    assert!(
        c == Storage::new(&expected, arrangement),
        "{case}, into {arrangement:?}"
    );
}

/// Each register tile, and each route for thin products, with sides on both hands of where they
/// change.
fn check_edges<T: Sample>() {
    let random = &mut random(1);
    for (m, n) in (1..=18).flat_map(|m| (1..=66).map(move |n| (m, n))) {
        check_one::<T>([m, random.random_range(1..40), n], None, random);
    }
    for _ in 0..5 {
        for [few, k, many] in [
            [1, 33, 2200],
            [1, 2100, 70],
            [2, 700, 400],
            [3, 530, 66],
            [7, 40, 300],
            [15, 64, 900],
            [22, 150, 1100],
            [30, 70, 170],
            [9, 2100, 17],
        ] {
            check_one::<T>([few, k, many], None, random);
            check_one::<T>([many, k, few], None, random);
        }
        // B and C may pass through the stack in several blocks.
        for shape in [
            [90, 100, 100],
            [3, 600, 17],
            [600, 9, 40],
            [40, 1, 75],
            [5, 64, 512],
        ] {
            check_one::<T>(shape, None, random);
        }
        check_one::<T>(
            [random.random_range(1..11), 4500, random.random_range(1..11)],
            None,
            random,
        );
    }
}

#[test]
fn floats_that_are_small_or_thin() {
    check_edges::<f64>();
    check_edges::<f32>();
}

#[test]
fn tuned_integers_that_are_small_or_thin() {
    check_edges::<i64>();
}

#[test]
fn short_integers_that_are_small_or_thin() {
    check_edges::<Wrapping<i8>>();
    check_edges::<Wrapping<u16>>();
}

#[test]
fn integers_of_every_tiny_shape() {
    let random = &mut random(1);
    for index in 0..7 * 7 * 7 {
        let shape = [index / 49, index / 7 % 7, index % 7].map(|side| side + 1);
        check_one::<Wrapping<i8>>(shape, None, random);
        check_one::<i64>(shape, None, random);
        check_one::<i128>(shape, None, random);
    }
}

#[test]
fn floats_of_double_precision() {
    check::<f64>(400, 100, &integer_schemes());
}

#[test]
fn floats_of_single_precision() {
    check::<f32>(400, 100, &integer_schemes());
}

#[test]
fn integers_with_no_kernel_of_their_own() {
    check::<i128>(100, 60, &integer_schemes());
}

#[test]
fn a_ring_that_does_not_commute() {
    check::<Block>(100, 24, &integer_schemes());
}

#[test]
fn an_unknown_type_gets_the_sums_of_the_plain_loop() {
    let random = &mut random(1);
    for _ in 0..200 {
        let [m, k, n] = [20, 600, 20].map(|longest| match random.random_range(0..5) {
            0 => random.random_range(0..3),
            _ => random.random_range(1..longest),
        });
        let plan = match random.random_range(0..4) {
            0 => None,
            1 => Some(Plan::new(m, k, n)),
            2 => Some(Plan::new(m, k, n).classical()),
            _ => Some(Plan::new(m, k, n).memory_cap(0)),
        };
        check_one::<Clamped>([m, k, n], plan, random);
    }
    for sides in [
        [70, 67, 141],
        [1, 150, 1500],
        [1500, 150, 1],
        [2, 60_000, 2],
        [1, 300_000, 1],
    ]
    .repeat(4)
    {
        check_one::<Clamped>(sides, None, random);
    }
}

#[test]
fn fractions_in_a_prime_field() {
    check::<Residue<101>>(100, 40, &[Plan::scheme::<Fractional>]);
}

#[test]
fn a_scheme_that_holds_only_modulo_2() {
    check::<Residue<2>>(50, 40, &[Plan::scheme::<Unsigned>]);
}

/// Too large for the naive product, so both sides of `(a b) x = a (b x)` are compared.
fn check_large<T: Sample + Copy + Into<f64>>() {
    let shapes = [
        (515, 521, 523),
        (257, 1300, 301),
        (700, 40, 1100),
        (1025, 1025, 1025),
        (3, 900, 800),
        (900, 800, 1),
    ];
    for (seed, (m, k, n)) in (0..).zip(shapes) {
        let random = &mut random(seed);
        let a = sample::<T>(m, k, seed);
        let b = sample::<T>(k, n, seed + 10);
        let x = sample::<f64>(n, 1, 20);
        let times = |matrix: mm_runtime::MatRef<T>, x: &Matrix<f64>| {
            Matrix::from_fn(matrix.rows(), 1, |i, _| {
                (0..x.rows())
                    .map(|j| matrix[(i, j)].into() * x[(j, 0)])
                    .sum()
            })
        };
        let expected = times(a.view(), &times(b.view(), &x));
        let [a, b] = [a, b].map(|matrix| Storage::new(&matrix, Arrangement::random(random)));
        for levels in 0..4 {
            let mut c = Matrix::zeros(m, n);
            let mut plan = Plan::new(m, k, n).levels(levels);
            with_threads(1 + (seed as usize + levels as usize) % 3, || {
                plan.matmul(a.view(), b.view(), c.view_mut())
            });
            assert!(times(c.view(), &x) == expected, "{plan}");
        }
    }
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "slow under emulation")]
fn floats_of_many_pieces() {
    check_large::<f64>();
    check_large::<f32>();
}
