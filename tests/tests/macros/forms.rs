//! Signatures, options and places.

use mm_runtime::{MatMut, MatRef, Matrix, Ring, Scheme, ShapeError, include_scheme, mm_scheme};
use mm_tests::rings::{Block, Counted, Residue};
use mm_tests::{Fractional, Sample, naive, sample};

fn check<T: Sample>(mul: impl Fn(&Matrix<T>, &Matrix<T>) -> Matrix<T>) {
    for (m, k, n) in [(13, 17, 11), (1, 1, 1), (4, 0, 3), (0, 2, 2)] {
        let a = sample(m, k, 1);
        let b = sample(k, n, 2);
        assert_eq!(mul(&a, &b), naive(a.view(), b.view()));
    }
}

fn check_into<T: Sample>(mul: impl Fn(&Matrix<T>, &Matrix<T>, &mut Matrix<T>)) {
    check(|a, b| {
        let mut c = sample(a.rows(), b.cols(), 3);
        mul(a, b, &mut c);
        c
    });
}

#[test]
fn signatures() {
    type Alias = Matrix<i32>;
    #[mm_scheme("strassen")]
    fn plain(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;
    /// Documented.
    #[mm_scheme("laderman", levels = 2)]
    #[must_use]
    fn empty_body(left: &Alias, r#right: &Alias) -> Alias {}
    #[mm_scheme("winograd", cutoff = 4, threads = 1)]
    fn views<T: Ring>(a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>);
    #[mm_scheme("rotate(classical(1, 2, 3)) * strassen", levels = 2)]
    fn mixed<'a, T>(result: MatRef<'a, T>, ring: &'a Matrix<T>, a: &mut Matrix<T>)
    where
        T: Ring;

    check(plain);
    check(empty_body);
    check_into::<Block>(|a, b, c| views(a.view(), b.view(), c.view_mut()));
    check_into::<f32>(|a, b, c| mixed(a.view(), b, c));
}

#[test]
fn a_result_turns_the_panic_into_an_error() {
    #[mm_scheme("strassen")]
    fn returned(a: &Matrix<i64>, b: &Matrix<i64>) -> Result<Matrix<i64>, ShapeError>;
    #[mm_scheme("strassen")]
    fn written(
        a: &Matrix<i64>,
        b: &Matrix<i64>,
        c: &mut Matrix<i64>,
    ) -> Result<(), Box<dyn std::error::Error>>;

    check(|a, b| returned(a, b).unwrap());
    check_into(|a, b, c| written(a, b, c).unwrap());
    let a = sample(2, 3, 1);
    let mut c = sample(2, 3, 2);
    assert!(
        returned(&a, &a)
            .unwrap_err()
            .to_string()
            .contains("a 2x3 matrix by a 2x3 matrix")
    );
    assert!(written(&a, &a, &mut c).is_err() && c == sample(2, 3, 2));
}

mod inner {
    mm_runtime::include_scheme! {
        /// Documented.
        pub Oblong = "schemes/oblong.scheme", crate = mm_tests::renamed
    }

    #[mm_runtime::mm_scheme(Oblong, levels = 2, crate = mm_tests::renamed)]
    pub fn mul(a: &mm_runtime::Matrix<i64>, b: &mm_runtime::Matrix<i64>)
    -> mm_runtime::Matrix<i64>;
}

#[test]
fn included_schemes() {
    include_scheme!(Local = "schemes/mine.scheme");
    #[mm_scheme(Local)]
    fn local(a: &[[i32; 1]; 1], b: &[[i32; 1]; 1]) -> [[i32; 1]; 1];
    #[mm_scheme(inner::Oblong)]
    fn by_path(a: &[[i32; 2]; 1], b: &[[i32; 1]; 2]) -> [[i32; 1]; 1];
    #[mm_scheme(Fractional, levels = 2)]
    fn fractional<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    #[mm_scheme(S, levels = 1)]
    fn any<S: Scheme, T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

    assert_eq!(
        (Local::SHAPE, Local::RANK, Local::ADDITIONS),
        ((2, 2, 2), 7, 18)
    );
    assert_eq!((inner::Oblong::SHAPE, inner::Oblong::RANK), ((2, 2, 3), 11));
    assert_eq!(
        (local(&[[2]], &[[3]]), by_path(&[[1, 2]], &[[3], [4]])),
        ([[6]], [[11]])
    );
    check(inner::mul);
    check(fractional::<Residue<101>>);
    check(any::<Local, f64>);
}

#[test]
fn impl_blocks_and_traits() {
    struct Algebra<T>(T);
    impl<T: Ring> Algebra<T> {
        #[mm_scheme("strassen", levels = 2)]
        fn associated(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    }
    trait Multiply {
        #[mm_scheme("winograd", levels = 1)]
        fn provided(&self, a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;
        fn required<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    }
    impl Multiply for Algebra<()> {
        #[mm_scheme(inner::Oblong, levels = 2)]
        fn required<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
    }

    check(Algebra::<Block>::associated);
    check(|a, b| Algebra(()).provided(a, b));
    check(Algebra::required::<i32>);
}

#[test]
fn depth_options_are_obeyed() {
    #[mm_scheme("laderman", levels = 2, threads = 1)]
    fn levels(a: &Matrix<Counted>, b: &Matrix<Counted>) -> Matrix<Counted>;
    #[mm_scheme("laderman", cutoff = 6, threads = 1)]
    fn cutoff(a: &Matrix<Counted>, b: &Matrix<Counted>) -> Matrix<Counted>;

    let a = sample(18, 18, 1);
    assert_eq!(Counted::during(|| levels(&a, &a)).1, 23 * 23 * 8);
    assert_eq!(Counted::during(|| cutoff(&a, &a)).1, 23 * 216);
}
