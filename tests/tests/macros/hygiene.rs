//! Generated code asks nothing of the scope that it stands in.

use mm_runtime::Matrix;

#[no_implicit_prelude]
#[allow(non_upper_case_globals, dead_code, unused_qualifications)]
mod crowded {
    use ::mm_runtime::{Matrix, Ring, include_scheme, mm_scheme};

    macro_rules! constants {
        ($($name:ident)*) => { $(const $name: () = ();)* };
    }

    constants!(a b c a1 a11 b1 b11 c0 p1 v1 ring result form product);

    struct Compiled;
    struct Clone;
    struct R;

    include_scheme!(Mine = "schemes/mine.scheme");
    include_scheme!(#[cfg(any())] pub Absent = "schemes/absent.scheme");
    #[cfg(any())]
    include_scheme!(Absent = "schemes/absent.scheme");
    include_scheme!(
        #[cfg(not(any()))]
        Absent = "winograd"
    );

    #[mm_scheme("strassen", levels = 1)]
    pub fn views(x: &Matrix<i32>, y: &Matrix<i32>) -> Matrix<i32>;

    #[mm_scheme(Mine)]
    pub fn arrays<T: Ring>(x: &[[T; 2]; 2], y: &[[T; 2]; 2], z: &mut [[T; 2]; 2]);

    #[mm_scheme(Absent)]
    pub fn conditional(x: &Matrix<i32>, y: &Matrix<i32>) -> Matrix<i32>;

    #[mm_scheme("karatsuba")]
    pub fn vectors(x: &[i32; 2], product_2x2: &[i32; 2]) -> [i32; 3];

    type One = [[i32; 1]; 1];

    #[mm_scheme("disjoint2(1, 1, 1)")]
    pub fn disjoint(
        w: &[[i32; 1]; 1],
        x: &[[i32; 1]; 1],
        y: &[[i32; 1]; 1],
        z: &[[i32; 1]; 1],
    ) -> (One, One);

    #[mm_scheme("disjoint2(1, 1, 1)")]
    pub fn aliased(w: &One, x: &One, y: &One, z: &One) -> (One, One);
}

#[test]
fn constants_and_a_missing_prelude_do_no_harm() {
    let rows = [[1, 2], [3, 4]];
    let square = [[7, 10], [15, 22]];
    let mut c = rows;
    crowded::arrays(&rows, &rows, &mut c);
    assert_eq!(c, square);
    for mul in [crowded::views, crowded::conditional] {
        assert_eq!(mul(&rows.into(), &rows.into()), Matrix::from(square));
    }
    assert_eq!(crowded::vectors(&[1, 2], &[3, 4]), [3, 10, 8]);
    for mul in [crowded::disjoint, crowded::aliased] {
        assert_eq!(mul(&[[2]], &[[3]], &[[4]], &[[5]]), ([[6]], [[20]]));
    }
}
