//! Measures the error of float products by depth, against sums in twice the precision of `f64`.

use clap::Parser;
use mm_benches::error::Reference;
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
    let reference = Reference::new(&a, &b);

    let plan = || Plan::new(m, k, n);
    for (name, mut plan) in
        [("strassen", plan().scheme::<Strassen>()), ("winograd", plan().scheme::<Winograd>())]
    {
        print!("| {}, {name} |", std::any::type_name::<T>());
        for levels in 0..=arguments.levels {
            plan = plan.levels(levels);
            plan.matmul(a.view(), b.view(), c.view_mut());
            print!(" {:.1e} |", reference.error(&c));
        }
        println!();
    }
}
