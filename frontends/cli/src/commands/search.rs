//! `mm-scheme search`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use mm_schemes::{Shape, Verified};
use mm_timing::Size;

use crate::deadline::{Deadline, seconds};
use crate::output::Output;
use crate::report::Report;
use crate::search::{LARGEST_LIFTED_VOLUME, LONGEST_SIDE, Search, Symmetry, Terms};
use crate::source::{Source, runnable_shape};

#[derive(clap::Args)]
pub struct Arguments {
    /// The sides of the product, each from 1 to 8: `3 3 4`, `3,3,4` or `3x3x4`.
    #[arg(num_args = 1..=3, required = true, value_names = ["M", "K", "N"], action = clap::ArgAction::Set)]
    sides: Vec<String>,
    /// By default the scheme goes to MxKxN.scheme.
    #[command(flatten)]
    output: Output,
    /// How long to search. Ctrl-C stops sooner; the best scheme is always saved.
    #[arg(long, default_value = "60", value_parser = seconds)]
    seconds: Duration,
    /// Stop once the rank is at most this.
    #[arg(long, value_name = "RANK")]
    target: Option<usize>,
    /// Stop after this many rounds, which gives the same result on any machine and any threads.
    #[arg(long)]
    rounds: Option<u64>,
    /// For the random choices.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Threads. By default, one for each core.
    #[arg(long, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: Option<usize>,
    /// Walks that run side by side. More threads than this stay idle.
    #[arg(long, default_value_t = 8, value_parser = RangedU64ValueParser::<usize>::new().range(1..=4096))]
    walks: usize,
    /// Keep the scheme modulo 2, and do not lift it.
    #[arg(long)]
    modulo_2: bool,
    /// Start from this scheme, of this shape or a smaller one.
    #[arg(long, value_name = "SCHEME")]
    from: Option<String>,
    /// Search only among square schemes with this symmetry.
    #[arg(long, conflicts_with = "from")]
    symmetry: Option<Symmetry>,
}

impl Arguments {
    fn shape(&self) -> Result<Shape> {
        let sides: Vec<_> = self
            .sides
            .iter()
            .map(|side| side.trim_matches(','))
            .collect();
        let Ok(Size(sides @ [m, k, n])) = sides.join(",").parse() else {
            bail!("give three sides, as in `3 3 4`, `3,3,4` or `3x3x4`");
        };
        ensure!(
            sides.iter().all(|&side| side <= LONGEST_SIDE),
            "a side is at most {LONGEST_SIDE}"
        );
        ensure!(
            self.symmetry.is_none() || sides == [m; 3],
            "a symmetry needs three equal sides"
        );
        let is_mirrored = self.symmetry == Some(Symmetry::Mirrored);
        ensure!(
            !is_mirrored || m.is_multiple_of(2),
            "the mirrored symmetry needs an even side"
        );
        Ok(Shape::new(m, k, n))
    }
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let shape = arguments.shape()?;
    ensure!(
        arguments.modulo_2 || shape.volume() <= LARGEST_LIFTED_VOLUME,
        "a scheme can be lifted only if mkn is at most {LARGEST_LIFTED_VOLUME}; pass --modulo-2"
    );
    let mut output = arguments.output.clone();
    let path = output
        .output
        .get_or_insert_with(|| format!("{shape}.scheme").into())
        .clone();
    output.check()?;
    let start = arguments
        .from
        .as_ref()
        .map(|scheme| start(scheme, shape))
        .transpose()?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.unwrap_or(0))
        .build()?;
    let deadline = Deadline::after(arguments.seconds)?;

    let mut search = Search::new(
        shape,
        start,
        arguments.symmetry,
        arguments.walks,
        arguments.seed,
        arguments.modulo_2,
    )?;
    let save = |output: &Output, scheme: &Verified, rounds| {
        output.save(scheme, &provenance(arguments, shape, scheme, rounds))
    };
    let mut report = save(&output, search.best(), 0)?;
    let mut rounds = 0;
    let mut shown = 0.0;
    let is_done = |search: &Search| {
        arguments
            .target
            .is_some_and(|target| search.best().rank() <= target)
    };
    while !(deadline.has_passed() || is_done(&search) || arguments.rounds == Some(rounds)) {
        let improved = pool.install(|| search.round())?;
        rounds += 1;
        if improved {
            report = save(&output, search.best(), rounds)?;
        }
        if improved || deadline.seconds() > shown + 10.0 {
            shown = deadline.seconds();
            let best = search.best();
            let flips = search.flips() as f64 / 1e6;
            eprintln!(
                "{shown:7.1} s {flips:8.0}M flips   rank {} modulo 2   saved: rank {} ({}), {} additions",
                search.lowest().rank(),
                best.rank(),
                best.domain(),
                best.additions()
            );
        }
    }

    // A lower rank that would not lift is a result too.
    if search.lowest().rank() < search.best().rank() {
        output.output = (1..)
            .map(|number| beside(&path, number))
            .find(|path| !path.exists());
        let unlifted = save(&output, &search.lowest().scheme()?, rounds)?;
        report.text += &unlifted.text;
        report.json["modulo_2"] = unlifted.json;
    }
    if let Some(target) = arguments.target.filter(|_| !is_done(&search)) {
        report.text += &format!("the target rank {target} was not reached\n");
    }
    report.json["rounds"] = rounds.into();
    Ok(report)
}

fn start(scheme: &str, shape: Shape) -> Result<Terms> {
    let scheme = Source {
        scheme: scheme.into(),
        entry: None,
    }
    .load()?
    .scheme;
    let given = runnable_shape(&scheme)?;
    ensure!(
        given
            .sides()
            .iter()
            .zip(shape.sides())
            .all(|(&given, side)| given <= side),
        "a {given} scheme does not fit within {shape}"
    );
    Terms::of(&scheme, given)
}

/// `NAME-mod2.scheme`, then `NAME-mod2-2.scheme` and so on.
fn beside(path: &std::path::Path, number: u32) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default();
    let number = if number > 1 {
        format!("-{number}")
    } else {
        String::new()
    };
    let dot = if extension.is_empty() { "" } else { "." };
    path.with_file_name(format!(
        "{stem}-mod2{number}{dot}{}",
        extension.to_string_lossy()
    ))
}

fn provenance(
    arguments: &Arguments,
    shape @ Shape { m, k, n }: Shape,
    scheme: &Verified,
    rounds: u64,
) -> String {
    let Arguments { seed, walks, .. } = arguments;
    let mut command =
        format!("mm-scheme search {m} {k} {n} --seed {seed} --walks {walks} --rounds {rounds}");
    command.extend(arguments.modulo_2.then_some(" --modulo-2"));
    let symmetry = arguments.symmetry.and_then(|x| x.to_possible_value());
    command.extend(symmetry.map(|x| format!(" --symmetry {}", x.get_name())));
    command.extend(
        arguments
            .from
            .as_ref()
            .map(|from| format!(" --from '{}'", from.replace('\'', r"'\''"))),
    );
    format!(
        "A {shape} scheme of rank {}, found on the flip graph by\n`{command}`.",
        scheme.rank()
    )
}
