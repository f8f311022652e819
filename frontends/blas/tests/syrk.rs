//! SYRK through its exported symbols, at sizes beyond those of the reference testers.

#![allow(unsafe_code)]

use std::ffi::c_int;

use mm_blas as _;

const BY_ROWS: c_int = 101;
const BY_COLUMNS: c_int = 102;
const PLAIN: c_int = 111;
const TRANSPOSED: c_int = 112;
const UPPER: c_int = 121;
const LOWER: c_int = 122;

#[rustfmt::skip]
unsafe extern "C-unwind" {
    fn cblas_dsyrk(
        layout: c_int, triangle: c_int, form: c_int, n: c_int, k: c_int, alpha: f64, a: *const f64,
        lda: c_int, beta: f64, c: *mut f64, ldc: c_int,
    );
}

fn check([layout, triangle, form]: [c_int; 3], n: usize, k: usize, beta: f64) {
    let lead = n.max(k) + 3;
    let at = |i, j| {
        if layout == BY_ROWS {
            i * lead + j
        } else {
            i + j * lead
        }
    };
    let a: Vec<_> = (0..lead * lead)
        .map(|at| (at * at % 23) as f64 - 11.0)
        .collect();
    let entry = |i, p| a[if form == PLAIN { at(i, p) } else { at(p, i) }];
    let mut expected = vec![-7.0; lead * lead];
    let mut c = expected.clone();
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let place = if triangle == LOWER {
            at(i, j)
        } else {
            at(j, i)
        };
        let sum: f64 = (0..k).map(|p| entry(i, p) * entry(j, p)).sum();
        expected[place] = 2.0 * sum + beta * i as f64;
        c[place] = if beta == 0.0 { f64::NAN } else { i as f64 };
    }
    let [side, terms, lead] = [n, k, lead].map(|x| x as c_int);
    // SAFETY: both matrices have room for either size.
    unsafe {
        cblas_dsyrk(
            layout,
            triangle,
            form,
            side,
            terms,
            2.0,
            a.as_ptr(),
            lead,
            beta,
            c.as_mut_ptr(),
            lead,
        )
    };
    assert!(
        c == expected,
        "{layout} {triangle} {form}, {n}x{k}, beta {beta}"
    );
}

#[test]
fn one_triangle_is_updated_and_the_rest_is_left_alone() {
    for (n, k) in [
        (1, 5),
        (9, 0),
        (20, 70),
        (21, 3),
        (75, 530),
        (150, 31),
        (601, 4),
    ] {
        for layout in [BY_ROWS, BY_COLUMNS] {
            for triangle in [UPPER, LOWER] {
                check([layout, triangle, PLAIN], n, k, 0.0);
                check([layout, triangle, TRANSPOSED], n, k, -3.0);
            }
        }
    }
}
