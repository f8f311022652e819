//! Element types that wrap, own memory, count or panic.

use std::num::Wrapping;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::SeqCst;

use mm_runtime::{Matrix, Plan, Ring, matmul, mm_scheme};
use mm_tests::rings::{Counted, FUSE, Fragile, LIVE, Residue};
use mm_tests::{Exported, Fractional, naive, random, sample, with_threads};
use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::{BigRational, Rational32};
use num_traits::AsPrimitive;
use rand::RngExt;

#[mm_scheme("winograd", levels = 2)]
fn two_levels<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

#[mm_scheme("strassen")]
fn fixed<T: Ring>(a: &[[T; 3]; 3], b: &[[T; 3]; 3]) -> [[T; 3]; 3];

/// Entries of full width, so that every sum overflows and floats could not hold them.
fn wraps<T: Ring + PartialEq + AsPrimitive<u128>>()
where
    u128: AsPrimitive<T>,
{
    let mut random = random(1);
    for n in [3, 21] {
        let [a, b] =
            [(); 2].map(|()| Matrix::<T>::from_fn(n, n, |_, _| random.random::<u128>().as_()));
        let wide = |x: &Matrix<T>| Matrix::from_fn(n, n, |i, j| Wrapping::<u128>(x[(i, j)].as_()));
        let expected: Vec<T> = naive(wide(&a).view(), wide(&b).view())
            .as_slice()
            .iter()
            .map(|x| x.0.as_())
            .collect();
        assert!(two_levels(&a, &b).as_slice() == expected);
        if n == 3 {
            let [a, b] =
                [a, b].map(|x| std::array::from_fn(|i| std::array::from_fn(|j| x[(i, j)])));
            assert!(fixed(&a, &b).concat() == expected);
        }
    }
}

#[test]
fn primitive_integers_wrap() {
    let tests = [
        wraps::<u8>,
        wraps::<i16>,
        wraps::<i32>,
        wraps::<u32>,
        wraps::<i64>,
        wraps::<u64>,
        wraps::<i128>,
        wraps::<usize>,
    ];
    tests.into_iter().for_each(|test| test());
}

#[test]
fn wrapping_integers_run_as_the_bare_ones_do() {
    fn method<T: Ring>() -> String {
        Plan::<T>::new(2048, 2048, 2048).to_string()
    }
    assert_eq!(method::<Wrapping<i64>>(), method::<u64>());
    assert_eq!(method::<Wrapping<u8>>(), method::<u8>());
    assert!(method::<u8>().contains("narrow plane") || !method::<f64>().contains("avx"));

    let mut random = random(1);
    let a = Matrix::from_fn(40, 40, |_, _| Wrapping(random.random::<i64>()));
    let mut c = Matrix::zeros(40, 40);
    matmul(&a, &a, &mut c);
    assert_eq!(c, naive(a.view(), a.view()));
}

#[test]
fn an_unknown_type_gets_a_scheme_only_when_asked() {
    let plan = || Plan::<Rational32>::new(512, 512, 512);
    let printed = with_threads(2, || plan().to_string());
    assert_eq!(
        printed,
        "512x512x512: classical, in the plain loop's order, 2 threads, 0 KiB of workspace"
    );
    for asked in [
        plan().scheme::<Exported>(),
        plan().levels(2),
        plan().cutoff(128),
    ] {
        assert!(asked.to_string().contains("level"), "{asked}");
    }
}

#[test]
fn fractions_of_unrelated_rows_are_never_added() {
    // Two rows have no common denominator that fits.
    let n = 24;
    let denominator = |row: usize| 100_000 + row as i32;
    let a = Matrix::from_fn(n, n, |i, p| Rational32::new((p % 3) as i32, denominator(i)));
    let b = Matrix::from_fn(n, n, |_, j| Rational32::from(j as i32));
    let mut c = Matrix::zeros(n, n);
    matmul(&a, &b, &mut c);
    assert_eq!(
        c,
        Matrix::from_fn(n, n, |i, j| Rational32::new((n * j) as i32, denominator(i)))
    );
}

#[test]
fn a_nan_in_an_unknown_float_spoils_one_row() {
    // The safeguards do not know this type, though its parts are floats.
    type Bicomplex = Complex<Complex<f32>>;
    let n = 20;
    let entry = |x: f32| Bicomplex::from(Complex::from(x));
    let b = Matrix::from_fn(n, n, |_, j| entry(j as f32));
    let a = Matrix::from_fn(n, n, |i, p| {
        entry(if (i, p) == (0, 0) { f32::NAN } else { i as f32 })
    });
    let mut c = Matrix::zeros(n, n);
    matmul(&a, &b, &mut c);
    let (first, others) = c.as_slice().split_at(n);
    assert!(first.iter().all(|x| x.re.is_nan()));
    assert_eq!(
        others,
        Matrix::from_fn(n - 1, n, |i, j| entry((n * (i + 1) * j) as f32)).as_slice()
    );
}

#[test]
fn big_integers_and_rationals_need_no_glue() {
    let a = Matrix::from_fn(13, 10, |i, j| (BigInt::from(i) - j) << (40 * j));
    let b = Matrix::from_fn(10, 11, |i, j| BigInt::from(7 + i).pow(j as u32 * 9));
    assert_eq!(two_levels(&a, &b), naive(a.view(), b.view()));

    let hilbert = Matrix::from_fn(7, 7, |i, j| BigRational::new(1.into(), (i + j + 1).into()));
    let mut c = Matrix::zeros(7, 7);
    Plan::new(7, 7, 7).scheme::<Fractional>().levels(2).matmul(
        hilbert.view(),
        hilbert.view(),
        c.view_mut(),
    );
    assert_eq!(c, naive(hilbert.view(), hilbert.view()));
}

#[test]
fn the_largest_residues_are_exact_at_each_depth() {
    type Large = Residue<2_147_483_647>;
    let minus_one = <Large as mm_tests::Sample>::from_small(-1);
    let a = Matrix::from_fn(9, 1500, |_, _| minus_one);
    let b = Matrix::from_fn(1500, 8, |_, _| minus_one);
    for levels in 0..4 {
        let mut c = Matrix::zeros(9, 8);
        Plan::new(9, 1500, 8)
            .levels(levels)
            .matmul(a.view(), b.view(), c.view_mut());
        assert_eq!(c, naive(a.view(), b.view()));
    }
}

#[test]
#[should_panic(expected = "this scheme divides by 3, which has no inverse")]
fn a_denominator_that_is_zero_in_the_field_is_refused() {
    let _ = Plan::<Residue<3>>::new(4, 4, 4).scheme::<Fractional>();
}

#[test]
fn a_costly_ring_never_sees_more_products_than_the_plain_loop() {
    #[mm_scheme("winograd", threads = 1)]
    fn mul(a: &Matrix<Counted>, b: &Matrix<Counted>) -> Matrix<Counted>;

    let squares = (1..20).chain([31, 33, 47, 65]).map(|n| (n, n, n));
    for (m, k, n) in squares.chain([(33, 3, 33), (5, 65, 17), (1, 50, 50)]) {
        let a = sample::<Counted>(m, k, 1);
        let b = sample(k, n, 2);
        let (c, products, _) = Counted::during(|| mul(&a, &b));
        assert!(products <= m * k * n, "{products} products for {m}x{k}x{n}");
        assert!(
            m.min(k).min(n) < 30 || products < m * k * n * 9 / 10,
            "no saving for {m}x{k}x{n}"
        );
        assert_eq!(c, naive(a.view(), b.view()));
    }
}

#[test]
fn a_panic_in_an_element_leaks_nothing() {
    for (threads, levels, fuse) in [
        (1, 0, 5),
        (1, 2, 900),
        (3, 0, 9000),
        (3, 1, 20),
        (2, 2, 4000),
        (8, 3, 30_000),
    ] {
        {
            let a = sample::<Fragile>(40, 40, 1);
            let b = sample(40, 40, 2);
            let mut c = Matrix::zeros(40, 40);
            let mut plan = Plan::new(40, 40, 40).levels(levels);
            FUSE.store(fuse, SeqCst);
            let mut multiply =
                || with_threads(threads, || plan.matmul(a.view(), b.view(), c.view_mut()));
            let panic = catch_unwind(AssertUnwindSafe(&mut multiply)).unwrap_err();
            assert_eq!(panic.downcast_ref::<&str>(), Some(&"the fuse has blown"));
            multiply();
            assert_eq!(c, naive(a.view(), b.view()), "the plan still works");
        }
        assert_eq!(LIVE.load(SeqCst), 0);
    }
    FUSE.store(11, SeqCst);
    let ones =
        || std::array::from_fn(|_| std::array::from_fn(|_| <Fragile as num_traits::One>::one()));
    assert!(catch_unwind(|| fixed(&ones(), &ones())).is_err());
    assert_eq!(LIVE.load(SeqCst), 0);
}
