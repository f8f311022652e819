//! What people type on a `Matrix` without looking it up.

use std::panic::catch_unwind;

use mm_runtime::Matrix;
use mm_tests::rings::Block;
use mm_tests::{naive, sample};

#[test]
fn operators_take_values_references_and_views() {
    let a = Matrix::from([[1, 2], [3, 4]]);
    assert_eq!(&(&a * &Matrix::identity(2)) - &a, Matrix::zeros(2, 2));
    assert_eq!(&a * a.t(), Matrix::from([[5, 11], [11, 25]]));
    assert_eq!(a.t() + a.clone(), Matrix::from([[2, 5], [5, 8]]));
    assert_eq!(-(a.clone() - a.t()) * 3, Matrix::from([[0, 3], [-3, 0]]));
    assert_eq!(
        Matrix::from([[200u8]]) + Matrix::from([[100]]),
        Matrix::from([[44]])
    );

    let mut c = sample::<Block>(3, 4, 1);
    let b = sample::<Block>(4, 2, 2);
    let expected = naive(c.view(), b.view());
    c *= &b;
    assert_eq!(c, expected);
}

#[test]
fn sizes_that_disagree_are_named() {
    let a = Matrix::<i32>::zeros(2, 3);
    let message = |payload: Box<dyn std::any::Any + Send>| *payload.downcast::<String>().unwrap();
    assert!(
        message(catch_unwind(|| &a * &a).unwrap_err()).contains("a 2x3 matrix by a 2x3 matrix")
    );
    assert_eq!(
        message(catch_unwind(|| &a - a.t()).unwrap_err()),
        "cannot subtract matrices of different sizes: 2x3 and 3x2"
    );
}

#[test]
fn transposes_compare_and_copy() {
    let a = Matrix::from([[1, 2, 3], [4, 5, 6]]);
    let transposed = Matrix::from([[1, 4], [2, 5], [3, 6]]);
    assert!(a.t() == transposed && transposed == a.t());
    assert_eq!(Matrix::from(a.t()).as_slice(), [1, 4, 2, 5, 3, 6]);
    assert!(a.view() != Matrix::from([[1, 2], [3, 4], [5, 6]]));
}

#[test]
fn iterators_go_row_by_row() {
    let mut a = Matrix::from([[1, 2, 3], [4, 5, 6]]);
    a.iter_mut().for_each(|entry| *entry *= 10);
    a.row_iter_mut().for_each(<[_]>::reverse);
    assert_eq!(
        a.row_iter().collect::<Vec<_>>(),
        [[30, 20, 10], [60, 50, 40]]
    );
    assert_eq!(a.iter().sum::<i32>(), 210);
    assert!(a.into_iter().eq([30, 20, 10, 60, 50, 40]));

    let mut empty = Matrix::<i32>::zeros(2, 0);
    assert_eq!(
        (empty.row_iter().count(), empty.row_iter_mut().count()),
        (2, 2)
    );
}

#[test]
fn display_aligns_the_columns() {
    let a = Matrix::from([[1.0, -20.5], [0.25, 4.0]]);
    assert_eq!(a.to_string(), "[    1 -20.5]\n[ 0.25     4]");
    assert_eq!(
        format!("{:7.2}", a.t()),
        "[   1.00    0.25]\n[ -20.50    4.00]"
    );
}
