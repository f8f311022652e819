//! Thin products, whose method depends on which matrices lie by rows and which by columns.

use std::num::Wrapping;

use mm_runtime::modular::Zp;
use mm_runtime::{MatRef, Matrix, Ring, gemm};
use mm_tests::{naive, random};
use rand::RngExt;

const TALL: [(usize, usize, usize); 4] = [(300, 3, 4), (70, 7, 32), (290, 15, 9), (41, 80, 2)];

/// The same entries, by columns or by rows.
fn stored<T: Ring>(matrix: MatRef<T>, by_columns: bool) -> Matrix<T> {
    Matrix::from(if by_columns { matrix.t() } else { matrix })
}

/// They are run the other way round too.
fn check<T: Ring + Copy + PartialEq>(shapes: &[(usize, usize, usize)], element: fn(u64) -> T) {
    let random = &mut random(8);
    for (m, k, n) in shapes.iter().flat_map(|&(m, k, n)| [(m, k, n), (n, k, m)]) {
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
                // Lines that follow one another may be stored together, but a gap must stay as it is.
                for gap in [0, 1] {
                    let with_gap = |c: &Matrix<T>| {
                        let lines = stored(c.view(), turns_c);
                        let entry = |i, j| {
                            if j < lines.cols() {
                                lines[(i, j)]
                            } else {
                                T::one()
                            }
                        };
                        Matrix::from_fn(lines.rows(), lines.cols() + gap, entry)
                    };
                    let mut c = with_gap(&before);
                    let lines = c.view_mut().block(.., ..if turns_c { m } else { n });
                    gemm(alpha, a, b, beta, if turns_c { lines.t() } else { lines });
                    let is_right = c == with_gap(&expected);
                    assert!(is_right, "{m}x{k}x{n}, layouts {layouts:03b}, gap {gap}");
                }
            }
        }
    }
}

#[test]
fn thin_integers_in_each_layout() {
    check(&TALL, |bits| Wrapping(bits as u8));
    check(&TALL, |bits| Wrapping(bits as u16));
    check(&TALL, |bits| Wrapping(bits as i32));
    check(&TALL, |bits| Wrapping(bits as i64));
}

#[test]
fn thin_residues_in_each_layout() {
    check(&TALL, Zp::<65521>::new);
    check(&TALL, Zp::<998_244_353>::new);
    check(&TALL, Zp::<{ (1 << 61) - 1 }>::new);
}

/// Small whole numbers make the floats exact.
#[test]
fn a_few_lines_in_each_layout() {
    let lengths = [
        (3, 7),
        (9, 16),
        (2, 29),
        (12, 45),
        (20, 59),
        (5, 110),
        (67, 3),
        (135, 2),
    ];
    let with_lines = |lines| lengths.map(|(k, n)| (lines, k, n));
    let shapes: Vec<_> = (1..=9).flat_map(with_lines).collect();
    check(&shapes, |bits| (bits % 16) as f32 - 7.0);
    check(&shapes, |bits| (bits % 16) as f64 - 7.0);
    check(&shapes, |bits| Wrapping(bits as u8));
    check(&shapes, |bits| Wrapping(bits as u32));
    check(&shapes, Wrapping);
}

/// Columns of C that take several tiles, of six rows and of eight.
#[test]
fn taller_floats_in_each_layout() {
    let shapes: Vec<_> = (10..=19).map(|m| (m, 40, 4 * m + 7)).collect();
    check(&shapes, |bits| (bits % 16) as f32 - 7.0);
    check(&shapes, |bits| (bits % 16) as f64 - 7.0);
}

/// A C of one or two vectors has several sums for each entry. The longest take their terms in parts.
#[test]
fn long_sums_for_few_entries_in_each_layout() {
    let sizes = [(1, 3), (1, 8), (1, 13), (1, 32), (2, 2), (2, 7), (2, 16)];
    let with_terms = |k| sizes.map(|(m, n)| (m, k, n));
    let shapes = [17, 18, 19, 20, 4097].map(with_terms).concat();
    check(&shapes, |bits| (bits % 8) as f32 - 3.0);
    check(&shapes, |bits| (bits % 8) as f64 - 3.0);
}
