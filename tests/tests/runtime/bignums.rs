//! Big integers and rationals, and the schemes for elements that commute.

use mm_runtime::modular::Zp;
use mm_runtime::{Commutative, Halving, Matrix, Plan, Ring, gemm, matmul, mm_scheme};
use mm_tests::rings::Counted;
use mm_tests::{Exported, Fractional, Sample, naive, random, sample, with_threads};
use num_bigint::{BigInt, BigUint};
use num_rational::{BigRational, Ratio};
use rand::RngExt;

fn big(random: &mut impl RngExt, bits: usize) -> BigInt {
    let digits = (0..bits.div_ceil(32)).map(|_| random.random()).collect();
    BigInt::from(BigUint::new(digits) >> (bits.next_multiple_of(32) - bits))
        * random.random_range(-1..=1)
}

#[test]
fn big_integers_of_any_lengths() {
    let cases = [
        ([3, 3, 3], [5000, 4000]),
        ([24, 25, 23], [700, 90]),
        ([40, 300, 9], [1, 64]),
        ([30, 30, 30], [0, 100]),
        ([1, 50, 1], [2000, 2000]),
        ([4, 0, 4], [9, 9]),
    ];
    for (seed, ([m, k, n], bits)) in (0..).zip(cases) {
        let random = &mut random(seed);
        let [a, b, before] = [(m, k, bits[0]), (n, k, bits[1]), (m, n, 70)]
            .map(|(rows, cols, bits)| Matrix::from_fn(rows, cols, |_, _| big(random, bits)));
        let product = naive(a.view(), b.view().t());
        let mut c = before.clone();
        with_threads(1 + seed as usize % 3, || {
            gemm((-5).into(), a.view(), b.view().t(), 7.into(), c.view_mut())
        });
        assert!(
            c == Matrix::from_fn(m, n, |i, j| &before[(i, j)] * 7 - &product[(i, j)] * 5),
            "{m}x{k}x{n}"
        );
    }
}

#[test]
fn the_largest_sums_of_either_sign() {
    for (k, bits) in [(31, 24), (255, 191), (256, 192), (257, 1000)] {
        let most: BigInt = (BigInt::from(1) << bits) - 1;
        let a = Matrix::from_fn(24, k, |i, _| if i % 2 == 0 { most.clone() } else { -&most });
        let mut c = Matrix::zeros(24, 24);
        matmul(a.view(), a.view().t(), c.view_mut());
        assert!(
            c == Matrix::from_fn(24, 24, |i, j| &a[(i, 0)] * &a[(j, 0)] * k),
            "{k} terms of {bits} bits"
        );
    }
}

#[test]
fn rationals() {
    let random = &mut random(1);
    let mut entry = |_, _| BigRational::new(big(random, 40), random.random_range(1..50).into());
    let a = Matrix::from_fn(9, 14, &mut entry);
    let b = Matrix::from_fn(14, 11, &mut entry);
    let mut c = Matrix::zeros(9, 11);
    matmul(a.view(), b.view(), c.view_mut());
    assert_eq!(c, naive(a.view(), b.view()));
}

#[mm_scheme("strassen", levels = 2)]
fn two_levels<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("disjoint2(2, 3, 4)")]
fn two_products<T: Ring>(
    a: &Matrix<T>,
    b: &Matrix<T>,
    u: &Matrix<T>,
    v: &Matrix<T>,
) -> (Matrix<T>, Matrix<T>);

/// Every way to multiply, on entries that `entry` makes from a random integer of some length.
fn check_every_path<T: Ring + PartialEq>(
    cases: &[([usize; 3], usize)],
    entry: impl Fn(BigInt) -> T,
) {
    let random = &mut random(1);
    for &([m, k, n], bits) in cases {
        let [a, b, before] = [(m, k), (k, n), (m, n)]
            .map(|(rows, cols)| Matrix::from_fn(rows, cols, |_, _| entry(big(random, bits))));
        let product = naive(a.view(), b.view());
        assert!(two_levels(&a, &b) == product);
        let (first, second) = two_products(&a, &b, &a, &b);
        assert!(first == product && second == product);

        let plan = || Plan::<T>::new(m, k, n);
        assert!(plan().to_string().contains("by remainders"));
        assert!(plan().levels(1).to_string().contains("1 level of winograd"));
        let two = T::one() + T::one();
        let cap = (m * k + k * n + m * n) * size_of::<T>();
        assert!(plan().levels(2).memory_cap(cap).workspace_bytes() <= cap);
        for (mut plan, alpha, beta) in [
            (plan(), T::one(), T::zero()),
            (plan(), two.clone(), T::one()),
            (plan(), T::zero(), two.clone()),
            (plan().classical(), two.clone(), two.clone()),
            (plan().cutoff(2), T::one(), T::one()),
            (
                plan().scheme::<Exported>().levels(1),
                two.clone(),
                T::zero(),
            ),
            (plan().levels(2).memory_cap(cap), two.clone(), two.clone()),
            (plan().levels(1).memory_cap(0), T::one(), two.clone()),
            (plan().memory_cap(1 << 20), T::one(), T::zero()),
        ] {
            let scaled = |i, j| {
                alpha.clone() * product[(i, j)].clone() + beta.clone() * before[(i, j)].clone()
            };
            let expected = Matrix::from_fn(m, n, scaled);
            let mut c = before.clone();
            plan.gemm(alpha, &a, &b, beta, &mut c);
            assert!(c == expected, "{plan}");
        }
    }
}

/// By default these go by the classical product, by Waksman's scheme and by remainders.
const INTEGER_CASES: [([usize; 3], usize); 3] =
    [([5, 4, 6], 30), ([4, 5, 3], 5000), ([24, 25, 23], 200)];

#[test]
fn unsigned_big_numbers_never_go_below_zero() {
    check_every_path(&INTEGER_CASES, |x| x.into_parts().1);

    let fraction = |x: BigInt| Ratio::new(x.magnitude() / 7u8, x.magnitude() % 7u8 + 1u8);
    check_every_path(&[([7, 6, 5], 20)], fraction);
    let a = Matrix::from_fn(4, 4, |i, j| fraction((9 * i + 5 * j).into()));
    let mut c = Matrix::zeros(4, 4);
    Plan::new(4, 4, 4)
        .scheme::<Fractional>()
        .levels(1)
        .matmul(&a, &a, &mut c);
    assert_eq!(c, naive(a.view(), a.view()));
}

#[test]
fn both_releases_of_num_bigint_are_tuned() {
    let signed = |x: BigInt| num_bigint_05::BigInt::from_signed_bytes_le(&x.to_signed_bytes_le());
    check_every_path(&INTEGER_CASES, signed);
    check_every_path(&INTEGER_CASES, |x| signed(x).into_parts().1);
    check_every_path(&[([7, 6, 5], 20)], |x| {
        Ratio::new(signed(&x / 7), signed(x % 7 + 7))
    });

    let a = Matrix::from_fn(9, 9, |i, j| signed((BigInt::from(i) - j) << 100));
    assert_eq!(recursive(&a, &a), naive(a.view(), a.view()));
    assert_eq!(paired(&a, &a), naive(a.view(), a.view()));
    assert_eq!(signed((-6).into()).half(), signed((-3).into()));
    assert_eq!(
        Ratio::from(signed(3.into())).half(),
        Ratio::new(signed(3.into()), signed(2.into()))
    );
}

#[mm_scheme("winograd1968", threads = 1)]
fn paired<T: Commutative>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("waksman", threads = 1)]
fn waksman<T: Halving>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("winograd", leaf = "waksman", threads = 1)]
fn recursive<T: Halving>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

type Product<T> = fn(&Matrix<T>, &Matrix<T>) -> Matrix<T>;

/// The products and the sums that were counted.
fn check<T: Sample>(mul: Product<T>, [m, k, n]: [usize; 3]) -> (usize, usize) {
    let a = sample::<T>(m, k, 1);
    let b = sample::<T>(k, n, 2);
    let (c, products, sums) = Counted::during(|| mul(&a, &b));
    assert_eq!(c, naive(a.view(), b.view()));
    (products, sums)
}

#[test]
fn commutative_leaves_halve_the_products() {
    assert_eq!(check::<Counted>(paired, [8; 3]), (320, 880));
    assert_eq!(check::<Counted>(waksman, [8; 3]).0, 316);
    assert!(check::<Counted>(recursive, [32; 3]).0 < 32usize.pow(3) / 2);
    for sides in [
        [1, 1, 1],
        [2, 2, 2],
        [1, 6, 5],
        [5, 7, 3],
        [4, 1, 4],
        [35, 9, 70],
        [19, 21, 17],
    ] {
        for mul in [paired, waksman, recursive] {
            assert!(check::<Counted>(mul, sides).0 <= sides.iter().product());
        }
        check::<i64>(paired, sides);
        check::<Zp<15>>(recursive, sides);
    }
}

#[test]
fn commutative_schemes_unroll() {
    macro_rules! counts {
        ($m:literal x $k:literal x $n:literal, $($arguments:tt)*) => {{
            #[mm_scheme($($arguments)*)]
            fn mul(a: &[[Counted; $k]; $m], b: &[[Counted; $n]; $k]) -> [[Counted; $n]; $m];

            check(|a, b| Matrix::from_vec(mul(&mm_tests::array(a), &mm_tests::array(b)).concat(), $m, $n), [$m, $k, $n])
        }};
    }
    assert_eq!(counts!(8 x 8 x 8, "winograd1968"), (320, 880));
    assert_eq!(counts!(8 x 8 x 8, "waksman").0, 316);
    assert_eq!(counts!(3 x 5 x 4, "waksman").0, 2 * (12 + 3 + 4 - 1) + 12);
    assert_eq!(
        counts!(8 x 8 x 8, Exported, levels = 1, leaf = "waksman").0,
        7 * 46
    );
    assert!(counts!(7 x 7 x 7, "strassen", levels = 1, leaf = "winograd1968").0 < 343);
}

#[test]
fn arrays_of_unsigned_big_numbers() {
    #[mm_scheme("strassen", levels = 1)]
    fn mul<T: Ring>(a: &[[T; 2]; 2], b: &[[T; 2]; 2]) -> [[T; 2]; 2];

    let big = |x: [[u32; 2]; 2]| x.map(|row| row.map(BigUint::from));
    assert_eq!(
        mul(&big([[1, 2], [3, 4]]), &big([[5, 6], [7, 8]])),
        big([[19, 22], [43, 50]])
    );
}
