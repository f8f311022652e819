//! Integers of every width by narrow planes, with each bound at its worst.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::num::Wrapping;

use mm_runtime::{Matrix, Plan, Ring, Widening, include_scheme, widening_matmul};
use mm_tests::{random, with_threads};
use num_traits::{AsPrimitive, Bounded};
use rand::RngExt;

include_scheme!(Laderman = "laderman");

trait Integer: Ring + PartialEq + Debug + AsPrimitive<i128> {
    fn wrap(x: i128) -> Self;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Integer for $integer {
            fn wrap(x: i128) -> Self {
                x as Self
            }
        }
    )*};
}

integers!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128);

/// An entry of the product, modulo 2^128.
fn entry<T: Integer>(a: &Matrix<T>, b: &Matrix<T>, (i, j): (usize, usize)) -> i128 {
    let terms = (0..a.cols()).map(|p| Wrapping(a[(i, p)].as_()) * Wrapping(b[(p, j)].as_()));
    terms.sum::<Wrapping<i128>>().0
}

/// The first and last few rows and columns, and a diagonal.
fn places(m: usize, n: usize) -> impl Iterator<Item = (usize, usize)> {
    let ends = |len: usize| (0..len).filter(move |&at| at < 3 || at + 4 > len);
    let corners = ends(m).flat_map(move |i| ends(n).map(move |j| (i, j)));
    corners.chain((0..m.max(n)).map(move |at| (at % m, at % n)))
}

/// Rows of A and columns of B in threes: all the least, all the most, and random between them.
fn operands<T: Integer>([m, k, n]: [usize; 3], least: i128, most: i128) -> [Matrix<T>; 2] {
    let mut random = random(most as u64);
    let mut entry =
        |line: usize| T::wrap([least, most, random.random_range(least..=most)][line % 3]);
    [
        Matrix::from_fn(m, k, |i, _| entry(i)),
        Matrix::from_fn(k, n, |_, j| entry(j)),
    ]
}

/// Checks `3 a b - c`, in two layouts, and returns what the plan did.
fn run<T: Integer>(mut plan: Plan<T>, [a, b]: &[Matrix<T>; 2]) -> String {
    let (m, n) = (a.rows(), b.cols());
    let before = |i: usize, j: usize| (7 * i + j) as i128;
    let mut c = Matrix::from_fn(m, n, |i, j| T::wrap(before(i, j)));
    let mut transposed = Matrix::zeros(n, m);
    with_threads(2, || {
        plan.matmul(a, b, transposed.view_mut().t());
        plan.gemm(T::wrap(3), a, b, T::wrap(-1), &mut c);
    });
    for (i, j) in places(m, n) {
        let product = entry(a, b, (i, j));
        let updated = product.wrapping_mul(3).wrapping_sub(before(i, j));
        let found = [transposed[(j, i)], c[(i, j)]];
        assert_eq!(
            found,
            [product, updated].map(T::wrap),
            "({i}, {j}) by {plan}"
        );
    }
    plan.last_call().unwrap().to_string()
}

fn default<T: Integer>(shape @ [m, k, n]: [usize; 3], least: i128, most: i128) -> String {
    run(Plan::<T>::new(m, k, n), &operands(shape, least, most))
}

/// A float has 53 bits, and its conversions change at 51. The extremes are odd, so no sum that
/// passes either is right by luck.
#[test]
fn integers_on_each_side_of_what_a_float_holds() {
    let mut reports = BTreeSet::new();
    for shape @ [_, k, _] in [[40, 64, 50], [8, 256, 900], [700, 16, 300], [130, 128, 120]] {
        for bits in [50, 51, 53, 54] {
            let most = ((1i128 << bits) / k as i128).isqrt();
            for most in [(most - 1) | 1, (most + 1) | 1] {
                reports.insert(default::<i64>(shape, -most, most));
                reports.insert(default::<u64>(shape, 1, most));
                reports.insert(default::<i128>(shape, -most, most - 2));
            }
        }
    }
    for bits in [40, 50, 51, 52] {
        let [a, _] = operands::<i128>([60, 4, 60], 1 - (1 << bits), (1 << bits) - 1);
        let [_, b] = operands([60, 4, 60], -1, 1);
        run(Plan::new(60, 4, 60), &[a, b]);
    }
    assert!(
        reports
            .iter()
            .any(|report| report.contains("a plane of floats")),
        "{reports:?}"
    );
}

/// At this size floats would take a scheme, whose sums would pass 53 bits.
#[test]
fn an_option_for_floats_does_not_round_integers() {
    let most = ((1i128 << 53) / 1024).isqrt() - 1;
    let plan = Plan::<i64>::new(1024, 1024, 1024).normwise();
    run(plan, &operands([1024; 3], -most, most));
}

fn short<T: Integer>() {
    let mut random = random(1);
    for case in 0..40 {
        let shape @ [m, k, n] = [100, 1300, 300].map(|longest| random.random_range(1..longest));
        let plan = Plan::<T>::new(m, k, n);
        let plan = match case % 5 {
            0 => plan.levels(random.random_range(0..4)),
            1 => plan.scheme::<Laderman>().levels(2),
            2 => plan.memory_cap(random.random_range(0..400_000)),
            _ => plan,
        };
        run(
            plan,
            &operands(shape, -32768 - case % 2 * 128, 32767 - case % 2 * 128),
        );
    }
}

#[test]
fn integers_of_8_and_16_bits() {
    short::<u8>();
    short::<i16>();
}

#[test]
fn a_plan_for_short_integers_takes_a_plane_when_it_says_so() {
    for [m, k, n] in [[300, 900, 3], [3, 900, 300], [60, 60, 60], [500, 500, 500]] {
        let plan = Plan::<i8>::new(m, k, n).to_string();
        let report = default::<i8>([m, k, n], -128, 127);
        let is_on_a_plane = [&plan, &report].map(|text| text.contains("plane"));
        assert_eq!(is_on_a_plane[0], is_on_a_plane[1], "{plan}; {report}");
    }
}

#[test]
fn each_count_of_planes() {
    let mut reports = Vec::new();
    for bits in [
        1, 3, 4, 8, 12, 13, 15, 16, 17, 24, 32, 33, 63, 64, 65, 100, 128,
    ] {
        let most = i128::MAX >> (128 - bits);
        reports.push(default::<i128>([130, 128, 140], -most - 1, most));
        reports.push(default::<u128>([130, 129, 140], 0, most));
        if bits <= 17 {
            reports.push(default::<i64>([130, 128, 140], -most - 1, most));
        }
    }
    // Without vectors, nothing is promised.
    if Plan::<f64>::new(9, 9, 9).to_string().contains("avx") {
        let counts = reports.iter().filter_map(|x| x.split_once(" narrow plane"));
        let counts: BTreeSet<_> = counts.map(|(count, _)| count).collect();
        assert!(counts.contains("a") && counts.len() >= 5, "{reports:?}");
    }
}

/// These sums lie just within, and just beyond, what one plane of 16 or of 32 bits can hold.
#[test]
fn sums_at_the_edge_of_a_basis() {
    for terms in [487, 488, 511, 512, 513] {
        for size in [8, 2048] {
            default::<i64>([64, terms, 64], -size, size);
        }
    }
}

/// Each operand has its own range, which may need a shift to suit the instruction. The longest sums
/// pass 32 bits.
#[test]
fn bytes_of_any_signs() {
    let ranges = [
        (-128, 127),
        (0, 255),
        (-255, 0),
        (-200, 55),
        (0, 1),
        (0, 256),
    ];
    for (of_a, of_b) in ranges.into_iter().flat_map(|x| ranges.map(|y| (x, y))) {
        let is_long = of_a == (0, 255) && of_b.0 < -128;
        let shape @ [m, k, n] = if is_long {
            [49, 40_001, 70]
        } else {
            [67, 1101, 150]
        };
        let [a, _] = operands::<i64>(shape, of_a.0, of_a.1);
        let [_, b] = operands::<i64>(shape, of_b.0, of_b.1);
        run(Plan::new(m, k, n), &[a, b]);
    }
}

/// A level doubles the entries, which must still fit 16 bits.
#[test]
fn small_entries_limit_the_depth() {
    for (size, most_levels) in [(8191, 2), (16383, 1), (16384, 0)] {
        let [m, k, n] = [1100; 3];
        let a = Matrix::from_fn(m, k, |_, _| size);
        let mut c = Matrix::<i32>::zeros(m, n);
        let mut plan = Plan::new(m, k, n);
        plan.matmul(&a, &a, &mut c);
        let report = plan.last_call().unwrap();
        assert!(
            c.as_slice()
                .iter()
                .all(|&x| x == (size * size).wrapping_mul(k as i32))
        );
        assert!(
            report.levels() <= most_levels || !report.to_string().contains("plane"),
            "{report}"
        );
    }
}

#[test]
fn wrapping_forms_are_tuned_too() {
    fn plan<T: Ring>() -> String {
        Plan::<T>::new(500, 500, 500).to_string()
    }
    assert_eq!(plan::<Wrapping<u8>>(), plan::<i8>());
    assert_eq!(plan::<Wrapping<i16>>(), plan::<u16>());
    assert_eq!(plan::<Wrapping<u128>>(), plan::<i128>());
    assert!(plan::<u16>().contains("narrow plane") || !plan::<f64>().contains("avx"));
}

fn widens<T: Widening<Wide: Integer> + Integer + Bounded>() {
    for shape @ [m, _, n] in [
        [0, 3, 2],
        [2, 0, 2],
        [3, 4, 5],
        [1, 300, 70],
        [150, 160, 170],
    ] {
        let (least, most) = (T::min_value().as_(), T::max_value().as_());
        for [a, b] in [operands::<T>(shape, least, most), operands(shape, 0, 9)] {
            let mut c = Matrix::from_fn(m, n, |_, _| T::Wide::wrap(5));
            widening_matmul(&a, &b, &mut c);
            for at in places(m, n).take(if m == 0 { 0 } else { usize::MAX }) {
                assert_eq!(
                    c[at],
                    T::Wide::wrap(entry(&a, &b, at)),
                    "{at:?} of {shape:?}"
                );
            }
        }
    }
}

#[test]
fn widening_products() {
    widens::<i8>();
    widens::<u8>();
    widens::<i16>();
    widens::<u16>();
    widens::<i32>();
    widens::<u32>();
    widens::<i64>();
    widens::<u64>();
}

#[test]
#[should_panic(expected = "the inner sizes 2 and 1 differ")]
fn widening_checks_the_shapes() {
    widening_matmul([[1u8, 2]], [[3]], &mut Matrix::zeros(1, 1));
}
