//! Times the schemes of Pan's survey beside Winograd's variant, and plots their exponents.

mod field;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Parser;
use field::Large;
use mm_benches::error::Reference;
use mm_benches::inputs::Float;
use mm_benches::plot::{self, Axis, Series};
use mm_runtime::{Divisible, MatMut, MatRef, Matrix, Ring, mm_scheme};
use mm_timing::race;

/// Prints tables of speed and error on one thread. Speed is over the classical product, the first
/// of each table.
#[derive(Parser)]
struct Arguments {
    /// The side of the float matrices.
    #[arg(long, default_value_t = 3360)]
    side: usize,
    /// Turns for each rival.
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    /// Only write the plot of exponents, to this SVG file.
    #[arg(long)]
    plot: Option<PathBuf>,
}

type Rival<T> = (&'static str, fn(MatRef<T>, MatRef<T>, MatMut<T>));

/// A product with these arguments of `#[mm_scheme]`, on one thread.
macro_rules! rival {
    ($element:ty, $($arguments:tt)*) => {{
        #[mm_scheme($($arguments)*, threads = 1)]
        fn mul(a: MatRef<$element>, b: MatRef<$element>, c: MatMut<$element>);
        (stringify!($($arguments)*), mul as fn(MatRef<$element>, MatRef<$element>, MatMut<$element>))
    }};
}

/// The same for any field.
macro_rules! generic {
    ($($arguments:tt)*) => {{
        #[mm_scheme($($arguments)*, threads = 1)]
        fn mul<F: Divisible>(a: MatRef<F>, b: MatRef<F>, c: MatMut<F>);
        (stringify!($($arguments)*), mul::<T> as fn(MatRef<T>, MatRef<T>, MatMut<T>))
    }};
}

/// With the lambda on each side of the default, at each depth.
macro_rules! approximate {
    ($float:ty, $($levels:literal: $larger:literal $smaller:literal),*) => {
        [
            rival!($float, "winograd", levels = 0),
            rival!($float, "winograd"),
            $(
                rival!($float, "bini", approximate, levels = $levels, lambda = 2^$larger),
                rival!($float, "bini", approximate, levels = $levels),
                rival!($float, "bini", approximate, levels = $levels, lambda = 2^$smaller),
            )*
            rival!($float, "exact(bini)", levels = 1),
        ]
    };
}

fn baselines<T: Divisible>() -> [Rival<T>; 2] {
    [generic!("winograd", levels = 0), generic!("winograd")]
}

/// Each with its side.
fn aggregations<T: Divisible>() -> [(usize, Rival<T>); 6] {
    [
        (34, generic!("pan1972(34)", levels = 1)),
        (70, generic!("pan1978(70)", levels = 1)),
        (48, generic!("pan1980(48)", levels = 1)),
        (44, generic!("drevet_islam_schost(44)", levels = 1)),
        (44, generic!("pan1982(44)", levels = 1)),
        (44, generic!("schwartz_zwecher(44)", levels = 1)),
    ]
}

fn main() -> Result<()> {
    let Arguments { side, rounds, plot } = Arguments::parse();
    if let Some(path) = plot {
        return exponents(&path);
    }
    let rivals: Vec<_> = baselines()
        .into_iter()
        .chain(aggregations().map(|(_, rival)| rival))
        .collect();
    floats::<f64>(&rivals, side, rounds);

    println!(
        "\nModulo 2^{} - 1\n\n| Scheme | n | Its speed | Winograd's |\n|{}",
        field::BITS,
        " --- |".repeat(4)
    );
    for (side, rival) in aggregations::<Large>() {
        let mut random = fastrand::Rng::with_seed(1);
        let [a, b] =
            [(); 2].map(|()| Matrix::from_fn(side, side, |_, _| Large::random(&mut random)));
        let [classical, winograd] = baselines();
        let results = contest(&[classical, rival, winograd], &a, &b, rounds);
        ensure!(
            results.iter().all(|(_, c)| *c == results[0].1),
            "{} gives another product",
            rival.0
        );
        println!(
            "| `{}` | {side} | {:.2}x | {:.2}x |",
            rival.0, results[1].0, results[2].0
        );
    }

    floats::<f64>(
        &approximate!(f64, 1: -24 -26, 2: -15 -17, 3: -11 -13),
        side,
        rounds,
    );
    floats::<f32>(
        &approximate!(f32, 1: -9 -11, 2: -5 -7, 3: -4 -6),
        side,
        rounds,
    );
    Ok(())
}

/// Each rival's speed over the first, and its product.
fn contest<T: Ring>(
    rivals: &[Rival<T>],
    a: &Matrix<T>,
    b: &Matrix<T>,
    rounds: usize,
) -> Vec<(f64, Matrix<T>)> {
    let mut products = vec![Matrix::zeros(a.rows(), b.cols()); rivals.len()];
    let run = |rival: usize| rivals[rival].1(a.view(), b.view(), products[rival].view_mut());
    let times = race(rivals.len(), rounds, Duration::ZERO, run);
    times
        .iter()
        .map(|time| time.speed_over(&times[0])[1])
        .zip(products)
        .collect()
}

fn floats<T: Float + Into<f64>>(rivals: &[Rival<T>], side: usize, rounds: usize) {
    println!(
        "\n{}, n = {side}\n\n| Scheme | Speed | Error |\n| --- | --- | --- |",
        std::any::type_name::<T>()
    );
    let a = T::random(side, side, 1);
    let b = T::random(side, side, 2);
    let reference = Reference::new(&a, &b);
    // In pairs, since the system may take back a workspace that waits for many rivals' turns.
    for &rival in rivals {
        let (speed, c) = &contest(&[rivals[0], rival], &a, &b, rounds)[1];
        println!(
            "| `{}` | {speed:.2}x | {:.1e} |",
            rival.0,
            reference.error(c)
        );
    }
}

fn exponents(path: &Path) -> Result<()> {
    let families = [
        "pan1972",
        "pan1978",
        "pan1980",
        "drevet_islam_schost",
        "pan1982",
        "schwartz_zwecher",
    ];
    let exponent = |expression: &str| mm_schemes::build(expression).ok()?.exponent();
    let curve = |family: &str| -> Series {
        eprintln!("generating {family}");
        let points = (8..=100)
            .step_by(2)
            .filter_map(|n| Some((f64::from(n), exponent(&format!("{family}({n})"))?)));
        (family.into(), points.collect())
    };
    let mut series = families.map(curve).to_vec();
    series.extend(
        exponent("strassen").map(|level| ("strassen".into(), vec![(8.0, level), (100.0, level)])),
    );
    let x = Axis {
        title: "n",
        range: 8.0..100.0,
        label: |n| format!("{n:.0}"),
    };
    let y = Axis {
        title: "exponent",
        range: 2.76..2.9,
        label: |exponent| format!("{exponent:.2}"),
    };
    plot::draw(
        path,
        "Exponent of each family, from the ranks of the generated schemes",
        [x, y],
        &series,
    )
}
