//! Threads change neither results nor liveness.

use mm_runtime::{Matrix, Plan, Ring, matmul};
use mm_tests::{naive, sample, with_threads};
use num_traits::Float;
use rayon::prelude::*;

use crate::floats::uniform;

fn same_bits<T: Ring + Float>() {
    let [alpha, beta] = [0.3, -1.7].map(|value| T::from(value).unwrap());
    for ((m, k, n), levels) in
        [(301, 530, 257), (40, 700, 513), (420, 270, 33), (901, 400, 3), (2, 300, 1500)]
            .into_iter()
            .flat_map(|shape| (0..4).map(move |levels| (shape, levels)))
    {
        let (a, b) = (uniform::<T>(m, k, 1), uniform::<T>(k, n, 2));
        let [alone, others @ ..] = [1, 2, 3, 8].map(|threads| {
            let (mut c, mut plan) = (uniform(m, n, 3), Plan::new(m, k, n).levels(levels));
            with_threads(threads, || plan.gemm(alpha, a.view(), b.view(), beta, c.view_mut()));
            c
        });
        assert!(others.iter().all(|c| *c == alone), "{m}x{k}x{n} with {levels} levels");
    }
}

#[test]
fn floats_have_the_same_bits_on_any_number() {
    same_bits::<f32>();
    same_bits::<f64>();
}

#[test]
fn products_may_run_inside_a_parallel_loop_or_on_many_threads() {
    let (n, b) = (150, sample::<f64>(150, 150, 99));
    let expected = naive(b.view(), b.view());
    let check = |task: u32| {
        let (a, mut c) = (Matrix::from_fn(n, n, |i, j| b[(i, j)] * f64::from(task + 1)), Matrix::zeros(n, n));
        match task % 4 {
            0 => matmul(a.view(), b.view(), c.view_mut()),
            levels => Plan::new(n, n, n).levels(levels - 1).matmul(a.view(), b.view(), c.view_mut()),
        }
        assert!(c == Matrix::from_fn(n, n, |i, j| expected[(i, j)] * f64::from(task + 1)));
    };
    with_threads(3, || (0..24).into_par_iter().for_each(check));
    std::thread::scope(|scope| (0..12).for_each(|task| drop(scope.spawn(move || check(task)))));
}

#[test]
fn small_products_stay_on_one_thread() {
    let plan = |n, limit| with_threads(8, || Plan::<f64>::new(n, n, n).threads(limit).to_string());
    assert!(plan(16, 8).contains(" 1 thread,"));
    assert!(plan(1000, 100).contains(" 8 threads,"));
    assert!(plan(1000, 3).contains(" 3 threads,"));
}
