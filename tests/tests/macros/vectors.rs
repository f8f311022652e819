//! Bilinear maps on arrays of elements.

use mm_runtime::modular::Zp;
use mm_runtime::{Ring, mm_scheme};
use mm_tests::rings::{Block, Counted};
use mm_tests::{Quaternion, Sample, sample};

fn vector<T: Sample, const LEN: usize>(seed: u64) -> [T; LEN] {
    sample(1, LEN, seed).into_vec().try_into().unwrap()
}

/// Checks a polynomial product, and counts its multiplications.
fn check<T: Sample, const A: usize, const B: usize, const C: usize>(
    mul: fn(&[T; A], &[T; B]) -> [T; C],
) -> usize {
    let a = vector::<T, A>(1);
    let b = vector::<T, B>(2);
    let mut expected = [(); C].map(|()| T::zero());
    for (i, j) in (0..A).flat_map(|i| (0..B).map(move |j| (i, j))) {
        expected[i + j] = expected[i + j].clone() + a[i].clone() * b[j].clone();
    }
    let (found, products, _) = Counted::during(|| mul(&a, &b));
    assert_eq!(found, expected);
    products
}

macro_rules! polynomial {
    ($a:literal, $b:literal => $c:literal, $($arguments:tt)*) => {{
        #[mm_scheme($($arguments)*)]
        fn mul<T: Ring>(a: &[T; $a], b: &[T; $b]) -> [T; $c];

        let _ = check(mul::<Block>);
        check(mul::<Counted>)
    }};
}

#[test]
fn karatsuba_nests_for_longer_polynomials() {
    assert_eq!(polynomial!(2, 2 => 3, "karatsuba"), 3);
    assert_eq!(polynomial!(64, 64 => 127, "karatsuba"), 729);
    assert_eq!(polynomial!(8, 8 => 15, "karatsuba", levels = 1), 48);
    assert_eq!(
        polynomial!(8, 8 => 15, "karatsuba * karatsuba", cutoff = 2),
        36
    );
    assert!(polynomial!(13, 7 => 19, "karatsuba") < 13 * 7);
}

#[test]
fn toom_needs_a_ring_that_divides() {
    #[mm_scheme("toom3")]
    fn mul<T: Ring>(a: &[T; 9], b: &[T; 8]) -> [T; 16];

    let _ = check(mul::<Zp<65_537>>);
}

#[test]
fn the_dual_of_karatsuba_is_a_filter() {
    #[mm_scheme("rotate(karatsuba)")]
    fn filter<T: Ring>(taps: &[T; 4], samples: &[T; 7], outputs: &mut [T; 4]);

    let taps = vector::<Counted, 4>(1);
    let samples = vector::<Counted, 7>(2);
    let mut found = vector(3);
    assert_eq!(Counted::during(|| filter(&taps, &samples, &mut found)).1, 9);
    let output = |i: usize| {
        (0..4)
            .map(|j| taps[j].clone() * samples[i + j].clone())
            .reduce(|x, y| x + y)
            .unwrap()
    };
    assert_eq!(found, [0, 1, 2, 3].map(output));
}

#[test]
fn complex_numbers_and_quaternions() {
    #[mm_scheme("complex")]
    fn complex(a: [i32; 2], b: [i32; 2]) -> [i32; 2];
    #[mm_scheme(Quaternion)]
    fn hamilton<T: Ring>(a: &[T; 4], b: &[T; 4]) -> [T; 4];

    assert_eq!(complex([1, 2], [3, 4]), [-5, 10]);
    let found = hamilton(&[1.0, 2.0, 3.0, 4.0], &[5.0, 6.0, 7.0, 8.0]);
    assert_eq!(
        (found.to_vec(), Quaternion::RANK),
        (vec![-60.0, 12.0, 30.0, 24.0], 8)
    );
}
