//! Generated kernels against naive loops, at run-time sizes.

#![allow(missing_docs, reason = "criterion's macros define public functions")]

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use mm_runtime::{MatMut, MatRef, Matrix, Ring, matmul, mm_scheme};
use mm_timing::{naive, random};
use num_bigint::BigInt;

/// An element that can be made from a number between -1 and 1.
trait Element: Ring {
    const NAME: &str;

    fn new(value: f64) -> Self;
}

macro_rules! elements {
    ($($element:ty => $new:expr),*) => {$(
        impl Element for $element {
            const NAME: &str = stringify!($element);

            fn new(value: f64) -> Self {
                $new(value)
            }
        }
    )*};
}

elements!(
    f64 => |value| value,
    f32 => |value| value as f32,
    i64 => |value| (value * 1e6) as i64,
    // About 4096 bits.
    BigInt => |value| BigInt::from((value * 1e18) as i64).pow(69)
);

fn operands<T: Element>(n: usize) -> [Matrix<T>; 2] {
    [1, 2].map(|seed| random(n, n, seed, T::new))
}

#[mm_scheme("strassen", threads = 1)]
fn strassen<T: Ring>(a: MatRef<T>, b: MatRef<T>, c: MatMut<T>);

#[mm_scheme("winograd", threads = 1)]
fn winograd<T: Ring>(a: MatRef<T>, b: MatRef<T>, c: MatMut<T>);

fn run_time<T: Element>(criterion: &mut Criterion, sizes: &[usize]) {
    type Kernel<T> = fn(MatRef<T>, MatRef<T>, MatMut<T>);
    type Loop<T> = fn(usize, &[T], &[T], &mut [T]);
    for &n in sizes {
        let [a, b] = operands::<T>(n);
        let mut c = Matrix::zeros(n, n);
        let mut group = criterion.benchmark_group(format!("run-time/{}/{n}", T::NAME));
        group
            .throughput(Throughput::Elements(2 * (n as u64).pow(3)))
            .sampling_mode(SamplingMode::Flat);
        for (name, run) in [("ijk", naive::ijk as Loop<T>), ("ikj", naive::ikj)] {
            group.bench_function(name, |bencher| {
                bencher.iter(|| run(n, black_box(a.as_slice()), b.as_slice(), c.as_mut_slice()));
            });
        }
        for (name, run) in [
            ("strassen", strassen as Kernel<T>),
            ("winograd", winograd),
            ("matmul", |a, b, c| matmul(a, b, c)),
        ] {
            group.bench_function(name, |bencher| {
                bencher.iter(|| run(a.view(), b.view(), c.view_mut()))
            });
        }
    }
}

fn run_time_sizes(criterion: &mut Criterion) {
    // The naive loops have one thread, so `matmul` gets no more.
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .expect("the pool's first use");
    run_time::<f64>(criterion, &[4, 16, 100, 1000]);
    run_time::<f32>(criterion, &[4, 16, 100, 1000]);
    run_time::<i64>(criterion, &[4, 16, 100, 1000]);
    run_time::<BigInt>(criterion, &[16]);
}

fn brief() -> Criterion {
    let [warm_up, measurement] = [100, 500].map(Duration::from_millis);
    Criterion::default()
        .sample_size(10)
        .warm_up_time(warm_up)
        .measurement_time(measurement)
}

criterion_group!(name = benches; config = brief(); targets = run_time_sizes);
criterion_main!(benches);
