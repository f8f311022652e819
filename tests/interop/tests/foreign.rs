//! Each crate's matrices, against its own product or the definition.

use faer::Mat;
use mm_runtime::{AsMatrix, ShapeError, gemm, matmul, mm_scheme};
use nalgebra::{DMatrix, DVector, Matrix2x3, Matrix3, Matrix3x2, SMatrix};
use ndarray::{ArcArray2, Array2, ArrayRef2, ArrayView2, ArrayViewMut2, ShapeBuilder, s};

fn entry(i: usize, j: usize) -> i64 {
    ((i * 31 + j * j * 7 + i * j) % 11) as i64 - 5
}

#[test]
fn ndarray_with_any_strides() {
    #[mm_scheme("winograd")]
    fn mul(a: &Array2<i64>, b: &Array2<i64>) -> Array2<i64>;
    #[mm_scheme("strassen", levels = 2)]
    fn mul_into(a: ArrayView2<i64>, b: &ArrayRef2<i64>, c: ArrayViewMut2<i64>);

    let rows = Array2::from_shape_fn((40, 40), |(i, j)| entry(i, j));
    let columns = (40, 40).f();
    let columns = Array2::from_shape_fn(columns, |(i, j)| entry(j, i + 1));
    assert_eq!(mul(&rows, &columns), rows.dot(&columns));
    assert_eq!(
        mul(&Array2::zeros((3, 0)), &Array2::zeros((0, 2))),
        Array2::zeros((3, 2))
    );

    let line = rows.slice(s![3, ..20]);
    let views = [
        rows.slice(s![..;-2, 5..25]),
        columns.slice(s![1..21, ..;2]),
        line.broadcast((20, 20)).unwrap(),
    ];
    for (a, b) in views.iter().flat_map(|a| views.iter().map(move |b| (a, b))) {
        assert!(std::ptr::eq(&a.matrix_view()[(7, 9)], &a[[7, 9]]));
        let mut c = columns.clone();
        let mut expected = columns.clone();
        mul_into(a.view(), b, c.slice_mut(s![..;2, ..20;-1]));
        expected.slice_mut(s![..;2, ..20;-1]).assign(&a.dot(b));
        assert_eq!(c, expected);
    }
}

#[test]
fn a_shared_array_is_copied_before_it_is_written() {
    let a = ArcArray2::from_shape_fn((5, 5), |(i, j)| entry(i, j));
    let mut c = a.clone();
    let before = a.to_owned();
    matmul(&a, &a, &mut c);
    assert_eq!(
        (a.to_owned(), c.to_owned()),
        (before.clone(), before.dot(&before))
    );
}

#[test]
fn nalgebra_dynamic_fixed_and_views() {
    #[mm_scheme("winograd", levels = 1)]
    fn mul(a: &DMatrix<i64>, b: &DMatrix<i64>) -> DMatrix<i64>;
    #[mm_scheme("winograd")]
    fn apply(a: &DMatrix<i64>, x: &DMatrix<i64>) -> Result<DVector<i64>, ShapeError>;
    #[mm_scheme("strassen", levels = 1)]
    fn fixed(a: &Matrix3x2<i64>, b: &Matrix2x3<i64>) -> Matrix3<i64>;

    let a = DMatrix::from_fn(30, 21, entry);
    let b = DMatrix::from_fn(21, 17, entry);
    assert_eq!(mul(&a, &b), &a * &b);
    assert_eq!(
        apply(&a, &b.columns(3, 1).into()),
        Ok(&a * b.column(3).into_owned())
    );
    assert!(
        apply(&a, &b)
            .unwrap_err()
            .to_string()
            .contains("into a 30x1 matrix")
    );
    let x = Matrix3x2::from_fn(entry);
    let y = Matrix2x3::from_fn(entry);
    assert_eq!(fixed(&x, &y), x * y);

    let left = a.view_with_steps((1, 2), (9, 6), (2, 1));
    let right = b.fixed_view::<6, 4>(3, 5);
    let mut c = SMatrix::<i64, 12, 12>::from_fn(entry);
    let mut expected = c;
    gemm(2, left, right, -1, c.view_mut((2, 3), (9, 4)));
    expected
        .view_mut((2, 3), (9, 4))
        .gemm(2, &left.into_owned(), &right.into_owned(), -1);
    assert_eq!(c, expected);
}

#[test]
fn faer_and_mixtures() {
    #[mm_scheme("strassen", levels = 1)]
    fn mul(a: faer::MatRef<f64>, b: &Array2<f64>) -> Mat<f64>;

    let a = Mat::from_fn(13, 19, |i, j| entry(i, j) as f64);
    let b = Array2::from_shape_fn((13, 9), |(i, j)| entry(j, i) as f64);
    let expected = Mat::from_fn(19, 9, |i, j| {
        (0..13).map(|p| a[(12 - p, i)] * b[[p, j]]).sum::<f64>()
    });
    let turned = a.as_ref().reverse_rows().transpose();
    assert_eq!(mul(turned, &b), expected);

    let mut c = Mat::from_fn(9, 19, |_, _| f64::NAN);
    matmul(turned, &b, c.as_mut().transpose_mut());
    assert_eq!(c.transpose(), expected);
}
