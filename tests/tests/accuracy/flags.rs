//! The caller's floating-point environment: its flags, and its rounding.

#![allow(unsafe_code)]

use std::ffi::c_int;

use mm_runtime::{Matrix, Plan, Ring, mm_scheme};
use mm_tests::array;
use num_complex::Complex;

use crate::for_both;
use crate::oracle::*;

unsafe extern "C" {
    safe fn feclearexcept(flags: c_int) -> c_int;
    safe fn fetestexcept(flags: c_int) -> c_int;
    safe fn fesetround(mode: c_int) -> c_int;
}

const IS_X86: bool = cfg!(target_arch = "x86_64");
const INVALID_OR_OVERFLOW: c_int = if IS_X86 { 1 | 8 } else { 1 | 4 };
const UPWARD: c_int = if IS_X86 { 0x800 } else { 0x40_0000 };

for_both! {
    an_infinity_meets_no_padding
    nor_does_a_complex_one
    the_safeguards_raise_no_flag
    old_workspace_raises_no_flag
    rounding_upward_gives_an_upper_bound
}

fn raises_a_flag<R>(work: impl FnOnce() -> R) -> bool {
    feclearexcept(INVALID_OR_OVERFLOW);
    std::hint::black_box(work());
    fetestexcept(INVALID_OR_OVERFLOW) != 0
}

fn an_infinity_meets_no_padding<T: Real>() {
    let one = T::one();
    let infinity = T::infinity();
    let shapes = [1, 2, 5, 8, 13]
        .into_iter()
        .flat_map(|m| [1, 3, 7, 9, 17, 35, 70].map(|n| [m, 19, n]))
        .flat_map(|[m, k, n]| [[m, k, n], [m, 3, n]]);
    for shape @ [m, k, n] in shapes.chain([[131, 140, 133], [3, 900, 301], [300, 700, 3]]) {
        for spoilt in 0..4 {
            let [mut a, mut b] = operands::<T>(shape, 1, |x| 0.5 + x.unit);
            let mut scalars = [one, one];
            *match spoilt {
                0 => &mut a[(m - 1, k - 1)],
                1 => &mut b[(k - 1, n - 1)],
                _ => &mut scalars[spoilt - 2],
            } = infinity;
            let columns = Matrix::from_fn(n, k, |j, i| b[(i, j)]);
            let (b, by_columns) = (b.view(), columns.view().t());
            let by_rows = [n, 1];
            let ways = [
                (b, by_rows, 0),
                (by_columns, by_rows, 0),
                (b, [1, m], 0),
                (b, [2, 2 * m], 0),
                (b, by_rows, 2),
            ];
            for (b, strides, levels) in ways {
                // With an infinite beta the operands are fit for a scheme, which is then tested
                // too.
                let mut plan = Plan::new(m, k, n).levels(levels);
                let mut c = vec![one; 2 * m * n];
                let [down, across] = strides.map(|x| x as isize);
                let view = mm_runtime::MatMut::from_strides(&mut c, m, n, down, across).unwrap();
                let raised = raises_a_flag(|| plan.gemm(scalars[0], &a, b, scalars[1], view));
                assert!(
                    !raised && c.contains(&infinity),
                    "{shape:?}, case {spoilt}, {levels} levels"
                );
            }
        }
    }
    let [mut a, mut b] = operands::<T>([9; 3], 1, |x| x.unit);
    (a[(0, 0)], b[(0, 0)]) = (infinity, T::zero());
    assert!(
        raises_a_flag(|| by_plan(plan(&a, &b), &a, &b)),
        "the plain product raises this one"
    );
}

fn nor_does_a_complex_one<T: Real>() {
    let scalar = Complex::new(T::OF(0.5), T::OF(0.25));
    for shape @ [m, k, n] in [
        [2, 2, 2],
        [1, 70, 35],
        [35, 70, 1],
        [19, 2, 41],
        [13, 19, 17],
    ] {
        for spoilt in 0..2 {
            let mut factors = operands::<T>(shape, 1, |x| 0.5 + x.unit).map(|x| {
                Matrix::from_fn(x.rows(), x.cols(), |i, j| {
                    Complex::new(x[(i, j)], T::OF(0.3))
                })
            });
            factors[spoilt][(0, 0)].re = T::infinity();
            let [a, b] = &factors;
            let mut c = Matrix::zeros(m, n);
            assert!(
                !raises_a_flag(|| Plan::new(m, k, n).matmul(a, b, &mut c)),
                "{shape:?}"
            );
            // An entry of C with one infinite part can be scaled with no flag.
            let mut c = Matrix::from_fn(m, n, |_, _| Complex::new(T::infinity(), T::one()));
            factors[spoilt][(0, 0)].re = T::one();
            let [a, b] = &factors;
            assert!(
                !raises_a_flag(|| Plan::new(m, k, n).gemm(scalar, a, b, scalar, &mut c)),
                "{shape:?}"
            );
        }
    }
}

fn the_safeguards_raise_no_flag<T: Real>() {
    #[mm_scheme("strassen", levels = 2)]
    fn fixed<T: Ring>(a: &[[T; 4]; 4], b: &[[T; 4]; 4]) -> [[T; 4]; 4];

    let most = T::max_value().into();
    let least = T::min_positive_value().into();
    let kinds: [&dyn Fn(Entry) -> f64; 6] = [
        &|x| x.unit * if x.is_of_a { most } else { 1e-4 },
        &|x| {
            x.unit
                * if x.is_of_a {
                    most.powf(0.7)
                } else {
                    least.powf(0.7)
                }
        },
        &|x| {
            x.unit
                * if x.is_of_a == (x.inner == 0) {
                    most / 1e4
                } else {
                    1.0
                }
        },
        &|x| {
            if x.line == 1 && x.inner == 2 {
                f64::NAN
            } else {
                x.unit
            }
        },
        &|x| {
            if x.is_of_a && x.line == 1 && x.inner == 2 {
                f64::INFINITY
            } else {
                0.5 + x.unit
            }
        },
        &|x| if x.is_of_a { 0.0 } else { x.unit },
    ];
    for (number, kind) in kinds.into_iter().enumerate() {
        let [a, b] = &operands::<T>([210; 3], 2, kind);
        assert!(
            !raises_a_flag(|| by_plan(plan(a, b).levels(2), a, b)),
            "kind {number}"
        );
        assert!(
            !raises_a_flag(|| fixed(&array(a), &array(b))),
            "kind {number}, arrays"
        );
        // The parts are such that the plain product takes no infinity from another.
        let [a, b] = &[a, b].map(|x| {
            let part = |x: T| {
                if x.is_finite() {
                    x / T::OF(2.0)
                } else {
                    T::one()
                }
            };
            Matrix::from_fn(210, 210, |i, j| Complex::new(x[(i, j)], part(x[(i, j)])))
        });
        for plan in [plan(a, b), plan(a, b).normwise()] {
            assert!(
                !raises_a_flag(|| by_plan(plan, a, b)),
                "kind {number}, complex"
            );
        }
    }
}

fn old_workspace_raises_no_flag<T: Real>() {
    // A plan keeps its workspace when its depth changes, so one layout finds the numbers of
    // another.
    let [a, b] = &operands::<T>([384; 3], 3, |x| x.unit * T::max_value().into().powf(0.3));
    let mut plan = plan(a, b).levels(2);
    let mut c = Matrix::zeros(384, 384);
    plan.matmul(a, b, &mut c);
    plan = plan.levels(3);
    assert!(!raises_a_flag(
        || (0..30).for_each(|_| plan.matmul(a, b, &mut c))
    ));
    assert_eq!(plan.last_call().unwrap().levels(), 3);
}

fn rounding_upward_gives_an_upper_bound<T: Real>() {
    let [a, b] = &operands::<T>([side::<T>(); 3], 4, |x| x.normal);
    fesetround(UPWARD);
    let (c, report) = by_plan(plan(a, b), a, b);
    let classical = by_plan(plan(a, b).classical().threads(1), a, b).0;
    fesetround(0);
    assert!(
        c == classical && report.to_string().contains("round to nearest"),
        "{report}"
    );
    let nearest = by_plan(plan(a, b).classical(), a, b).0;
    assert!(
        c != nearest
            && c.as_slice()
                .iter()
                .zip(nearest.as_slice())
                .all(|(upper, x)| upper >= x)
    );
}
