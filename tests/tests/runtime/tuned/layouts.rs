//! Thin products, whose method depends on which matrices lie by rows and which by columns.

use std::num::Wrapping;

use mm_runtime::modular::Zp;
use mm_runtime::{MatRef, Matrix, Ring, gemm};
use mm_tests::{naive, random};
use rand::RngExt;

/// The same entries, by columns or by rows.
fn stored<T: Ring>(matrix: MatRef<T>, by_columns: bool) -> Matrix<T> {
    Matrix::from(if by_columns { matrix.t() } else { matrix })
}

fn check<T: Ring + Copy + PartialEq>(element: fn(u64) -> T) {
    let random = &mut random(8);
    let tall = [(300, 3, 4), (70, 7, 32), (290, 15, 9), (41, 80, 2)];
    let wide = tall.map(|(m, k, n)| (n, k, m));
    for (m, k, n) in [tall, wide].concat() {
        let [a, b, before] = [(m, k), (k, n), (m, n)]
            .map(|(rows, cols)| Matrix::from_fn(rows, cols, |_, _| element(random.random())));
        let product = naive(a.view(), b.view());
        let factors = [(); 2].map(|()| element(random.random()));
        for [alpha, beta] in [[T::one(), T::zero()], factors] {
            let entry = |i, j| alpha * product[(i, j)] + beta * before[(i, j)];
            let expected = Matrix::from_fn(m, n, entry);
            for layouts in 0..8 {
                let [turns_a, turns_b, turns_c] = [1, 2, 4].map(|bit| layouts & bit != 0);
                let (a, b) = (stored(a.view(), turns_a), stored(b.view(), turns_b));
                let a = if turns_a { a.view().t() } else { a.view() };
                let b = if turns_b { b.view().t() } else { b.view() };
                let mut c = stored(before.view(), turns_c);
                let lines = c.view_mut();
                gemm(alpha, a, b, beta, if turns_c { lines.t() } else { lines });
                let is_right = stored(c.view(), turns_c) == expected;
                assert!(is_right, "{m}x{k}x{n}, layouts {layouts:03b}");
            }
        }
    }
}

#[test]
fn thin_integers_in_each_layout() {
    check(|bits| Wrapping(bits as u8));
    check(|bits| Wrapping(bits as u16));
    check(|bits| Wrapping(bits as i32));
    check(|bits| Wrapping(bits as i64));
}

#[test]
fn thin_residues_in_each_layout() {
    check(Zp::<65521>::new);
    check(Zp::<998_244_353>::new);
    check(Zp::<{ (1 << 61) - 1 }>::new);
}
