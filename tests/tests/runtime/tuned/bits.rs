//! Bit matrices.

use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::{ShapeError, mm_scheme};
use mm_tests::{random, with_threads};
use rand::RngExt;

#[mm_scheme("winograd", levels = 3)]
fn three_levels(a: &BitMatrix, b: &BitMatrix) -> BitMatrix;

#[mm_scheme("best_mod2(4, 4, 4)", levels = 2)]
fn rank_47(a: &BitMatrix, b: &BitMatrix) -> Result<BitMatrix, ShapeError>;

#[mm_scheme("laderman", levels = 1)]
fn into(a: &BitMatrix, b: &BitMatrix, c: &mut BitMatrix);

/// Adds up the rows of B that a row of A selects.
fn oracle(a: &BitMatrix, b: &BitMatrix, add: fn(u64, u64) -> u64) -> BitMatrix {
    let mut row = Vec::new();
    BitMatrix::from_words(a.rows(), b.cols(), |i, index| {
        if index == 0 {
            row = (0..a.cols()).filter(|&p| a.get(i, p)).collect();
        }
        row.iter().map(|&p| b.word(p, index)).fold(0, add)
    })
}

#[test]
fn products_match_the_definition() {
    let shapes = [
        (0, 5, 5),
        (5, 0, 5),
        (5, 5, 0),
        (1, 1, 1),
        (64, 64, 64),
        (65, 63, 130),
        (520, 600, 577),
        (2200, 70, 3),
        (3, 2200, 2100),
        (1, 700, 65),
        (4, 129, 200),
        (5, 129, 5),
        (131, 700, 4),
    ];
    for (seed, (m, k, n)) in (0..).zip(shapes) {
        let mut random = random(seed);
        let [a, b] = [(m, k), (k, n)]
            .map(|(rows, cols)| BitMatrix::from_words(rows, cols, |_, _| random.random()));
        let expected = oracle(&a, &b, |x, y| x ^ y);
        let mut c = BitMatrix::from_words(m, n, |_, _| u64::MAX);
        let sparse = BitMatrix::from_fn(m, k, |_, _| random.random_range(0..k) < 2);
        with_threads(1 + seed as usize % 3, || {
            into(&a, &b, &mut c);
            for (way, found) in [
                c,
                bits::matmul(&a, &b),
                three_levels(&a, &b),
                rank_47(&a, &b).unwrap(),
            ]
            .iter()
            .enumerate()
            {
                assert!(*found == expected, "{m}x{k}x{n}, way {way}");
            }
            assert!(
                bits::boolean_matmul(&sparse, &b) == oracle(&sparse, &b, |x, y| x | y),
                "{m}x{k}x{n}"
            );
        });
    }
}

#[test]
fn sizes_are_checked_to_the_bit() {
    let error = rank_47(&BitMatrix::zeros(3, 10), &BitMatrix::zeros(11, 3)).unwrap_err();
    assert!(error.to_string().contains("3x10 matrix by a 11x3 matrix"));
    let mut matrix = BitMatrix::from_words(2, 70, |_, _| u64::MAX);
    matrix.set(1, 69, false);
    assert!(matrix.count_ones() == 139 && matrix.get(0, 69) && matrix.word(1, 1) == 31);
    assert!(std::panic::catch_unwind(|| matrix.get(0, 70)).is_err());
}
