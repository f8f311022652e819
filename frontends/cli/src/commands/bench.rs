//! `mm-scheme bench`.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::builder::RangedU64ValueParser;
use mm_runtime::__private::{
    Complexes, Domain as Supports, Integers, Modulo2, Rationals, SchemeInfo, with_compact_scheme,
};
use mm_runtime::modular::Zp;
use mm_runtime::{Plan, Ring};
use mm_schemes::{Domain, Effort};
use mm_timing::{Multiply, Size, naive, race, random};
use num_complex::Complex64;
use serde_json::json;

use crate::report::Report;
use crate::source::{Source, runnable_shape};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Sizes, each `N` or `MxKxN`.
    #[arg(long, value_delimiter = ',', default_values = ["512", "1024", "2048"])]
    sizes: Vec<Size>,
    /// Depths. By default, each that leaves blocks with sides of at least 48.
    #[arg(long, value_delimiter = ',')]
    levels: Vec<u32>,
    /// The element. By default f64, or c64 or gf2 for a scheme that needs it.
    #[arg(long = "type")]
    element: Option<Element>,
    /// Threads for the kernels. The naive loops have one.
    #[arg(long, default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: usize,
    /// Turns for each rival.
    #[arg(long, default_value_t = 3, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1000))]
    rounds: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Element {
    F64,
    F32,
    /// Complex f64.
    C64,
    I64,
    Gf2,
}

/// The naive loops are timed on only as many rows of A as make this many operations.
const NAIVE_OPERATIONS: f64 = 2e8;
/// The most entries in a matrix.
const MOST_ENTRIES: usize = 1 << 28;

/// How to make entries from numbers between -1 and 1, and how far apart two results are.
struct Entries<T> {
    new: fn(f64) -> T,
    distance: fn(&T, &T) -> f64,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    for size @ Size([m, k, n]) in &arguments.sizes {
        ensure!(
            (m * k).max(k * n).max(m * n) <= MOST_ENTRIES,
            "{size} is too large: a matrix may have {MOST_ENTRIES} entries"
        );
    }
    let scheme = arguments.source.load()?.scheme.optimised(Effort::QUICK);
    let mut bench = Bench {
        arguments,
        info: mm_compact::info(&scheme, runnable_shape(&scheme)?)?,
        report: Report::of(&scheme),
    };
    let default = if scheme.is_modulo_2() {
        Element::Gf2
    } else if scheme.domain().is_complex() {
        Element::C64
    } else {
        Element::F64
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads)
        .build()?;
    pool.install(
        || match (arguments.element.unwrap_or(default), scheme.domain()) {
            (Element::Gf2, Domain::Integers | Domain::Modulo2) => {
                bench.run::<Zp<2>, Modulo2>(&Entries {
                    new: |x| Zp::new((x > 0.0).into()),
                    distance: |x, y| f64::from(x != y),
                })
            }
            (_, Domain::Modulo2) => {
                bail!("this scheme holds only modulo 2, so it runs only with --type gf2")
            }
            (Element::C64, domain) => {
                let entries = &Entries {
                    new: |x| Complex64::new(x, (1000.0 * x).fract()),
                    distance: |x, y| (x - y).norm(),
                };
                if domain.is_complex() {
                    bench.run::<_, Complexes>(entries)
                } else {
                    bench.run::<_, Rationals<1>>(entries)
                }
            }
            (_, domain) if domain.is_complex() => {
                bail!("this scheme has complex coefficients, so it runs only with --type c64")
            }
            (Element::F64, _) => bench.run::<f64, Rationals<1>>(&Entries {
                new: |x| x,
                distance: |x, y| (x - y).abs(),
            }),
            (Element::F32, _) => bench.run::<f32, Rationals<1>>(&Entries {
                new: |x| x as f32,
                distance: |x, y| (x - y).abs().into(),
            }),
            (Element::I64, Domain::Integers) => bench.run::<i64, Integers>(&Entries {
                new: |x| (x * 1e6) as i64,
                distance: |x, y| x.abs_diff(*y) as f64,
            }),
            _ => {
                bail!("this scheme has coefficients that are not whole, so it runs only on floats")
            }
        },
    )?;
    Ok(bench.report)
}

struct Bench<'a> {
    arguments: &'a Arguments,
    info: &'static SchemeInfo,
    report: Report,
}

impl Bench<'_> {
    fn depths(&self, Size(sides): Size) -> Vec<u32> {
        let fits = |levels: &u32| {
            sides
                .iter()
                .zip([self.info.split.m, self.info.split.k, self.info.split.n])
                .all(|(side, parts)| parts == 1 || side / parts.saturating_pow(*levels) >= 48)
        };
        match &self.arguments.levels[..] {
            [] => std::iter::once(1).chain((2..8).take_while(fits)).collect(),
            levels => levels.to_vec(),
        }
    }

    fn run<T: Ring, D: Supports<T>>(&mut self, entries: &Entries<T>) -> Result<()> {
        self.report.text += &format!(
            "{} on {} thread(s). Gop/s counts 2mkn operations. Speed and error are against the classical product.\n",
            std::any::type_name::<T>(),
            self.arguments.threads
        );
        let mut results = Vec::new();
        for &size @ Size([m, k, n]) in &self.arguments.sizes {
            eprintln!("timing {size}");
            let rows = ((NAIVE_OPERATIONS / size.operations() * m as f64) as usize).clamp(1, m);
            let mut rivals: Vec<(String, Option<u32>, Multiply<T>)> = Vec::new();
            for levels in std::iter::once(0).chain(self.depths(size)) {
                let plan = Plan::new(m, k, n).levels(levels);
                let mut plan = with_compact_scheme::<T, D>(plan, self.info);
                let name = if levels == 0 {
                    "classical".into()
                } else {
                    format!("levels = {levels}")
                };
                rivals.push((
                    name,
                    Some(levels),
                    Box::new(move |a, b, c| plan.matmul(a.view(), b.view(), c.view_mut())),
                ));
            }
            for (name, run) in [
                ("naive i-k-j", naive::ikj as fn(_, &_, &_, &mut _)),
                ("naive i-j-k", naive::ijk),
            ] {
                let run: Multiply<T> = Box::new(move |a, b, c| {
                    run(
                        n,
                        &a.as_slice()[..rows * k],
                        b.as_slice(),
                        &mut c.as_mut_slice()[..rows * n],
                    )
                });
                rivals.push((name.into(), None, run));
            }

            let [a, b, c] = [(m, k, 1), (k, n, 2), (m, n, 3)]
                .map(|(rows, cols, seed)| random(rows, cols, seed, entries.new));
            let mut products = vec![c; rivals.len()];
            let times = race(
                rivals.len(),
                self.arguments.rounds,
                Duration::ZERO,
                |rival| rivals[rival].2(&a, &b, &mut products[rival]),
            );

            self.report.text += &format!(
                "\n{:16}{:>12}{:>10}{:>9}{:>10}\n",
                size.to_string(),
                "ms",
                "Gop/s",
                "speed",
                "error"
            );
            for (((name, levels, _), time), product) in rivals.iter().zip(&times).zip(&products) {
                let share = if levels.is_some() { m } else { rows };
                let pairs = product.as_slice()[..share * n]
                    .iter()
                    .zip(products[0].as_slice());
                let error = pairs
                    .map(|(x, y)| (entries.distance)(x, y))
                    .max_by(f64::total_cmp)
                    .unwrap_or(0.0);
                let scale = m as f64 / share as f64;
                let seconds = time.typical() * scale;
                let speed = time.speed_over(&times[0])[1] / scale;
                let rate = size.operations() / seconds / 1e9;
                self.report.text += &format!(
                    "  {name:14}{:12.3}{rate:10.1}{speed:8.2}x{error:10.0e}\n",
                    seconds * 1e3
                );
                results.push(json!({
                    "size": size.0, "name": name, "levels": levels, "seconds": seconds, "gops": rate, "speed": speed, "error": error,
                }));
            }
        }
        self.report.json["results"] = results.into();
        Ok(())
    }
}
