//! `mm-scheme optimize`.

use std::time::Duration;

use anyhow::{Result, ensure};
use mm_schemes::Effort;

use crate::deadline::{Deadline, seconds};
use crate::output::Output;
use crate::report::Report;
use crate::source::{Found, Source};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
    /// How long to search. Ctrl-C stops sooner, and saves the best program too.
    #[arg(long, default_value = "10", value_parser = seconds)]
    seconds: Duration,
    /// Stop after this many rounds, which gives the same result on any machine.
    #[arg(long)]
    rounds: Option<u64>,
    /// For the random choices.
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let output = arguments.output.keeping_sums()?;
    output.check()?;
    let Found {
        scheme, comment, ..
    } = arguments.source.load()?;
    ensure!(!scheme.is_dense(), "this scheme is too dense to optimise");
    let written = scheme.additions();
    let deadline = Deadline::after(arguments.seconds)?;

    let mut scheme = scheme.optimised(Effort::QUICK);
    let mut rounds = 0;
    eprintln!(
        "{written} additions as written, and {} as a macro emits them",
        scheme.additions()
    );
    while !deadline.has_passed() && arguments.rounds != Some(rounds) {
        let before = scheme.additions();
        let seed = (arguments.seed << 32).wrapping_add(rounds);
        let effort = Effort::thorough(&scheme, seed);
        scheme = scheme.optimised(effort);
        rounds += 1;
        if scheme.additions() < before {
            eprintln!(
                "{:7.1} s  {} additions",
                deadline.seconds(),
                scheme.additions()
            );
        }
    }
    let additions = scheme.additions();
    let seed = arguments.seed;
    let comment = format!(
        "{comment}\n`mm-scheme optimize --seed {seed} --rounds {rounds}` gave it {additions} additions."
    );
    let mut report = output.save(&scheme, comment.trim())?;
    report.json["written_additions"] = written.into();
    Ok(report)
}
