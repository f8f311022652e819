//! What plans choose, and shapes that do not agree.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mm_runtime::{Matrix, Plan, gemm, matmul};
use mm_tests::rings::Counted;
use mm_tests::{sample, with_threads};

#[test]
fn levels_and_cutoffs_are_obeyed() {
    let products = |n: usize, plan: fn(Plan<Counted>) -> Plan<Counted>| {
        let a = sample(n, n, 1);
        let mut c = Matrix::zeros(n, n);
        Counted::during(|| {
            plan(Plan::new(n, n, n).threads(1)).matmul(a.view(), a.view(), c.view_mut())
        })
        .1
    };
    assert_eq!(products(16, Plan::classical), 4096);
    assert_eq!(products(16, |plan| plan.levels(1)), 7 * 512);
    assert_eq!(products(16, |plan| plan.levels(3)), 343 * 8);
    assert_eq!(products(16, |plan| plan.levels(u32::MAX)), 2401);
    assert_eq!(products(16, |plan| plan.cutoff(16)), 4096);
    assert_eq!(products(16, |plan| plan.cutoff(4)), 49 * 64);
    assert_eq!(products(16, |plan| plan.cutoff(0)), 2401);
}

#[test]
fn the_default_workspace_is_at_most_twice_a_matrix() {
    for (n, threads) in [2049, 3001, 4096]
        .into_iter()
        .flat_map(|n| [(n, 1), (n, 2), (n, 8)])
    {
        let (plan, bytes) = with_threads(threads, || {
            let plan = Plan::<f64>::new(n, n, n);
            (plan.to_string(), plan.workspace_bytes())
        });
        assert!(bytes <= 2 * n * n * 8 + 64, "{plan}");
    }
}

#[test]
fn a_small_cap_keeps_the_levels_that_were_asked_for() {
    let plan = Plan::<f64>::new(4096, 4096, 4096)
        .levels(4)
        .memory_cap(16 << 20);
    assert!(
        plan.workspace_bytes() <= 16 << 20 && plan.to_string().contains("4 levels"),
        "{plan}"
    );
}

#[test]
fn shapes_that_differ_are_named_and_leave_the_output_alone() {
    let a = sample::<f64>(2, 3, 1);
    let b = sample::<f64>(4, 5, 2);
    let mut c = sample::<f64>(2, 5, 3);
    let message = |work: &mut dyn FnMut()| {
        *catch_unwind(AssertUnwindSafe(work))
            .unwrap_err()
            .downcast::<String>()
            .unwrap()
    };
    assert_eq!(
        message(&mut || matmul(a.view(), b.view(), c.view_mut())),
        "cannot multiply a 2x3 matrix by a 4x5 matrix: the inner sizes 3 and 4 differ"
    );
    assert_eq!(
        message(&mut || gemm(0.0, a.view(), a.view().t(), 0.0, c.view_mut())),
        "cannot multiply a 2x3 matrix by a 3x2 matrix into a 2x5 matrix: the product is 2x2"
    );
    assert_eq!(
        message(&mut || Plan::new(9, 9, 9).matmul(a.view(), b.view().block(..3, ..), c.view_mut())),
        "this plan is for a 9x9x9 product, and the matrices make a 2x3x5 one"
    );
    assert_eq!(c, sample(2, 5, 3));
}
