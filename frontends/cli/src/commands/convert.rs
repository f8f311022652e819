//! `mm-scheme convert`.

use anyhow::Result;

use crate::output::Output;
use crate::report::Report;
use crate::source::Source;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

pub fn run(Arguments { source, output }: &Arguments) -> Result<Report> {
    output.check()?;
    let found = source.load()?;
    found
        .notes
        .iter()
        .for_each(|note| eprintln!("note: {note}"));
    output.save(&found.scheme, &found.comment)
}
