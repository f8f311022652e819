//! Times the default product on operands that the float safeguards refuse, beside the classical
//! product.

use std::time::Duration;

use mm_benches::inputs::Float;
use mm_runtime::{Matrix, Plan};
use mm_timing::race;
use num_complex::Complex64;

const ROUNDS: usize = 15;

/// Whether entry (i, j) of A, or entry (j, i) of B, is to be scaled down; and by what.
type Kind = (&'static str, fn(bool, usize, usize, usize) -> bool, f64);

const KINDS: [Kind; 3] = [
    (
        "triangular",
        |is_of_a, i, j, _| if is_of_a { j > i } else { j < i },
        0.0,
    ),
    (
        "one small entry",
        |is_of_a, i, j, n| i == n - 1 && (j < n / 2) == is_of_a,
        1e-12,
    ),
    (
        "uneven blocks",
        |_, i, j, n| (i < n / 2) != (j < n / 2),
        1e-12,
    ),
];

fn show<T: Float>(sides: &[usize], from_real: fn(f64) -> T) {
    for &n in sides {
        print!("{} {n:5}", std::any::type_name::<T>());
        for (name, is_scaled, scale) in KINDS {
            let [a, b] = [true, false].map(|is_of_a| {
                let dense = T::random(n, n, is_of_a.into());
                Matrix::from_fn(n, n, |row, col| {
                    let (i, j) = if is_of_a { (row, col) } else { (col, row) };
                    dense[(row, col)]
                        * from_real(if is_scaled(is_of_a, i, j, n) {
                            scale
                        } else {
                            1.0
                        })
                })
            });
            let plan = || Plan::new(n, n, n).threads(1);
            let mut plans = [plan(), plan().classical()];
            let mut c = Matrix::zeros(n, n);
            let times = race(2, ROUNDS, Duration::ZERO, |rival| {
                plans[rival].matmul(&a, &b, &mut c)
            });
            assert_eq!(
                plans[0].last_call().map(|report| report.levels()),
                Some(0),
                "{name} took a scheme"
            );
            let [low, middle, high] = times[0].speed_over(&times[1]);
            print!(" | {name} {middle:.2}x [{low:.2} {high:.2}]");
        }
        println!();
    }
}

fn main() {
    println!("Speed over the classical product on one thread: the median, and the quartiles.");
    show::<f64>(&[768, 1024, 1536], |x| x);
    show::<f32>(&[768, 1024, 1536], |x| x as f32);
    show::<Complex64>(&[128, 256, 512], Complex64::from);
}
