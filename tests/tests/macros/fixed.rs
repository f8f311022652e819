//! Arrays, unrolled.

use mm_runtime::{Ring, mm_scheme};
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
        // Without `normwise`, floats would not take the scheme.
        #[mm_scheme($($arguments)*, normwise)]
        fn mul<T: Ring>(a: &[[T; $k]; $m], b: &[[T; $n]; $k]) -> [[T; $n]; $m];

        let _ = (check(mul::<Block>), check(mul::<f64>));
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
fn padding_costs_no_products() {
    assert!(counts!(3 x 3 x 3, "strassen").0 <= 27);
    assert!(counts!(5 x 5 x 5, "winograd").0 < 150);
    assert!(counts!(7 x 7 x 7, "strassen").0 < 343);
    assert!(counts!(3 x 5 x 7, "rotate(transpose(laderman))").0 < 150);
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
    #[mm_scheme(Fractional, normwise)]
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
fn the_largest_size_fits_a_small_stack() {
    #[mm_scheme("winograd")]
    fn mul<T: Ring>(a: &[[T; 32]; 32], b: &[[T; 32]; 32]) -> [[T; 32]; 32];

    let thread = std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(|| (check(mul::<i128>), check(mul::<Counted>)));
    assert_eq!(thread.unwrap().join().unwrap().1.0, 16_807);
}
