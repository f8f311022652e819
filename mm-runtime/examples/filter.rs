//! A fast FIR filter, derived from Karatsuba's polynomial product by duality.
//!
//! The product is the trilinear form `sum a[i] b[j] d[i + j]`. Taking `b` and `d` as the operands
//! gives `sum_j b[j] d[i + j]`, which is a filter, in the same number of multiplications.

use mm_runtime::mm_scheme;

const TAPS: usize = 16;

/// 16 outputs of a filter with 16 taps, in 81 multiplications and not 256. The taps are last first.
#[mm_scheme("rotate(karatsuba)")]
fn block(taps: &[i64; 16], samples: &[i64; 31]) -> [i64; 16];

fn main() {
    let taps: [i64; TAPS] = std::array::from_fn(|at| (at + 1).min(TAPS - at) as i64);
    let signal: Vec<i64> = (0..1024 + TAPS as i64 - 1)
        .map(|time| time * time % 101 - 50)
        .collect();

    let windows = signal.windows(2 * TAPS - 1).step_by(TAPS);
    let fast: Vec<i64> = windows
        .flat_map(|window| block(&taps, window.try_into().unwrap()))
        .collect();
    let direct = signal.windows(TAPS).map(|window| {
        window
            .iter()
            .zip(&taps)
            .map(|(x, tap)| x * tap)
            .sum::<i64>()
    });
    assert!(direct.eq(fast.iter().copied()));
    println!(
        "{} outputs agree with the direct filter; the first are {:?}",
        fast.len(),
        &fast[..4]
    );
}
