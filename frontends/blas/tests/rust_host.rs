//! The library linked into a Rust program.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::ptr::null;

use mm_blas::{cblas_dgemm, cblas_zgemm, dgemm_, zgemm_};
use num_complex::Complex64;

const BY_ROWS: c_int = 101;
const BY_COLUMNS: c_int = 102;
const PLAIN: c_int = 111;
const FORMS: [(u8, c_int); 4] = [(b'N', PLAIN), (b't', 112), (b'C', 113), (b'r', 114)];

thread_local!(static REPORTED: Cell<Option<c_int>> = const { Cell::new(None) });

#[unsafe(no_mangle)]
extern "C" fn xerbla_(_routine: *const c_char, position: &c_int, _length: usize) {
    REPORTED.set(Some(*position));
}

#[test]
fn every_form_of_openblas_is_accepted() {
    const LEAD: usize = 5;
    let m = 2;
    let n = 3;
    let k = 4;
    let lead = LEAD as c_int;
    let matrix = |seed: usize| -> [_; LEAD * LEAD] {
        std::array::from_fn(|at| Complex64::new((at * seed % 7) as f64, (at % 5 + seed) as f64))
    };
    let a = matrix(2);
    let b = matrix(3);
    let one = &Complex64::ONE;
    let zero = &Complex64::ZERO;
    let pairs = FORMS.into_iter().flat_map(|x| FORMS.map(|y| (x, y)));
    for ((letter_of_a, code_of_a), (letter_of_b, code_of_b)) in pairs {
        for layout in [BY_COLUMNS, BY_ROWS] {
            let at = |i: usize, j: usize| {
                if layout == BY_ROWS {
                    i * LEAD + j
                } else {
                    i + j * LEAD
                }
            };
            let entry = |x: &[Complex64], letter, i, j| match letter {
                b'N' => x[at(i, j)],
                b't' => x[at(j, i)],
                b'C' => x[at(j, i)].conj(),
                _ => x[at(i, j)].conj(),
            };
            let [mut expected, mut of_cblas, mut of_fortran] = [matrix(4); 3];
            for (i, j) in (0..m as usize).flat_map(|i| (0..n as usize).map(move |j| (i, j))) {
                let terms = (0..k as usize)
                    .map(|p| entry(&a, letter_of_a, i, p) * entry(&b, letter_of_b, p, j));
                expected[at(i, j)] = terms.sum();
            }
            let a = a.as_ptr();
            let b = b.as_ptr();
            let c = of_cblas.as_mut_ptr();
            // SAFETY: each matrix has room for any of the sizes.
            unsafe {
                cblas_zgemm(
                    layout, code_of_a, code_of_b, m, n, k, one, a, lead, b, lead, zero, c, lead,
                )
            };
            assert_eq!(of_cblas, expected, "{layout} {code_of_a} {code_of_b}");
            if layout == BY_COLUMNS {
                let [x, y] = [letter_of_a, letter_of_b].map(|letter| letter as _);
                let c = of_fortran.as_mut_ptr();
                // SAFETY: as above.
                unsafe { zgemm_(&x, &y, &m, &n, &k, one, a, &lead, b, &lead, zero, c, &lead) };
                assert_eq!(of_fortran, expected, "{x} {y}");
            }
        }
    }
}

#[test]
fn a_leading_dimension_may_be_0_only_if_it_spans_no_entries() {
    let mut c = [3.0; 6];
    let plain = &(b'N' as c_char);
    let c_start = c.as_mut_ptr();
    // SAFETY: A and B have no entries that are needed, and C has as many as it needs.
    unsafe {
        cblas_dgemm(
            BY_ROWS,
            PLAIN,
            PLAIN,
            2,
            3,
            0,
            1.0,
            null(),
            0,
            null(),
            3,
            2.0,
            c_start,
            3,
        );
        dgemm_(
            plain,
            plain,
            &2,
            &3,
            &0,
            &1.0,
            null(),
            &2,
            null(),
            &0,
            &2.0,
            c_start,
            &2,
        );
        dgemm_(
            plain,
            plain,
            &0,
            &3,
            &4,
            &1.0,
            null(),
            &0,
            null(),
            &4,
            &2.0,
            c_start,
            &0,
        );
        assert_eq!(REPORTED.get(), None);
        dgemm_(
            plain,
            plain,
            &2,
            &3,
            &0,
            &1.0,
            null(),
            &0,
            null(),
            &0,
            &2.0,
            c_start,
            &2,
        );
    }
    assert_eq!((REPORTED.get(), c), (Some(8), [12.0; 6]));
}

#[test]
fn the_global_pool_of_rayon_is_left_to_the_program() {
    const N: usize = 400;
    let a = vec![1.0; N * N];
    let mut c = vec![0.0; N * N];
    let n = N as c_int;
    // SAFETY: the matrices have these sizes.
    unsafe {
        cblas_dgemm(
            BY_ROWS,
            PLAIN,
            PLAIN,
            n,
            n,
            n,
            1.0,
            a.as_ptr(),
            n,
            a.as_ptr(),
            n,
            0.0,
            c.as_mut_ptr(),
            n,
        )
    };
    assert!(c.iter().all(|&entry| entry == N as f64));
    rayon_core::ThreadPoolBuilder::new()
        .num_threads(3)
        .build_global()
        .expect("no global pool yet");
}
