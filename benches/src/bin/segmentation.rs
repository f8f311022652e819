//! Times binary segmentation beside plain loops that are vectorised for this processor.

use std::hint::black_box;
use std::time::Duration;

use mm_runtime::segmentation::{self, Packed};
use mm_timing::race;

/// The speed of `ours` over `plain`.
#[allow(
    clippy::redundant_closure,
    reason = "it must be inlined where the instruction set is enabled"
)]
fn speed<X, Y>(ours: impl Fn() -> X, plain: impl Fn() -> Y) -> String {
    let arch = pulp::Arch::new();
    let times = race(2, 5, Duration::ZERO, |rival| match rival {
        0 => drop(black_box(ours())),
        _ => drop(black_box(arch.dispatch(
            #[inline(always)]
            || plain(),
        ))),
    });
    format!("{:.2}x", times[0].speed_over(&times[1])[1])
}

/// The plain loops get the narrowest types that hold the values and the results.
fn column<Value: Copy + Into<i64> + Into<Sum> + TryFrom<i64>, Sum>(bits: u32) -> [String; 7]
where
    Sum: Copy + Default + std::ops::Mul<Output = Sum> + std::ops::AddAssign + std::iter::Sum,
{
    const LEN: usize = 1 << 14;
    let bounds = || 0..=(1 << bits) - 1;
    let mut random = fastrand::Rng::with_seed(1);
    let [u, v] = &[(); 2].map(|()| {
        (0..LEN)
            .filter_map(|_| Value::try_from(random.i64(bounds())).ok())
            .collect::<Vec<_>>()
    });
    let [x, y] = [u, v]
        .map(|values| Packed::new(values, bounds(), bounds()).expect("values within their bounds"));
    let fixed: Vec<f64> = u
        .iter()
        .map(|&value| Into::<i64>::into(value) as f64 / 16.0)
        .collect();
    let wide = Into::<Sum>::into;

    let inner = || {
        black_box(u)
            .iter()
            .zip(v)
            .map(|(&x, &y)| wide(x) * wide(y))
            .sum::<Sum>()
    };
    let polynomial = |len: usize| {
        let plain = || {
            let mut product = vec![Sum::default(); 2 * len - 1];
            for (power, &x) in black_box(&u[..len]).iter().enumerate() {
                product[power..]
                    .iter_mut()
                    .zip(&v[..len])
                    .for_each(|(sum, &y)| *sum += wide(x) * wide(y));
            }
            product
        };
        speed(
            || segmentation::polynomial_product(&u[..len], bounds(), &v[..len], bounds()),
            plain,
        )
    };
    [
        speed(|| black_box(&x).inner_product(&y), inner),
        speed(
            || segmentation::inner_product(black_box(u), bounds(), v, bounds()),
            inner,
        ),
        speed(
            || segmentation::sum(black_box(u), bounds()),
            || black_box(u).iter().map(|&x| wide(x)).sum::<Sum>(),
        ),
        speed(
            || segmentation::fixed_point_sum(black_box(&fixed), 0.0..=f64::from(1 << bits), 4),
            || black_box(&fixed).iter().sum::<f64>(),
        ),
        polynomial(64),
        polynomial(1024),
        polynomial(LEN),
    ]
}

fn main() {
    let columns = [
        column::<u8, u32>(1),
        column::<u8, u32>(4),
        column::<u8, u32>(8),
        column::<u16, u64>(15),
    ];
    println!(
        "| Bits in a value | 1 | 4 | 8 | 15 |\n|{}",
        " --- |".repeat(5)
    );
    let tasks = [
        "Inner product of packed vectors",
        "Inner product, packing included",
        "Sum",
        "Fixed-point sum",
        "Polynomials, 64 coefficients",
        "Polynomials, 1,024",
        "Polynomials, 16,384",
    ];
    for (row, task) in tasks.iter().enumerate() {
        println!(
            "| {task} | {} |",
            columns.each_ref().map(|column| &*column[row]).join(" | ")
        );
    }
}
