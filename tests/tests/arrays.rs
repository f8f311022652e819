//! The kernels for arrays, at shapes that reach each of their edges. Every array has a heap block
//! of its own, so that a sanitizer sees any access beyond it.

use std::num::Wrapping;
use std::sync::atomic::Ordering::SeqCst;

use mm_runtime::modular::Zp;
use mm_runtime::{AsMatrix, Ring, mm_scheme};
use mm_tests::rings::{FUSE, Fragile, LIVE};
use mm_tests::{Sample, naive, random, sample};
use num_complex::Complex;
use rand::RngExt;

type Array<T, const ROWS: usize, const COLS: usize> = [[T; COLS]; ROWS];

#[mm_scheme("strassen")]
fn returned<T: Ring, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
) -> [[T; N]; M];

#[mm_scheme("winograd")]
fn written<T: Ring, const M: usize, const K: usize, const N: usize>(
    a: &Array<T, M, K>,
    b: &Array<T, K, N>,
    c: &mut Array<T, M, N>,
);

#[mm_scheme("winograd", levels = 2)]
fn two_levels<T: Ring, const M: usize, const K: usize, const N: usize>(
    a: &Array<T, M, K>,
    b: &Array<T, K, N>,
    c: &mut Array<T, M, N>,
);

/// With no copy on the stack.
fn boxed<T, const ROWS: usize, const COLS: usize>(
    mut entry: impl FnMut() -> T,
) -> Box<Array<T, ROWS, COLS>> {
    let rows: Box<[_]> = (0..ROWS)
        .map(|_| std::array::from_fn(|_| entry()))
        .collect();
    rows.try_into().ok().unwrap()
}

fn operand<T: Sample, const ROWS: usize, const COLS: usize>(
    seed: u64,
) -> Box<Array<T, ROWS, COLS>> {
    let mut entries = sample(ROWS, COLS, seed).into_iter();
    boxed(|| entries.next().unwrap())
}

fn check<T: Sample, const M: usize, const K: usize, const N: usize>(
    mul: impl FnOnce(&Array<T, M, K>, &Array<T, K, N>, &mut Array<T, M, N>),
) {
    let a = operand(1);
    let b = operand(2);
    let mut c = operand(3);
    mul(&a, &b, &mut c);
    let name = std::any::type_name::<T>();
    assert!(
        c.matrix_view() == naive(a.matrix_view(), b.matrix_view()),
        "{name}, {M}x{K}x{N}"
    );
}

macro_rules! check {
    ($mul:ident, $($element:ty),* => $shapes:tt) => { $(check!(@ $mul, $element, $shapes);)* };
    (@ $mul:ident, $element:ty, [$($m:literal x $k:literal x $n:literal),*]) => {
        $(check::<$element, $m, $k, $n>($mul);)*
    };
}

fn by_value<T: Ring, const M: usize, const K: usize, const N: usize>(
    a: &Array<T, M, K>,
    b: &Array<T, K, N>,
    c: &mut Array<T, M, N>,
) {
    *c = returned(a, b);
}

#[test]
fn floats_and_words() {
    // Rows shorter than a vector, sums in several ways, and uneven tiles that overlap.
    check!(written, f32, f64, i32, i64 => [2 x 2 x 2, 17 x 9 x 3, 2 x 35 x 7, 13 x 3 x 37]);
    check!(by_value, f32, f64, i32, i64 => [0 x 9 x 9, 9 x 0 x 9, 9 x 9 x 0, 17 x 9 x 3, 3 x 3 x 3]);
    check!(by_value, f32, f64 => [1 x 70 x 1, 8 x 8 x 8, 7 x 5 x 67]);
}

#[test]
fn other_numbers() {
    check!(by_value, i128, Complex<f32>, Complex<f64> => [2 x 2 x 2, 7 x 6 x 5]);
}

#[test]
fn integers_wrap() {
    macro_rules! check_full_range {
        ($($integer:ty: $m:literal x $k:literal x $n:literal),*) => {$(
            let mut numbers = random(1);
            let a = boxed::<$integer, $m, $k>(|| numbers.random());
            let b = boxed::<$integer, $k, $n>(|| numbers.random());
            let wrapped = |x: &[$integer], rows, cols| {
                mm_runtime::Matrix::from_vec(x.iter().copied().map(Wrapping).collect(), rows, cols)
            };
            let expected = naive(wrapped(a.as_flattened(), $m, $k).view(), wrapped(b.as_flattened(), $k, $n).view());
            assert_eq!(wrapped(returned(&a, &b).as_flattened(), $m, $n), expected);
        )*};
    }
    check_full_range!(u8: 5 x 40 x 3, u8: 5 x 6 x 37, i16: 9 x 9 x 9, i16: 3 x 33 x 2, u32: 13 x 3 x 37, i64: 13 x 3 x 37);
}

#[test]
fn residues_at_their_largest() {
    fn check_modulus<const P: u64>() {
        check!(written, Zp<P> => [2 x 2 x 2, 3 x 21 x 5]);
        let minus_one = Zp::<P>::new(P - 1);
        assert_eq!(
            returned(&[[minus_one; 21]; 3], &[[minus_one; 5]; 21]),
            [[Zp::new(21); 5]; 3]
        );
    }
    check_modulus::<2>();
    check_modulus::<65521>();
    check_modulus::<998_244_353>();
    check_modulus::<{ 1 << 32 }>();
    check_modulus::<{ (1 << 61) - 1 }>();
    check_modulus::<{ u64::MAX }>();
}

#[test]
fn levels_over_vectors() {
    check!(two_levels, f32, f64, i32, Zp<65521> => [21 x 18 x 39]);
}

#[test]
fn large_arrays_stay_off_the_stack() {
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(|| {
        check!(written, f64 => [400 x 2 x 400, 1 x 600 x 600]);
        check!(two_levels, f64 => [400 x 4 x 400]);
        // The caller holds one result of 300 KiB.
        check!(by_value, f64 => [200 x 2 x 190]);
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn a_panic_drops_every_element_once() {
    let a = operand::<Fragile, 5, 5>(1);
    let live = LIVE.load(SeqCst);
    for fuse in [0, 30, 100] {
        FUSE.store(fuse, SeqCst);
        assert!(std::panic::catch_unwind(|| returned(&a, &a)).is_err());
        assert_eq!(LIVE.load(SeqCst), live);
    }
    drop(returned(&a, &a));
    assert_eq!(LIVE.load(SeqCst), live);
}

/// The scheme rounds differently from the classical product, which shows which of them ran.
#[test]
fn the_safeguards_see_every_row_and_column() {
    fn check_lines<const M: usize, const K: usize, const N: usize>() {
        let mut numbers = random(1);
        let a = boxed::<f32, M, K>(|| numbers.random_range(0.5..1.0));
        let b = boxed::<f32, K, N>(|| numbers.random_range(-1.0..-0.5));
        let takes_scheme = |a: &Array<f32, M, K>, b: &Array<f32, K, N>| {
            let mut c = [[0.0; N]; M];
            two_levels(a, b, &mut c);
            c.map(|row| row.map(f32::to_bits)) != returned(a, b).map(|row| row.map(f32::to_bits))
        };
        assert!(takes_scheme(&a, &b));
        for spoil in [|x| x / 32.0, |x| x * 32.0, |_| f32::NAN, |_| 0.0] {
            assert!(spoilt_lines(&a, spoil).all(|a| !takes_scheme(&a, &b)));
            assert!(spoilt_lines(&b, spoil).all(|b| !takes_scheme(&a, &b)));
        }
        for scale in [1e-33, 1e33] {
            let scaled = |x: f32| x * scale;
            assert!(!takes_scheme(&a.map(|row| row.map(scaled)), &b));
        }
    }
    check_lines::<2, 3, 2>();
    check_lines::<5, 19, 9>();
}

/// The array with each of its rows changed in turn, and then each of its columns.
fn spoilt_lines<const ROWS: usize, const COLS: usize>(
    array: &Array<f32, ROWS, COLS>,
    spoil: fn(f32) -> f32,
) -> impl Iterator<Item = Array<f32, ROWS, COLS>> {
    (0..ROWS + COLS).map(move |line| {
        let entry = |i: usize, j: usize| match array[i][j] {
            x if line == i || line == ROWS + j => spoil(x),
            x => x,
        };
        std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
    })
}
