//! Times mm-runtime, OpenBLAS and faer in turn on the same matrices, and checks that they agree.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Parser;
use clap::builder::RangedU64ValueParser;
use mm_benches::inputs::{Element, Real, random};
use mm_benches::openblas::OpenBlas;
use mm_runtime::{Matrix, Plan, Ring, matmul, mm_scheme};
use mm_timing::{Multiply, Size, race};

/// Compares mm-runtime with the faster of OpenBLAS and faer.
///
/// Each line gives rates in GFLOP/s, counting 2mkn operations, and then our speed over the faster
/// peer: the median over the rounds, with the quartiles in brackets.
#[derive(Parser)]
struct Arguments {
    /// Sizes, each `N` or `MxKxN`.
    #[arg(default_values = ["64", "128", "256", "512", "1024", "2048", "4096"])]
    sizes: Vec<Size>,
    /// Element types.
    #[arg(long, value_delimiter = ',', default_values = ["f64", "f32"])]
    types: Vec<Element>,
    /// Thread counts.
    #[arg(long, value_delimiter = ',', default_values = ["1", "2"], value_parser = positive())]
    threads: Vec<usize>,
    /// Also time a reused `Plan` at each of these depths.
    #[arg(long, value_delimiter = ',')]
    levels: Vec<u32>,
    /// Turns for each rival.
    #[arg(long, default_value_t = 7, value_parser = positive())]
    rounds: usize,
    /// The OpenBLAS shared library. Without it, that peer is skipped.
    #[arg(long, env = "MM_OPENBLAS")]
    openblas: Option<PathBuf>,
}

fn positive() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=10_000)
}

#[mm_scheme("winograd")]
fn winograd<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let openblas = arguments.openblas.as_deref().map(OpenBlas::load).transpose()?;
    match &openblas {
        Some(openblas) => println!("{}", openblas.description()?),
        None => println!("OpenBLAS skipped: name its shared library with --openblas or MM_OPENBLAS"),
    }
    for &element in &arguments.types {
        for &threads in &arguments.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let compare = match element {
                Element::F64 => compare::<f64>,
                Element::F32 => compare::<f32>,
            };
            for &size in &arguments.sizes {
                pool.install(|| compare(size, threads, openblas.as_ref(), &arguments))?;
            }
        }
    }
    Ok(())
}

fn compare<T: Real>(
    size: Size,
    threads: usize,
    openblas: Option<&OpenBlas>,
    arguments: &Arguments,
) -> Result<()> {
    let Size([m, k, n]) = size;
    let mut rivals: Vec<(String, Multiply<T>)> =
        vec![("faer".into(), Box::new(|a, b, c| faer(a, b, c, threads)))];
    if let Some(openblas) = openblas {
        rivals.push(("OpenBLAS".into(), openblas.multiplier(threads)?));
    }
    let peers = rivals.len();
    rivals.push(("matmul".into(), Box::new(|a, b, c| matmul(a.view(), b.view(), c.view_mut()))));
    // Alone among the rivals, this one also allocates its result.
    rivals.push((
        "winograd".into(),
        Box::new(|a, b, c| {
            *c = Matrix::zeros(0, 0);
            *c = winograd(a, b);
        }),
    ));
    for &levels in &arguments.levels {
        let mut plan = Plan::new(m, k, n).levels(levels);
        rivals.push((
            format!("L{levels}"),
            Box::new(move |a, b, c| plan.matmul(a.view(), b.view(), c.view_mut())),
        ));
    }

    let (a, b) = (random::<T>(m, k, 1), random::<T>(k, n, 2));
    let mut results: Vec<_> = rivals.iter().map(|_| random::<T>(m, n, 3)).collect();
    let rest = Duration::from_millis(if threads > 1 { 300 } else { 0 });
    let times =
        race(rivals.len(), arguments.rounds, rest, |rival| rivals[rival].1(&a, &b, &mut results[rival]));

    // A wrong product is off by about the square root of k.
    let tolerance = (k as f64 * T::epsilon().into()).sqrt();
    for ((name, _), result) in rivals.iter().zip(&results) {
        let mut pairs = result.as_slice().iter().zip(results[0].as_slice());
        ensure!(
            pairs.all(|(&x, &y)| (x.into() - y.into()).abs() <= tolerance),
            "{name} and faer disagree at {size}"
        );
    }

    let best_peer = times[..peers].iter().min_by(|x, y| x.typical().total_cmp(&y.typical())).expect("faer");
    print!("{} x{threads} {size:>5}", std::any::type_name::<T>());
    for (index, ((name, _), times)) in rivals.iter().zip(&times).enumerate() {
        print!(" | {name} {:5.1}", size.operations() / times.typical() / 1e9);
        if index >= peers {
            let [low, middle, high] = times.speed_over(best_peer);
            print!(" {middle:.2}x [{low:.2} {high:.2}]");
        }
    }
    println!(" | {}", Plan::<T>::new(m, k, n));
    Ok(())
}

/// faer prefers columns, so it computes the transpose.
fn faer<T: Real>(a: &Matrix<T>, b: &Matrix<T>, c: &mut Matrix<T>, threads: usize) {
    let [a, b] = [a, b].map(|x| faer::MatRef::from_column_major_slice(x.as_slice(), x.cols(), x.rows()));
    let c = faer::MatMut::from_column_major_slice_mut(c.as_mut_slice(), b.nrows(), a.ncols());
    let parallelism = if threads == 1 { faer::Par::Seq } else { faer::Par::rayon(threads) };
    faer::linalg::matmul::matmul(c, faer::Accum::Replace, b, a, T::one(), parallelism);
}
