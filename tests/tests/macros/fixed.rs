//! Schemes on arrays: their forms, and the products that they take.

use mm_runtime::{AsMatrix, Matrix, Ring, Scheme, ShapeError, mm_scheme};
use mm_tests::rings::{Block, Counted, Residue};
use mm_tests::{Exported, Fractional, Sample, array, naive, sample};

type Product<T, const M: usize, const K: usize, const N: usize> =
    fn(&[[T; K]; M], &[[T; N]; K]) -> [[T; N]; M];

/// Checks the result, and returns the products and sums that were counted.
fn check<T: Sample, const M: usize, const K: usize, const N: usize>(
    mul: Product<T, M, K, N>,
) -> (usize, usize) {
    let a = sample::<T>(M, K, 1);
    let b = sample::<T>(K, N, 2);
    let (c, products, sums) = Counted::during(|| mul(&array(&a), &array(&b)));
    assert_eq!(c, array(&naive(a.view(), b.view())));
    (products, sums)
}

/// Defines a product, checks it on several rings, and gives its counts.
macro_rules! counts {
    ($m:literal x $k:literal x $n:literal, $($arguments:tt)*) => {{
        #[mm_scheme($($arguments)*)]
        fn mul<T: Ring>(a: &[[T; $k]; $m], b: &[[T; $n]; $k]) -> [[T; $n]; $m];

        let _ = check(mul::<Block>);
        check(mul::<Counted>)
    }};
}

#[test]
fn a_counting_ring_sees_the_published_counts() {
    assert_eq!(counts!(2 x 2 x 2, "strassen"), (7, 18));
    assert_eq!(counts!(2 x 2 x 2, "winograd"), (7, 15));
    assert_eq!(counts!(4 x 4 x 4, "strassen"), (49, 198));
    assert_eq!(counts!(8 x 8 x 8, "winograd").0, 343);
    assert_eq!(counts!(3 x 3 x 3, "laderman").0, 23);
    assert_eq!(counts!(9 x 9 x 9, "laderman").0, 23 * 23);
    assert_eq!(counts!(6 x 6 x 6, "winograd * laderman").0, 7 * 23);
    assert_eq!(counts!(2 x 3 x 4, "classical(2, 3, 4)"), (24, 16));
    assert_eq!(
        counts!(4 x 4 x 9, file = "schemes/oblong.scheme").0,
        11 * 11
    );
    assert_eq!(counts!(4 x 4 x 4, Exported).0, 49);
}

#[test]
fn depth_can_be_limited() {
    assert_eq!(counts!(4 x 4 x 4, "strassen", levels = 0).0, 64);
    assert_eq!(counts!(8 x 8 x 8, Exported, levels = 1).0, 7 * 64);
    assert_eq!(counts!(8 x 8 x 8, Exported, cutoff = 2).0, 49 * 8);
}

#[test]
fn ragged_sizes_are_peeled() {
    assert_eq!(counts!(3 x 3 x 3, "strassen").0, 7 + 27 - 8);
    assert_eq!(counts!(5 x 5 x 5, "winograd").0, 49 + 125 - 64);
    assert_eq!(counts!(7 x 7 x 7, "strassen").0, 7 * 26 + 343 - 216);
    assert_eq!(
        counts!(3 x 5 x 7, "rotate(transpose(laderman))").0,
        23 * 2 + 105 - 54
    );
    assert_eq!(counts!(1 x 6 x 1, "strassen"), (6, 5));
    assert_eq!(counts!(1 x 1 x 1, "laderman"), (1, 0));
}

#[test]
fn a_side_may_be_zero() {
    assert_eq!(counts!(2 x 0 x 3, "strassen"), (0, 0));
    assert_eq!(counts!(0 x 2 x 3, Exported), (0, 0));
}

#[test]
fn coefficients_other_than_one() {
    #[mm_scheme(Fractional)]
    fn fractional<T: Ring>(a: &[[T; 3]; 4], b: &[[T; 5]; 3]) -> [[T; 5]; 4];
    #[mm_scheme(file = "schemes/modulo2.scheme")]
    fn unsigned<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];
    #[mm_scheme(Fractional, levels = 1)]
    fn floats(a: [[f32; 2]; 2], b: [[f32; 2]; 2], c: &mut [[f32; 2]; 2]);

    let _ = (
        check(fractional::<Residue<101>>),
        check(unsigned::<Residue<2>>),
    );
    let mut c = [[0.0; 2]; 2];
    floats([[1.0, 2.0], [3.0, 4.0]], [[5.0, 6.0], [7.0, 8.0]], &mut c);
    assert!(
        c.concat()
            .iter()
            .zip([19.0, 22.0, 43.0, 50.0])
            .all(|(x, y)| (x - y).abs() < 1e-4)
    );
}

#[test]
fn generics_constants_and_aliases_are_the_array_written_out() {
    const SIDE: usize = 4;
    type Square = [[Counted; SIDE]; SIDE];
    type Row<T> = [T; 4];
    type Rows<T> = [Row<T>; 4];
    #[mm_scheme("strassen")]
    fn generic<T: Ring, const M: usize, const K: usize, const N: usize>(
        a: &[[T; K]; M],
        b: &[[T; N]; K],
    ) -> [[T; N]; M];
    #[mm_scheme(Exported)]
    fn constant(a: &[[Counted; SIDE]; 2 * 2], b: &[[Counted; SIDE]; SIDE]) -> Square;
    #[mm_scheme("strassen")]
    fn alias(a: &Square, b: &Square) -> Square;
    #[mm_scheme("strassen")]
    fn mixed(a: Square, b: &[[Counted; 4]; 4]) -> Result<Square, ShapeError>;
    #[mm_scheme("strassen")]
    fn rows<T: Ring>(a: &[Row<T>; 4], b: &[Row<T>; 4]) -> [Row<T>; 4];
    #[mm_scheme(S)]
    fn written<S: Scheme, T: Ring>(a: &Rows<T>, b: &Rows<T>, c: &mut Rows<T>);

    let products: [Product<Counted, 4, 4, 4>; 6] = [
        generic,
        constant,
        alias,
        |a, b| mixed(a.clone(), b).unwrap(),
        rows,
        |a, b| {
            let mut c = a.clone();
            written::<Exported, _>(a, b, &mut c);
            c
        },
    ];
    assert_eq!(products.map(check), [(49, 198); 6]);
}

#[test]
fn an_array_beside_another_matrix_is_a_view() {
    type Square = [[i32; 2]; 2];
    #[mm_scheme("strassen")]
    fn operand(a: &[[i32; 2]; 2], b: &Matrix<i32>) -> Matrix<i32>;
    #[mm_scheme("strassen")]
    fn result(a: &Square, b: &Square) -> Matrix<i32>;
    #[mm_scheme("strassen")]
    fn any<C: AsMatrix<Element = i32>>(a: impl AsMatrix<Element = i32>, b: &Square) -> C;

    let a = [[1, 2], [3, 4]];
    let square = Matrix::from([[7, 10], [15, 22]]);
    assert!(operand(&a, &a.into()) == square && result(&a, &a) == square);
    assert_eq!(any::<Square>(a, &a), [[7, 10], [15, 22]]);
}

#[test]
fn a_compact_scheme_is_interpreted() {
    // This one has shared sums and fractions.
    #[mm_scheme("schwartz_zwecher(8)")]
    fn shared<T: Ring>(a: &[[T; 16]; 8], b: &[[T; 9]; 16]) -> [[T; 9]; 8];

    assert_eq!(
        counts!(9 x 17 x 8, "winograd * winograd * classical(2, 2, 2)").0,
        2 * 392 + 9 * 17 * 8 - 1024
    );
    let _ = check(shared::<Residue<101>>);
}

#[test]
fn large_scratch_stays_off_the_stack() {
    #[mm_scheme("winograd")]
    fn mul<T: Ring>(a: &[[T; 512]; 16], b: &[[T; 16]; 512]) -> [[T; 16]; 16];

    let a = sample::<Counted>(16, 512, 1);
    let b = sample(512, 16, 2);
    let expected = array(&naive(a.view(), b.view()));
    let a = Box::new(array(&a));
    let b = Box::new(array(&b));
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    let thread = thread.spawn(move || Counted::during(|| mul(&a, &b)));
    let (c, products, _) = thread.unwrap().join().unwrap();
    assert_eq!((c, products), (expected, 2401 * 32));
}
