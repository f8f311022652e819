//! The constant c in "at most c n^(log2 7) operations", for a 2 x 2 scheme of rank 7.

const LONGEST_SIDE: u64 = 1 << 17;

/// Multiplications and additions in the classical product.
fn classical(n: u64) -> u64 {
    2 * n * n * n - n * n
}

/// The largest ratio with the best depth for each n, if n is padded once, if it is padded or peeled
/// at each odd level, and for powers of two.
pub fn largest_ratios(additions: u64) -> [f64; 3] {
    let padded_once = |n: u64| {
        let with_levels = |levels: u32| {
            let m = n.div_ceil(1 << levels);
            let sevens = 7u64.pow(levels);
            let fours = 4u64.pow(levels);
            sevens * classical(m) + additions * m * m * (sevens - fours) / 3
        };
        (0..=n.next_power_of_two().ilog2())
            .map(with_levels)
            .fold(u64::MAX, u64::min)
    };
    let mut at_each_level = vec![0, 1];
    for n in 2..=LONGEST_SIDE {
        let halves = |half: u64| 7 * at_each_level[half as usize] + additions * half * half;
        let peeled = at_each_level[n as usize - 1] + classical(n) - classical(n - 1);
        let odd = if n % 2 == 1 { peeled } else { u64::MAX };
        at_each_level.push(classical(n).min(halves(n.div_ceil(2))).min(odd));
    }
    let largest = |count: &dyn Fn(u64) -> u64, takes: fn(u64) -> bool| {
        let ratios = (1..=LONGEST_SIDE)
            .filter(|&n| takes(n))
            .map(|n| count(n) as f64 / (n as f64).powf(7f64.log2()));
        ratios.fold(0.0, f64::max)
    };
    [
        largest(&padded_once, |_| true),
        largest(&|n| at_each_level[n as usize], |_| true),
        largest(&padded_once, u64::is_power_of_two),
    ]
}
