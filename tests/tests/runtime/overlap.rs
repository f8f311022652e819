//! Leaves that run the passes of other blocks, whether or not this processor's tuning asks for it.

use mm_runtime::__private::with_overlap;
use mm_runtime::{Matrix, Plan, Ring};
use mm_tests::rings::Block;
use mm_tests::{Sample, naive, sample, with_threads};
use num_traits::Float;

use crate::floats::uniform;
use crate::properties::integer_schemes;

fn product<T: Ring>(plan: Plan<T>, overlaps: bool, a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    with_overlap(plan, overlaps).matmul(a, b, &mut c);
    c
}

fn is_exact<T: Sample>([m, k, n]: [usize; 3], deepest: u32) {
    let a = sample::<T>(m, k, 1);
    let b = sample::<T>(k, n, 2);
    let expected = naive(a.view(), b.view());
    for scheme in integer_schemes() {
        for (levels, threads) in [(3, 1), (deepest, 1), (deepest, 3)] {
            let plan = scheme(Plan::new(m, k, n)).levels(levels);
            let case = plan.to_string();
            let c = with_threads(threads, || product(plan, true, &a, &b));
            assert!(c == expected, "{case}");
        }
    }
}

#[test]
fn any_scheme_is_exact_on_whole_numbers() {
    // At three levels of Laderman's scheme, the tiles still hold a micro-tile of any kernel.
    is_exact::<f64>([170, 230, 870], 4);
    is_exact::<i64>([50, 60, 70], 4);
    is_exact::<Block>([28, 30, 29], 4);
}

fn same_bits<T: Sample + Float>() {
    for ([m, k, n], levels) in [
        ([150, 211, 600], 3),
        ([310, 333, 1100], 4),
        ([97, 140, 530], 3),
    ] {
        let a = uniform::<T>(m, k, 1);
        let b = uniform::<T>(k, n, 2);
        for scheme in &integer_schemes()[..2] {
            let plan = || scheme(Plan::new(m, k, n)).levels(levels).threads(1);
            let case = with_overlap(plan(), true).to_string();
            assert!(case.contains("passes overlapped"), "{case}");
            assert!(
                product(plan(), true, &a, &b) == product(plan(), false, &a, &b),
                "{case}"
            );
        }
    }
}

#[test]
fn floats_have_the_same_bits_either_way() {
    same_bits::<f32>();
    same_bits::<f64>();
}
