//! Measures the error of float products by depth, against sums in twice the precision of `f64`.

use clap::Parser;
use mm_benches::inputs::Float;
use mm_runtime::{Matrix, Plan, include_scheme};
use mm_timing::Size;

include_scheme!(Strassen = "../schemes/catalog/strassen.scheme");
include_scheme!(Winograd = "../schemes/catalog/winograd.scheme");

/// Prints a table of errors by scheme and depth, for entries drawn uniformly from -1 to 1.
///
/// Each figure is the largest error in the sampled rows, over the root mean square of their entries.
#[derive(Parser)]
struct Arguments {
    /// `N` or `MxKxN`.
    #[arg(default_value = "4096")]
    size: Size,
    /// The greatest depth.
    #[arg(long, default_value_t = 7)]
    levels: u32,
}

/// Rows of C that are compared. They are spread so as to meet blocks of every kind.
const ROWS: usize = 128;

fn main() {
    let arguments = Arguments::parse();
    let depths: Vec<_> = (0..=arguments.levels).map(|levels| levels.to_string()).collect();
    println!("| Levels | {} |\n|{}", depths.join(" | "), " --- |".repeat(depths.len() + 1));
    measure::<f64>(&arguments);
    measure::<f32>(&arguments);
}

fn measure<T: Float + Into<f64>>(arguments: &Arguments) {
    let Size([m, k, n]) = arguments.size;
    let (a, b, mut c) = (T::random(m, k, 1), T::random(k, n, 2), Matrix::zeros(m, n));
    let exact: Vec<_> = (0..m).step_by(m.div_ceil(ROWS)).map(|i| (i, exact_row(&a, &b, i))).collect();
    let squares: f64 = exact.iter().flat_map(|(_, row)| row).map(|(high, _)| high * high).sum();
    let typical = (squares / (exact.len() * n) as f64).sqrt();

    let plan = || Plan::new(m, k, n);
    for (name, mut plan) in
        [("strassen", plan().scheme::<Strassen>()), ("winograd", plan().scheme::<Winograd>())]
    {
        print!("| {}, {name} |", std::any::type_name::<T>());
        for levels in 0..=arguments.levels {
            plan = plan.levels(levels);
            plan.matmul(a.view(), b.view(), c.view_mut());
            let mut worst = 0.0f64;
            for (i, row) in &exact {
                for (j, (high, low)) in row.iter().enumerate() {
                    worst = worst.max((c[(*i, j)].into() - high - low).abs());
                }
            }
            print!(" {:.1e} |", worst / typical);
        }
        println!();
    }
}

/// A row of the product, each entry as the sum of two numbers. This is the compensated inner product
/// of Ogita, Rump and Oishi.
fn exact_row<T: Float + Into<f64>>(a: &Matrix<T>, b: &Matrix<T>, i: usize) -> Vec<(f64, f64)> {
    let mut sums = vec![(0.0, 0.0); b.cols()];
    for (p, row) in b.as_slice().chunks(b.cols()).enumerate() {
        let x: f64 = a[(i, p)].into();
        for ((high, low), &y) in sums.iter_mut().zip(row) {
            let product = x * y.into();
            let sum = *high + product;
            let added = sum - *high;
            *low += (*high - (sum - added)) + (product - added) + x.mul_add(y.into(), -product);
            *high = sum;
        }
    }
    sums
}
