//! Times mm-runtime and its peers in turn on the same matrices, and checks that they agree.

mod contest;
mod exact;
mod floats;
mod linalg;

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use clap::builder::RangedU64ValueParser;
use mm_benches::openblas::OpenBlas;
use mm_timing::Size;
use num_complex::Complex;

use contest::Setting;

/// Compares mm-runtime with the fastest of its peers.
///
/// Each line gives rates in Gop/s, counting 2mkn operations, and then our speed over the fastest peer: the
/// median over the rounds, with the quartiles in brackets.
#[derive(Parser)]
struct Arguments {
    /// Sizes, each `N` or `MxKxN`.
    #[arg(default_values = ["64", "128", "256", "512", "1024", "2048", "4096"])]
    sizes: Vec<Size>,
    /// Element types: f64, f32, c64, c32, i64, i32, mod:MODULUS, gf2, bigint:BITS. With `i64:BITS` or `i32:BITS`
    /// the entries are small. `lu` factors f64, and `inverse:PRIME` inverts residues.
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
    /// Peers to leave out, by name.
    #[arg(long, value_delimiter = ',')]
    without: Vec<String>,
    /// The folder that `benches/peers/install` filled. A peer that is not there is skipped.
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/peers"))]
    peers: PathBuf,
    /// Another OpenBLAS than the one in that folder.
    #[arg(long, env = "MM_OPENBLAS")]
    openblas: Option<PathBuf>,
}

fn positive() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=10_000)
}

#[derive(Clone)]
struct Element {
    name: String,
    compare: fn(&Setting) -> Result<()>,
    /// What follows the colon.
    parameter: u64,
}

impl FromStr for Element {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        let (kind, parameter) = name.split_once(':').unwrap_or((name, ""));
        let (compare, default, range): (fn(&Setting) -> _, _, _) = match kind {
            "f64" => (floats::compare::<f64>, Some(0), 0..=0),
            "f32" => (floats::compare::<f32>, Some(0), 0..=0),
            "c64" => (floats::compare::<Complex<f64>>, Some(0), 0..=0),
            "c32" => (floats::compare::<Complex<f32>>, Some(0), 0..=0),
            "i64" => (exact::integers::<i64>, Some(64), 1..=64),
            "i32" => (exact::integers::<i32>, Some(32), 1..=32),
            "mod" => (exact::residues, None, 2..=i64::MAX as u64),
            "gf2" => (exact::bits, Some(0), 0..=0),
            "bigint" => (exact::big_integers, None, 1..=1 << 24),
            "lu" => (linalg::lu, Some(0), 0..=0),
            "inverse" => (linalg::inverse, None, 2..=i64::MAX as u64),
            _ => bail!("unknown type"),
        };
        let parameter = if parameter.is_empty() {
            default.context("this type needs a number after a colon")?
        } else {
            parameter.parse()?
        };
        ensure!(range.contains(&parameter), "the number after the colon must be in {range:?}");
        Ok(Self { name: name.into(), compare, parameter })
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let installed = Some(arguments.peers.join("openblas.so")).filter(|path| path.exists());
    let openblas = arguments.openblas.clone().or(installed).map(|path| OpenBlas::load(&path)).transpose()?;
    if let Some(openblas) = &openblas {
        println!("{}", openblas.description()?);
    }
    for element in &arguments.types {
        for &threads in &arguments.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            for &size in &arguments.sizes {
                let setting =
                    Setting { arguments: &arguments, openblas: openblas.as_ref(), element, threads, size };
                pool.install(|| (element.compare)(&setting))?;
            }
        }
    }
    Ok(())
}
