//! Primitive integers: wrapping, small entries, and overflow.

use std::num::Wrapping;

use mm_runtime::{MatMut, MatRef, Matrix, Plan, Ring, checked_matmul, gemm, matmul};
use mm_tests::{naive, random, with_threads};
use num_bigint::BigInt;
use num_traits::{AsPrimitive, PrimInt};
use rand::RngExt;
use rand::distr::{Distribution, StandardUniform};

use crate::properties::{check, integer_schemes};

#[test]
fn any_shape_strides_and_depth() {
    check::<i64>(200, 100, &integer_schemes());
    check::<i32>(150, 100, &integer_schemes());
}

#[test]
fn short_integers_of_any_shape_strides_and_depth() {
    check::<Wrapping<i8>>(40, 150, &integer_schemes());
    check::<Wrapping<u16>>(60, 100, &integer_schemes());
}

/// Dense rows that are shorter than a vector share one, or run on into the next.
fn short_rows<T: Ring + Copy + PartialEq>()
where
    StandardUniform: Distribution<T>,
{
    let random = &mut random(5);
    let shared = (1..=9).flat_map(|k| (1..=9).map(move |n| (k, n)));
    let summed = [7, 15, 16, 17, 31, 32, 33, 64, 70, 2100].map(|k| [(k, 1), (k, 2), (k, 5)]);
    for (k, n) in shared.chain(summed.concat()) {
        let m = random.random_range(30..300);
        let [a, b, before] = [(m, k), (k, n), (m, n)]
            .map(|(rows, cols)| Matrix::<T>::from_fn(rows, cols, |_, _| random.random()));
        let product = naive(a.view(), b.view());
        let (alpha, beta) = (random.random(), random.random());
        for (alpha, beta) in [(T::one(), T::zero()), (alpha, beta)] {
            let mut c = before.clone();
            gemm(alpha, &a, &b, beta, &mut c);
            let entry = |i, j| alpha * product[(i, j)] + beta * before[(i, j)];
            assert!(c == Matrix::from_fn(m, n, entry), "{m}x{k}x{n}");
        }
    }
}

#[test]
fn short_integers_in_short_rows() {
    short_rows::<Wrapping<i8>>();
    short_rows::<Wrapping<u16>>();
}

/// `2 a b + 3 c` against wrapping arithmetic, on some rows.
fn assert_wraps<T: Ring + PartialEq + AsPrimitive<u64>>(
    a: &Matrix<T>,
    b: &Matrix<T>,
    levels: Option<u32>,
) where
    u64: AsPrimitive<T>,
{
    let mut c = Matrix::from_fn(a.rows(), b.cols(), |i, j| ((i + j) as u64).as_());
    with_threads(3, || match levels {
        Some(levels) => {
            Plan::new(a.rows(), a.cols(), b.cols()).levels(levels).gemm(
                2.as_(),
                a.view(),
                b.view(),
                3.as_(),
                c.view_mut(),
            );
        }
        None => gemm(2.as_(), a.view(), b.view(), 3.as_(), c.view_mut()),
    });
    for (i, j) in (0..a.rows())
        .step_by(67)
        .flat_map(|i| (0..b.cols()).map(move |j| (i, j)))
    {
        let sum: Wrapping<u64> = (0..a.cols())
            .map(|p| Wrapping(a[(i, p)].as_()) * Wrapping(b[(p, j)].as_()))
            .sum();
        assert!(
            c[(i, j)] == (sum + sum + Wrapping(3 * (i + j) as u64)).0.as_(),
            "({i}, {j}) with {levels:?} levels"
        );
    }
}

fn entries_of_any_width<T: Ring + PartialEq + AsPrimitive<u64>>()
where
    u64: AsPrimitive<T>,
{
    let mut random = random(1);
    for bits in [1, 2, 3, 5, 8, 11, 12, 31, 53, 64] {
        let mut matrix = |rows, cols| {
            Matrix::<T>::from_fn(rows, cols, |_, _| {
                ((random.random::<i64>() >> (64 - bits)) as u64).as_()
            })
        };
        assert_wraps(&matrix(2, 5), &matrix(5, 3), None);
        let mut a = matrix(320, 330);
        let b = matrix(330, 341);
        assert_wraps(&a, &b, None);
        if bits == 64 {
            (0..4).for_each(|levels| assert_wraps(&a, &b, Some(levels)));
        }
        // The first row must not be taken to speak for the rest.
        a[(67, 5)] = (1 << 30).as_();
        assert_wraps(&a, &b, None);
    }
    // Sums at the very bound, of either sign.
    for size in [1u64, 2, 3, 7, 8, 2047, 2048] {
        let signed = |negative: bool| if negative { size.wrapping_neg() } else { size }.as_();
        let a = Matrix::from_fn(330, 512, |i, _| signed(i % 2 == 0));
        let b = Matrix::from_fn(512, 331, |_, j| signed(j % 7 < 3));
        assert_wraps(&a, &b, None);
    }
}

#[test]
fn words_of_64_bits() {
    entries_of_any_width::<i64>();
}

#[test]
fn words_of_32_bits() {
    entries_of_any_width::<u32>();
}

/// A word may be multiplied as two limbs of 16 bits, of which the low one has a sign.
#[test]
fn words_of_32_bits_with_limbs_at_their_bounds() {
    let mut random = random(3);
    let limbs = [0u32, 1, 0x7fff, 0x8000, 0x8001, 0xffff];
    let mut limb = || limbs[random.random_range(0..limbs.len())];
    let mut matrix = |rows, cols| Matrix::from_fn(rows, cols, |_, _| limb() << 16 | limb());
    assert_wraps(&matrix(1501, 1540), &matrix(1540, 1570), None);

    let [a, b, c] = [(); 3].map(|()| matrix(301, 301));
    let wrapping = |x: MatRef<u32>| Matrix::from_fn(301, 301, |i, j| Wrapping(x[(i, j)]));
    for (a, b) in [(a.view(), b.t()), (a.t(), b.view()), (a.view(), a.t())] {
        let expected = naive(wrapping(a).view(), wrapping(b).view());
        let mut c = c.clone();
        matmul(a, b, c.view_mut().t());
        assert!(wrapping(c.t()) == expected);
        let mut sparse = vec![0; 2 * 301 * 301];
        let mut c = MatMut::from_strides(&mut sparse, 301, 301, 602, 2).unwrap();
        matmul(a, b, c.view_mut());
        assert!(wrapping(c.view()) == expected);
    }
}

fn overflow_is_reported<T: Ring + PrimInt + Into<BigInt> + TryFrom<BigInt> + std::fmt::Debug>() {
    let mut random = random(2);
    let mut outcomes = [0; 2];
    let most = T::max_value();
    let two = T::one() + T::one();
    let values = [
        T::zero(),
        T::one(),
        two,
        most,
        most / two,
        most / two + T::one(),
        T::min_value(),
        T::zero().checked_sub(&T::one()).unwrap_or(two),
    ];
    for _ in 0..600 {
        let [m, k, n] = [2, 4, 2].map(|longest| random.random_range(1..=longest));
        let mut matrix = |rows, cols| {
            Matrix::from_fn(rows, cols, |_, _| {
                values[random.random_range(0..16) % 12 % 8]
            })
        };
        let a = matrix(m, k);
        let b = matrix(k, n);
        let before = matrix(m, n);
        let [x, y] = [&a, &b].map(|x| Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].into()));
        let exact: Vec<_> = naive(x.view(), y.view())
            .into_vec()
            .into_iter()
            .map(|entry| T::try_from(entry).ok())
            .collect();
        let mut c = before.clone();
        let outcome = checked_matmul(a.view(), b.view(), c.view_mut());
        outcomes[usize::from(outcome.is_ok())] += 1;
        match outcome.map_err(|error| error.position()) {
            Ok(()) => assert!(
                c.as_slice().iter().map(|&entry| Some(entry)).eq(exact),
                "{a:?} {b:?}"
            ),
            Err((i, j)) => assert!(exact[i * n + j].is_none() && c == before, "{a:?} {b:?}"),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50));
}

#[test]
fn the_checked_form_fails_exactly_when_an_entry_does_not_fit() {
    let tests = [
        overflow_is_reported::<i8>,
        overflow_is_reported::<u32>,
        overflow_is_reported::<i64>,
        overflow_is_reported::<u64>,
    ];
    tests
        .into_iter()
        .chain([overflow_is_reported::<i128>, overflow_is_reported::<u128>])
        .for_each(|test| test());
    let a = Matrix::from_vec(vec![1i64 << 32], 1, 1);
    let mut c = Matrix::zeros(1, 1);
    let error = checked_matmul(a.view(), a.view(), c.view_mut()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "entry (0, 0) of the product does not fit in i64"
    );
}
