//! Times mm-runtime and its peers in turn on the same matrices, and checks that they agree.

mod contest;
mod errors;
mod exact;
mod figures;
mod floats;
mod integers;
mod linalg;

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use clap::builder::RangedU64ValueParser;
use mm_benches::openblas::OpenBlas;
use mm_timing::{Size, TURN};
use num_complex::Complex;

use contest::{Score, Setting};

/// Compares mm-runtime with the fastest of its peers.
///
/// Each line gives rates in Gop/s, counting 2mkn operations whatever the task, and then our speed
/// over the fastest peer: the median over the rounds, with the quartiles in brackets.
#[derive(Parser)]
struct Arguments {
    /// Sizes, each `N` or `MxKxN`.
    #[arg(default_values = ["64", "128", "256", "512", "1024", "2048", "4096"])]
    sizes: Vec<Size>,
    /// Element types: f64, f32, c64, c32, i8 to i128, mod:MODULUS, gf2, bigint:BITS. With `i64:BITS`
    /// and the like the entries are small, and with `pir` only those of B, which have 10 bits of 32.
    /// `gram` is f64 times its transpose, `lu` factors f64, and `inverse:PRIME` inverts residues.
    /// `rref:PRIME` reduces an M x N matrix of rank K, and `rref:2` does so on bits.
    #[arg(long, value_delimiter = ',', default_values = ["f64", "f32"])]
    types: Vec<Element>,
    /// Thread counts.
    #[arg(long, value_delimiter = ',', default_values = ["1", "2"], value_parser = positive())]
    threads: Vec<usize>,
    /// For floats: whether A, B and perhaps C are stored by rows (n) or by columns (t), as in
    /// `nn,tn,nt,ttt`.
    #[arg(long, value_delimiter = ',', default_value = "nn")]
    layouts: Vec<Layout>,
    /// Measure the manual's float figures, and write their data and plots to this folder. This
    /// takes about 25 minutes.
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["sizes", "types", "threads", "layouts", "levels", "overlap", "rounds", "without"])]
    figures: Option<PathBuf>,
    /// Keep the lines of data that the folder already has, and measure only the others.
    #[arg(long, requires = "figures")]
    resume: bool,
    /// Also time a reused `Plan` at each of these depths.
    #[arg(long, value_delimiter = ',')]
    levels: Vec<u32>,
    /// Also time a reused `Plan` whose leaves run the passes, and one whose passes run in turn.
    #[arg(long)]
    overlap: bool,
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
    compare: fn(&Setting) -> Result<Vec<Score>>,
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
            "gram" => (floats::gram, Some(0), 0..=0),
            "c64" => (floats::compare::<Complex<f64>>, Some(0), 0..=0),
            "c32" => (floats::compare::<Complex<f32>>, Some(0), 0..=0),
            "i8" => (integers::compare::<i8>, Some(8), 1..=8),
            "i16" => (integers::compare::<i16>, Some(16), 1..=16),
            "i32" => (integers::compare::<i32>, Some(32), 1..=32),
            "i64" => (integers::compare::<i64>, Some(64), 1..=64),
            "i128" => (integers::compare::<i128>, Some(128), 1..=128),
            "pir" => (integers::retrieval, Some(10), 1..=32),
            "mod" => (exact::residues, None, 2..=u64::MAX),
            "gf2" => (exact::bits, Some(0), 0..=0),
            "bigint" => (exact::big_integers, None, 1..=1 << 24),
            "lu" => (linalg::lu, Some(0), 0..=0),
            "inverse" => (linalg::inverse, None, 2..=u64::MAX),
            "rref" => (linalg::rref, None, 2..=u64::MAX),
            _ => bail!("unknown type"),
        };
        let parameter = if parameter.is_empty() {
            default.context("this type needs a number after a colon")?
        } else {
            parameter.parse()?
        };
        ensure!(
            range.contains(&parameter),
            "the number after the colon must be in {range:?}"
        );
        Ok(Self {
            name: name.into(),
            compare,
            parameter,
        })
    }
}

/// Whether A, B and C are stored transposed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Layout([bool; 3]);

impl FromStr for Layout {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_valid = matches!(text.len(), 2 | 3) && text.chars().all(|x| "nt".contains(x));
        ensure!(is_valid, "expected two or three letters, each n or t");
        Ok(Self(
            [0, 1, 2].map(|at| text.as_bytes().get(at) == Some(&b't')),
        ))
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c] = self
            .0
            .map(|is_transposed| if is_transposed { "t" } else { "n" });
        write!(f, "{a}{b}{}", c.trim_end_matches('n'))
    }
}

fn main() -> Result<()> {
    let mut arguments = Arguments::parse();
    if arguments.figures.is_some() {
        arguments.without.push("winograd".into());
    }
    let installed = Some(arguments.peers.join("openblas.so")).filter(|path| path.exists());
    let openblas = arguments
        .openblas
        .clone()
        .or(installed)
        .map(|path| OpenBlas::load(&path))
        .transpose()?;
    if let Some(openblas) = &openblas {
        println!("{}", openblas.description()?);
    }
    let first = Setting {
        arguments: &arguments,
        openblas: openblas.as_ref(),
        element: &arguments.types[0],
        threads: 1,
        size: arguments.sizes[0],
        layout: Layout::default(),
        rounds: arguments.rounds,
        turn: TURN,
        has_naive_loops: false,
    };
    if let Some(folder) = &arguments.figures {
        return figures::write(folder, first);
    }
    for element in &arguments.types {
        let is_float = ["f64", "f32", "c64", "c32"].contains(&element.name.as_str());
        let turns_c = arguments.layouts.iter().any(|Layout([.., c])| *c);
        ensure!(
            is_float || !turns_c,
            "only a product of floats can store C by columns"
        );
        for &threads in &arguments.threads {
            for &size in &arguments.sizes {
                for &layout in &arguments.layouts {
                    Setting {
                        element,
                        threads,
                        size,
                        layout,
                        ..first
                    }
                    .run()?;
                }
            }
        }
    }
    Ok(())
}
